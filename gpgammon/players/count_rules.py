"""A race count's rules: adjustments to the pips, one division, and the limits for the cube. As numbers and as words."""

from collections.abc import Iterable
from functools import reduce
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from gpgammon._util.schema import Schema
from gpgammon.engine import BAR, CHECKERS, swap_sides
from gpgammon.gp.features.reading import read_expression
from gpgammon.gp.features.values import Boards
from gpgammon.players.bearoff import HOME_POINTS

MAX_ADJUSTMENTS = 8
Point = Annotated[int, Field(ge=1, le=BAR)]
Limit = Annotated[int, Field(ge=-99, le=99)]
Rounding = Literal["down", "nearest", "up", "none"]

_ROUNDED = {"down": ", rounded down", "nearest": ", rounded to the nearest (a half goes up)", "up": ", rounded up"}


def _sum(terms: Iterable[str]) -> str:
    return reduce("(+ {} {})".format, terms)


def _surplus(amount: str) -> str:
    return f"(excess {amount} (their {amount}))"


# What each kind of adjustment counts, from its first point to its last.
_AMOUNTS = {
    "checker": "(checkers me (points {} {}))",
    "gap": "(count (and (exactly me 0) (points {} {})))",
    "occupied-point": "(count (and (at-least me 1) (points {} {})))",
    "crossover": _sum(f"(checkers me (points {edge} {BAR}))" for edge in range(HOME_POINTS + 1, BAR + 1, HOME_POINTS)),
    "odd-checker": _sum(f"(= (off me) {off})" for off in range(0, CHECKERS, 2)),
}
_PIPS = f"(pips me (points 1 {BAR}))"


class Adjustment(Schema):
    """So many pips for each of something that a side has on its points `first` to `last`."""

    pips: int = Field(ge=-20, le=20)
    each: Literal["checker", "gap", "occupied-point", "crossover", "odd-checker"]
    first: Point = 1
    last: Point = BAR
    over: int = Field(0, ge=0, le=14)  # so many of them are free
    surplus: bool = False  # only those beyond the other side's; for a gap, only where the other side has none
    only: Literal["", "roller", "last-rolls"] = ""

    @model_validator(mode="after")
    def _can_be_said(self) -> Self:
        if self.first > self.last:
            raise ValueError("first must not be more than last")
        if self.each in ("gap", "occupied-point") and self.last > HOME_POINTS:
            raise ValueError(f"last must be at most {HOME_POINTS}, since each {self.each} is one in the home board")
        if self.each in ("crossover", "odd-checker") and (self.first, self.last) != (1, BAR):
            raise ValueError(f"each {self.each} is counted on the whole board, so leave out first and last")
        if (self.over and (self.each != "checker" or self.surplus)) or (self.surplus and self.each == "odd-checker"):
            raise ValueError("over is only for checkers without surplus, and an odd checker has no surplus")
        return self

    @property
    def lisp(self) -> str:
        """How many of them the mover has, in the language of features."""
        if self.each == "gap" and self.surplus:
            return _sum(_surplus(_AMOUNTS["gap"].format(point, point)) for point in range(self.first, self.last + 1))
        amount = _AMOUNTS[self.each].format(self.first, self.last)
        return _surplus(amount) if self.surplus else f"(excess {amount} {self.over})"

    @property
    def reason(self) -> str:
        """What it is for, such as "for each checker over 2 on the 1-point"."""
        if self.each == "odd-checker":
            return "for an odd number of checkers"
        words = ["for each", self.each.replace("-", " "), f"over {self.over}" * bool(self.over), self._place]
        if self.surplus:
            words.append("where the other side has no gap" if self.each == "gap" else "more than the other side has")
        return " ".join(filter(None, words))

    @property
    def _place(self) -> str:
        if self.first == self.last:
            return f"on the {self.first}-point"
        if self.last == BAR:
            return {1: "", HOME_POINTS + 1: "outside home"}.get(
                self.first, f"on the {self.first}-point or further back"
            )
        between = "and" if self.last == self.first + 1 else "to"
        return f"on points {self.first} {between} {self.last}" + " together" * bool(self.over)


class Limits(Schema):
    """For the margin, which is the roller's count less the other side's."""

    double: Limit  # at most
    redouble: Limit  # at most
    take: Limit  # at least

    def actions(self, margins: np.ndarray) -> np.ndarray:
        """Whether to double, to redouble and to take: a row for each."""
        return np.array([margins <= self.double, margins <= self.redouble, margins >= self.take])

    def __str__(self) -> str:
        doubles = f"double at {self.double} or less, and redouble at {self.redouble} or less"
        return f"{doubles}; it is a take at {self.take} or more"


class LastRolls(Schema):
    """The one special case. It has no division, limits of its own, and the adjustments that are only for it."""

    pips: int = Field(ge=1, le=99)  # the roller has at most this many, before any adjustment
    limits: Limits


class CountRules(Schema):
    """Everything that a person needs in order to use a count."""

    adjustments: tuple[Adjustment, ...] = Field(max_length=MAX_ADJUSTMENTS)
    divisor: int = Field(ge=2, le=99)  # the roller adds its count divided by this
    rounding: Rounding = "down"
    divide_over: int = Field(0, ge=0, le=999)  # the division is made only if the count is over this
    limits: Limits
    last_rolls: LastRolls | None = None

    @model_validator(mode="after")
    def _has_its_special_case(self) -> Self:
        if not self.last_rolls and any(each.only == "last-rolls" for each in self.adjustments):
            raise ValueError("an adjustment is only for the last rolls, but last_rolls is missing")
        return self

    def share(self, count: np.ndarray) -> np.ndarray:
        """What the division adds to the roller's count."""
        carried = {"up": self.divisor - 1, "nearest": self.divisor // 2}.get(self.rounding, 0)
        share = count / self.divisor if self.rounding == "none" else (count + carried) // self.divisor
        return np.asarray(share * (count > self.divide_over) if self.divide_over else share)

    @property
    def division(self) -> str:
        """Such as "divided by 7, rounded down"."""
        return f"divided by {self.divisor}{_ROUNDED.get(self.rounding, ', with its fraction')}"

    def card(self) -> list[str]:
        """The sentences of the card. Those that begin with spaces are the items of the one before."""
        condition = f"If your count is over {self.divide_over}, add" if self.divide_over else "Add"
        lines = [
            "You are on roll in a race. Each side's count starts as its pips.",
            *self._items("", "For each side:"),
            *self._items("roller", "For your side only:"),
            f"{condition} to your own count that count {self.division}.",
            f"Your count less your opponent's is the margin: {self.limits}.",
        ]
        if self.last_rolls:
            lines.append(
                f"In the last rolls, when you have {self.last_rolls.pips} pips or fewer before any adjustment, "
                f"leave out the division: {self.last_rolls.limits}."
            )
            lines += self._items("last-rolls", "In the last rolls, also for each side:")
        return lines + [meaning for each, meaning in _MEANINGS.items() if any(a.each == each for a in self.adjustments)]

    def _items(self, only: str, heading: str) -> list[str]:
        items = [
            f"  {'add' if each.pips > 0 else 'subtract'} {abs(each.pips)} {each.reason}"
            for each in self.adjustments
            if each.only == only
        ]
        return [heading, *items] if items else []


_MEANINGS = {
    "gap": "A gap is a home point on which the side has no checker.",
    "crossover": "A crossover is a quarter of the board that a checker has still to enter on its way home.",
}


class Sums(NamedTuple):
    """A count's arithmetic for many positions."""

    counts: np.ndarray  # the adjusted pips, by side and position
    share: np.ndarray  # what the division adds
    is_last_rolls: np.ndarray

    @property
    def margins(self) -> np.ndarray:
        """The roller's count with its share, less the other side's."""
        return np.asarray(self.counts[0] + self.share - self.counts[1])


class Tally:
    """Positions that counts are worked out on. What an adjustment finds in them is kept, for the next count."""

    def __init__(self, boards: np.ndarray) -> None:
        """The side on roll is first in each board."""
        self._both_sides = Boards(np.array([boards, swap_sides(boards)]), kept_size=0)
        self._amounts: dict[str, np.ndarray] = {}
        self.pips = self._read(_PIPS).astype(np.int16)

    def is_last_rolls(self, rules: CountRules) -> np.ndarray:
        """Where the special case applies."""
        return np.asarray(self.pips[0] <= (rules.last_rolls.pips if rules.last_rolls else -1))

    def added(self, adjustment: Adjustment, is_last_rolls: np.ndarray) -> np.ndarray:
        """The pips that one adjustment adds, by side and position."""
        if (lisp := adjustment.lisp) not in self._amounts:
            self._amounts[lisp] = self._read(lisp).astype(np.int8)
        added = self._amounts[lisp] * np.int16(adjustment.pips)
        if adjustment.only == "roller":
            added[1] = 0
        return np.asarray(added * is_last_rolls if adjustment.only == "last-rolls" else added)

    def sums(self, rules: CountRules) -> Sums:
        """All of a count's arithmetic."""
        is_last_rolls, counts = self.is_last_rolls(rules), self.pips.copy()
        for adjustment in rules.adjustments:
            counts += self.added(adjustment, is_last_rolls)
        return Sums(counts, rules.share(counts[0]) * ~is_last_rolls, is_last_rolls)

    def actions(self, rules: CountRules) -> np.ndarray:
        """Whether to double, to redouble and to take: a row for each."""
        sums = self.sums(rules)
        special = rules.last_rolls.limits if rules.last_rolls else rules.limits
        return np.where(sums.is_last_rolls, special.actions(sums.margins), rules.limits.actions(sums.margins))

    def _read(self, lisp: str) -> np.ndarray:
        return self._both_sides.values(read_expression(lisp))
