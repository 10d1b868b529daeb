"""The page in Chromium."""

import json
import shutil
import subprocess
import threading
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright
from samples import BRIEF, COMMAND, ROOT, TINY_GP, as_flags

from gpgammon import Position, compare, evolve, explain, hint, load_player, read_match, review, save_player
from gpgammon.engine import game_dice
from gpgammon.interop.ids import read_position
from gpgammon.interop.steps import moves_by_play
from gpgammon.web.library import USUAL_PLAYER
from gpgammon.web.server import listen, make_app

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")]
expect.set_options(timeout=60_000)
OPENING_31 = "XGID=-b----E-C---eE---c-e----B-:0:0:1:31:0:0:0:0:10"
STORED = ROOT / "tests/data/v3"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser, tmp_path, monkeypatch):
    """Any script error, or any request to another address, fails the test."""
    monkeypatch.setattr("gpgammon.web.reading.WORTH_GAMES", 20)
    app = make_app(tmp_path)
    server, faults = listen(app, 0), []
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    address = f"http://127.0.0.1:{server.port}/"
    with browser.new_context(base_url=address, reduced_motion="reduce", viewport={"width": 1280, "height": 900}) as own:
        opened = own.new_page()
        opened.on("pageerror", lambda error: faults.append(error))
        opened.on("request", lambda request: None if request.url.startswith(address) else faults.append(request.url))
        yield opened
    server.shutdown()
    app.extensions["jobs"].close()
    assert not faults


# Polling for this would take longer than a move does.
WHEN_SETTLED = """() => new Promise((resolve) => {
  const view = document.getElementById("play-view");
  const check = () => view.ariaBusy === "false" && resolve(document.getElementById("xgid").value);
  new MutationObserver(check).observe(view, { attributes: true });
  setTimeout(() => resolve("The page stays busy"), 60000);
  check();
})"""


def settled(page):
    return read_position(page.evaluate(WHEN_SETTLED))


def point(page, number):
    return page.locator(f'#board [data-point="{number}"] .area')


def set_up(page, text, *options, title="Hint for"):
    page.goto("/?seed=1")
    settled(page)
    for option in options:
        page.get_by_label(option).click()
        settled(page)
    page.fill("#pasted", text)
    page.press("#pasted", "Enter")
    expect(page.locator("#reviewed")).to_contain_text(title)
    expect(page.locator("#review")).to_have_attribute("aria-busy", "false")
    return settled(page)


def move(page, source, target):
    point(page, source).click()
    point(page, target).click()
    settled(page)


def press(page, button):
    page.click(f"#{button}")
    return settled(page)


def eventful_game():
    """The first seed whose game has all that a turn can hold, with its turns."""
    players = load_player("gp-tiny"), load_player("pubeval")
    for seed in range(200):
        (seat, rolls), now, turns = game_dice(seed, 0, 200), Position.opening(), []
        for dice in map(tuple, rolls.tolist()):
            plays = players[seat].rank(now, dice)
            if seat == 0:
                turns.append((now, dice, moves_by_play(now, dice)[plays[0][0]] if plays else []))
            now, seat = plays[0][0] if plays else now.swapped(), 1 - seat
            if now.is_over:
                break
        moves = [move for *_, play in turns for move in play]
        has_all = any(m.hits for m in moves) and {25, 0} <= {end for m in moves for end in m[:2]}
        if has_all and seat == 1 and {0, 4} <= {len(play) for *_, play in turns} and len(turns) < 28:
            return seed, turns
    raise AssertionError


def test_a_game_is_played_reviewed_saved_and_opened_again(page):
    seed, turns = eventful_game()
    page.goto(f"/?seed={seed}")
    settled(page)
    page.select_option("#opponent", "pubeval")
    expect(page.locator("#pips")).to_contain_text("pubeval")
    assert page.input_value("#adviser") == USUAL_PLAYER
    page.select_option("#adviser", "pubeval")
    press(page, "new-game")
    boxes = page.locator("#board .area").evaluate_all("areas => areas.map((area) => area.getBoundingClientRect())")
    middles = [(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) for box in reversed(boxes)]
    for before, dice, moves in turns:
        assert settled(page) == (before, dice)
        for each in moves:
            page.mouse.click(*middles[each.source])
            page.mouse.click(*middles[each.target])
            settled(page)
        page.keyboard.press("Enter")
    expect(page.locator("#status")).to_contain_text("You win")

    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as("game.mat")
    (game,) = read_match("game.mat").games
    assert game.winner == 0
    assert [turn.position for turn in game.turns if turn.side == 0] == [before for before, *_ in turns]
    errors = [f"{side.error:.1f}" for side in review("game.mat").sides]
    expect(page.locator("#summary td:last-child")).to_have_text(errors)
    listed = page.locator("#moves button").all_text_contents()

    press(page, "new-game")
    expect(page.locator("#summary-card")).to_be_hidden()
    page.set_input_files("#match-file", "game.mat")
    expect(page.locator("#moves button")).to_have_text(listed)
    expect(page.locator("#summary td:last-child")).to_have_text(errors)
    assert settled(page) == (Position.opening(), game.turns[0].dice)
    assert press(page, "next") == (game.turns[1].position, game.turns[1].dice)
    page.locator("#summary li button").first.click()
    page.get_by_text("Ask td-large why").click()
    loss = page.locator("#summary .loss").first.text_content()[1:]
    expect(page.locator(".plays button:has(.tag)")).to_contain_text(f"loses {loss}wins")


def test_names_in_a_match_file_stay_text_and_a_bad_game_is_named(page):
    name = "<img src=x>"
    games = (f" Game {n}\n {name} : 0      Bo : 0\n  1) 31: {play}\n" for n, play in ((1, "8/5 6/5"), (2, "8/2")))
    Path(f"{name}.mat").write_text(" 3 point match\n" + "".join(games))
    page.goto("/")
    settled(page)
    page.set_input_files("#match-file", f"{name}.mat")
    for place in ("pips", "status", "reviewed", "summary", "file-name", "problems"):
        expect(page.locator(f"#{place}")).to_contain_text(name)
    expect(page.locator("#problems")).to_contain_text("game 2")
    assert not page.locator("img").count()


def test_a_pasted_xgid_is_ranked_with_arrows_and_reasons(page):
    text = "XGID=-b----E-C---eE---b-d-b--B-:1:-1:1:52:6:5:1:7:10"
    assert set_up(page, f"{text}\n\nX:Player 1   O:Player 2") == read_position(text)
    expect(page.locator("#notice")).to_contain_text("the cube (at 2, owned by the opponent), the score (6-5")
    expect(page.locator(".lines li")).to_have_text(explain(text, player=USUAL_PLAYER).lines)
    expect(page.locator(".ranking").last).to_contain_text("scores are not points")
    plays = hint(text, player=USUAL_PLAYER)
    page.locator(".plays button").nth(2).click()
    expect(page.locator(".reasons h3").first).to_have_text(f"Why {plays[0].notation} rather than {plays[2].notation}")
    expect(page.locator("#status")).to_contain_text(f"The arrows show {plays[2].notation}")
    assert page.locator("#board .arrow").count() == 2
    page.fill("#pasted", "24/13")
    page.click("#paste")
    expect(page.locator("#error")).to_contain_text("a play, not a position")


def test_undo_takes_back_a_move_then_a_turn_then_a_new_game(page):
    start = set_up(page, "4HPwATDgc/ABMA 31")
    assert start == (Position.opening(), (3, 1))
    point(page, 13).click()
    assert [each.get_attribute("data-point") for each in page.locator("#board .target").all()] == ["10", "9"]
    point(page, 8).drag_to(point(page, 5))
    expect(page.locator("#pips")).to_contain_text("You: 164")
    move(page, 24, 23)
    press(page, "undo")
    page.reload()
    expect(page.locator("#pips")).to_contain_text("You: 164")
    move(page, 6, 5)
    reply = press(page, "confirm")
    expect(page.locator(".plays button:has(.tag)")).to_contain_text("8/5 6/5")
    assert page.locator("#board .enemy-number").count()
    press(page, "hint")
    expect(page.locator("#status")).to_contain_text("The arrows show")
    assert not page.locator("#board .enemy-number").count()
    press(page, "new-game")
    page.reload()
    settled(page)
    assert press(page, "undo") == reply
    assert press(page, "undo") == start


def test_two_ways_to_a_point_are_offered(page):
    set_up(page, "XGID=-b----E-Ca-a-E---c-e-c--B-:0:0:1:42:0:0:0:0:10")
    move(page, 13, 7)
    expect(page.locator("#routes button")).to_have_text(["13/11*/7", "13/9*/7"])
    page.keyboard.press("Escape")
    expect(page.locator("#routes")).to_be_hidden()
    move(page, 13, 7)
    page.locator("#routes button").last.click()
    expect(page.locator("#status")).to_contain_text("Your 4-2: 13/9*/7")


def make_a_play(page):
    page.get_by_text("Make this play").click()
    expect(page.locator("#moves button")).to_have_count(2)
    return settled(page)


def test_moves_keep_their_maker_and_come_back_after_playing_from_an_earlier_one(page):
    set_up(page, OPENING_31)
    latest = make_a_play(page)
    page.select_option("#opponent", "pubeval")
    expect(page.locator("#pips")).to_contain_text("pubeval")
    expect(page.locator("#status")).to_contain_text(f"{USUAL_PLAYER}, ")
    press(page, "previous")
    press(page, "play-on")
    expect(page.locator("#notice")).to_contain_text("1 later move set aside")
    expect(page.locator("#moves button").last).to_have_attribute("title", "pubeval")
    assert press(page, "undo") == latest
    expect(page.locator("#moves button").last).to_have_attribute("title", USUAL_PLAYER)

    with page.expect_download() as download:
        page.click("#save")
    assert read_match(download.value.path()).names == ("You", USUAL_PLAYER)
    press(page, "new-game")
    page.set_input_files("#match-file", download.value.path())
    expect(page.locator("#file")).to_be_visible()
    press(page, "last")
    expect(page.locator("#status")).to_contain_text("unfinished: You to play")
    assert press(page, "play-on") == latest
    expect(page.locator("#board .source").first).to_be_attached()


def test_an_option_in_a_second_tab_leaves_the_stored_game(page):
    set_up(page, OPENING_31)
    second = page.context.new_page()
    second.goto("/")
    settled(second)
    latest = make_a_play(page)
    second.get_by_label("Flip left and right").click()
    settled(second)
    third = page.context.new_page()
    third.goto("/")
    assert settled(third) == latest


@pytest.mark.parametrize("is_refused", [False, True])
def test_the_opponent_moves_after_a_failed_request(is_refused, page):
    def fail(route):
        if route.request.post_data_json["turn"]["is_yours"] or failed:
            return route.continue_()
        failed.append(route)
        return route.fulfill(status=500, json={"error": "out of memory"}) if is_refused else route.abort()

    failed = []
    set_up(page, OPENING_31)
    page.route("**/api/move", fail)
    page.get_by_text("Make this play").click()
    if is_refused:
        page.get_by_text("Try again").click()
    expect(page.locator("#moves button")).to_have_count(2)
    expect(page.locator("#error")).to_be_hidden()
    assert failed


def test_the_opening_is_chosen_for_either_side_and_is_no_double(page):
    page.goto("/?seed=-1")
    expect(page.locator("#error")).to_contain_text("seed in the address")
    page.get_by_label("Choose every roll").click()
    press(page, "new-game")
    expect(page.locator("#rolls button:disabled")).to_have_text([f"{die}-{die}" for die in range(1, 7)])
    if page.text_content("#opener") == "Open yourself":
        press(page, "opener")
    press(page, "opener")
    page.locator("#rolls").get_by_text("6-1").click()
    expect(page.locator("#moves button.dark")).to_have_text("6-1: 13/7 8/7")
    expect(page.locator("#rolls button:disabled")).to_have_count(0)


def test_a_double_click_presses_one_button_and_the_keyboard_keeps_its_place(page):
    def click_twice(button):
        page.hover(f"#{button}")
        for clicks in (1, 2):
            page.mouse.down(click_count=clicks)
            page.mouse.up(click_count=clicks)
            settled(page)

    set_up(page, "XGID=-BBCBB-------------ccccc--:0:0:1:00:0:0:0:0:10", "Play with the cube", title="Cube hint")
    click_twice("double")
    expect(page.locator("#status")).to_contain_text("You win")
    press(page, "undo")
    click_twice("roll")
    expect(page.locator("#reviewed")).to_have_text("The judge")
    press(page, "undo")
    page.press("#roll", "Enter")
    expect(page.locator("#board .source:focus")).to_be_attached()


def test_one_click_moves_on_a_flipped_board_with_chosen_dice(page):
    options = "One-click moves", "Confirm each turn", "Choose every roll", "Flip left and right", "Flip top and bottom"
    set_up(page, OPENING_31, *options)
    ace, bar_point, midpoint = (point(page, number).bounding_box() for number in (1, 7, 13))
    assert ace["x"] < bar_point["x"]
    assert ace["y"] < midpoint["y"]
    press(page, "set-dice")
    page.locator("#rolls").get_by_text("6-1").click()
    assert settled(page) == (Position.opening(), (6, 1))
    press(page, "dice")
    for source in (8, 13):
        point(page, source).click()
        settled(page)
    page.locator("#rolls").get_by_text("5-5").click()
    expect(page.locator("#moves button")).to_contain_text(["6-1: 13/7 8/7", "5-5"])


def test_the_cube_is_off_until_it_is_asked_for(page):
    behind = "XGID=--CCCCC-------------bbcbb-:0:0:1:65:0:0:0:0:10"
    set_up(page, behind)
    assert not page.locator("#board .cube").count()
    set_up(page, behind, "Play with the cube")
    page.get_by_text("Make this play").click()
    expect(page.locator("#status")).to_contain_text("doubles to 2")
    settled(page)
    expect(page.locator("#take")).to_be_focused()
    press(page, "hint")
    expect(page.locator(".cube-advice h3")).to_have_text("Double, pass")
    press(page, "take")
    expect(page.locator("#review")).to_contain_text("The take lost")
    expect(page.locator("#board .cube")).to_have_attribute("data-place", "player")
    expect(page.locator("#double")).to_be_visible()
    press(page, "undo")
    press(page, "drop")
    expect(page.locator("#status")).to_contain_text("wins 1 point")


@pytest.mark.parametrize("name", ["page-game-released.json", "page-game.json"])
def test_a_stored_game_opens_half_way_through_its_turn(name, page):
    page.add_init_script(f"localStorage['gpgammon-game'] ??= {json.dumps((STORED / name).read_text())}")
    page.goto("/")
    assert settled(page) == read_position("XGID=-b----E-C---cFa--c-db-A---:0:0:1:53:0:0:0:0:10")
    expect(page.locator("#pips")).to_have_text("You: 151 pipspubeval: 156 pips")
    assert page.input_value("#adviser") == "gp-2000"
    expect(page.locator("#moves button")).to_have_text(
        ["6-4: 24/20 24/18", "3-1: 8/5* 6/5", "5-3: bar/22 18/13", "5-2: 13/11 13/8"]
    )
    with page.expect_download() as download:
        page.click("#save")
    *played, waiting = read_match(download.value.path()).games[0].turns
    assert (len(played), waiting.dice, waiting.after) == (4, (5, 3), None)


def test_a_hint_and_the_theme_stay_through_another_view_and_a_reload(page):
    set_up(page, OPENING_31)
    page.click("#theme")
    page.click("nav a[href='#runs']")
    with page.expect_response("**/api/table"):
        page.click("nav a[href='#play']")
    page.reload()
    expect(page.locator("#reviewed")).to_have_text("Hint for 3-1")
    expect(page.locator("html")).to_have_css("background-color", "rgb(22, 20, 18)")


def test_a_turn_by_keyboard(page):
    set_up(page, OPENING_31)
    expect(page.locator("#board .arrow")).to_have_count(2)
    page.focus("#new-game")
    for keys in ("Tab Enter Escape ArrowRight ArrowRight Enter ArrowRight Enter", "ArrowLeft ArrowLeft Enter Enter"):
        for key in keys.split():
            page.keyboard.press(key)
        settled(page)
    page.keyboard.press("Enter")
    expect(page.locator(".plays button:has(.tag)")).to_contain_text("8/5 6/5")


def test_a_curve_grows_during_a_real_run(page):
    page.goto("/#runs")
    expect(page.locator("#runs")).to_contain_text("no runs in this folder")
    settings = {**TINY_GP, "generations": 10**6, "fitness.games": 400, "benchmark.every": 5}
    with subprocess.Popen(
        [*COMMAND, "evolve", "paper", "--workers", "1", *as_flags(settings)], stdout=subprocess.DEVNULL
    ) as run:
        try:
            curve = page.locator("polyline.curve")
            first = curve.get_attribute("points", timeout=120_000)
            expect(curve).not_to_have_attribute("points", first)
            assert len(curve.get_attribute("points").split()) > len(first.split())
            expect(page.locator("#runs")).to_contain_text("running")
        finally:
            run.kill()


def test_two_champions_meet_and_names_stay_text(page):
    name = "<img src=x onerror=alert(1)>"
    runs = [evolve("paper", out=out, seed=seed, settings=TINY_GP) for seed, out in enumerate((name, "other"))]
    Path("wreck").mkdir()
    Path("wreck/config.toml").write_text("<b>not toml</b>")
    page.goto("/#runs")
    page.get_by_label(name).check()
    expect(page.locator("polyline.curve")).to_have_count(2)
    expect(page.locator("#runs .fault")).to_contain_text("not valid TOML")
    page.fill("#match-games", "10000000")
    page.click("#match")
    page.get_by_text("Cancel").click()
    expect(page.locator("#match-result")).to_have_text("Cancelled.")
    page.fill("#match-games", "200")
    page.click("#match")
    expect(page.locator("#match-result")).to_contain_text(f"{name} against other")
    expect(page.locator("#match-result")).to_contain_text(f"{compare(*runs, games=200).win_rate:.1%}")
    assert not page.locator("img").count()
    page.get_by_label(name).uncheck()
    page.get_by_label("other").uncheck()
    shutil.rmtree(name)
    expect(page.locator("#runs li", has_text=name)).to_contain_text("no longer in the folder")
    expect(page.locator("#runs :checked")).to_have_count(0)


def test_a_player_is_read_again_once_it_has_changed_and_a_count_shows_its_rules(page):
    save_player("(contact Enemy-Pip) (race 0)", "mine.lisp")
    page.goto("/#runs")
    page.evaluate("""localStorage["gpgammon-read"] = '"./mine.lisp"'""")
    page.click("nav a[href='#read']")
    expect(page.locator("#playbook")).to_contain_text("It counts nothing here")
    page.click("nav a[href='#runs']")
    save_player("(contact Total-Hit-Prob) (race 0)", "mine.lisp")
    page.click("nav a[href='#read']")
    expect(page.locator("#tree")).to_contain_text("Total-Hit-Prob")
    page.select_option("#reader", "gp-count")
    expect(page.locator("#rules")).to_contain_text(load_player("gp-count").card())
    expect(page.locator("#read-view h2:visible")).to_have_text(["Its rules"])


def test_reading_a_player_and_sliding_along_its_front(page):
    search = {"max_nodes": 60, "front": [20], "front_generations": 1, "generations": 2, "lessons.games": 40}
    run = evolve("distil", out="run", settings={**BRIEF, **search, "lessons.contact_rolls": 200})
    save_player("(contact (Sub (Mul 9 Enemy-Pip) Total-Hit-Prob)) (race 0)", "mine.lisp")
    page.goto("/#read")
    page.select_option("#reader", "./mine.lisp")
    expect(page.locator("#formula summary b")).to_have_text(["being hit", "hitting"])
    expect(page.locator("#terminals tbody tr").first).to_contain_text("±")
    expect(page.locator("#terminals")).to_contain_text("The enemy's pip count")
    expect(page.locator("#map polygon")).to_have_count(72)
    page.locator("#tree summary").first.click()
    expect(page.locator("#tree .leaf").first).to_be_hidden()
    page.select_option("#reader", "./run")
    expect(page.locator("#size-words")).to_contain_text(f"{run.champion.size} nodes, wins {run.result.win_rate:.1%}")
    page.locator("#size").press("Home")
    smallest = min(load_player(path).size for path in Path("run/front").iterdir())
    expect(page.locator("#about")).to_contain_text(f"two trees of {smallest} nodes")
    page.select_option("#reader", "gp-6000")
    expect(page.locator("#size-words")).to_have_text(f"{load_player('gp-6000').size:,} nodes")
    for _ in range(3):
        page.locator("#size").press("ArrowLeft")
    expect(page.locator("#reader")).to_have_value("gp-100")


def test_no_view_is_wider_than_a_phone(page):
    name = "w" * 90
    evolve("paper", out=name, settings=TINY_GP)
    page.set_viewport_size({"width": 360, "height": 740})
    set_up(page, OPENING_31)
    page.click("#hint")
    expect(page.locator(".plays")).to_be_in_viewport(ratio=0.99)
    Path("long.mat").write_text(f"0 point match\nGame 1\n{name} : 0   M{name} : 0\n1) 31: 6/2{' ' * 20}Doubles => 2\n")
    page.set_input_files("#match-file", "long.mat")
    page.locator("#moves button", has_text="Doubles").click()
    expect(page.locator("#summary table")).to_be_attached()
    for view, last in {"play": ".cube-advice", "read": "#map polygon", "runs": ".curve"}.items():
        page.click(f"nav a[href='#{view}']")
        expect(page.locator(last).first).to_be_attached()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, view
