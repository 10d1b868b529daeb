"""The types and the nodes of a tree. Nodes are immutable, so trees share them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from gpgammon.engine import MAX_NODES

if TYPE_CHECKING:
    from gpgammon.gp.features.expression import Expression

Phase = Literal["contact", "race"]
PHASES: tuple[Phase, Phase] = ("contact", "race")
LOCATIONS = 26
# The most levels in any tree. It keeps recursive code far from Python's limit.
MAX_DEPTH = 200
MAX_PLAYER_NODES = 10 * MAX_NODES


class _Type(type):
    # DEAP's crossovers draw from a set of types, whose order would otherwise differ from process to process.
    def __hash__(cls) -> int:
        return len(cls.__name__) + ord(cls.__name__[0])


class Float(metaclass=_Type):
    """The type of numbers."""


class Boolean(metaclass=_Type):
    """The type of conditions: any value but zero is true."""


class Query(Float, Boolean):
    """The type of a board query, which fits either kind of slot."""


class Points(metaclass=_Type):
    """The type of sets of points, which only a feature's DEAP tree has."""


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
    theme: str = ""  # the idea that it belongs to, where plays are explained
    says: tuple[float, str] | None = None  # what to multiply it by for a player's units, and words with {} for that
    each: str = ""  # what one unit of it is, in a playbook: "+3 for each home point made"
    cost: float = 1.0  # how hard it is to count at the board
    better: Literal["more", "less"] | None = None  # which way players like it, so that reasons can flag the opposite
    sympy: Callable[..., Any] | None = None  # a function's form in SymPy, given its arguments' expressions
    expression: "Expression | None" = None  # if it is written in the feature language

    @property
    def identifier(self) -> str:
        return self.name.replace("-", "_")

    @property
    def meaning(self) -> str:
        return " ".join((self.python.__doc__ or "").split("\n\n")[0].split())

    @property
    def method(self) -> str:
        """Its whole docstring, which says how to count it."""
        return " ".join((self.python.__doc__ or "").split())

    def point(self, location: int) -> int:
        """A query's location as a point in the numbering of the side that it counts (0 is off, 25 the bar)."""
        return location if self.side == "enemy" and 1 <= location <= 24 else 25 - location


class Function:
    location = None
    number = 0.0

    def __init__(self, definition: Definition, code: int) -> None:
        self.definition, self.code = definition, code
        self.ret, self.args, self.arity = definition.returns, definition.takes, len(definition.takes)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function) and self.definition is other.definition

    def __hash__(self) -> int:
        return id(self.definition)


class Leaf:
    """A constant with its number, a query with its location, or a terminal of the whole board."""

    arity = 0
    args = ()

    def __init__(self, definition: Definition, code: int, location: int | None = None, number: float = 0.0) -> None:
        self.definition, self.code, self.location, self.number = definition, code, location, number
        self.ret = definition.returns

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Leaf):
            return False
        return self.definition is other.definition and (self.location, self.number) == (other.location, other.number)

    def __hash__(self) -> int:
        return hash((id(self.definition), self.location, self.number))


Node = Function | Leaf
