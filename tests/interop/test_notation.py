import json
import re

import pytest
import reference
from samples import decisions, position

from gpgammon import GpgammonError, Position, load_player
from gpgammon.engine.rules.dice import game_dice
from gpgammon.interop.external import answer
from gpgammon.interop.ids import read_dice, read_position, write_xgid
from gpgammon.interop.notation import read_play, write_moves, write_play
from gpgammon.interop.steps import PlayInProgress, moves_by_play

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
    assert "Why 8/5 6/5 rather than" in printed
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


AFTER_32 = "4HPkASLgc/ABMA"
BOARD_LINE = (
    "board:You:b:3:0:0:0:-2:0:0:0:0:5:0:3:0:0:0:-5:5:0:0:0:-3:0:-5:0:0:0:0:2:0:{}:1:{}:0:1:-1:0:25:0:0:0:0:2:0:0:0"
)
XG = "XGID=-b----E-C---eE---c-e----B-:0:0:1:52:0:0:3:0:10"


@pytest.mark.parametrize(
    ("text", "position_id", "dice"),
    [
        (f" Position ID: {AFTER_32}\r\n Match ID   : cAmmAAAAAAAE\r\n +13-14-15-16-17-18--+ O: N", AFTER_32, (4, 1)),
        (f"Position-ID: {AFTER_32}    Match-ID: cAmmAAAAAAAE", AFTER_32, (4, 1)),
        (f"GNUID={AFTER_32}:cAmmAAAAAAAE", AFTER_32, (4, 1)),
        (f"What would you do? {AFTER_32}.", AFTER_32, None),
        ("https://example.org/?gnubgid=4HPkASLgc%2FABMA%3AcAmmAAAAAAAE&x=1", AFTER_32, (4, 1)),
        (f"{XG}\n\nX:Player 1   O:Player 2\nScore is X:0 O:0.", OPENING.to_id(), (5, 2)),
        ("https://example.org/p?xgid=" + XG[5:].replace(":", "%3A"), OPENING.to_id(), (5, 2)),
        ("11ccccchhhjjjjj:66666888dddddoo:N0N:31:B:R:0:0:1:0", OPENING.to_id(), (3, 1)),
        (BOARD_LINE.format("1:6:2:0:0", "1:1"), OPENING.to_id(), (6, 2)),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_position_is_found_in_whatever_was_pasted(text, position_id, dice):
    assert read_position(text) == (Position.from_id(position_id), dice)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Match ID: cAmmAAAAAAAE", "a Match ID alone"),
        (" 7 point match\n\n Game 1", "a whole match"),
        ("https://example.org/position/17", "a link that holds no position"),
        ("24/18 13/9", "a play, not a position"),
        (f"Position ID: {AFTER_32}\n{XG}", "more than one position"),
        ("x" * 200_000, "over the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_other_text_is_called_what_it_is(text, message):
    with pytest.raises(GpgammonError, match=message):
        read_position(text)


@pytest.mark.parametrize(
    "text", ["64: 24/18 13/9", "1. 3-ply 24/18 13/9 eq:+0.01", "24->18, 13->9", "(6,4): 13/9 24/18"]
)
def test_plays_as_logs_write_them(text):
    assert read_play(OPENING, (6, 4), text) == read_play(OPENING, (6, 4), "24/18 13/9")


def test_an_unplayed_die_and_the_wrong_roll():
    shut_in = Position.from_id("tm07AAD/PwAAQA")
    assert read_play(shut_in, (6, 1), "Bar/24 Pass") == shut_in.successors((6, 1))[0]
    with pytest.raises(GpgammonError, match="a play of 5-5, but the roll is 6-4"):
        read_play(OPENING, (6, 4), "55: 24/14")


def test_a_board_line_can_offer_a_double():
    assert answer(load_player("pubeval"), BOARD_LINE.format("-1:0:0:0:0", "0:0")) == "take"


def test_an_xgid_that_we_write_reads_back():
    for before, dice in decisions(100):
        assert read_position(write_xgid(before, dice)) == (before, (max(dice), min(dice)))


def test_moving_a_die_at_a_time_reaches_just_the_legal_plays():
    def endings(play, seen):
        steps = play.steps()
        unseen = [after for after in steps.values() if after[:2] not in seen and not seen.add(after[:2])]
        return set().union(*(endings(after, seen) for after in unseen)) if steps else {play.sides}

    for before, dice in decisions(150):
        expected = reference.legal_results(before.player, before.enemy, dice) or {(before.player, before.enemy)}
        assert endings(PlayInProgress.begin(before, dice), set()) == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_position_is_piped_in_as_any_shell_encodes_it(encoding, cli):
    piped = "Position ID: 4HPwATDgc/ABMA\r\n".encode(encoding)
    assert cli("hint", "-", "31", "--json", typed=piped).out == cli("hint", "4HPwATDgc/ABMA", "31", "--json").out
