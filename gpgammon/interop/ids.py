"""Positions and dice as people paste them."""

import base64
import html
import re
from collections.abc import Iterator
from contextlib import suppress
from urllib.parse import unquote

from gpgammon.cube.state import CENTRED, Cube
from gpgammon.errors import GpgammonError, quoted
from gpgammon.interop.fibs import read_board_line
from gpgammon.interop.paste import Paste, at_score, with_cube
from gpgammon.position import Dice, Position

# A position, and the pieces of the text that it was read from.
_Found = tuple[Paste, list[str]]

MAX_PASTED = 100_000
_XG_BOARD = 26
_XG_FIELDS = "cube", "owner", "turn", "dice", "bottom_score", "top_score", "rules", "length", "limit"
# An XGID gives the highest cube as a power of two, and this one stands for no limit.
_XG_NO_LIMIT = 10
_FORMS = "Paste a Position ID, an XGID, an OGID or a FIBS board line"

_BETWEEN = r"""[ \t"'*]*[:=\s][\s"'*]*"""
_XGID = re.compile(rf"(?:xgid(?:{_BETWEEN}|(?=-)))+([^\s:&\"']*)((?::[-\w]*)*)", re.IGNORECASE)
_BARE_XGID = re.compile(r"(?<![-A-Za-z])([-A-Pa-p]{20,32})((?::[-\w]*)+)")
_OGID = re.compile(
    r"(?<!\w)(?:OGID[=: ]+)?(?P<white>[0-9a-p]{0,15}):(?P<black>[0-9a-p]{0,15})"
    r":(?P<owner>[NWBD?])(?P<cube>\d)(?P<action>[NOTP])(?::(?P<dice>\d\d)?(?::(?P<last>[WB])?"
    r"(?::\w*:(?P<white_score>\d{0,5}):(?P<black_score>\d{0,5})(?::(?P<length>\d{0,5})(?P<rule>\w*)(?::\d*)*)?)?)?)?(?!\w)"
)
_POSITION_ID = re.compile(rf"(?<![a-z])(?:pos(?:ition)?|gnu(?:bg)?)[-_ ]?id{_BETWEEN}([-\w+/]+)", re.IGNORECASE)
_MATCH_ID = re.compile(rf"match[-_ ]?id{_BETWEEN}([-\w+/]+)", re.IGNORECASE)
_BARE_POSITION_ID = re.compile(r"(?<![A-Za-z0-9+])(?=([A-Za-z0-9+/]{14})(?![A-Za-z0-9+]))")
_FOLLOWING_MATCH_ID = re.compile(r"=*(?:[ \t]*:[ \t]*([-\w+/]+)|[\s,;/]+([A-Za-z0-9+/]{12})(?=\s*$|[\s,;]+\W?\d))")
_DICE_BESIDE = re.compile(
    r"(?i)(?:(?:dice|roll(?:ed|s)?|to play|play|with)\W*)?(\d[-,/:x\u2013 ]{0,3}\d)\W*(?:to play)?"
)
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


def read_position(text: str) -> tuple[Position, Dice | None]:
    """The position in pasted text, and its dice if it has them. `read_paste` gives the rest too."""
    return read_paste(text)[:2]


def read_paste(text: str) -> Paste:
    """Read whatever another program put on the clipboard or in a link. Dice typed beside the ID override its own.

    Raises:
        GpgammonError: If the text holds no position, or more than one, or an ID that is not valid.
    """
    if len(text) > MAX_PASTED:
        raise GpgammonError(f"that is over the limit of {MAX_PASTED:,} characters for a pasted position")
    text = html.unescape(unquote(unquote(text))).translate(_PLAIN).strip().strip("\"'`")
    found = list(_marked_positions(text)) or list(_bare_position_ids(text))
    if len({paste.position for paste, _ in found}) > 1:
        raise GpgammonError("that text holds more than one position: paste one")
    if found:
        pastes = [paste for paste, _ in found]
        fullest = max(pastes, key=lambda paste: (bool(paste.dice), paste != Paste(paste.position)))
        for piece in dict.fromkeys(piece for _, pieces in found for piece in pieces):
            text = text.replace(piece, " ")
        return _with_the_rest(fullest, text)
    if re.fullmatch("[-A-Pa-p]{20,32}", text):
        return _xgid(text, "")
    for pattern, what in _OTHER_THINGS:
        if re.search(pattern, text):
            raise GpgammonError(f"{quoted(text)} is {what}. {_FORMS}")
    if re.fullmatch(r"\S{13,15}|[\w+/]{8,20}", word := text.partition(":")[0]):
        Position.from_id(word)
    raise GpgammonError(f"there is no position in {quoted(text)}. {_FORMS}")


def write_xgid(position: Position, dice: Dice | None, cube: Cube = CENTRED, doubled: bool = False) -> str:
    """As a money game, with the side on roll at the bottom. That side is the cube's seat 0, and may have doubled."""
    bottom, top = (0, *position.player), (*reversed(position.enemy), 0)
    letters = (
        chr(ord("A") + own - 1) if own else chr(ord("a") + other - 1) if other else "-"
        for own, other in zip(bottom, top, strict=True)
    )
    owner, roll = {None: 0, 0: 1, 1: -1}[cube.owner], f"{max(dice)}{min(dice)}" if dice else "D" if doubled else "00"
    return f"XGID={''.join(letters)}:{cube.value.bit_length() - 1}:{owner}:1:{roll}:0:0:0:0:{_XG_NO_LIMIT}"


def _with_the_rest(paste: Paste, rest: str) -> Paste:
    """What is left of the text around the IDs is a roll, or else is ignored."""
    rest = " ".join(rest.split()).strip(" .,;:!?=*\"'`()[]{}")
    if match := _DICE_BESIDE.fullmatch(rest):
        return paste.with_dice(read_dice(match[1]))
    if not re.search(r"\w", rest):
        return paste
    return paste.ignoring(f"the text {quoted(rest)}" if len(rest) <= 40 else "the text around the ID")


def _marked_positions(text: str) -> Iterator[_Found]:
    for match in list(_XGID.finditer(text)) or _BARE_XGID.finditer(text):
        yield _xgid(*match.groups()), [match[0]]
    for match in re.finditer(r"(?i)\bboard:[^:\n]*:[^:\n]*:[-\d:]{20,}", text):
        yield read_board_line(match[0]), [match[0]]
    for match in _OGID.finditer(text):
        yield _ogid(match.groupdict("")), [match[0]]
    for match in _POSITION_ID.finditer(text):
        yield _with_match_id(Position.from_id(match[1].translate(_URL_SAFE)), text, *match.span())


def _bare_position_ids(text: str) -> Iterator[_Found]:
    for match in _BARE_POSITION_ID.finditer(text):
        position = None
        # An ordinary word of 14 letters may happen to decode.
        if match[1] == text or not re.fullmatch("[A-Z]?[a-z/]+", match[1]):
            with suppress(GpgammonError):
                position = Position.from_id(match[1])
        if position:
            yield _with_match_id(position, text, *match.span(1))


def _with_match_id(position: Position, text: str, start: int, end: int) -> _Found:
    """A Position ID's position, with the Match ID that follows it or that is named anywhere."""
    match = _MATCH_ID.search(text, end) or _FOLLOWING_MATCH_ID.match(text, end) or _MATCH_ID.search(text)
    if not match:
        return Paste(position), [text[start:end]]
    return _read_match_id(position, match[match.lastindex or 1].translate(_URL_SAFE)), [text[start:end], match[0]]


def _xgid(board: str, fields: str) -> Paste:
    try:
        return _read_xgid(board, dict(zip(_XG_FIELDS, fields.split(":")[1:], strict=False)))
    except GpgammonError as error:
        raise GpgammonError(f"{quoted(board + fields, 70)} is not a valid XGID: {error}") from None


def _ogid(fields: dict[str, str]) -> Paste:
    """A character for each checker gives its place in base 26. White moves up from its bar at 0, and Black down."""
    white, black, dice = fields["white"], fields["black"], fields["dice"]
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
    # The colour is of the side that acted last: the one that has just moved, or that has offered a double.
    doubled = fields["action"] == "O" and not rolled
    seats = "BW" if fields["last"] == ("B" if doubled else "W") else "WB"
    paste = Paste(position if seats == "WB" else position.swapped(), rolled, doubled=doubled)
    paste = with_cube(paste, 2 ** int(fields["cube"]), {seats[0]: 0, seats[1]: 1}.get(fields["owner"]))
    scores = {"W": int(fields["white_score"] or 0), "B": int(fields["black_score"] or 0)}
    return at_score(paste, int(fields["length"] or 0), (scores[seats[0]], scores[seats[1]]), fields["rule"] == "C")


def read_dice(text: str) -> Dice:
    """A roll as people write it, such as 31, 3-1 or (3,1)."""
    match = re.fullmatch(r"[(\[]?([1-6])\s*[-,/:x\u2013 ]?\s*([1-6])[)\]:]?", text.strip())
    if not match:
        raise GpgammonError(f"dice are two numbers from 1 to 6, such as 31, 3-1 or 3,1, not {quoted(text)}")
    return int(match[1]), int(match[2])


def _read_match_id(position: Position, match_id: str) -> Paste:
    if not re.fullmatch("[A-Za-z0-9+/]{12}", match_id):
        raise GpgammonError(f"{quoted(match_id)} is not a valid Match ID: it must be 12 letters, digits, + or /")
    bits = int.from_bytes(base64.b64decode(match_id), "little")

    def field(first: int, width: int = 1) -> int:
        return bits >> first & (1 << width) - 1

    dice, on_roll, owner = (field(15, 3), field(18, 3)), field(6), field(4, 2)
    if dice != (0, 0) and not 1 <= min(dice) <= max(dice) <= 6:
        raise GpgammonError(f"{quoted(match_id)} is not a valid Match ID: its dice are {dice[0]} and {dice[1]}")
    paste = Paste(position, dice if dice[0] else None, doubled=bool(field(12)))
    paste = with_cube(paste, 2 ** field(0, 4), owner ^ on_roll if owner < 2 else None)
    paste = paste.ignoring("the offer to resign") if field(13, 2) else paste
    scores = field(36 + 15 * on_roll, 15), field(51 - 15 * on_roll, 15)
    return at_score(paste, field(21, 15), scores, crawford=bool(field(7)), jacoby=not field(66))


def _read_xgid(board: str, fields: dict[str, str]) -> Paste:
    """Capitals are the bottom player's checkers, who moves from the last character toward the first."""
    if len(board) != _XG_BOARD:
        raise GpgammonError(f"its board has {len(board)} characters, not {_XG_BOARD}")
    if stray := re.search("[^-a-oA-O]", board):
        raise GpgammonError(
            f"character {stray.start() + 1} of its board, {stray.group()!r}, is not -, a to o or A to O"
        )
    if board[0].isupper() or board[-1].islower():
        raise GpgammonError("a checker is on the other side's bar")
    if "dice" not in fields:
        raise GpgammonError("the cube, its owner, the turn and the dice must follow the board, with colons between")
    turn, dice = fields["turn"], fields["dice"].upper()
    if turn not in ("1", "-1"):
        raise GpgammonError(f"its turn must be 1 or -1, not {quoted(turn)}")
    if not re.fullmatch("[1-6]{2}|00|0|[DBR]{1,2}", dice):
        raise GpgammonError(f"its dice must be two digits from 1 to 6, or 00, not {quoted(dice)}")
    bottom = tuple(ord(letter) - ord("A") + 1 if letter.isupper() else 0 for letter in board[1:])
    top = tuple(ord(letter) - ord("a") + 1 if letter.islower() else 0 for letter in board[-2::-1])
    position = Position(bottom, top) if turn == "1" else Position(top, bottom)
    paste = Paste(position, read_dice(dice) if dice[0] in "123456" else None, doubled=dice[0] in "DBR")
    return _with_xg_numbers(paste.ignoring("the beaver") if set(dice) & set("BR") else paste, fields)


def _with_xg_numbers(paste: Paste, fields: dict[str, str]) -> Paste:
    """The checkers are of use without the cube and the score, so a fault in those is only named."""
    numbers = dict.fromkeys(_XG_FIELDS, 0)
    for name, word in fields.items():
        if re.fullmatch(r"-?[0-9]{1,5}", word):
            numbers[name] = int(word)
        elif word and name != "dice":
            paste = paste.ignoring(f"its {name.replace('_', ' ')} field ({quoted(word, 20)} is not a number)")
    turn, rules, limit = numbers["turn"], numbers["rules"], numbers["limit"]
    paste = with_cube(paste, int(2 ** max(numbers["cube"], -1)), {turn: 0, -turn: 1}.get(numbers["owner"]))
    first, second = (numbers["bottom_score"], numbers["top_score"])[::turn]
    # The first bit of the rules is Crawford's in a match, and Jacoby's for money.
    paste = at_score(paste, numbers["length"], (first, second), bool(rules & 1), bool(rules & 1), bool(rules & 2))
    return paste.ignoring(f"the limit on the cube ({2**limit})") if 0 < limit < _XG_NO_LIMIT else paste
