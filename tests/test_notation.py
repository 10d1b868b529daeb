import json
import re

import pytest
from samples import decisions, position

from gpgammon import GpgammonError, Position, load_player
from gpgammon.engine.dice import game_dice
from gpgammon.interop.ids import read_dice, read_position
from gpgammon.interop.notation import read_play, write_moves, write_play
from gpgammon.interop.steps import moves_by_play

OPENING = Position.opening()


def written(before, dice):
    return {write_play(moves) for moves in moves_by_play(before, dice).values()}


def test_standard_notation():
    assert {"8/5 6/5", "24/20", "13/9"} <= written(OPENING, (3, 1))
    assert {"8/5(2) 6/3(2)", "24/18(2)", "24/15 13/10"} <= written(OPENING, (3, 3))
    assert written(position({25: 1}, {3: 1}), (3, 2)) == {"bar/22*/20", "bar/20"}
    assert written(position({6: 1, 5: 1}, {1: 1}), (6, 5)) == {"6/off 5/off", "6/1 5/off"}
    assert "8/5*(2) 6/3(2)" in written(position({8: 2, 6: 2}, {20: 1}), (3, 3))


def test_every_play_reads_back_from_its_notation():
    for before, dice in decisions(150):
        plays = moves_by_play(before, dice)
        assert len(written(before, dice)) == len(plays)
        for after, moves in list(plays.items())[:: 1 + len(plays) // 4]:
            assert read_play(before, dice, write_play(moves)) == read_play(before, dice, write_moves(moves)) == after


@pytest.mark.parametrize("text", ["6/5 8/5", " 8-5, 6-5 ", "8 / 5 6/5"])
def test_plays_as_people_type_them(text):
    assert read_play(OPENING, (3, 1), text) == read_play(OPENING, (3, 1), "8/5 6/5")


@pytest.mark.parametrize(
    ("before", "dice", "text", "reason"),
    [
        (OPENING, (3, 1), "eight five", "cannot read 'eight'"),
        (OPENING, (3, 1), "5/8", "down toward 1"),
        (OPENING, (3, 1), "9/6 6/5", "no checker on 9"),
        (OPENING, (3, 1), "13/12 8/5", "12 is blocked"),
        (OPENING, (3, 1), "13/12/9", "12 is blocked"),
        (OPENING, (3, 1), "8/5", "both dice"),
        (OPENING, (3, 1), "13/8", "13/8 does not fit 3-1"),
        (OPENING, (3, 1), "8/5* 6/5", "no blot to hit on 5"),
        (OPENING, (2, 2), "6/4(2)", "4 moves"),
        (OPENING, (6, 1), "6/off 6/5", "all your checkers are home"),
        (position({25: 1, 8: 2}, {6: 2}), (3, 1), "8/5 8/7", "enter from the bar"),
        (position({6: 2, 2: 1}, {6: 2}), (5, 1), "2/off 6/5", "no checker further back"),
        (position({24: 1}, {12: 2}), (6, 5), "24/19", "must be the 6"),
        (position({13: 1}, {15: 1, 14: 1}), (3, 2), "13/8", "could mean"),
    ],
)
def test_an_illegal_play_gets_its_reason(before, dice, text, reason):
    with pytest.raises(GpgammonError, match=reason):
        read_play(before, dice, text)


@pytest.mark.parametrize(
    ("text", "dice"),
    [
        (" 4HPwATDgc/ABMA\n", None),
        ("4HPwATDgc/ABMA:QYkqASAAIAAA", (5, 2)),
        ("Position ID: 4HPwATDgc/ABMA Match ID: cAkAAAAAAAAA", None),
        ("XGID=-b----E-C---eE---c-e----B-:0:0:1:52:0:0:3:0:10", (5, 2)),
        ("-b----E-C---eE---c-e----B-:0:0:-1:00:0:0:3:0:10", None),
    ],
)
def test_positions_as_people_paste_them(text, dice, cli):
    assert read_position(text) == (OPENING, dice)
    assert len(json.loads(cli("hint", text, "3-1", "--json").out)) == 16


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("XGID=-b----E-C---eE---c-e----B:0:0:1:52", "25 characters"),
        ("XGID=-b----E-C---eE---c-e---?B-:0:0:1:52", "character 24"),
        ("XGID=-b----E-C---eE---c-e----C-:0:0:1:52", "16 checkers"),
        ("XGID=-b----E-C---eE---c-e----B-:0:0:2:52", "turn must be 1 or -1"),
        ("XGID=-b----E-C---eE---c-e----B-:0:0:1:72", "dice"),
        ("XGID=-b----E-C---eE---c-e----B-", "must follow the board"),
        ("4HPwATDgc/ABMA:cAk", "Match ID"),
    ],
)
def test_an_invalid_id_says_what_is_wrong(text, message):
    with pytest.raises(GpgammonError, match=message):
        read_position(text)


def test_dice():
    assert {read_dice(text) for text in ("31", "3-1", "3,1", " 3 1 ")} == {(3, 1)}


def test_hint_ranks_every_play_and_explains_the_best(cli):
    printed = cli("hint", "4HPwATDgc/ABMA", "31").out
    assert re.search(r"^ *1 +8/5 6/5 ", printed, re.M)
    assert re.search(r"^16 ", printed, re.M)
    gains = re.findall(r"^([-+]\d\.\d+) ", printed.split("Why 8/5 6/5 rather than")[1], re.M)
    (_, best), (_, second), *_ = load_player("gp-best").rank(OPENING, (3, 1))
    assert sum(map(float, gains)) == pytest.approx(best - second, abs=1e-3)
    assert "no legal play" in cli("hint", "27YBAAB8AAAEAA", "41").out


def test_a_scripted_game_with_a_mistake_a_hint_and_an_undo(cli):
    seat, rolls = game_dice(5, 0, 200)
    players, current, typed = [load_player("gp-best"), load_player("first")], OPENING, []
    while not current.is_over:
        dice, rolls = tuple(rolls[0]), rolls[1:]
        ranked = players[seat].rank(current, dice)
        if ranked and seat == 0:
            typed.append(write_play(moves_by_play(current, dice)[ranked[0][0]]))
        current, seat = ranked[0][0] if ranked else current.swapped(), 1 - seat
    script = ["undo", "2/1", "hint", typed[0], "UNDO", *typed]
    printed = cli("play", "first", "--seed", 5, typed="\n".join(script)).out
    assert "nothing to undo" in printed
    assert printed.count("Not a legal play") == 1
    assert printed.splitlines()[-1].startswith("You win" if seat else "first wins")
    assert "You left the game" in cli("play", "first", typed="").out
