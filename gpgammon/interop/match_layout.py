"""The layout of a match file: its header, its games, and the cells in their two columns. No rules are known here.

Sites put the right column anywhere from character 33 to 120, and shift it within a game. So a row is cut where a
cell's first word stands, and never at a fixed place. Mail and web pages may squeeze the columns away altogether.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple
from urllib.parse import quote

from gpgammon.errors import GpgammonError, quoted

MAX_GAMES_IN_FILE = 10_000
_MOST_LINES, _LONGEST_LINE = 2_000_000, 1000
# A score line is looked for in this many of a game's first lines, and has at most this many colons.
_SCORE_LINES, _SCORE_COLONS = 10, 4
# A cell that is alone in its row is in the right column if at least this much space comes before it.
_RIGHT_COLUMN_GAP = 12

_GAME = re.compile(
    r"^[ \t]{0,80}game[ \t#]{0,9}(\d{1,9})[ \t]*+(?:[:.]|(?:[(\[,-]|of |(?:post-)?crawford)[^:\n]{0,80})?[ \t]*$",
    re.IGNORECASE | re.MULTILINE,
)
_COLUMN_SPACE = re.compile(r"^(?![ \t]*+;).*?(?: {4}|\t[ \t])\S", re.MULTILINE)
# The board of the illegal play with which DailyGammon sets up each game of Nackgammon.
_NACKGAMMON = ";0;-2;-2;0;0;0;4;0;3;0;0;0;-4;4;0;0;0;-3;0;-4;0;0;0;2;2;0;"
_ILLEGAL_PLAY = re.compile(r"(?<=illegal play) ?\(.{0,400}?;\s?\)", re.IGNORECASE)
_LENGTH = re.compile(r"^[ \t]{0,80}(\d{1,9})[ \t]+points?[ \t]+match\b", re.IGNORECASE | re.MULTILINE)
_VARIATION = re.compile(r'\[variation "([^"\n]{1,80})"\]', re.IGNORECASE)
_SCORES = re.compile(r"(.*?) ?: ?(\d{1,9})(?: (.*?))? ?: ?(\d{1,9})(?: [^:]*)?")
_TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]{0,20}m")
_RATING = re.compile(r", ?\d+(\.\d+)?$")
_SET_UP = re.compile(r"\s*;\s*set pos\s*=\s*(.*)", re.IGNORECASE)
_ROW_NUMBER = re.compile(r"(?<!\S)(\d{1,5})\)")
_FIRST_WORD = re.compile(
    r"(?<!\S)(?:(?P<roll>\d\d ?:)|(?P<double>(?:re)?doubles?\b)|(?P<beaver>(?:beaver|raccoon)s?\b)"
    r"|(?P<take>(?:take|accept)s?\b)|(?P<drop>(?:drops?|passes|rejects?)\b)"
    r"|(?P<win>wins?\b)|(?P<loss>loss?es\b)|(?P<resignation>resign\w*))",
    re.IGNORECASE,
)


class Cell(NamedTuple):
    """One side's entry in a row."""

    kind: str  # a group's name in _FIRST_WORD, "set-up", or "unreadable"
    side: int | None  # None if the cell is alone in its row, and its column does not show
    text: str  # all of it, the first word included
    line: int
    row: int | None = None  # the number that its row has in the file


class GameText(NamedTuple):
    """The lines of one game. `names` and `scores` are None if it has no score line."""

    number: int
    line: int
    names: tuple[str, str] | None
    scores: tuple[int, int] | None
    rows: list[tuple[int, str]]  # each with its line number
    has_columns: bool


def split_match(text: str, source: str) -> tuple[int, list[GameText]]:
    """The match's length and its games. Text that is not a match of backgammon is refused."""
    if text.count("\n") > _MOST_LINES:
        raise GpgammonError(f"{source} is over the limit of {_MOST_LINES:,} lines in a match file")
    text = _TERMINAL_COLOUR.sub("", text)
    headings = list(islice(_GAME.finditer(text), MAX_GAMES_IN_FILE + 1))
    if len(headings) > MAX_GAMES_IN_FILE:
        raise GpgammonError(f"{source} is over the limit of {MAX_GAMES_IN_FILE:,} games in a match file")
    if not headings:
        raise GpgammonError(f"{source} is not a match file: {_what_it_is(text)}")
    header = text[: headings[0].start()]
    named = _VARIATION.search(header)
    variation = "Nackgammon" if _NACKGAMMON in text else named[1] if named else "standard"
    if variation.strip().lower() not in ("backgammon", "standard"):
        raise GpgammonError(f"{source} is a match of {quoted(variation)}, and only standard backgammon is read")

    games, line, has_columns = [], header.count("\n") + 1, bool(_COLUMN_SPACE.search(text, len(header)))
    for heading, stop in zip(headings, [*(each.start() for each in headings[1:]), len(text)], strict=True):
        lines = text[heading.start() : stop].split("\n")
        games.append(_game_text(int(heading[1]), line, lines, has_columns))
        line += len(lines) - 1
    if not any(game.names for game in games):
        raise GpgammonError(f"{source} is not a match file: no game has a score line such as 'Ann : 0   Bo : 0'")
    length = _LENGTH.search(header)
    return int(length[1]) if length else 0, games


def cells_of(game: GameText) -> Iterator[Cell]:
    """A game's cells in the order of play. Remarks are left out."""
    for line, text in game.rows:
        if set_up := _SET_UP.match(text):
            yield Cell("set-up", 0, set_up[1].strip(), line)
            continue
        # What is in its brackets must not be taken for a remark or a cell.
        text = _ILLEGAL_PLAY.sub(lambda found: quote(found[0]), text)
        # A second row may be glued to the end of a line.
        unnumbered, *numbered = _ROW_NUMBER.split(text.partition(";")[0].expandtabs())
        is_remark = unnumbered.strip() and not _FIRST_WORD.match(unnumbered.lstrip())
        if not is_remark:
            yield from _cells_in_row(unnumbered, line, None, game.has_columns and unnumbered[:1] == " ")
            for number, row in zip(numbered[::2], numbered[1::2], strict=True):
                yield from _cells_in_row(row, line, int(number), game.has_columns)


def _cells_in_row(row: str, line: int, number: int | None, has_columns: bool) -> Iterator[Cell]:
    words = list(_FIRST_WORD.finditer(row))
    starts = [*(word.start() for word in words), len(row)]
    if stray := row[: starts[0]].strip():
        yield Cell("unreadable", 0, stray, line, number)
    for index, word in enumerate(words):
        side = int(index > 0 or word.start() >= _RIGHT_COLUMN_GAP) if has_columns or len(words) > 1 else None
        yield Cell(str(word.lastgroup), side, row[word.start() : starts[index + 1]].strip(), line, number)


def _game_text(number: int, first_line: int, lines: list[str], has_columns: bool) -> GameText:
    rows = [(line, text[:_LONGEST_LINE]) for line, text in enumerate(lines[1:], first_line + 1) if text.strip()]
    for index, (_, text) in islice(
        ((at, row) for at, row in enumerate(rows) if row[1].lstrip()[0] != ";"), _SCORE_LINES
    ):
        if _ROW_NUMBER.match(text.lstrip()):
            break
        if 2 <= text.count(":") <= _SCORE_COLONS and (found := _SCORES.fullmatch(" ".join(text.split()))):
            left, right = (_RATING.sub("", name or "") for name in (found[1], found[3]))
            del rows[index]
            return GameText(number, first_line, (left, right), (int(found[2]), int(found[4])), rows, has_columns)
    return GameText(number, first_line, None, None, rows, has_columns)


def _what_it_is(text: str) -> str:
    if not text.strip():
        return "it is empty"
    if re.match(r"\s*\(;\s*FF\[", text):
        return "it is SGF. Open it in GNU Backgammon, and export the match as .mat"
    return "it has no line such as 'Game 1'. Export the match as .mat or Jellyfish text"
