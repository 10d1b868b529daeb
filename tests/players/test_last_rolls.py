"""The end of a game: exact chances, plays and cube actions, and certain results, against a solver in plain Python."""

import json
import pickle
from collections import Counter
from random import Random

import numpy as np
import pytest
import reference_races
from reference_races import cube_equities, least_points, no_double
from samples import position

from gpgammon import Position, chances, cube_decision, hint, load_player
from gpgammon.cube.certainty import result_bounds
from gpgammon.cube.decisions import rule_for
from gpgammon.position import board_of

SURE_BACKGAMMON = "4D8AgB8DAAAAAA"


def of_points(player, enemy):
    return position(Counter(player), Counter(enemy))


def bear_offs(count, most, seed):
    rng = Random(seed)
    return [of_points(*(rng.choices(range(1, 7), k=rng.randint(1, most)) for _ in "XO")) for _ in range(count)]


@pytest.mark.parametrize(
    ("text", "win", "verdict"),
    [
        ("AwAAEAEAAAAAAA", "52.8%", "Double, take"),
        ("BgAAgAEAAAAAAA", "37.6%", "No double, take"),
        ("EgAAYAAAAAAAAA", "66.3%", "Double, take"),
    ],
)
def test_hint_is_exact_with_two_checkers_a_side_and_says_so(text, win, verdict, cli):
    printed = cli("hint", text).out
    assert "with exact figures" in printed
    assert f"X  {win}" in printed
    assert printed.endswith(f"{verdict}.\n")
    assert json.loads(cli("hint", text, "--json").out)["exact"]


def test_the_default_chances_and_equities_are_the_solvers():
    largest = [of_points([1, 1, 1, 1, 6, 6], [1, 2, 2]), of_points([1] * 11, [1] * 9 + [2])]
    for race in bear_offs(25, 2, seed=0) + largest:
        centred, owned = cube_decision(race), cube_decision(race, owned=True)
        assert centred.exact
        assert chances(race).points == pytest.approx(no_double(race.player, race.enemy), abs=1e-12)
        kept, kept_owned, taken = cube_equities(race)
        assert (centred.no_double, owned.no_double, owned.double_take) == pytest.approx((kept, kept_owned, taken))
        for choice, without in ((centred, kept), (owned, kept_owned)):
            assert (min(taken, 1) if choice.double else without) == pytest.approx(max(min(taken, 1), without))
        assert (taken if centred.take else 1) == pytest.approx(min(taken, 1))


def test_the_default_hint_ranks_by_the_solvers_points(cli):
    rng = Random(1)
    for race in bear_offs(30, 3, seed=0):
        plays = hint(race, (rng.randint(1, 6), rng.randint(1, 6)))
        assert pickle.loads(pickle.dumps(plays)).exact
        points = [-no_double(play.position.player, play.position.enemy) for play in plays]
        assert [play.score for play in plays] == pytest.approx(points) == sorted(points, reverse=True)
    assert "in exact points" in cli("hint", "EgAAYAAAAAAAAA", "21").out
    assert "as gp-best ranks it" in cli("hint", "EgAAYAAAAAAAAA", "21", "--player", "gp-best").out


def test_a_longer_bear_off_comes_from_the_database_and_is_not_called_exact():
    race = of_points([1, 1, 1, 1, 1, 5, 6], [1] * 7)
    choice = cube_decision(race)
    assert (choice.rule, choice.exact) == ("the bear-off database", False)
    assert choice.chances.points == pytest.approx(no_double(race.player, race.enemy), abs=1e-3)


@pytest.mark.parametrize("few", [[1, 1], [1, 1, 1]])
def test_a_side_that_is_home_with_none_off_may_lose_a_gammon(few):
    race = position(Counter(few), {6: 15})
    for each in (race, race.swapped()):
        assert chances(each).points == pytest.approx(no_double(each.player, each.enemy))


def test_what_is_called_certain_or_impossible_is_so_with_any_dice():
    rng, seen = Random(2), Counter()
    for _ in range(100):
        winner = rng.choices(range(1, rng.choice((2, 3, 5))), k=rng.randint(1, 3))
        straggler = rng.choice((2, 3, 6, 7, 8, 12, 13, *[25 - max(winner) - 1] * 3))
        stragglers = [straggler] * (rng.choice((1, 5)) if sum(winner) < 3 else 1)
        race = of_points(winner, stragglers + [1] * rng.choice((0, 1, *[15 - len(stragglers)] * 3)))
        for each in (race, race.swapped()):
            certain, possible = (bounds[0] for bounds in result_bounds(board_of(each)[None]))
            least, most = least_points(each.player, each.enemy, True), -least_points(each.player, each.enemy, False)
            assert certain.tolist() == [least > 0, least > 1, least > 2, most < -1, most < -2]
            assert (possible >= np.array([most > 0, most > 1, most > 2, least < -1, least < -2])).all()
            assert possible[0] == (most > 0)
            seen[least if least == most else "open"] += 1
    assert set(seen) == {-3, -2, -1, 1, 2, 3, "open"}


@pytest.mark.parametrize("name", ["gp-chances", "td", "td-terminals:1", "td-large", "gnubg"])
def test_a_certain_result_is_certain_for_every_player(name):
    assert chances(SURE_BACKGAMMON, name) == (1, 1, 1, 0, 0)
    assert chances(position({14: 15}, {1: 2, 2: 1}), name) == (0, 0, 0, 1, 0)
    assert cube_decision(SURE_BACKGAMMON, name).exact
    assert {play.score for play in hint(position({14: 15}, {1: 2, 2: 1}), "21", name)} == {-2}


@pytest.mark.parametrize(
    ("player", "enemy", "is_certain"),
    [({3: 1}, {25: 1, 24: 1}, True), ({2: 1}, {24: 2}, False), ({3: 1}, {23: 2}, False), ({2: 2}, {25: 1}, False)],
)
def test_in_contact_the_last_roll_is_certain_only_if_nothing_can_stop_it(player, enemy, is_certain):
    board = position(player, enemy | {6: 15 - sum(enemy.values())})
    is_always_off = all(any(after.is_over for after in board.successors(dice)) for dice, _ in reference_races.ROLLS)
    assert (chances(board, "gp-chances").points == 3) == is_certain == is_always_off


def test_hint_names_a_certain_result(cli):
    printed = cli("hint", SURE_BACKGAMMON, "--player", "gp-chances").out
    assert "X is certain to win a backgammon." in printed
    assert "expects +3.000" in printed
    assert "O is certain to win a gammon." in cli("hint", position({14: 15}, {1: 2, 2: 1}).to_id(), "21").out


def test_in_a_game_a_player_keeps_to_its_own_estimates():
    player, sure = load_player("gp-chances"), Position.from_id(SURE_BACKGAMMON)
    assert rule_for(player).decide(sure).chances.points < 2
    assert rule_for(load_player("pubeval")).decide(Position.from_id("AwAAEAEAAAAAAA")).exact


def test_pasted_text_gets_the_answer_that_hint_gives(cli, caplog):
    board = "XGID=--A--A------------------b-:"
    for rest, verdict in (("0:0:1:52", "Double, take"), ("1:1:1:00", "Redouble, take"), ("1:-1:1:00", "Cannot double")):
        choice, told = cube_decision(board + rest), json.loads(cli("hint", board + rest, "--cube", "--json").out)
        assert choice.verdict == verdict
        assert (choice.double, choice.no_double) == (told["double"], told["no_double"])
        assert chances(board + rest).win == pytest.approx(19 / 36)
    assert "the dice (5-2)" in caplog.text
