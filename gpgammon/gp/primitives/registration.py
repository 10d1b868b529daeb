"""What a primitives file fills in: the list of its terminals and functions."""

import inspect
import math
from collections.abc import Callable
from functools import cache
from numbers import Real
from typing import Any, Literal, TypeVar

import numpy as np

from gpgammon.engine import COUNTS
from gpgammon.errors import GpgammonError, quoted, suggest
from gpgammon.gp.features.expression import Expression
from gpgammon.gp.features.reading import read_listed
from gpgammon.gp.features.values import Counting
from gpgammon.gp.features.words import sentence
from gpgammon.gp.functions import STANDARD, can_be_a_name
from gpgammon.gp.nodes import PHASES, Boolean, Definition, Float, Phase, Query
from gpgammon.gp.primitives.table import built_in_rows

F = TypeVar("F", bound=Callable[..., Any])
Trees = Literal["contact", "race", "both"]
Says = tuple[float, str] | None


class Primitives:
    """The terminals and functions that trees may be built from. A primitives file makes one, named `primitives`.

    Args:
        extends: The name of a built-in set to start from, or a tuple of names. By default the set starts empty.
        constants: The range that new constants are drawn from.

    Attributes:
        definitions: The entries registered so far, without those of the set that it extends.

    Raises:
        GpgammonError: If `constants` is not a pair of finite numbers.

    Example:
        >>> from gpgammon.primitives import HOME, Primitives, blocks, count
        >>> primitives = Primitives(extends="paper")
        >>> @primitives.terminal("Home-Points", says=(1, "{} home point(s)"), each="home point made")
        ... def home_points(player, enemy):
        ...     return count(blocks(player) & HOME)
        >>> primitives.feature("Loose", "(count (exactly me 1))")
        >>> [definition.name for definition in primitives.definitions]
        ['Home-Points', 'Loose']
    """

    def __init__(
        self, extends: str | tuple[str, ...] | None = None, constants: tuple[float, float] = (0.0, 5.0)
    ) -> None:
        if not (np.shape(constants) == (2,) and all(isinstance(end, Real) and math.isfinite(end) for end in constants)):
            raise GpgammonError(f"constants must be a range such as (0, 5), not {quoted(constants)}")
        self.extends, self.constants = extends, constants
        self.definitions: list[Definition] = []

    def use(self, *names: str) -> None:
        """Add standard functions to the set, or built-in terminals that are written in the feature language.

        Args:
            *names: Such as `"Add"`, `"If"` or `"My-Shots"`.

        Raises:
            GpgammonError: If a name is neither of these.
        """
        standard = {definition.name: definition for definition in STANDARD}
        for name in names:
            known = standard if name in standard else standard | _built_in_features()
            if name not in known:
                problem = "is not a standard function, or a built-in terminal in the feature language"
                raise GpgammonError(f"{quoted(name)} {problem}. {suggest(str(name), known)}")
            self.definitions.append(known[name])

    def feature(self, name: str, lisp: str, meaning: str = "", **options: Any) -> None:
        """Add a terminal that is written in the feature language.

        Args:
            name: Letters, digits and hyphens, as in `Home-Points`.
            lisp: An expression that gives a number. It may name the set's earlier features, and any built-in one.
            meaning: How to count it, for a playbook. By default the sentence is derived from the expression.
            **options: Those of `terminal`. By default `theme`, `cost` and `steady` are derived from the expression.

        Raises:
            GpgammonError: If the expression is faulty, or an argument is not of these forms.
        """
        if not all(isinstance(each, str) for each in (name, lisp, meaning)):
            raise GpgammonError(f"{name}: a feature's name, expression and meaning must be text, as in '(off me)'")
        known: dict[str, Expression | None] = {key: row.expression for key, row in built_in_rows().items()}
        known |= {each.name.lower(): each.expression for each in self.definitions}
        known.pop(name.lower(), None)
        expression = read_listed([(name, lisp)], known, "the primitives")[0].expression
        if expression.operator.gives != "number":
            raise GpgammonError(f"{name} is a set of points, and a tree needs a number, such as its count")
        derived = {"theme": expression.theme, "cost": expression.cost, "steady": expression.is_steady}
        self._add_feature(name, expression, meaning or sentence(expression), derived | options)

    def _add_feature(self, name: str, expression: Expression, meaning: str, options: dict[str, Any]) -> None:
        # Written out, it depends on no name that the set might lack.
        self.terminal(name, **options)(Counting(expression.plain, meaning, kept=True))

    def terminal(
        self,
        name: str,
        trees: Trees = "contact",
        returns: type = Float,
        steady: bool = False,
        theme: str = "",
        says: Says = None,
        each: str = "",
        cost: float = 1.0,
        better: Literal["more", "less"] | None = None,
    ) -> Callable[[F], F]:
        """Make a decorator that registers `function(player, enemy)`, which reads the two sides after the play.

        Args:
            name: Letters, digits and hyphens, as in `Home-Points`.
            trees: Which trees may use it: `"contact"`, `"race"` or `"both"`.
            returns: `Float`, `Boolean`, or `Query` for a number that also serves as a condition.
            steady: A promise that no play can change it, which lets simplifying drop it from a sum.
            theme: The idea that it is summed under in the reasons for a play, such as `"blocking"`.
            says: A scale and words for its value, such as `(36, "{} of 36 rolls hit")`. `(s)` marks a plural.
            each: What one unit of its value is. A playbook says "+3 for each" and then this.
            cost: How hard it is to count at the board. A search with limits pays this for every use of it.
            better: `"more"` or `"less"`, whichever players prefer. Reasons then flag a weight that goes the other way.

        Returns:
            The decorator. The function's docstring should say how to count it, since a playbook prints that.

        Raises:
            GpgammonError: If an argument is not of these forms, or the function does not take two arguments.
        """
        if not isinstance(each, str):
            raise GpgammonError(f"{name}: each must be text, such as 'home point made'")
        if not (isinstance(cost, Real) and 0 <= float(cost) < math.inf):
            raise GpgammonError(f"{name}: cost must be a number of 0 or more, not {quoted(cost)}")
        if better not in ("more", "less", None):
            raise GpgammonError(f"{name}: better must be 'more' or 'less', not {quoted(better)}")
        match says:
            case None | (int() | float(), str()):
                words = {"theme": theme, "says": says, "each": each, "cost": cost, "better": better}
                return self._decorator(name, 2, trees, role="terminal", returns=returns, steady=steady, **words)
        raise GpgammonError(f'{name}: says must be a scale and words, such as (36, "{{}} of 36 rolls hit")')

    def query(
        self, name: str, trees: Trees = "contact", side: Literal["player", "enemy"] = "player", theme: str = ""
    ) -> Callable[[F], F]:
        """Make a decorator that registers `function(checkers)`, which reads one side's checkers at a location.

        Args:
            name: Letters, digits and hyphens. A tree gives the location after it, and that location evolves.
            trees: Which trees may use it: `"contact"`, `"race"` or `"both"`.
            side: Whose checkers it counts: `"player"` or `"enemy"`.
            theme: The idea that its terms are listed under. By default that follows from the location.

        Returns:
            The decorator.

        Raises:
            GpgammonError: If an argument is not of these forms, or the function is not finite for 0 to 15 checkers.
        """
        if side not in ("player", "enemy"):
            raise GpgammonError(f"{name}: side must be 'player' or 'enemy', not {quoted(side)}")
        return self._decorator(name, 1, trees, role="query", returns=Query, side=side, theme=theme)

    def function(
        self, name: str, takes: tuple[type, ...], returns: type = Float, sympy: Callable[..., Any] | None = None
    ) -> Callable[[F], F]:
        """Make a decorator that registers a function of one to three values, for all trees.

        Args:
            name: Letters, digits and hyphens.
            takes: The type of each argument, `Float` or `Boolean`.
            returns: The type of its result.
            sympy: Its form for `to_sympy`, as a function of SymPy expressions, such as `sympy.Max`. By default
                the form is derived from its source, or else it stays a function that can be called.

        Returns:
            The decorator.

        Raises:
            GpgammonError: If an argument is not of these forms, or the function's arguments do not match `takes`.
        """
        if not isinstance(takes, tuple | list) or not 1 <= len(takes) <= 3 or set(takes) - {Float, Boolean}:
            raise GpgammonError(f"{name}: takes must be a tuple of one to three types, each Float or Boolean")
        if not (sympy is None or callable(sympy)):
            raise GpgammonError(f"{name}: sympy must be a function of SymPy expressions, not {quoted(sympy)}")
        return self._decorator(
            name, len(takes), "both", role="function", returns=returns, takes=tuple(takes), sympy=sympy
        )

    def _decorator(self, name: str, arguments: int, trees: Trees, **fields: Any) -> Callable[[F], F]:
        if not can_be_a_name(name):
            raise GpgammonError(f"{quoted(name)} cannot be a name: use letters, digits and hyphens, as in Home-Points")
        if any(definition.name.lower() == name.lower() for definition in STANDARD):
            raise GpgammonError(f"{name} is a standard function; choose another name")
        if trees not in (*PHASES, "both"):
            raise GpgammonError(f"{name}: trees must be 'contact', 'race' or 'both', not {quoted(trees)}")
        if not isinstance(fields.get("theme", ""), str):
            raise GpgammonError(f"{name}: theme must be text, such as 'blocking'")
        if fields["returns"] not in (Float, Boolean, Query):
            raise GpgammonError(f"{name}: returns must be Float, Boolean or Query")
        phases: tuple[Phase, ...] = PHASES if trees == "both" else (trees,)

        def register(function: F) -> F:
            if isinstance(function, Counting):
                fields["expression"] = function.expression
            elif not inspect.isfunction(function) or len(inspect.signature(function).parameters) != arguments:
                raise GpgammonError(f"{name} must be a plain function of {arguments} argument(s)")
            if fields["role"] == "query" and not all(math.isfinite(function(count)) for count in range(COUNTS)):
                raise GpgammonError(f"{name} must give a finite number for 0 to 15 checkers")
            self.definitions.append(Definition(name=name, python=function, phases=phases, **fields))
            return function

        return register


@cache
def _built_in_features() -> dict[str, Definition]:
    """Made once, so that all sets share their compiled code."""
    table = Primitives()
    for row in built_in_rows().values():
        if row.meaning:
            table._add_feature(*row)
    return {definition.name: definition for definition in table.definitions}
