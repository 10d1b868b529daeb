"""Chances, cube decisions, and games with the cube."""

import json
import pickle
import re

import numpy as np
import pytest
from samples import decisions, position

from gpgammon import GpgammonError, Position, chances, compare, cube_decision, hint, load_player, read_match
from gpgammon.cube import games
from gpgammon.cube.decisions import load_cube_rule, rule_for
from gpgammon.cube.janowski import equities
from gpgammon.cube.state import Cube
from gpgammon.engine import game_dice
from gpgammon.interop.external import answer
from gpgammon.interop.match_record import Turn
from gpgammon.position import board_of

OPENING = Position.opening()
XG = "XGID=-b----E-C---eE---c-e----B-:"
ROLLS = [(first, second) for first in range(1, 7) for second in range(1, 7)]
LONG_RACE = position({6: 5, 5: 5, 4: 5}, {8: 4, 6: 4, 5: 4, 4: 3})


@pytest.mark.parametrize("name", ["td", "td-terminals", "gnubg"])
def test_chances_are_consistent_and_agree_with_the_scores_of_plays(name):
    player = load_player(name)
    for before, _ in decisions(40):
        win, gammon, backgammon, lose_gammon, lose_backgammon = chances(before, player)
        assert 0 <= backgammon <= gammon <= win <= 1
        assert 0 <= lose_backgammon <= lose_gammon <= 1 - win
        assert gammon == 0 or sum(before.enemy) == 15
        assert lose_gammon == 0 or sum(before.player) == 15
    for play in hint(OPENING, "31", player):
        assert chances(play.position, player).points == pytest.approx(-play.score, abs=1e-4)


def test_looking_ahead_is_the_mean_over_the_rolls():
    later = [-chances(hint(OPENING, dice, "td")[0].position, "td").points for dice in ROLLS]
    assert chances(OPENING, "td:1").points == pytest.approx(np.mean(later), abs=1e-5)


@pytest.mark.parametrize(("loser", "points"), [({6: 14}, 1), ({6: 15}, 2), ({6: 14, 19: 1}, 3)])
def test_a_finished_game_has_its_result_and_no_cube_decision(loser, points):
    over = position(loser, {})
    assert (chances(over, "td:1").points, chances(over.swapped(), "td").points) == (-points, points)
    with pytest.raises(GpgammonError, match="game is over"):
        cube_decision(over)


@pytest.mark.parametrize("name", ["gp-best", "pubeval", "hillclimb"])
def test_a_player_that_only_ranks_plays_is_refused(name):
    with pytest.raises(GpgammonError, match="does not know its chances"):
        cube_decision(OPENING, name)


@pytest.mark.parametrize(("win", "loss"), [(1, 1), (1.2, 1.4), (1.5, 1.1)])
def test_the_take_point_is_janowskis(win, loss):
    taker = (loss - 0.5) / (win + loss + 0.68 / 2)
    odds = np.array([[1 - taker, (1 - taker) * (loss - 1), 0, taker * (win - 1), 0]])
    assert equities(odds, board_of(OPENING)[None]).taken == pytest.approx([1])


def test_the_cube_is_dead_on_the_last_roll():
    # 19 rolls of 36 bear off from the 5-point and the 2-point. With a live cube that is far from a double.
    last = position({5: 1, 2: 1}, {1: 1})
    choice = cube_decision(last, "td:1", owned=True)
    assert choice.chances.win == pytest.approx(19 / 36, abs=0.01)
    assert (choice.verdict, choice.double_take) == ("Redouble, take", pytest.approx(2 * choice.no_double))


def test_a_likely_gammon_is_too_good_to_double():
    closed_out = position({6: 3, 5: 3, 4: 3, 3: 2, 2: 2, 1: 2}, {25: 4, 6: 5, 5: 6})
    assert cube_decision(closed_out, "td-terminals").verdict == "Too good to double, pass"


def test_a_race_count_is_a_rule_for_races_alone(cli):
    # Keith adds nothing to either side here. 75 pips and a seventh make 85, against 88.
    assert cube_decision(LONG_RACE, "Keith").verdict == "Double, pass"
    assert "75 + 10 = 85" in cli("hint", LONG_RACE.to_id(), "--player", "keith").out
    with pytest.raises(GpgammonError, match="contact"):
        cube_decision(OPENING, "keith")
    assert "whole game" in cli("compare", "pubeval", "--cube-rule", "keith", ok=False).err


def test_with_equal_checker_play_the_cube_wins_points():
    result = compare("pubeval", "pubeval", games=1000, cube_rule="td", against_cube_rule="never")
    assert result.points_per_game_ci[0] > 0.1
    assert (result.win_rate, result.opponent_doubles, result.doubles_passed) == (0.5, 0, 0)


def test_a_cube_that_nobody_turns_changes_nothing_however_the_match_is_cut_up(monkeypatch):
    whole = compare("gp-tiny", games=101, cube_rule="td", against_cube_rule="td", workers=1)
    monkeypatch.setattr(games, "_GAMES_AT_ONCE", 30)
    parts = compare("gp-tiny", games=101, cube_rule="td", against_cube_rule="td", workers=2)
    assert vars(whole) | {"seconds": 0} == vars(parts) | {"seconds": 0}
    plain, unturned = (
        compare("gp-tiny", games=101, **rules) for rules in ({}, {"cube_rule": "never", "against_cube_rule": "never"})
    )
    assert (vars(plain) | {"seconds": 0}).items() <= (vars(unturned) | {"seconds": 0}).items()


def test_saved_games_follow_each_sides_rule_turn_by_turn(cli):
    options = "--cube-rule", "td", "--against-cube-rule", "td-terminals", "--games", 24, "--save", "cube.mat"
    (result,) = json.loads(cli("compare", "gp-tiny", *options, "--json").out)
    rules, total, actions = [rule_for(load_player(name)) for name in ("td", "td-terminals")], 0, []
    for game in read_match("cube.mat").games:
        cube, now, has_doubled = Cube(), None, False
        for event in game.events():
            if isinstance(event, Turn):
                assert not now or has_doubled or not rules[event.side].doubles(now, cube, event.side)
                now, has_doubled = event.after, False
            elif event.action == "double":
                assert (has_doubled := rules[event.side].doubles(now, cube, event.side))
            else:
                assert rules[event.side].takes(now) == (event.action == "take")
                cube = cube.taken_by(event.side) if event.action == "take" else cube
                actions.append(event.action)
        assert game.points == cube.value * (-chances(now, "td").points if now.is_over else 1)
        total += game.points * (1 - 2 * game.winner)
    assert total / 24 == result["points_per_game"]
    assert len(actions) == result["doubles"] + result["opponent_doubles"]
    assert 0 < actions.count("drop") == result["doubles_passed"] + result["opponent_doubles_passed"] < len(actions)


def test_hint_without_dice_judges_the_pasted_cube_for_money(cli):
    printed = cli("hint", XG + "1:1:1:00:6:5:0:9:10").out
    assert "cube at 2, owned by X" in printed
    assert "the score (6-5 in a match to 9). The answer is for money." in printed
    assert printed.endswith("No redouble, take.\n")
    assert "X cannot double" in cli("hint", XG + "1:-1:1:00").out
    assert "O should take" in cli("hint", XG + "0:0:1:D").out
    assert "the dice (5-2)" in cli("hint", XG + "0:0:1:52", "--cube").out
    assert "no dice" in cli("hint", OPENING.to_id(), "--rollout", ok=False).err
    advice = json.loads(cli("hint", LONG_RACE.to_id(), "--owned", "--json").out)
    assert advice["no_double"] == cube_decision(LONG_RACE, owned=True).no_double


def test_hint_with_dice_names_what_it_ignores(cli, caplog):
    pasted = XG + "1:-1:1:43:6:5:1:7:10"
    hint(pasted)
    assert "the cube (at 2" in caplog.text
    assert re.search("6-5 in a match to 7.*owned by O.*without the cube", cli("hint", pasted).out, re.S)
    as_json = cli("hint", pasted, "--json")
    assert len(json.loads(as_json.out)) == 17
    assert "the cube (at 2" in as_json.err


def test_a_double_in_the_terminal_is_answered_undone_and_scored(cli):
    seed = next(seed for seed in range(9) if game_dice(seed, 0, 1)[0] == 1)
    typed = "hint\nmaybe\ndouble\nundo\nhint\ndouble\nquit"
    printed = cli("play", "pubeval", "--cube", "--seed", seed, typed=typed).out
    assert printed.count("pubeval takes.") == printed.count("No double, take.") == 2
    assert "Type double or roll." in printed
    assert "cube at 2, owned by O" in printed


@pytest.mark.parametrize("reply", ["take", "pass"])
def test_the_terminal_plays_the_game_that_compare_plays(reply, cli, monkeypatch):
    """The person plays as `first` does and never doubles, so the opponent soon does."""
    cli("compare", "first", "--cube-rule", "never", "--games", 1, "--seed", 4, "--save", "one.mat")
    (game,) = read_match("one.mat").games
    own = [turn for turn in game.turns if turn.side == 0]
    plays = iter([ranked[0].notation for turn in own if (ranked := hint(turn.position, turn.dice, "first"))])
    monkeypatch.setattr(
        "builtins.input",
        lambda prompt: reply if "Take or" in prompt else "" if "Enter rolls" in prompt else next(plays),
    )
    last = cli("play", "pubeval", "--cube", "--seed", 4).out.splitlines()[-1]
    assert (game.winner, len(game.cube_actions)) == (1, 2)
    assert re.fullmatch(rf"pubeval wins .*\b{game.points if reply == 'take' else 1} points?\.", last)


def test_a_beaver_is_taken():
    counts = ":".join(map(str, [0, 2, *[0] * 17, -15, *[0] * 6]))
    line = f"board:a:b:0:0:0:{counts}:1:0:0:0:0:1:1:1:{{}}:1:-1:0:25"
    player, rule = load_player("pubeval"), load_cube_rule("td-terminals")
    assert answer(player, line.format(1), rule) == "drop"
    assert answer(player, line.format(1), rule, has_doubled=True) == "take"


def test_a_released_pickle_of_a_function_finds_it():
    for function in (chances, cube_decision):
        assert pickle.loads(f"cgpgammon.cube.decisions\n{function.__name__}\n.".encode()) is function
