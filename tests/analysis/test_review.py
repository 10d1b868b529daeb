"""Reviews, against a judge's own ranking of each turn."""

import csv
import json
import pickle
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from match_samples import MATCH, position

from gpgammon import GpgammonError, Position, chances, explain, hint, load_player, review
from gpgammon.analysis.reviewing.sides import ratio
from gpgammon.analysis.strength.statistics import mean_interval
from gpgammon.engine import Arena
from gpgammon.interop.match_file import match_file
from gpgammon.interop.match_reader import parse_match
from gpgammon.interop.match_record import CubeAction, Game, Match, Turn

JUDGE = load_player("td-large")
PLAYBOOK = '(contact (stage "Early" (when (Greater Player-Pip 0.5)) 0) (stage "Late" otherwise 0)) (race 0)'


@pytest.fixture(scope="module")
def session():
    return parse_match(match_file(load_player("gp-tiny"), JUDGE, 6, 3, Arena(1)), "session.mat")


def test_each_loss_is_the_gap_in_the_judges_ranking(session):
    match, expected = replace(session, games=session.games[:2]), {}
    for number, game in enumerate(match.games):
        for index, turn in enumerate(game.turns):
            if len(ranked := [(play.position, play.score) for play in hint(turn.position, turn.dice, JUDGE)]) > 1:
                expected[number, index] = turn, ranked[0][1] - dict(ranked)[turn.after], ranked[0][0]
    found = review(match, JUDGE)
    assert [(play.game, play.turn) for play in found.plays] == list(expected)
    for play, (turn, loss, best) in zip(found.plays, expected.values(), strict=True):
        assert (play.side, play.position, play.dice, play.after) == turn
        assert play.loss == pytest.approx(loss, abs=1e-5)
        assert play.best == (best if play.loss else play.after)
    weak, judge = found.sides
    losses = [loss for turn, loss, _ in expected.values() if turn.side == 0]
    assert (weak.name, weak.decisions, weak.error_ci) == ("gp-tiny", len(losses), None)
    assert weak.error == pytest.approx(1000 * np.mean(losses), abs=0.01)
    assert [each.play.loss for each in weak.worst] == pytest.approx(sorted(losses)[:-6:-1], abs=1e-5)
    # In the bear-off the judge goes by a database, which it does not play by.
    assert sum(play.loss for play in judge.plays if not play.position.is_race) < 1e-4


def test_stages_and_themes_each_account_for_all_that_was_lost(session):
    (side,) = review(session, JUDGE, player="GP-Tiny", playbook=PLAYBOOK).sides
    for portions in (side.stages, side.themes):
        assert sum(each.points for each in portions) == pytest.approx(side.error * side.decisions / 1000)
        assert sum(each.share for each in portions) == pytest.approx(1)
        assert portions[0].share_ci[0] < portions[0].share < portions[0].share_ci[1]
    assert sum(each.error for each in side.themes) == pytest.approx(side.error)
    assert sum(each.decisions for each in side.stages) == side.decisions
    assert {play.stage for play in side.plays if not play.position.is_race} <= {"Early", "Late"}
    assert side.plays[0].stage == "Early"


def test_a_mistakes_theme_is_usually_the_one_that_explain_finds_largest(session):
    worst = review(session, "td-terminals", worst=20).sides[0].worst
    themes = [explain(p.position, p.dice, "td-terminals", play=p.best, against=p.after).themes for p, *_ in worst]
    assert sum(max(own, key=lambda t: t.gain).name == p.theme for own, (p, *_) in zip(themes, worst, strict=True)) >= 16
    assert all(each.reasons and each.played != each.better for each in worst)


def test_with_one_decision_a_game_the_interval_is_students():
    losses = np.array([3.0, 5, 4, 9, 6, 2])
    assert ratio(losses, np.ones(6), np.arange(6))[1] == pytest.approx(mean_interval(losses))
    # Decisions within a game add no certainty.
    assert ratio(losses.repeat(9), np.ones(54), np.arange(6).repeat(9))[1] == pytest.approx(mean_interval(losses))


def test_a_name_is_followed_across_columns_and_bad_files_are_named(cli):
    Path("mine").mkdir()
    Path("mine/a.mat").write_text(MATCH)
    Path("mine/b.txt").write_text(MATCH.replace("Bo :", "ANN LEE :").replace("Ann Lee :", "Cy :"))
    Path("mine/c.mat").write_text(MATCH.replace("Bo :", "Di :").replace("15/10", "15/9"))
    Path("mine/notes.txt").write_text("Practise the opening.")
    ann, bo = review("mine/a.mat").sides
    result = cli("review", "mine", "--json")
    data = json.loads(result.out)
    assert [(side["name"], side["matches"]) for side in data["sides"]] == [
        ("Ann Lee", 3),
        ("Bo", 1),
        ("Cy", 1),
        ("Di", 1),
    ]
    assert data["sides"][0]["decisions"] == ann.decisions + bo.decisions + 1
    assert [match["game_numbers"] for match in data["matches"]] == [[1, 2], [1, 2], [2]]
    assert "c.mat, game 1, line 12" in data["problems"][0]
    assert "notes.txt is not a match file" in data["problems"][1]
    assert all(problem in result.err for problem in data["problems"])
    printed = cli("review", "mine", "--player", "bo").out
    assert "as for money" in printed
    assert "Where the points of Bo go" in printed
    assert "Ann" not in printed


@pytest.mark.parametrize("names", [("", ""), ("me", "Me")])
def test_sides_stay_apart_when_their_names_do_not(names):
    left, right = review(replace(parse_match(MATCH), names=names)).sides
    assert (left.name, right.name, left.decisions, right.decisions) == (*names, 3, 4)
    assert left.label.endswith("(left)")


def test_a_second_copy_of_a_match_counts_once():
    Path("a.mat").write_text(MATCH)
    Path("a (1).mat").write_text(MATCH.replace("21:", "12:").replace("Nowhere", "Elsewhere"))
    found = review(["a.mat", "a (1).mat"])
    assert [(side.matches, side.decisions) for side in found.sides] == [(1, 3), (1, 4)]
    assert found.problems == ["a (1).mat is a copy of a.mat. It is left out"]


def test_an_odd_turn_is_named_and_not_judged(cli):
    file = Path(__file__).parents[1] / "data/odd-matches/illegal-play-that-stood.mat"
    assert [play.turn for play in review(file).plays] == [0, 1, 3, 4]
    result = cli("review", file)
    assert "line 8: '61: 13/7 8/6' is not a legal play" in result.err
    assert "game 1, move 3: " in result.out and "|bar|" in result.out


@pytest.mark.parametrize(
    ("length", "scores", "cube", "counted"),
    [
        (0, (4, 0), 1, (1, 1)),
        (5, (3, 0), 1, (1, 1)),
        (5, (4, 0), 1, (0, 1)),
        (5, (0, 3), 2, (1, 0)),
        (1, (0, 0), 1, (0, 0)),
    ],
)
def test_gammons_count_only_where_the_score_lets_them(session, length, scores, cube, counted):
    doubles = [CubeAction(0, "double", 2, 0), CubeAction(1, "take", 2, 0)] * (cube - 1)
    game = Game(session.games[0].turns[:8], doubles, scores=scores)
    found = review(Match(("a", "b"), [game], length))

    def worth(after, side):
        reply = chances(after, JUDGE)
        won, lost = reply.lose_gammon + reply.lose_backgammon, reply.win_gammon + reply.win_backgammon
        return 1 - 2 * reply.win + counted[side] * won - counted[1 - side] * lost

    assert any(play.loss for play in found.plays)
    for play in found.plays:
        best = max(worth(after, play.side) for after in play.position.successors(play.dice))
        assert play.loss == pytest.approx(best - worth(play.after, play.side), abs=1e-4)
    assert ("worthless" in found.note) == (0 in counted)
    without = {(1, 1): "", (0, 1): "the player's gammons", (1, 0): "the opponent's gammons", (0, 0): "gammons"}
    assert {each["without"] for each in found.to_dict()["sides"][0]["worst"]} == {without[counted]}


def test_the_last_rolls_are_judged_exactly():
    # 6/off 5/4 leaves a checker that 2 rolls of 36 miss, and 6/5 5/off one that 5 miss.
    # The other side needs two rolls, unless it throws a double.
    before, played = position({6: 1, 5: 1}, {1: 4}), position({1: 4}, {5: 1})
    found = review(Match(("a", "b"), [Game([Turn(0, before, (6, 1), played)])]))
    assert found.plays[0].loss == pytest.approx(2 * (5 / 6) * (5 - 2) / 36)
    assert found.exact == 1 and "exactly" in found.note


def test_a_match_with_no_decision():
    found = review(Match(("a", "b"), [Game([])]))
    assert [(side.decisions, side.error, side.worst, side.stages) for side in found.sides] == [(0, 0, [], [])] * 2


def test_names_stay_text_in_every_output(cli):
    script, formula = "<script>alert(1)</script>\x1b[2J[red]", "=SUM(A1)"
    Path("m.mat").write_text(MATCH.replace("Ann Lee :", f"{script} :").replace("Bo :", f"{formula} :"))
    for _ in range(2):  # An earlier review may be written over.
        printed = cli("review", "m.mat", "--html", "r.html", "--csv", "r.csv").out
    assert "\x1b" not in printed
    assert "[2J[red]" in printed
    rows = list(csv.DictReader(Path("r.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["player"] for row in rows[:2]] == [script, "'" + formula]
    assert (len(rows), rows[0]["position"], rows[0]["played"]) == (7, Position.opening().to_id(), "24/23 13/11")
    tags, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.extend([tag, *dict(attributes)])
    parser.feed(Path("r.html").read_text(encoding="utf-8"))
    assert "svg" in tags
    assert not {"script", "src", "href"} & set(tags)
    assert "not a review" in cli("review", "m.mat", "--html", "m.mat", ok=False).err


def test_progress_rises_and_can_cancel(session):
    long, seen = replace(session, games=[replace(session.games[0], turns=session.games[0].turns[:2])] * 40), []
    found = review([long, replace(long, names=("a", "b"))], on_progress=lambda *now: seen.append(now))
    assert seen == [(0.5, 2), (1, 2), (1.5, 2), (2, 2)]
    assert (found.plays[-1].match, found.plays[-1].game) == (1, 39)
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()
    with pytest.raises(ZeroDivisionError):
        review(long, on_progress=lambda *_: 1 / 0)


def test_the_command_and_the_function_have_the_same_defaults(cli):
    Path("m.mat").write_text(MATCH)
    assert json.loads(cli("review", "m.mat", "--json").out) == json.loads(json.dumps(review("m.mat").to_dict()))


def test_gnubg_can_judge():
    pytest.importorskip("gnubg_nn")
    (side, _) = review(parse_match("Game 1\na : 0  b : 0\n1) 31: 6/3 6/5"), "gnubg").sides
    assert (side.worst[0].better, side.error) == ("8/5 6/5", pytest.approx(300, abs=100))
    assert "5-point" in " ".join(side.worst[0].reasons)


@pytest.mark.parametrize(
    ("matches", "options", "message"),
    [
        ("none.mat", {}, "no match file or folder none.mat"),
        (["m.mat", 7], {}, "must be given as a path"),
        ([], {}, "no game to review"),
        ("m.mat", {"player": "Anne Lee"}, "Did you mean 'Ann Lee'"),
        ("m.mat", {"player": "Zed"}, "commonest names are: Ann Lee, Bo"),
        ("m.mat", {"judge": "gp-100"}, "scores are not points"),
        ("m.mat", {"playbook": "td"}, "tree"),
        ("m.mat", {"worst": -1}, "worst must be"),
        (Match(("a", "b"), [Game([Turn(0, Position.opening(), (3, 1), Position.opening())])]), {}, "legal play"),
    ],
)
def test_the_wrong_thing_is_refused(matches, options, message):
    Path("m.mat").write_text(MATCH)
    with pytest.raises(GpgammonError, match=message):
        review(matches, **options)
