"""Positions and dice as people paste them."""

import base64
import re

from gpgammon.errors import GpgammonError, quoted
from gpgammon.position import Dice, Position

_XG_BOARD = 26
_XG_TURN, _XG_DICE = 3, 4


def read_position(text: str) -> tuple[Position, Dice | None]:
    """A Position ID, `PositionID:MatchID` or an XGID, with the dice if it has them."""
    text = text.strip().strip("\"'")
    text = re.sub(r"(?i)^(gnubgid[:= ]\s*|(gnu backgammon\s+)?position id\s*:\s*)", "", text)
    head, *fields = (part.strip() for part in re.sub(r"(?i)\s+match id\s*:", ":", text).split(":"))
    if head.lower().startswith("xgid") or len(fields) > 1 or "-" in head:
        try:
            return _read_xgid(re.sub(r"(?i)^xgid\s*=?\s*", "", head), fields)
        except GpgammonError as error:
            raise GpgammonError(f"{quoted(text, 70)} is not a valid XGID: {error}") from None
    return Position.from_id(head), _match_id_dice(fields[0]) if fields else None


def read_dice(text: str) -> Dice:
    match = re.fullmatch(r"([1-6])\s*[-, ]?\s*([1-6])", text.strip())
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
    if not re.fullmatch("[1-6]{2}|00|[DBR]", dice):
        raise GpgammonError(f"its dice must be two digits from 1 to 6, or 00, not {quoted(dice)}")
    bottom = tuple(ord(letter) - ord("A") + 1 if letter.isupper() else 0 for letter in board[1:])
    top = tuple(ord(letter) - ord("a") + 1 if letter.islower() else 0 for letter in board[-2::-1])
    position = Position(bottom, top) if turn == "1" else Position(top, bottom)
    return position, read_dice(dice) if dice[0] in "123456" else None
