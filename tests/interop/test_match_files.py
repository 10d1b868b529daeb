"""Reading and writing match files. Each dialect is the sample match, written another way."""

import pickle
import re
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest
from match_samples import MATCH, position
from programs import gnubg, needs_program
from samples import scattered

from gpgammon import GpgammonError, Position, load_player
from gpgammon.engine import Arena
from gpgammon.interop.match_file import match_file, write_match
from gpgammon.interop.match_reader import MAX_MATCH_BYTES, match_sources, parse_match, read_match
from gpgammon.interop.match_record import CubeAction, Game, Match, Turn, session
from gpgammon.interop.steps import moves_by_play, moves_to

LAST_ROW = "  4) 52: 25/20 13/11             65: 15/10 10/4\n"
FIRST_ENDING = "                                  Wins 2 points\n"
FIRST_GAME = MATCH[: MATCH.index("\n Game 2")]


def edited(old, new, text=MATCH):
    assert old in text
    return text.replace(old, new)


def with_right_column_at(column, text=MATCH):
    return "\n".join(
        f"{line[:33].rstrip():<{column - 1}} {line[33:]}" if line[33:] else line for line in text.split("\n")
    )


def test_the_sample_is_read_as_it_was_played():
    match = parse_match(MATCH)
    first, second = match.games
    assert (match.names, match.length, match.problems) == (("Ann Lee", "Bo"), 7, ())
    assert [(game.winner, game.points, game.scores) for game in match.games] == [(1, 2, (0, 0)), (0, 1, (0, 2))]
    assert [(turn.side, turn.dice) for turn in second.turns] == [(1, (2, 1)), (0, (6, 4)), (1, (6, 6))]
    assert first.cube_actions == (CubeAction(1, "double", 2, 3), CubeAction(0, "take", 2, 3))
    on_the_bar = position({25: 1, 23: 1, 13: 4, 11: 1, 8: 3, 6: 5}, {24: 2, 13: 5, 8: 1, 6: 3, 3: 2, 1: 2})
    assert first.turns[2] == Turn(0, on_the_bar, (6, 3), on_the_bar.swapped())
    assert first.turns[0].position == Position.opening()
    assert second.turns[1].after == position({25: 2, 24: 2, 13: 4, 8: 3, 6: 4}, {24: 1, 14: 1, 13: 5, 8: 3, 6: 5})
    assert pickle.loads(pickle.dumps(match)) == match


DIALECTS = {
    "no headers": MATCH[MATCH.index(" 7 point") :],
    "free comments": edited(" Game 2\n", "; 31: a remark\n Game 2\n; time : 3  left : 4\n"),
    "no final newline": MATCH.rstrip(),
    "tight scores": MATCH.replace(" : ", ": "),
    "a remark after the scores": edited("Bo : 2", "Bo : 2 (Crawford)"),
    "copied from a terminal": edited("Ann Lee : 0", "\x1b[32mAnn Lee : 0\x1b[0m"),
    "ratings": MATCH.replace("Lee :", "Lee,1510 :").replace("Bo :", "Bo,1622.31 :"),
    "right column at 40": with_right_column_at(40),
    "right column at 120": with_right_column_at(120),
    "rows that shift": edited(LAST_ROW, "   " + LAST_ROW),
    "one space between cells": edited("13/11             55", "13/11 55"),
    "tabs": re.sub(" {12,}", "\t\t\t", MATCH),
    "a tab for each run of spaces": re.sub(" {2,}", "\t", MATCH),
    "single spaces": re.sub(" +", " ", MATCH),
    "no indents": re.sub("(?m)^ +", "", MATCH),
    "a remark after the heading": edited("Game 2", "Game 2 (Crawford)"),
    "zeros for unused dice": edited("66:", "66: 0/0 0/0 0/0 0/0"),
    "bar in words": edited("25/20", "Bar/20"),
    "capitals": MATCH.upper().replace("ANN LEE", "Ann Lee").replace("BO", "Bo"),
    "no stars": MATCH.replace("*", ""),
    "repeats": edited("8/3 8/3 6/1* 6/1", "8/3(2) 6/1*(2)"),
    "both dice in one step": edited("24/18 18/15", "24/15"),
    "a hit on the way": edited("24/20* 20/14*", "24/20*/14*"),
    "low die first": edited("24/18 18/15", "24/21 21/15"),
    "steps out of order": edited("15/10 10/4", "10/4 15/10"),
    "cannot move": edited("66:", "66: Cannot Move"),
    "long arrow": MATCH.replace("=>", "==>"),
    "wins 2 point": edited("2 points", "2 point and the match"),
    "wins 1 points": edited("1 point\n", "1 points\n"),
    "wins in a numbered row": edited("      Wins 1", "  4)  Wins 1"),
    "losses beside wins": edited(FIRST_ENDING, "  5)  Losses 2 point" + " " * 47 + "Wins 2 point\n"),
    "losses alone": edited(FIRST_ENDING, "  5)  Losses 2 point\n"),
    "losses glued on": edited("10/4\n" + FIRST_ENDING, "10/4     4)  Losses 2 point       Wins 2 point\n"),
    "resigns": edited(FIRST_ENDING, "  5)  Resigns\n" + FIRST_ENDING),
    "resigned, and the next score tells": edited(FIRST_ENDING, "  5)  Resigned Match\n"),
    "no wins after a drop": edited("      Wins 1 point\n", ""),
    "set up at the opening": edited("Bo : 2\n", "Bo : 2\n; Set Pos=-b----E-C---eE---c-e----B-/0\n"),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_each_dialect_reads_the_same(dialect):
    assert DIALECTS[dialect] != MATCH
    match = parse_match(DIALECTS[dialect])
    assert (match, match.problems) == (parse_match(MATCH), ())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_files_as_windows_saves_them(encoding):
    text = MATCH.replace("Bo", "Иван")
    Path("match.mat").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    match = read_match("match.mat", encoding="cp1251")
    assert (match, match.names, match.problems) == (parse_match(text), ("Ann Lee", "Иван"), ())


def test_a_guessed_encoding_is_named(caplog):
    Path("match.mat").write_bytes(MATCH.replace("Bo", "Bjørn").encode("cp1252"))
    assert read_match("match.mat").names == ("Ann Lee", "Bjørn")
    assert "guessed" in caplog.text and "--encoding" in caplog.text
    with pytest.raises(GpgammonError, match="no encoding 'russian-ish'"):
        read_match("match.mat", "russian-ish")


def test_without_columns_the_winner_of_a_resigned_last_game_is_not_guessed():
    match = parse_match(re.sub(" +", " ", FIRST_GAME))
    assert match.games[0].winner is None and "does not show who won" in match.problems[0]


ODD = Path(__file__).parents[1] / "data/odd-matches"
STOOD = position({24: 2, 13: 5, 8: 2, 6: 4, 4: 2}, {24: 2, 13: 4, 8: 1, 7: 1, 6: 5, 5: 2})
WITH_BOARD = (ODD / "illegal-play-with-position.mat").read_text()
WITH_MOVES = (ODD / "illegal-play-that-stood.mat").read_text()
BOARD = "0;-2;0;0;0;2;5;1;1;0;0;0;-5;4;0;0;0;-2;0;-4;0;-2;0;0;2;0"
FROM_THE_OTHER_SIDE = edited(BOARD, ";".join(str(-int(count)) for count in BOARD.split(";")[::-1]), WITH_BOARD)


@pytest.mark.parametrize(
    "text",
    [
        WITH_MOVES,
        WITH_BOARD,
        edited("North;South", "South;North", FROM_THE_OTHER_SIDE),
        edited("North;South", "A (Wins 1);12: b", FROM_THE_OTHER_SIDE),
    ],
    ids=["moves", "board", "the other side's board", "other names"],
)
def test_an_illegal_play_that_stood_is_kept_and_named(text):
    match = parse_match(text, "odd.mat")
    ((game,), (problem,)) = match.games, match.problems
    assert (game.turns[2].after, game.turns[3].position, game.odd_turns) == (STOOD, STOOD, (2,))
    assert (len(game.turns), game.winner, game.move_numbers) == (5, 1, (1, 1, 2, 2, 3))
    assert re.match(r"odd\.mat, game 1, line \d: '61: .* is not a legal play.*not judged$", problem)
    assert parse_match(write_match(match)) == match


@pytest.mark.parametrize(("cell", "turns", "odd"), [("61:", 5, (2,)), ("61: Cannot Move", 5, (2,)), ("", 4, ())])
def test_a_skipped_turn_is_kept_and_named(cell, turns, odd):
    match = parse_match(edited("61: 13/7 8/6   ", f"{cell:15}", WITH_MOVES))
    ((game,), (problem,)) = match.games, match.problems
    assert (len(game.turns), game.odd_turns, game.turns[-2].position) == (turns, odd, game.turns[1].after.swapped())
    assert "line 8" in problem and parse_match(write_match(match)) == match


def test_a_resignation_in_mid_play_and_unused_dice():
    half, zeros = (read_match(ODD / f"{name}.mat") for name in ("half-played-last-roll", "unused-dice-as-zeros"))
    assert (half.games[0].turns[4].after, half.games[0].winner, half.games[0].odd_turns) == (None, 1, ())
    assert "line 9: '62: 24/18'" in half.problems[0]
    dance = zeros.games[0].turns[2]
    assert (dance.after, len(zeros.games[0].turns), zeros.problems) == (dance.position.swapped(), 5, ())


def test_a_game_full_of_illegal_plays_is_left_out():
    match = parse_match("Game 1\na : 0  b : 0\n1) 21: 13/7  21: 13/7\n2) 21: 13/7  21: 13/7\n3) 21: 13/10")
    assert not match.games and "more than 3 turns break the rules" in match.problems[0]


def test_headers_and_score_lines():
    assert parse_match(edited("7 point", "0 point")).length == 0
    assert parse_match(edited("Ann Lee :", " :")).names == ("", "Bo")
    assert parse_match(edited("Bo :", " :")).names == ("Ann Lee", "")
    assert parse_match(edited("Bo :", "2 Wins :")).names == ("Ann Lee", "2 Wins")
    assert parse_match(edited("Bo : 0", "Bo : 5", FIRST_GAME)).games[0].scores == (0, 5)


@pytest.mark.parametrize(
    ("ending", "rolls", "result"),
    [
        ("  5) 43: ???                      Wins 2 point\n", 7, (1, 2)),
        ("  5) 43:\n" + FIRST_ENDING, 7, (1, 2)),
        ("  5) 43:", 7, (None, 0)),
        ("", 6, (None, 0)),
        ("  5)  Wins 4016 point\n", 6, (0, 4016)),
        ("  5)                              Losses 4 point\n", 6, (0, 4)),
    ],
)
def test_a_game_may_end_before_a_play(ending, rolls, result):
    (game,) = parse_match(edited(FIRST_ENDING, ending, FIRST_GAME)).games
    assert (game.winner, game.points) == result
    assert [turn.after is None for turn in game.turns] == [False] * 6 + [True] * (rolls - 6)


def test_a_game_with_no_roll():
    match = parse_match(MATCH + "\n Game 3\n Ann Lee : 1     Bo : 2\n" + FIRST_ENDING)
    assert match.games[2] == Game([], [], 1, 2, (1, 2), 3)


BEAR_OFF = " 0 point match\n Game 1\n a : 0   b : 0\n; Set Pos=-A--A--------------o------/0\n  1) 65: {}\n"


@pytest.mark.parametrize("play", ["4/0 1/0", "4/off 1/OFF"])
def test_a_set_up_game_is_borne_off_for_a_gammon(play):
    (game,) = parse_match(BEAR_OFF.format(play)).games
    assert game.turns[0].position == position({4: 1, 1: 1}, {6: 15})
    assert (game.winner, game.points) == (0, 2)


def test_an_unmarked_step_takes_the_way_that_hits_nothing():
    passing = parse_match(edited("24/20* 20/14*", "24/14*")).games[1].turns[1].after
    assert passing == position({25: 1, 24: 2, 13: 4, 8: 3, 6: 4, 5: 1}, {24: 1, 14: 1, 13: 5, 8: 3, 6: 5})


def test_a_side_that_is_closed_out_need_not_roll():
    text = "Game 1\na : 0  b : 0\n; Set Pos=aBBBBBB------C------------/0\n 1) 21: 13/10\n 2) 21: 13/10\n"
    for spaced in (text, text.replace("  b", " " * 20 + "b")):
        assert [turn.side for turn in parse_match(spaced).games[0].turns] == [0, 0]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("24/18 18/15", "24/18 18/14", 11, "18/14 does not fit"),
        ("24/18 18/15", "24/18", 11, "must play both dice"),
        ("24/18 18/15", "Illegal play (7;0;1;0;0;a;b;0;0;0)", 11, "was illegal"),
        ("24/18 18/15", "???", 11, "63 has no play"),
        ("24/18 18/15", "", 11, "'63:' has no play"),
        ("24/18 18/15", "Cannot Move", 11, "there is a legal play"),
        ("63: 24/18 18/15", "", 12, "out of turn"),
        ("63: 24/18", "73: 24/18", 11, "not a roll"),
        ("63: 24/18", "63: 24/18*", 11, "no blot to hit"),
        ("Takes", "     ", 11, "before the double is answered"),
        ("Takes", "Drops", 11, "after the end"),
        ("Doubles => 2\n  3)  Takes", "\n  3)  Takes", 11, "answers no double"),
        ("  4) 52", "  5) 52", 12, "row 4 is missing"),
        ("  4) 52", "  4) \x1b[2J 52", 12, "cannot read '\\x1b[2J'"),
        ("Bo : 0\n", "Bo : 0\n; Set Pos=nonsense/0\n", 9, "set-up"),
        (" Ann Lee : 0                     Bo : 0\n", "", 7, "no score line"),
    ],
)
def test_a_game_that_cannot_be_followed_is_named_and_the_other_is_kept(old, new, line, cause, caplog):
    Path("broken.mat").write_text(edited(old, new))
    match = read_match("broken.mat")
    assert match.games == parse_match(MATCH).games[1:]
    (problem,) = match.problems
    assert problem.startswith(f"broken.mat, game 1, line {line}: ")
    assert cause in problem
    assert caplog.messages == [problem]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        (b"Dear Ann,\nhow was the game?\n", "no line such as 'Game 1'"),
        (b"Game 1\nwas fun\n", "no game has a score line"),
        (b"(;FF[4]GM[6]", "SGF"),
        (b"\x89PNG\r\n\0\0", "not a text file"),
        (b'; [Variation "NackGammon"]\n' + MATCH.encode(), "only standard backgammon"),
        ((ODD / "nackgammon-marker.mat").read_bytes(), "Nackgammon"),
        (b"RGMH\1\0\0\0", "eXtreme Gammon's own format. Export"),
        (b"Game 1\n" + (b":1" * 450 + b":\n") * 2000, "no game has a score line"),
        (b"Game 1\n" * 10_001, "10,000 games"),
        (b" " * (MAX_MATCH_BYTES + 1), "32 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_match_is_refused_by_name(content, cause):
    Path("odd.mat").write_bytes(content)
    with pytest.raises(GpgammonError, match=rf"^odd\.mat .*{cause}"):
        read_match("odd.mat")


def test_a_folder_gives_each_match_file_once():
    for name in ("a/one.MAT", "a/b/two.txt", "a/notes.md", "a/.hidden/three.mat", "c/none.png"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).touch()
    assert match_sources(["a", "a/one.MAT"]) == [Path("a/b/two.txt"), Path("a/one.MAT")]
    with pytest.raises(GpgammonError, match=r"c holds no \.mat"):
        match_sources(["c"])


def test_a_play_is_spelled_out_as_when_all_plays_are():
    rng = Random(1)
    for _ in range(40):
        board, dice = scattered(rng), (rng.randint(1, 6), rng.randint(3, 6))
        for after, moves in list(moves_by_play(board, dice).items())[:30]:
            assert moves_to(board, dice, after) == moves


def written_matches():
    sample = parse_match(MATCH)
    unplayed = parse_match(edited(FIRST_ENDING, "  5) 43:\n" + FIRST_ENDING))
    set_up = parse_match(BEAR_OFF.format("4/0 1/0")).games[0]
    for_the_right = Game([set_up.turns[0]._replace(side=1)], winner=1, points=2)
    beaver = parse_match(edited("Takes ", "Beavers => 4"))
    return [sample, unplayed, session(("a", "b"), [set_up, for_the_right]), beaver]


def test_what_we_write_reads_back_equal():
    unfinished = replace(parse_match(MATCH).games[0], winner=None, points=0)
    for match in [*written_matches(), Match(("=1+1", "Bjørn <b>"), [unfinished])]:
        assert len(match.games) > 0
        assert parse_match(write_match(match)) == match
    saved = match_file(load_player("random"), load_player("pubeval"), 4, 1, Arena(1))
    assert write_match(parse_match(saved)) == saved


def test_no_name_can_spoil_the_file():
    games = parse_match(MATCH).games
    for name in ("", "a : 3", "; x", "1) 31: 8/5", "a\n Game 9\n", "x,1500"):
        assert parse_match(write_match(Match((name, name), games))).games == games


@needs_program
@pytest.mark.parametrize("index", range(3))
def test_gnubg_imports_what_we_write(index):
    match = written_matches()[index]
    Path("ours.mat").write_text(write_match(match))
    export = ["export match mat theirs.mat"] * (index == 0)
    printed = gnubg("set display off", "set jacoby off", "import mat ours.mat", "show score", *export)
    assert not re.search("illegal|invalid|error|warning|unrecogni", printed, re.I)
    assert re.search(r"after 2 games\) is: (Ann.Lee 1, Bo 2|a 2, b 2)", printed)
    if export:
        assert read_match("theirs.mat").games == match.games
