"""Positions and dice as people paste them."""

import base64
import html
import re
from collections.abc import Iterator
from contextlib import suppress
from urllib.parse import unquote

from gpgammon.errors import GpgammonError, quoted
from gpgammon.interop.fibs import read_board_line
from gpgammon.position import Dice, Position

Pasted = tuple[Position, Dice | None]

MAX_PASTED = 100_000
_XG_BOARD = 26
_XG_TURN, _XG_DICE = 3, 4
_FORMS = "Paste a Position ID, an XGID, an OGID or a FIBS board line"

_BETWEEN = r"""[ \t"'*]*[:=\s][\s"'*]*"""
_XGID = re.compile(rf"(?:xgid(?:{_BETWEEN}|(?=-)))+([^\s:&\"']*)((?::[-\w]*)*)", re.IGNORECASE)
_BARE_XGID = re.compile(r"(?<![-A-Za-z])([-A-Pa-p]{20,32})((?::[-\w]*)+)")
_OGID = re.compile(r"(?<!\w)([0-9a-p]{0,15}):([0-9a-p]{0,15}):[NWBD?]\d[NOTP](?::(\d\d)?(?::([WB])?)?)?(?!\w)")
_POSITION_ID = re.compile(rf"(?<![a-z])(?:pos(?:ition)?|gnu(?:bg)?)[-_ ]?id{_BETWEEN}([-\w+/]+)", re.IGNORECASE)
_MATCH_ID = re.compile(rf"match[-_ ]?id{_BETWEEN}([-\w+/]+)", re.IGNORECASE)
_BARE_POSITION_ID = re.compile(r"(?<![A-Za-z0-9+])(?=([A-Za-z0-9+/]{14})(?![A-Za-z0-9+]))")
_FOLLOWING_MATCH_ID = re.compile(r"=*(?:[ \t]*:[ \t]*([-\w+/]+)|[\s,;/]+([A-Za-z0-9+/]{12})\s*$)")
_URL_SAFE = str.maketrans("-_", "+/")
_PLAIN = dict.fromkeys((0x2010, 0x2011, 0x2212), "-") | {0xA0: " ", 0x200B: "", 0xFEFF: "", 0xAD: ""}
# What a text is, by what it holds, for a message when there is no position in it.
_OTHER_THINGS = (
    (r"^\s*$", "empty"),
    (r"(?i)\d+ point match|\(;\s*FF\[", "a whole match or game, not one position"),
    (r"(?i)match[-_ ]?id|^\W*[\w+/]{12}\W*$", "a Match ID alone, which holds the dice and score but no checkers"),
    (r"13[- ]+14[- ]+15|12[- ]+11[- ]+10", "a drawing of a board, without the ID that belongs with it"),
    (r"(?i)https?://", "a link that holds no position; open it, and copy the position's ID"),
    (r"(-?\d+;){20}", "a Snowie position, which is not read"),
    (r"(?i)\b(\d\d?|bar)/(\d\d?|off)\b", "a play, not a position"),
)


def read_position(text: str) -> Pasted:
    """The position in whatever another program put on the clipboard or in a link, with the dice if it has them."""
    if len(text) > MAX_PASTED:
        raise GpgammonError(f"that is over the limit of {MAX_PASTED:,} characters for a pasted position")
    text = html.unescape(unquote(unquote(text))).translate(_PLAIN).strip().strip("\"'`")
    found = list(_marked_positions(text)) or list(_bare_position_ids(text))
    if len({position for position, _ in found}) > 1:
        raise GpgammonError("that text holds more than one position: paste one")
    if found:
        return next((each for each in found if each[1]), found[0])
    if re.fullmatch("[-A-Pa-p]{20,32}", text):
        return _xgid(text, "")
    for pattern, what in _OTHER_THINGS:
        if re.search(pattern, text):
            raise GpgammonError(f"{quoted(text)} is {what}. {_FORMS}")
    if re.fullmatch(r"\S{13,15}|[\w+/]{8,20}", word := text.partition(":")[0]):
        Position.from_id(word)
    raise GpgammonError(f"there is no position in {quoted(text)}. {_FORMS}")


def write_xgid(position: Position, dice: Dice) -> str:
    """As a money game without a cube, with the side on roll at the bottom."""
    bottom, top = (0, *position.player), (*reversed(position.enemy), 0)
    letters = (
        chr(ord("A") + own - 1) if own else chr(ord("a") + other - 1) if other else "-"
        for own, other in zip(bottom, top, strict=True)
    )
    return f"XGID={''.join(letters)}:0:0:1:{max(dice)}{min(dice)}:0:0:0:0:10"


def _marked_positions(text: str) -> Iterator[Pasted]:
    for match in list(_XGID.finditer(text)) or _BARE_XGID.finditer(text):
        yield _xgid(*match.groups())
    for match in re.finditer(r"(?i)\bboard:[^:\n]*:[^:\n]*:[-\d:]{20,}", text):
        line = read_board_line(match[0])
        yield line.position, line.dice
    for match in _OGID.finditer(text):
        yield _ogid(*match.groups())
    for match in _POSITION_ID.finditer(text):
        yield Position.from_id(match[1].translate(_URL_SAFE)), _dice_after(text, match.end())


def _bare_position_ids(text: str) -> Iterator[Pasted]:
    for match in _BARE_POSITION_ID.finditer(text):
        position = None
        # An ordinary word of 14 letters may happen to decode.
        if match[1] == text or not re.fullmatch("[A-Z]?[a-z/]+", match[1]):
            with suppress(GpgammonError):
                position = Position.from_id(match[1])
        if position:
            yield position, _dice_after(text, match.end(1))


def _dice_after(text: str, end: int) -> Dice | None:
    """From the Match ID that follows a Position ID, or that is named anywhere."""
    match = _MATCH_ID.search(text, end) or _FOLLOWING_MATCH_ID.match(text, end) or _MATCH_ID.search(text)
    return _match_id_dice(match[match.lastindex or 1].translate(_URL_SAFE)) if match else None


def _xgid(board: str, fields: str) -> Pasted:
    try:
        return _read_xgid(board, fields.split(":")[1:])
    except GpgammonError as error:
        raise GpgammonError(f"{quoted(board + fields, 70)} is not a valid XGID: {error}") from None


def _ogid(white: str, black: str, dice: str | None, last_to_move: str | None) -> Pasted:
    """A character for each checker gives its place in base 26. White moves up from its bar at 0, and Black down."""
    places = [[int(letter, 26) for letter in side] for side in (white, black)]
    try:
        if 25 in places[0] or 0 in places[1]:
            raise GpgammonError("a checker is on the other side's bar")
        position = Position(
            tuple(places[0].count(25 - point) for point in range(1, 26)), tuple(map(places[1].count, range(1, 26)))
        )
        rolled = read_dice(dice) if dice and dice != "00" else None
    except GpgammonError as error:
        raise GpgammonError(f"{quoted(f'{white}:{black}')} is not a valid OGID: {error}") from None
    return position.swapped() if last_to_move == "W" else position, rolled


def read_dice(text: str) -> Dice:
    match = re.fullmatch(r"[(\[]?([1-6])\s*[-,/:x\u2013 ]?\s*([1-6])[)\]:]?", text.strip())
    if not match:
        raise GpgammonError(f"dice are two numbers from 1 to 6, such as 31, 3-1 or 3,1, not {quoted(text)}")
    return int(match[1]), int(match[2])


def _match_id_dice(match_id: str) -> Dice | None:
    if not re.fullmatch("[A-Za-z0-9+/]{12}", match_id):
        raise GpgammonError(f"{quoted(match_id)} is not a valid Match ID: it must be 12 letters, digits, + or /")
    bits = int.from_bytes(base64.b64decode(match_id), "little")
    dice = bits >> 15 & 7, bits >> 18 & 7
    if dice != (0, 0) and not 1 <= min(dice) <= max(dice) <= 6:
        raise GpgammonError(f"{quoted(match_id)} is not a valid Match ID: its dice are {dice[0]} and {dice[1]}")
    return dice if dice[0] else None


def _read_xgid(board: str, fields: list[str]) -> tuple[Position, Dice | None]:
    """Capitals are the bottom player's checkers, who moves from the last character toward the first."""
    if len(board) != _XG_BOARD:
        raise GpgammonError(f"its board has {len(board)} characters, not {_XG_BOARD}")
    if stray := re.search("[^-a-oA-O]", board):
        raise GpgammonError(
            f"character {stray.start() + 1} of its board, {stray.group()!r}, is not -, a to o or A to O"
        )
    if board[0].isupper() or board[-1].islower():
        raise GpgammonError("a checker is on the other side's bar")
    if len(fields) < _XG_DICE:
        raise GpgammonError("the cube, its owner, the turn and the dice must follow the board, with colons between")
    turn, dice = fields[_XG_TURN - 1], fields[_XG_DICE - 1].upper()
    if turn not in ("1", "-1"):
        raise GpgammonError(f"its turn must be 1 or -1, not {quoted(turn)}")
    if not re.fullmatch("[1-6]{2}|00|0|[DBR]{1,2}", dice):
        raise GpgammonError(f"its dice must be two digits from 1 to 6, or 00, not {quoted(dice)}")
    bottom = tuple(ord(letter) - ord("A") + 1 if letter.isupper() else 0 for letter in board[1:])
    top = tuple(ord(letter) - ord("a") + 1 if letter.islower() else 0 for letter in board[-2::-1])
    position = Position(bottom, top) if turn == "1" else Position(top, bottom)
    return position, read_dice(dice) if dice[0] in "123456" else None
