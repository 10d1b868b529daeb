"""The page's server, without a browser."""

import http.client
import json
import re
import shutil
import socket
import subprocess
import threading
import time
import urllib.request
from pathlib import Path

import psutil
import pytest
from samples import COMMAND, ROOT, TINY_GP

from gpgammon import (
    Position,
    chances,
    compare,
    cube_decision,
    evolve,
    explain,
    features,
    hint,
    load_player,
    load_primitives,
    read_match,
    review,
    save_player,
    stages,
    sweep,
)
from gpgammon.web.guards import MAX_FILE_BYTES, MAX_REQUEST_BYTES
from gpgammon.web.server import listen, make_app

TURN = {"position": Position.opening().to_id(), "dice": [3, 1], "is_yours": True, "seed": 1}
AT_A_SCORE = "XGID=-b----E-C---eE---c-e----B-:1:-1:1:43:6:5:1:7:10"
# The side on roll is far ahead in a race.
EASY_RACE = "XGID=-BBCBB-------------ccccc--:0:0:1:00:0:0:0:0:10"


@pytest.fixture
def client(tmp_path):
    (tmp_path / "served").mkdir()
    app = make_app(tmp_path / "served")
    yield app.test_client()
    app.extensions["jobs"].close()


@pytest.fixture
def ask(client):
    def post(route, ok=True, **data):
        response = client.post(f"/api/{route}", json=data)
        assert response.status_code == (200 if ok else 400), response.json
        return response.json if ok else response.json["error"]

    return post


@pytest.fixture(scope="module")
def tiny_run(tmp_path_factory):
    return evolve("paper", out=tmp_path_factory.mktemp("run"), settings=TINY_GP)


@pytest.fixture
def good_and_bad(tiny_run, client):
    """Two copies of one run. This gives the folder of the one to be damaged."""
    shutil.copytree(tiny_run.folder, "served/good")
    return Path(shutil.copytree(tiny_run.folder, "served/bad"))


def open_text(client, text):
    return client.post("/api/open?name=game.mat", data=text, content_type="application/octet-stream").json


def outcome_of(ask, job):
    while (status := ask("job", **job))["state"] == "running":
        time.sleep(0.01)
    return status


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.org"},
        {"Host": "127.0.0.1.example.org:80"},
        {"Origin": "https://example.org"},
        {"Origin": "http://localhost:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_other_hosts_and_origins_are_refused(headers, client):
    assert client.post("/api/players", json={}, headers={"Origin": "http://localhost"}).status_code == 200
    assert client.post("/api/players", json={}, headers=headers).status_code == 403
    assert client.get("/main.js", headers=headers).status_code == 403


def test_nothing_outside_the_folder_is_read(ask, client, tiny_run, tmp_path):
    save_player("gp-tiny", "secret.lisp")
    shutil.copytree(tiny_run.folder, "outside")
    shutil.copytree(tiny_run.folder, "served/run")
    Path("served/link.lisp").symlink_to(tmp_path / "secret.lisp")
    Path("served/linked").symlink_to(tmp_path / "outside")
    Path("served/run/history.csv").unlink()
    Path("served/run/history.csv").symlink_to(tmp_path / "outside/history.csv")
    names = "secret.lisp", "./../secret.lisp", str(tmp_path / "secret.lisp"), "./link.lisp", "./linked", "./run"
    for name in (*names, f"./{tmp_path}/secret.lisp", "./linked/champion.json", "td:../secret.lisp"):
        assert ask("read", ok=False, name=name)
        assert ask("curves", ok=False, name=name)
    assert [run["error"] for run in ask("runs")] == ["./run/history.csv leads out of the folder that is being served"]
    assert dict(ask("players")["groups"])["In this folder"] == [{"name": "./run", "strength": None}]
    assert client.get("/../server.py").status_code == client.get("/%2e%2e/server.py").status_code == 404


def test_a_name_that_begins_like_a_built_in_opens_no_file(ask):
    save_player("gp-tiny", "pubeval:x.json")
    save_player("gp-tiny", "mine.json")
    Path("mine.json").rename("td-terminals:1")
    assert "not in the folder" in ask("read", ok=False, name="pubeval:x.json")
    assert "looking 1 roll" in ask("player", name="td-terminals:1")["what"]


@pytest.mark.parametrize("name", ["./\ud800", "./a\0b", "./" + "a" * 5000, "\ud800", ""], ids=range(5))
def test_a_name_that_no_file_can_have_gets_a_message(name, ask):
    assert ask("read", ok=False, name=name)
    assert ask("curves", ok=False, name=name)


@pytest.mark.parametrize(
    ("route", "kind", "limit"), [("runs", "json", MAX_REQUEST_BYTES), ("open", "octet-stream", MAX_FILE_BYTES)]
)
def test_a_body_over_the_limit_is_refused_even_in_chunks(route, kind, limit, client):
    server = listen(client.application, 0)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()

    def status_of(body):
        connection = http.client.HTTPConnection("127.0.0.1", server.port)
        connection.request("POST", f"/api/{route}", body, {"Content-Type": f"application/{kind}"})
        return connection.getresponse().status

    try:
        assert status_of(iter([b"{}", b" " * (limit - 2)])) == (200 if route == "runs" else 400)
        assert status_of(iter([b"{}", b" " * (limit - 1)])) == status_of(b"{}" + b" " * (limit - 1)) == 413
    finally:
        server.shutdown()


def test_a_primitives_file_runs_only_if_it_was_named(ask):
    source = (ROOT / "primitives/example.py").read_text() + "\nopen('ran', 'w').close()\n"
    Path("served/mine.py").write_text(source)
    Path("served/player.lisp").write_text('(primitives "mine.py") (contact Home-Points) (race 0)')
    assert "needs the primitives file 'mine.py'" in ask("read", ok=False, name="./player.lisp")
    assert not Path("ran").exists()
    load_primitives("served/mine.py")
    assert ask("read", name="./player.lisp")["stages"][0]["terminals"][0]["name"] == "Home-Points"


@pytest.mark.parametrize("name", ["config.toml", "history.csv", "report.json"])
def test_a_damaged_run_shows_its_error_and_the_rest_work(name, ask, good_and_bad, tiny_run):
    (good_and_bad / name).write_text("generation\nnot [ a number")
    damaged, sound = ask("runs")
    assert f"./bad/{name}" in damaged["error"]
    assert (sound["state"], sound["win_rate"]) == ("finished", tiny_run.result.win_rate)
    assert [games for games, _ in ask("curves", name="./good")["curves"][0]["points"]] == [56, 112, 168]


@pytest.mark.parametrize("value", ["Infinity", "NaN", "[]", "1e999"])
def test_an_impossible_figure_in_one_report_leaves_the_lists_whole(value, ask, good_and_bad, tiny_run):
    report = good_and_bad / "report.json"
    report.write_text(re.sub(r'"games": \d+', f'"games": {value}', report.read_text()))
    assert ["error" in run for run in ask("runs")] == [True, False]
    damaged, sound = dict(ask("players")["groups"])["In this folder"]
    assert (damaged["strength"], sound["strength"]["win_rate"]) == (None, tiny_run.result.win_rate)


@pytest.mark.parametrize(("kept", "fault"), [(100, "is damaged"), (0, "is damaged"), (None, "is missing")])
def test_a_cut_or_missing_champion_is_not_listed_as_sound(kept, fault, ask, good_and_bad):
    champion = good_and_bad / "champion.json"
    champion.unlink() if kept is None else champion.write_text(champion.read_text()[:kept])
    damaged, sound = ask("runs")
    assert f"./bad/champion.json {fault}" in damaged["error"]
    assert (damaged["has_champion"], sound["has_champion"], "error" in sound) == (False, True, False)
    assert [each["name"] for each in dict(ask("players")["groups"])["In this folder"]] == ["./good"]


def test_a_run_that_plays_no_games_finishes_and_its_front_is_listed(ask):
    shutil.copytree(ROOT / "runs/reference/count", run := Path("served/count"))
    assert [(each["state"], each["win_rate"]) for each in ask("runs")] == [("finished", None)]
    assert json.loads((run / "report.json").read_text())["summary"] in ask("curves", name="./count")["notes"][0]
    (run / "front").mkdir()
    (run / "front.csv").write_text("nodes,file,error\n9,nodes-9.json,0.5\n3,nodes-3.json,2\n")
    front = ask("read", name="./count")["front"]
    assert [(each["name"], each["error"]) for each in front] == [
        ("./count/front/nodes-3.json", 2),
        ("./count/front/nodes-9.json", 0.5),
    ]
    (run / "front.csv").write_text("nodes,file,error\nmany,nodes-9.json,0.5\n")
    found = ask("read", name="./count")
    assert (found["card"], "./count/front.csv, line 2" in found["front_error"]) == (load_player(run).card(), True)


@pytest.mark.parametrize("name", ["gp-chances", "td-terminals:1", "td-terminals:2"])
def test_a_player_that_is_no_tree_shows_the_terminals_that_it_reads(name, ask):
    stored = json.dumps(json.loads(next(ROOT.glob(f"gpgammon/players/shipped/{name.split(':')[0]}.*")).read_text()))
    names = [each["name"] for each in ask("read", name=name)["terminals"]]
    assert len(names) == len(set(names)) > 5
    assert all(each in stored for each in names)


def test_a_listed_strength_is_what_the_player_scores(ask):
    listed = {each["name"]: each["strength"] for each in dict(ask("players")["groups"])["Built in"]}
    low, high = compare("gp-tiny", games=2000).win_rate_ci
    assert low < listed["gp-tiny"]["win_rate"] < high
    assert listed[ask("players")["usual"]]["games"] >= 10_000


def test_a_sweep_is_one_entry_with_a_curve_for_each_setting(ask):
    sweep("paper", {"population": [4, 6]}, runs=2, out="served/sweep", workers=1, settings=TINY_GP)
    assert [(each["name"], each["state"]) for each in ask("runs")] == [("./sweep", "4 of 4 runs")]
    found = ask("curves", name="./sweep")
    assert [curve["label"] for curve in found["curves"]] == [f"sweep: population={n} (mean of 2)" for n in (4, 6)]
    assert len(found["tables"]) == 2

    damaged, _, failed, _ = sorted(Path("served/sweep").glob("*/*/report.json"))
    damaged.write_text("{")
    failed.rename(failed.with_name("failure.txt")).write_text("out of memory")
    ((state, error),) = [(each["state"], each["error"]) for each in ask("runs")]
    assert (state, "report.json is damaged" in error, ": out of memory" in error) == (
        "2 of 4 runs, 2 failed",
        True,
        True,
    )
    assert [curve["label"] for curve in ask("curves", name="./sweep")["curves"]] == [
        "sweep: population=4",
        "sweep: population=6",
    ]


def test_the_pages_reasons_are_pythons(ask):
    why = explain(Position.opening(), "31", "gp-tiny")
    assert ask("reasons", turn=TURN, player="gp-tiny", rank=1)["lines"] == why.lines
    assert ask("reasons", turn=TURN, player="pubeval", rank=1) == {}


def test_chances_and_points_come_only_from_a_judge_that_knows_them(ask):
    tree, network = (ask("review", turn=TURN, player=name) for name in ("gp-tiny", "td-terminals"))
    assert (tree["in_points"], tree["plays"][0]["chances"], network["in_points"]) == (False, None, True)
    replying = chances(hint(Position.opening(), "31", "td-terminals")[1].position, "td-terminals")
    second = network["plays"][1]
    assert second["score"] == pytest.approx(-replying.points, abs=0.005)
    assert second["chances"]["win"] == pytest.approx(1 - replying.win)
    assert second["chances"]["win_gammon"] == pytest.approx(replying.lose_gammon)


def test_a_rollout_has_the_play_that_was_made(ask):
    turn = ask("start", text=EASY_RACE.replace(":00:", ":21:"))
    worst = hint(turn["position"], "21", "gp-tiny")[-1]
    found = outcome_of(ask, ask("rollout", turn=turn, player="gp-tiny", made=worst.position.to_id()))
    plays = [row[0] for row in found["result"]["table"][1]]
    assert len(plays) == 5
    assert worst.notation in plays


def test_a_paste_keeps_its_dice_and_names_what_is_left_out(ask):
    assert [ask("start", text="4HPwATDgc/ABMA 31")[key] for key in ("dice", "phase", "notice")] == [[3, 1], "play", ""]
    assert ask("start", text="4HPwATDgc/ABMA")["phase"] == "roll"
    without, with_cube = (ask("start", text=AT_A_SCORE, cube=cube) for cube in (False, True))
    assert "the cube (at 2" in without["notice"]
    assert "cube" not in with_cube["notice"]
    assert all("6-5 in a match to 7" in turn["notice"] for turn in (without, with_cube))
    assert ask("table", turn=with_cube)["xgid"].startswith(AT_A_SCORE[:41])
    doubled = "XGID=-BBBBBA-----------aabbbbb-:0:0:1:D:0:0:0:0:10"
    assert ask("table", turn=ask("start", text=doubled, cube=True))["xgid"] == doubled


def test_the_opponents_play_is_drawn_with_its_own_numbers(ask):
    theirs = {**TURN, "dice": [6, 5], "is_yours": False}
    made = ask("move", turn=theirs, player="td-terminals")
    assert made["play"] == "24/13"
    assert 'data-point="1" aria-label="Point 24, 2 dark"' in ask("table", turn=theirs, after=made["after"])["board"]
    board = ask("table", turn=made["next"], trail=made["trail"])["board"]
    assert re.findall(r'class="enemy-number".*?>(\d+)<', board) == ["13", "18", "24"]


def test_the_opponent_doubles_and_drops_by_the_cube_decision(ask):
    turn = ask("start", text=EASY_RACE, cube=True)
    advice, expected = ask("cube", turn=turn, player="td-terminals"), cube_decision(turn["position"], "td-terminals")
    assert (advice["verdict"], advice["double_take"]) == ("Double, pass", expected.double_take)
    answer = ask("move", turn=ask("move", turn=turn, action="double")["next"], player="gp-tiny", cube=True)
    assert (answer["action"], ask("table", turn=answer["next"])["points"]) == ("drop", 1)
    theirs = {**turn, "position": Position.from_id(turn["position"]).swapped().to_id(), "is_yours": False}
    assert ask("move", turn=theirs, player="gp-tiny")["action"] is None
    taken = ask("move", turn=ask("move", turn=theirs, player="gp-tiny", cube=True)["next"], action="take")["next"]
    assert (taken["cube"], taken["cube_owner"], taken["phase"], taken["is_yours"]) == (2, 0, "play", False)


def played_game(ask):
    """A race with the cube. The light side plays Pubeval's worst moves, never doubles and always takes."""
    turn, history = ask("start", text="XGID=-ABCBBAA--A--------bbbbb--:0:0:1:21:0:0:0:0:10", seed=1, cube=True), []
    while turn["phase"] != "over":
        choice = {"action": "take"} if turn["phase"] == "answer" else {}
        if turn["is_yours"]:
            turn["phase"] = "play"
            choice = {"after": hint(turn["position"], turn["dice"], "pubeval")[-1].position.to_id()}
        made = ask("move", turn=turn, player="gp-tiny", cube=True, **choice)
        history += [{"turn": turn, "action": made["action"], "after": made["after"]}] if made["action"] else []
        turn = made["next"]
    return {"history": history, "turn": turn}


def test_an_unfinished_game_opens_where_it_was_saved(ask, client):
    history = played_game(ask)["history"]
    assert {entry["turn"]["phase"] for entry in history} == {"play", "roll", "answer"}
    for place, entry in list(enumerate(history))[1:]:
        text = ask("save", names=["a", "b"], games=[{"history": history[:place], "turn": entry["turn"]}])["text"]
        reopened = open_text(client, text)["games"][0]["turn"]
        assert ask("table", turn=reopened)["xgid"] == ask("table", turn=entry["turn"])["xgid"]
        assert [reopened[key] for key in ("is_yours", "phase")] == [entry["turn"][key] for key in ("is_yours", "phase")]


def test_an_illegal_play_that_stood_is_not_judged_and_the_match_score_counts(ask, client):
    rows = "1) 31: 8/2                    65: 24/13\n2) 42: 8/4 6/4\n"
    opened = open_text(client, f"3 point match\nGame 1\na : 2      b : 0\n{rows}")
    (game,) = opened["games"]
    assert [entry["play"] for entry in game["history"]] == ["an illegal play", "24/13", "8/4 6/4"]
    history = [{key: entry[key] for key in ("turn", "action", "after", "odd")} for entry in game["history"]]
    job = ask("summary", names=opened["names"], games=[{**game, "history": history}], length=opened["length"])
    found = outcome_of(ask, job)["result"]
    assert (sorted(found["losses"][0]), "gammons worthless" in found["note"]) == (["1", "2"], True)


def test_the_last_rolls_are_judged_exactly(ask):
    advice = ask("cube", turn=ask("start", text="AwAAEAEAAAAAAA"), player="gp-tiny")
    assert (advice["verdict"], advice["exact"]) == ("Double, take", True)
    assert advice["chances"]["win"] == pytest.approx(19 / 36)
    assert ask("review", turn=ask("start", text="AwAAEAEAAAAAAA 21"), player="td-large")["exact"]


def test_a_player_with_features_is_read_and_plays_and_judges(ask, client, monkeypatch):
    monkeypatch.setattr("gpgammon.web.reading.WORTH_GAMES", 10)
    lisp = "(count (and (at-least me 2) (points 1 6)))"
    Path("served/own.lisp").write_text(f'(primitives "board") (feature Home {lisp}) (contact (Mul 9 Home)) (race Home)')
    name = "./own.lisp"
    assert [(each["name"], each["lisp"], each["words"]) for each in ask("read", name=name)["features"]] == [
        ("Home", lisp, features("served/own.lisp")[0].words)
    ]
    assert ask("move", turn={**TURN, "is_yours": False}, player=name)["play"] == "8/5 6/5"
    assert ask("reasons", turn=TURN, player=name)["sums"]["totals"][:2] == [18, 9]
    assert outcome_of(ask, ask("worths", name=name))["result"]["contact"][0]["name"] == "Home"
    assert client.get("/playbook", query_string={"name": name}).status_code == 200


def test_rolls_that_a_file_does_not_give_are_new_each_time(client):
    text = "0 point match\nGame 1\na : 0      b : 0\n1) 31: 8/5 6/5                Doubles => 2\n"
    doubles = [open_text(client, text)["games"][0]["history"][1]["turn"] for _ in range(20)]
    assert len({turn["seed"] for turn in doubles}) > 15
    assert len({tuple(turn["dice"]) for turn in doubles}) > 4


def test_a_saved_game_opens_again_and_its_review_is_pythons(ask, client):
    game = played_game(ask)
    record = {"names": ["You", "=<b>it</b>"], "games": [game]}
    Path("game.mat").write_text(text := ask("save", **record)["text"])
    (read,) = read_match("game.mat").games
    assert [each.action for each in read.cube_actions] == ["double", "take"]
    assert read.points * (-1 if read.winner else 1) == game["turn"]["points"] != 0

    opened = open_text(client, text)

    def essentials(game):
        keys = "position", "is_yours", "cube", "cube_owner"
        lines = [(entry["action"], entry.get("after"), *map(entry["turn"].get, keys)) for entry in game["history"]]
        return lines, game["turn"]["position"], game["turn"]["points"]

    assert (opened["names"], essentials(opened["games"][0])) == (record["names"], essentials(game))
    found = outcome_of(ask, ask("summary", **record, player="gp-tiny"))["result"]
    assert [side["error"] for side in found["sides"]] == pytest.approx([s.error for s in review("game.mat").sides])
    worst = found["worst"][0]
    turn = game["history"][worst["place"]]["turn"]
    plays = {each["play"]: each for each in ask("review", turn=turn, player=found["judge"])["plays"]}
    assert plays[worst["better"]]["rank"] == 1
    assert not list(Path("served").iterdir())


@pytest.mark.parametrize("data", [b"", b"\x89PNG\0\0", b"hello", b"3 point match\n"])
def test_a_file_that_is_no_match_is_refused_by_name(data, client):
    answer = client.post("/api/open?name=odd.mat", data=data, content_type="application/octet-stream")
    assert answer.status_code == 400
    assert "odd.mat" in answer.json["error"]


def test_a_match_with_an_illegal_play_that_stood_opens_and_names_it(client):
    data = b"3 point match\nGame 1\na : 0  b : 0\n1) 31: 8/2\n"
    answer = client.post("/api/open?name=odd.mat", data=data, content_type="application/octet-stream")
    assert answer.status_code == 200
    assert "line 4" in answer.text


def test_a_staged_player_is_read_stage_by_stage(ask, client, monkeypatch):
    monkeypatch.setattr("gpgammon.web.reading.WORTH_GAMES", 10)
    save_player(ROOT / "tests/data/v3/staged.lisp", "served/staged.json")
    names, found = [stage.name for stage in stages("served/staged.json")], ask("read", name="./staged.json")
    assert [stage["name"] for stage in found["stages"]] == [s["name"] for s in found["playbook"]["stages"]] == names
    assert ask("review", turn=TURN, player="./staged.json")["stage"] in names
    worths = outcome_of(ask, ask("worths", name="./staged.json"))["result"]
    for stage in found["stages"]:
        assert {each["name"] for each in stage["terminals"]} <= {each["name"] for each in worths[stage["phase"]]}
    printable = client.get("/playbook?name=./staged.json")
    assert printable.mimetype == "text/html"
    assert "default-src 'none'" in printable.headers["Content-Security-Policy"]
    refused = client.get("/playbook?name=td")
    assert (refused.status_code, refused.mimetype, "td is not one" in refused.text) == (400, "text/plain", True)


@pytest.mark.parametrize(
    ("route", "data", "message"),
    [
        ("move", {"turn": TURN, "steps": [[8, 3]]}, "not finished"),
        ("move", {"turn": TURN, "steps": [[13, 1], [8, 3]]}, "not a legal move"),
        ("move", {"turn": TURN, "after": TURN["position"]}, "not a legal play"),
        ("move", {"turn": TURN, "action": "double"}, "nobody can double now"),
        ("move", {"turn": {**TURN, "phase": "roll", "cube_owner": 1}, "action": "double"}, "nobody can double now"),
        ("table", {"turn": {**TURN, "dice": [7, 1]}}, "at most 6"),
        ("table", {"turn": {**TURN, "position": "nonsense"}}, "not a valid Position ID"),
        ("start", {"text": "24/13"}, "a play, not a position"),
        ("start", {"text": " "}, "Paste a position"),
        ("match", {"player": "td", "against": "td", "games": 10**9}, "at most 10,000,000"),
        ("save", {"names": ["a", "b"], "games": [{"turn": TURN, "history": []}]}, "has no play yet"),
        ("job", {"job": 99}, "no longer known"),
    ],
)
def test_a_bad_request_gets_a_message(route, data, message, ask):
    assert message in ask(route, ok=False, **data)


def test_long_work_gives_its_result_or_can_be_cancelled(ask):
    match = outcome_of(ask, ask("match", player="gp-tiny", against="td", games=100))
    assert match["result"]["win_rate"] == compare("gp-tiny", "td", games=100).win_rate
    endless = ask("match", player="gp-tiny", against="td", games=10**7)
    while not ask("job", **endless)["done"]:
        time.sleep(0.01)
    ask("cancel", **endless)
    assert outcome_of(ask, endless)["state"] == "cancelled"


def test_the_command_listens_on_loopback_and_names_what_is_wrong(cli):
    assert "no folder nowhere" in cli("web", "nowhere", ok=False).err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "cannot listen on port" in cli("web", "--port", taken.getsockname()[1], ok=False).err
    with subprocess.Popen([*COMMAND, "web", "--port", "0", "--no-browser"], stdout=subprocess.PIPE, text=True) as web:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", web.stdout.readline())[0]
            request = urllib.request.Request(f"{address}api/runs", b"{}", {"Content-Type": "application/json"})
            assert json.load(urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)) == []
            assert {each.laddr.ip for each in psutil.Process(web.pid).net_connections()} == {"127.0.0.1"}
        finally:
            web.kill()
