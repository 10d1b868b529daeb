"""A position, and its GNU Backgammon Position ID."""

import base64
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gpgammon._util.board_svg import board_svg
from gpgammon.engine import CHECKERS, SIDE_FIELDS, Side, from_counts, in_contact, legal_plays, points_lost, to_counts
from gpgammon.errors import GpgammonError, quoted

Dice = tuple[int, int]

_ID_LENGTH = 14
_ID_BYTES = 10
_WHOLE = int | np.integer


@dataclass(frozen=True, repr=False)
class Position:
    """The checkers of the player on roll and of the enemy. It is immutable and hashable.

    Attributes:
        player: The side on roll, as 25 counts in its own numbering: points 1 to 24, then the bar. The rest of its 15
            checkers are off.
        enemy: The other side, likewise in its own numbering.

    Raises:
        GpgammonError: If a side has the wrong number of counts or over 15 checkers, or both stand on one point.

    Example:
        >>> from gpgammon import Position
        >>> opening = Position.opening()
        >>> opening.player[5], opening.to_id(), len(opening.successors((6, 5)))
        (5, '4HPwATDgc/ABMA', 7)
    """

    player: tuple[int, ...]
    enemy: tuple[int, ...]

    def __post_init__(self) -> None:
        for field, owner in (("player", "the player on roll"), ("enemy", "the opponent")):
            counts = tuple(given) if isinstance(given := getattr(self, field), Iterable) else ()
            if len(counts) != 25 or not all(isinstance(n, _WHOLE) and n >= 0 for n in counts):
                raise GpgammonError(f"{owner} needs 25 whole, non-negative counts: points 1 to 24, then the bar")
            if sum(counts) > CHECKERS:
                raise GpgammonError(f"{owner} has {sum(counts)} checkers, more than {CHECKERS}")
            object.__setattr__(self, field, tuple(map(int, counts)))
        for point in range(1, 25):
            if self.player[point - 1] and self.enemy[24 - point]:
                raise GpgammonError(f"both sides have checkers on the {point}-point of the player on roll")
        if not any(self.player) and not any(self.enemy):
            raise GpgammonError("neither side has a checker on the board")

    @classmethod
    def opening(cls) -> "Position":
        """The starting position."""
        return cls.from_id("4HPwATDgc/ABMA")

    @classmethod
    def from_id(cls, position_id: str) -> "Position":
        """Read GNU Backgammon's Position ID of 14 characters. Raises `GpgammonError` for any other text."""
        if not isinstance(position_id, str):
            raise GpgammonError(f"a Position ID is text, not {quoted(position_id)}")
        text = position_id.strip()
        try:
            return cls(*_decode(text))
        except GpgammonError as error:
            raise GpgammonError(f"{quoted(text)} is not a valid Position ID: {error}") from None

    def to_id(self) -> str:
        """GNU Backgammon's Position ID."""
        bits = "".join("1" * count + "0" for count in self.enemy + self.player)
        return base64.b64encode(int(bits[::-1], 2).to_bytes(_ID_BYTES, "little")).decode()[:_ID_LENGTH]

    @property
    def is_over(self) -> bool:
        """Whether a side has borne off all its checkers."""
        return not (any(self.player) and any(self.enemy))

    @property
    def winner(self) -> int | None:
        """0 if `player` has borne off all its checkers, 1 if `enemy` has, and None while the game goes on."""
        return int(any(self.player)) if self.is_over else None

    @property
    def points(self) -> int:
        """What `player` has won: 1, 2 for a gammon or 3 for a backgammon, negative for a loss, and 0 until the end."""
        if self.winner is None:
            return 0
        return (1 - 2 * self.winner) * points_lost(self.sides()[1 - self.winner])

    @property
    def is_race(self) -> bool:
        """Whether the two sides have passed each other, so that no checker can be hit."""
        return not in_contact(*self.sides())

    def swapped(self) -> "Position":
        """The same checkers with the other side on roll."""
        return _unchecked(self.enemy, self.player)

    def sides(self) -> tuple[Side, Side]:
        """The player and the enemy in the form that terminals read."""
        fields = board_of(self).tolist()
        return Side(*fields[:SIDE_FIELDS]), Side(*fields[SIDE_FIELDS:])

    def successors(self, dice: Dice) -> list["Position"]:
        """The distinct positions after each legal play, with the opponent on roll. Empty if there is none."""
        return [position.swapped() for position in positions_of(boards_after(self, dice))]

    def _repr_svg_(self) -> str:
        return board_svg(self.player, self.enemy)

    def __repr__(self) -> str:
        return f"Position.from_id({self.to_id()!r})"


def as_position(position: object) -> Position:
    if not isinstance(position, Position | str):
        raise GpgammonError(f"{quoted(position)} is not a Position or a Position ID")
    return Position.from_id(position) if isinstance(position, str) else position


def require_unfinished(position: Position) -> None:
    """Raise GpgammonError if the game is over."""
    if position.is_over:
        raise GpgammonError("the game is over in that position: one side has borne off every checker")


def board_of(position: Position) -> np.ndarray:
    """The engine's form of a position."""
    return from_counts(np.array([(CHECKERS - sum(side), *side) for side in (position.player, position.enemy)]))


def positions_of(boards: np.ndarray) -> list[Position]:
    return [_unchecked(tuple(player), tuple(enemy)) for player, enemy in to_counts(boards)[:, :, 1:].tolist()]


def boards_after(position: Position, dice: Sequence[int]) -> np.ndarray:
    """The board after each legal play, from the mover's side."""
    pair = isinstance(dice, Sequence | np.ndarray) and len(dice) == 2
    if not (pair and all(isinstance(die, int | np.integer) and 1 <= die <= 6 for die in dice)):
        raise GpgammonError(f"dice must be two whole numbers from 1 to 6, not {quoted(dice)}")
    rolls = 0 if position.is_over else 1
    return legal_plays(board_of(position)[None][:rolls], np.array([dice])).boards


def _unchecked(player: tuple[int, ...], enemy: tuple[int, ...]) -> Position:
    """For counts that are known to be legal. Checking them again would take most of the time of `successors`."""
    position = object.__new__(Position)
    vars(position).update(player=player, enemy=enemy)
    return position


def _decode(text: str) -> tuple[tuple[int, ...], tuple[int, ...]]:
    if stray := re.search("[^A-Za-z0-9+/]", text):
        raise GpgammonError(f"character {stray.start() + 1}, {stray.group()!r}, is not a letter, a digit, + or /")
    if len(text) != _ID_LENGTH:
        raise GpgammonError(f"it has {len(text)} characters, not {_ID_LENGTH}")
    number = int.from_bytes(base64.b64decode(text + "=="), "little")
    # Each of the 50 places is a 1 for each checker, then a 0. The opponent comes first.
    counts = [len(run) for run in f"{number:080b}"[::-1].split("0")]
    if len(counts) <= 50 or any(counts[50:]):
        raise GpgammonError("it holds more checkers than fit on a board")
    return tuple(counts[25:50]), tuple(counts[:25])
