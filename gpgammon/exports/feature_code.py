"""Features as plain Python, from the `python` column of the operator table, and the little that such code needs."""

import inspect
from functools import cached_property, lru_cache

from gpgammon.gp.features.expression import Expression

BOARD = set(range(1, 25))


class Checkers(list):
    """One side's checkers on each point, in the mover's numbering: the mover's bar is 25, and the enemy's is 0."""

    def __init__(self, counts: list, bar: int, other: list) -> None:
        super().__init__(counts)
        self.bar, self.open_points = bar, {point for point in BOARD if other[point] < 2}

    def pips(self, point: int) -> int:
        return point if self.bar else 25 - point

    def landings(self, points: set, die: int) -> set:
        return {point - die if self.bar else point + die for point in points} & self.open_points

    def reach(self) -> list:
        """For each of the 36 rolls, the points that it can land on. Blocks and the bar count."""
        return self._reach

    @cached_property
    def _reach(self) -> list:
        found = [self._reached([die] * 4) for die in range(1, 7)]
        return found + 2 * [self._reached([a, b]) | self._reached([b, a]) for a in range(1, 7) for b in range(1, a)]

    def _reached(self, dice: list) -> set:
        held, reached = {point for point in BOARD if self[point]}, set[int]()
        for moves, die in enumerate(dice):
            landed = self.landings({self.bar} if moves < self[self.bar] else held | reached, die)
            if not landed:
                break
            reached |= landed
        return reached

    def pointing(self, sources: set, targets: set) -> int:
        """The rolls that bring two checkers to one target: from two sources, or by a double from any made point."""
        builders, pairs = {p for p in sources & BOARD if self[p]}, {p for p in BOARD if self[p] >= 2}
        landed = {die: self.landings(builders, die) & targets for die in range(1, 7)}
        both = (self.landings(pairs, a) & targets if a == b else landed[a] & landed[b] for a in landed for b in landed)
        return sum(map(bool, both))


@lru_cache(maxsize=4)
def both_sides(player: tuple, enemy: tuple) -> tuple:
    me, them = (
        [0] + [sum((side[plane] >> point & 1) << plane for plane in range(4)) for point in range(1, 26)]
        for side in (player, enemy)
    )
    return Checkers(me, 25, them[::-1]), Checkers(them[::-1], 0, me)


def row(points: set) -> int:
    """The longest unbroken row, up to 6."""
    return sum(any(points.issuperset(range(low, low + length)) for low in points) for length in range(1, 7))


PRELUDE_NAMES = {"BOARD", "Checkers", "both_sides", "row", "cached_property", "lru_cache"}


def prelude() -> list[str]:
    head = "from functools import cached_property, lru_cache\n\nBOARD = set(range(1, 25))"
    return [head, *(inspect.getsource(each).strip() for each in (Checkers, both_sides, row))]


def feature_function(name: str, expression: Expression, words: str) -> str:
    """A function of the two sides, with one assignment for each distinct part."""
    variables: dict[str, str] = {}

    def variable(part: Expression) -> str:
        arguments = (variable(each) if isinstance(each, Expression) else each for each in part.arguments)
        return variables.setdefault(part.operator.python.format(*arguments), f"_{len(variables) + 1}")

    variable(expression.plain)
    *steps, result = variables
    lines = [repr(words), "me, them = both_sides(player, enemy)", *(f"{variables[code]} = {code}" for code in steps)]
    return "\n    ".join([f"def {name}(player, enemy):", *lines, f"return {result}"])
