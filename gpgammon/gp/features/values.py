"""A feature's values: at once on arrays of boards, or as the engine's compiled code."""

import hashlib
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from gpgammon.engine import ARRAYS, ONE_BOARD, POINTS, FeatureRoutine, Side, Toolkit, blocks, sides_of
from gpgammon.gp.features.expression import Expression


class View:
    """Some boards, as one side sees them. Each set of up to `kept_size` nodes is worked out once."""

    def __init__(self, tools: Toolkit, player: Side, enemy: Side, kept_size: float = np.inf) -> None:
        self.tools, self.player, self.enemy, self._kept_size = tools, player, enemy, kept_size
        self._sets: dict[Expression, Any] = {}

    @cached_property
    def open_points(self) -> Any:
        return self.tools.mirror(POINTS & ~blocks(self.enemy))

    @cached_property
    def reach(self) -> list[list[Any]]:
        """The points that each double reaches, and those that each other roll does."""
        rolls = list(self.tools.reach(self.player, self.enemy))
        return [[reached for ways, reached in rolls if ways == wanted] for wanted in (1, 2)]

    @cached_property
    def _turned(self) -> "View":
        return View(self.tools, self.enemy, self.player, self._kept_size)

    def value(self, expression: Expression) -> Any:
        """A number or a mask. It is a plain one if the expression is the same on every board."""
        if expression in self._sets:
            return self._sets[expression]
        operator = expression.operator
        if operator.name == "their":
            return self._turned.value(expression.children[0])
        # A side's checkers are stored in its own numbering, so its numbers are quickest to read from its side.
        if operator.gives == "number" and "number" not in operator.takes and expression.side == "them":
            return self._turned.value(expression.turned)
        arguments = (self.value(each) if isinstance(each, Expression) else each for each in expression.arguments)
        value = operator.form(self, *arguments)
        if operator.gives == "set" and expression.size <= self._kept_size:
            self._sets[expression] = value
        return value


class Boards(View):
    """An array of boards, on which features need no compiling."""

    def __init__(self, boards: np.ndarray, kept_size: float = np.inf) -> None:
        super().__init__(ARRAYS, *sides_of(boards), kept_size)
        self._shape = boards.shape[:-1]

    def values(self, expression: Expression) -> np.ndarray:
        """A number for each board, or for a set a mask with bit p for point p."""
        value = np.asarray(self.value(expression))
        return value.reshape(self._shape) if value.ndim else np.full(self._shape, value)


class Counting:
    """A feature as a terminal's function: it takes the two sides after a play, and its docstring says what it is.

    A set's own features are used again and again, so their compiled code is `kept` on disk.
    """

    def __init__(self, expression: Expression, words: str, kept: bool = False) -> None:
        self.expression, self.__doc__ = expression, words
        self.routine = FeatureRoutine(partial(_read, expression), f"{expression.in_full} {_digest()}" * kept)

    def __reduce__(self) -> tuple[Any, ...]:
        return Counting, (self.expression, self.__doc__)

    def keep_code(self) -> None:
        """For a feature of a shipped player, which is always compiled along with the same others."""
        self.routine.keep_with_others(f"{self.expression.in_full} {_digest()}")

    def __call__(self, player: Side, enemy: Side) -> float:
        return float(_read(self.expression, ONE_BOARD, player, enemy))


@cache
def _digest() -> str:
    """Of the files that give an expression its meaning."""
    files = (Path(__file__).with_name(name) for name in ("expression.py", "operators.py", "values.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def _read(expression: Expression, tools: Toolkit, player: Side, enemy: Side) -> Any:
    return View(tools, player, enemy).value(expression)
