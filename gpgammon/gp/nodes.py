"""The types and the nodes of a tree. Nodes are immutable, so trees share them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from deap import gp

Phase = Literal["contact", "race"]
PHASES: tuple[Phase, Phase] = ("contact", "race")
LOCATIONS = 26


class Float:
    """The type of numbers."""


class Boolean:
    """The type of conditions: any value but zero is true."""


class Query(Float, Boolean):
    """The type of a board query, which fits either kind of slot."""


@dataclass(frozen=True, eq=False)
class Definition:
    """One entry of a primitive set."""

    role: Literal["constant", "function", "query", "terminal"]
    name: str
    python: Callable[..., Any]
    returns: type
    takes: tuple[type, ...] = ()
    phases: tuple[Phase, ...] = PHASES
    op: int | None = None  # the engine's opcode, for a standard function
    side: Literal["player", "enemy"] = "player"  # whose checkers a query counts
    steady: bool = False  # whether a terminal is the same after every play of a roll

    @property
    def identifier(self) -> str:
        return self.name.replace("-", "_")

    @property
    def meaning(self) -> str:
        return " ".join((self.python.__doc__ or "").split("\n\n")[0].split())

    def point(self, location: int) -> int:
        """A query's location as a point in the numbering of the side that it counts (0 is off, 25 the bar)."""
        return location if self.side == "enemy" and 1 <= location <= 24 else 25 - location


class Function(gp.Primitive):
    location = None
    number = 0.0

    def __init__(self, definition: Definition, code: int) -> None:
        super().__init__(definition.identifier, definition.takes, definition.returns)
        self.definition, self.code = definition, code

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function) and self.definition is other.definition

    def __hash__(self) -> int:
        return id(self.definition)


class Leaf(gp.Terminal):
    """A constant with its number, a query with its location, or a terminal of the whole board."""

    arity = 0
    args = ()

    def __init__(self, definition: Definition, code: int, location: int | None = None, number: float = 0.0) -> None:
        self.definition, self.code, self.location, self.number = definition, code, location, number
        self.ret, self.name, self.value = definition.returns, definition.identifier, number

    def format(self) -> str:
        """The leaf as Python, which is what DEAP's `compile` reads."""
        if self.definition.role == "constant":
            return repr(self.number)
        return f"{self.name}(player, enemy{'' if self.location is None else f', {self.location}'})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Leaf):
            return False
        return self.definition is other.definition and (self.location, self.number) == (
            other.location,
            other.number,
        )

    def __hash__(self) -> int:
        return hash((id(self.definition), self.location, self.number))


Node = Function | Leaf
