"""A named feature, and its entry in a primitive set."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

from gpgammon.gp.features.expression import Expression
from gpgammon.gp.features.values import Counting
from gpgammon.gp.features.words import sentence
from gpgammon.gp.nodes import PHASES, Definition, Query

# So that trees which use equal features are equal, and share their compiled code.
_definitions: "WeakValueDictionary[Feature, Definition]" = WeakValueDictionary()


@dataclass(frozen=True, repr=False)
class Feature:
    """A number that is read off the board, which a player defines by name. `features` gives a player's.

    Attributes:
        name: What trees call it.
        lisp: Its expression, without the name.
        words: A sentence that says how to count it.
        size: Its nodes, with those of the features that it uses. Numbers and sides are not nodes.

    Example:
        >>> from gpgammon import features
        >>> (off,) = features("(feature Gone (off me)) (contact 0) (race Gone)")
        >>> off.name, off.lisp, off.size, off.words
        ('Gone', '(off me)', 1, 'The checkers that you have borne off.')
    """

    name: str
    expression: Expression
    lisp: str = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "lisp", self.expression.lisp)

    def __repr__(self) -> str:
        return f"(feature {self.name} {self.lisp})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Feature, (self.name, self.expression)

    @cached_property
    def words(self) -> str:
        return sentence(self.expression)

    @property
    def size(self) -> int:
        return self.expression.size


def definition_of(feature: Feature) -> Definition:
    """For a feature that gives a number."""
    expression = feature.expression
    if found := _definitions.get(feature):
        return found
    counting = Counting(expression, feature.words)
    derived: dict[str, Any] = {"steady": expression.is_steady, "theme": expression.theme, "cost": expression.cost}
    entry = Definition("terminal", feature.name, counting, Query, phases=PHASES, expression=expression, **derived)
    return _definitions.setdefault(feature, entry)


def nodes_in(features: Iterable[Feature]) -> int:
    """The nodes of some definitions, each counted once: the use of another feature is one node."""

    def written(part: Expression) -> int:
        return 1 if part.name else 1 + sum(map(written, part.children))

    return sum(written(feature.expression) for feature in features)


def needed_by(names: Iterable[str], features: Iterable[Feature]) -> list[Feature]:
    """Those of some features that have these names, and those that they use, in the given order."""
    by_name, wanted = {feature.name: feature for feature in features}, set[str]()
    waiting = list(names)
    while waiting:
        if (name := waiting.pop()) in by_name and name not in wanted:
            wanted.add(name)
            waiting += [part.name for part in by_name[name].expression.parts()]
    return [feature for feature in by_name.values() if feature.name in wanted]
