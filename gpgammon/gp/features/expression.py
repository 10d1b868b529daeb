"""A feature's expression, and what follows from its form alone."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from gpgammon.engine import BAR, POINTS, span
from gpgammon.gp.features.operators import ALL_POINTS, OPERATORS, SIDES, Operator

MAX_SIZE, MAX_LEVELS = 200, 24  # each with those of the features that it uses

Argument = Any  # an Expression, a side, or a number


class Expression:
    """An operator and its arguments. It never changes, and equals any other that is the same when written in full.

    With a `name`, it is the use of another feature, and is written as that name.
    """

    def __init__(self, operator: Operator, arguments: tuple[Argument, ...], name: str = "") -> None:
        self.operator, self.arguments, self.name = operator, arguments, name
        self.children = [each for each in arguments if isinstance(each, Expression)]
        self.size: int = 1 + sum(child.size for child in self.children)
        self.levels: int = 1 + max((child.levels for child in self.children), default=0)
        words = (each.in_full if isinstance(each, Expression) else str(each) for each in arguments)
        self.in_full: str = f"({operator.name} {' '.join(words)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and self.in_full == other.in_full

    def __hash__(self) -> int:
        return hash(self.in_full)

    def __repr__(self) -> str:
        return self.lisp

    def __reduce__(self) -> tuple[Any, ...]:
        return Expression, (self.operator, self.arguments, self.name)

    @property
    def head(self) -> str:
        return self.operator.name

    @cached_property
    def lisp(self) -> str:
        return self.name or f"({self.head} {' '.join(map(str, self.arguments))})"

    def parts(self) -> Iterator["Expression"]:
        """Itself and all that it is made of, in prefix order."""
        yield self
        for child in self.children:
            yield from child.parts()

    @cached_property
    def side(self) -> str:
        """The first side that it names, if any."""
        if self.head == "their":
            return self.plain.side
        named = (each.side if isinstance(each, Expression) else each for each in self.arguments)
        return next((side for side in named if side in SIDES), "")

    @cached_property
    def turned(self) -> "Expression":
        """The same question, asked for the other side."""
        if self.head == "their":
            return self.children[0]
        if self.head == "points":
            return make("points", BAR - self.arguments[1], BAR - self.arguments[0])
        other = dict(zip(SIDES, reversed(SIDES), strict=True))
        arguments = (each.turned if isinstance(each, Expression) else other.get(each, each) for each in self.arguments)
        return make(self.operator.opposite or self.head, *arguments)

    @cached_property
    def plain(self) -> "Expression":
        """The same values, with no other feature's name and no `their`."""
        if self.head == "their":
            return self.children[0].plain.turned
        return make(self.head, *(each.plain if isinstance(each, Expression) else each for each in self.arguments))

    @property
    def is_fixed(self) -> bool:
        """Whether it is a set that is made of ranges alone."""
        return all(part.head in ("points", "and", "or", "but") for part in self.parts())

    @cached_property
    def possible(self) -> int:
        """For a set: a mask of the points that it could ever hold."""
        masks = [child.possible for child in self.children]
        match self.head, *self.arguments:
            case "points", int(low), int(high):
                return span(low, high)
            case "at-least" | "exactly", side, number:
                return POINTS | bool(number) << (BAR if side == "me" else 0)
            case "and", *_:
                return masks[0] & masks[1]
            case "or", *_:
                return masks[0] | masks[1]
            case "but", _, Expression() as taken:
                return masks[0] & ~masks[1] if taken.is_fixed else masks[0]
            case "highest" | "lowest", _:
                return masks[0]
        return POINTS

    @property
    def is_arithmetic(self) -> bool:
        """Whether it is worked out from other numbers, and not read off the board."""
        return "number" in self.operator.takes

    @property
    def cost(self) -> float:
        """How hard it is to count at the board."""
        return round(sum(part.operator.cost for part in set(self.plain.parts())), 1)

    @cached_property
    def time(self) -> float:
        """About how long the engine takes over it, where counting a set's points takes 1."""
        return round(sum(part.operator.time for part in set(self.plain.parts())), 1)

    @property
    def is_steady(self) -> bool:
        """Whether it is sure to be the same after every play of a roll."""
        return _is_steady(self.plain, ALL_POINTS)

    @property
    def theme(self) -> str:
        """The idea of the game that it is most likely to be about."""
        plain = self.plain
        texts, counted = {part.in_full for part in plain.parts()}, next(filter(_is_set, plain.parts()), None)
        if counted is None or (plain.head == "pips" and plain.side == "me" and counted.head == "points"):
            return "the race"
        if "(exactly me 1)" in texts or (plain.side == "them" and plain.head in ("rolls", "shots", "pointing")):
            return "being hit"
        if plain.side == "them" or "(exactly them 1)" in texts:
            return "hitting"
        if not counted.possible & span(0, 15):
            return "the back checkers"
        return "blocking" if "(at-least me 2)" in texts else "structure"


def make(operator: str, *arguments: Argument) -> Expression:
    return Expression(OPERATORS[operator], arguments)


def _is_set(expression: Expression) -> bool:
    return expression.operator.gives == "set"


def _is_steady(expression: Expression, wanted: int) -> bool:
    """On the points `wanted`. A play changes the mover's checkers, the enemy's blots and the enemy's bar."""
    match expression.head, *expression.arguments:
        case "at-least" | "exactly", side, int(number):
            return bool(side == "them" and number >= 2 and not wanted & 1)
        case "off", side:
            return bool(side == "them")
        case "checkers" | "pips" | "rolls" | "shots" | "pointing", *_:
            return False
        case "and" | "or" | "but", *_:
            return all(_is_steady(child, wanted & expression.possible) for child in expression.children)
    return all(_is_steady(child, ALL_POINTS) for child in expression.children)
