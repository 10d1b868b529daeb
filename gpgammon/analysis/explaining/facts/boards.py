"""A board as a player reads it, and a fact that tells two plays apart."""

from functools import cached_property
from itertools import combinations_with_replacement
from typing import NamedTuple, Protocol

import numpy as np

from gpgammon.engine import BAR, CHECKERS, legal_plays, to_counts
from gpgammon.gp.text.units import with_count
from gpgammon.position import Position, board_of

_ROLLS = np.array(list(combinations_with_replacement(range(1, 7), 2)))
_WAYS = np.where(_ROLLS[:, 0] == _ROLLS[:, 1], 1, 2)


class Board:
    """One side's view of a position. Points are in its own numbering, with 0 for off and 25 for the bar."""

    def __init__(self, position: Position) -> None:
        self.position = position
        self.checkers = (CHECKERS - sum(position.player), *position.player)
        self.last = max((point for point in range(1, BAR + 1) if self.checkers[point]), default=0)

    @cached_property
    def enemy(self) -> "Board":
        return Board(self.position.swapped())

    def on(self, low: int, high: int) -> int:
        return sum(self.checkers[low : high + 1])

    def occupied(self, low: int = 1, high: int = 24) -> set[int]:
        return {point for point in range(max(low, 1), min(high, 24) + 1) if self.checkers[point]}

    def made(self, low: int = 1, high: int = 24) -> set[int]:
        return {point for point in self.occupied(low, high) if self.checkers[point] > 1}

    def blots(self, low: int = 1, high: int = 24) -> set[int]:
        return self.occupied(low, high) - self.made(low, high)

    def builders(self, low: int, high: int) -> set[int]:
        """The points with a blot or a spare checker."""
        return {point for point in self.occupied(low, high) if self.checkers[point] != 2}

    def beyond(self, kept: int, low: int = 1, high: int = 24) -> int:
        """The checkers beyond the first few on each point."""
        return sum(max(checkers - kept, 0) for checkers in self.checkers[low : high + 1])

    def pips_to(self, goal: int, high: int = BAR) -> int:
        """The pips that bring every checker, up to the point `high`, to a point or past it."""
        return sum((point - goal) * self.checkers[point] for point in range(goal + 1, high + 1))

    @property
    def contact(self) -> int:
        """The lowest point that the enemy's last checker has still to pass."""
        return BAR + 1 - self.enemy.last

    @property
    def prime(self) -> set[int]:
        """The longest row of made points."""
        rows: list[set[int]] = [set()]
        for point in sorted(self.made()):
            rows.append(rows[-1] | {point} if point - 1 in rows[-1] else {point})
        return max(rows, key=len)

    def shots(self, low: int = 1, high: int = 24) -> int:
        """The enemy's rolls, of 36, with which some legal play hits a blot on these points."""
        return int(_WAYS @ self._hits[:, low : high + 1].any(axis=1))

    @property
    def double_shots(self) -> int:
        """The enemy's rolls that reach two blots or more, though perhaps only one at a time."""
        return int(_WAYS @ (self._hits.sum(axis=1) > 1))

    @property
    def exposed(self) -> set[int]:
        """The blots that some roll hits."""
        return set(np.flatnonzero(self._hits.any(axis=0)).tolist())

    @cached_property
    def _hits(self) -> np.ndarray:
        """For each of the 21 rolls and each point, whether the enemy can hit there."""
        hits = np.zeros((len(_ROLLS), BAR + 1), bool)
        if self.blots(self.contact):
            replies = legal_plays(np.tile(board_of(self.enemy.position), (len(_ROLLS), 1)), _ROLLS)
            reply, point = np.nonzero(to_counts(replies.boards)[:, 1] < np.array(self.checkers))
            hits[np.repeat(np.arange(len(_ROLLS)), replies.sizes)[reply], point] = True
        return hits


class Choice(NamedTuple):
    """The mover's view before its roll, after the play that is being explained, and after the other play."""

    before: Board
    play: Board
    other: Board

    @property
    def is_race(self) -> bool:
        return self.before.last < self.before.contact


class Fact(NamedTuple):
    """A count on which two plays differ. Its opening follows from the boards alone, never from a score."""

    theme: str
    opening: str  # such as "Safer", or "Makes the 5-point"
    phrase: str  # with {} for the count
    counts: tuple[int, int] | tuple[str, str]
    sense: int  # 1 if players hold this in the play's favour, -1 if against it, and 0 if that depends
    plainness: float = 1.0  # how readily a player would give it as a reason
    place: str = ""  # words of the phrase that the opening may have said already

    @property
    def words(self) -> str:
        return f"{with_count(self.phrase, self.counts[0])}, against {self.counts[1]}"

    @property
    def line(self) -> str:
        is_said = self.place and self.opening.endswith(self.place.removeprefix("on "))
        return f"{self.opening}: {self.words.replace(self.place, 'there') if is_said else self.words}"


class Finder(Protocol):
    def __call__(self, choice: Choice, way: int, /) -> Fact | None:
        """Look for a fact whose count is higher after the play (if `way` is 1) or after the other (-1)."""


def sign(number: float) -> int:
    return int(number > 0) - int(number < 0)
