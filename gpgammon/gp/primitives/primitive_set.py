"""A loaded primitive set: its nodes, and the vocabulary that the engine lowers trees with."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from random import Random
from typing import NamedTuple

import numpy as np

from gpgammon.engine import COUNTS, SIDE_CELLS, FeatureRoutine, NodeKind, Routine, Vocabulary
from gpgammon.gp.features.expression import Expression
from gpgammon.gp.features.feature import Feature, definition_of, needed_by
from gpgammon.gp.features.values import Counting
from gpgammon.gp.functions import CONSTANT, STANDARD
from gpgammon.gp.nodes import LOCATIONS, PHASES, Boolean, Definition, Float, Function, Leaf, Node, Phase

BUILT_IN = ("paper", "extended", "expert", "counts", "all", "board")


class PrimitiveSet:
    """The standard functions can always be read, so that a simplified or fitted tree can be written in any set.

    Evolution draws only on `definitions`. A set is its `base`, which is known by name, and `features`, which are data.
    """

    def __init__(
        self,
        name: str,
        source: str,
        definitions: Sequence[Definition],
        routines: Mapping[Definition, Routine | FeatureRoutine],
        constants: tuple[float, float],
    ) -> None:
        self.name, self.source, self.constants = name, source, constants
        self.definitions, self.routines = tuple(definitions), dict(routines)
        self.routines |= {each: each.python.routine for each in definitions if isinstance(each.python, Counting)}
        self.base, self.features = self, tuple[Feature, ...]()
        self.nodes: list[Node] = []
        self._first_code: dict[Definition, int] = {}
        for definition in dict.fromkeys((CONSTANT, *STANDARD, *definitions)):
            code = self._first_code[definition] = len(self.nodes)
            if definition.role == "query":
                self.nodes += [Leaf(definition, code + location, location) for location in range(LOCATIONS)]
            else:
                self.nodes.append((Function if definition.role == "function" else Leaf)(definition, code))
        self.by_name = {definition.name.lower(): definition for definition in self._first_code}
        del self.by_name[CONSTANT.name.lower()]
        self.arities = np.array([node.arity for node in self.nodes], np.int64)
        self.boolean_slots = np.array(
            [sum(1 << index for index, slot in enumerate(node.args) if slot is Boolean) for node in self.nodes],
            np.int64,
        )
        self.choices: dict[tuple[Phase, type], Choices] = {
            (phase, slot): self._choices(phase, slot) for phase in PHASES for slot in (Float, Boolean)
        }
        self.fingerprints: dict[Definition, str] = {}  # filled in as they are asked for

    @property
    def is_built_in(self) -> bool:
        return self.name in BUILT_IN

    def with_features(self, features: Iterable[Feature]) -> "PrimitiveSet":
        """The base with these features in place of any that it has. Their codes follow its own, in their order."""
        base, features = self.base, tuple(features)
        if features == self.features or not features:
            return self if features else base
        own = [definition_of(each) for each in features if each.expression.operator.gives == "number"]
        pset = PrimitiveSet(base.name, base.source, [*base.definitions, *own], base.routines, base.constants)
        pset.base, pset.features, pset.fingerprints = base, features, base.fingerprints
        return pset

    def features_in(self, nodes: Iterable[Node]) -> list[Feature]:
        """Those that some nodes read, and those that these use."""
        return needed_by({node.definition.name for node in nodes}, self.features)

    @property
    def expressions(self) -> dict[str, Expression | None]:
        """By its name in lower case, each entry as a further feature would use it, or None if it cannot."""
        named = [(each.name, each.expression) for each in self.by_name.values()]
        named += [(each.name, each.expression) for each in self.features]
        return {name.lower(): each and Expression(each.operator, each.arguments, name) for name, each in named}

    def own_expression(self, node: Node) -> Expression | None:
        """That of a feature which was added to the base, and None for any other node."""
        return node.definition.expression if node.code >= len(self.base.nodes) else None

    def node(self, definition: Definition, location: int = 0) -> Node:
        return self.nodes[self._first_code[definition] + location]

    def constant(self, number: float) -> Leaf:
        return Leaf(CONSTANT, 0, number=float(number))

    def draw(self, definition: Definition, rng: Random) -> Node:
        if definition is CONSTANT:
            return self.constant(rng.uniform(*self.constants))
        return self.node(definition, rng.randrange(LOCATIONS) if definition.role == "query" else 0)

    def leaves(self, phase: Phase) -> list[Node]:
        """Every leaf of a tree but its constants."""
        return [node for node in self.nodes[1:] if not node.arity and phase in node.definition.phases]

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """The set as the engine knows it."""
        return Vocabulary([self._kind_of(node) for node in self.nodes])

    def _kind_of(self, node: Node) -> NodeKind:
        definition = node.definition
        if node.location is None:
            return NodeKind(node.arity, definition.op, self.routines.get(definition))
        cell = definition.point(node.location) + SIDE_CELLS * (definition.side == "enemy")
        return NodeKind(cell=cell, by_count=[definition.python(count) for count in range(COUNTS)])

    def renamed(self, name: str) -> "PrimitiveSet":
        if name == self.name:
            return self
        base = PrimitiveSet(name, self.source, self.base.definitions, self.base.routines, self.constants)
        return base.with_features(self.features)

    def __deepcopy__(self, _memo: object) -> "PrimitiveSet":
        return self

    def __copy__(self) -> "PrimitiveSet":
        return self

    def _choices(self, phase: Phase, slot: type) -> "Choices":
        fitting = [each for each in (CONSTANT, *self.definitions) if phase in each.phases]
        fitting = [each for each in fitting if issubclass(each.returns, slot)]
        return Choices([each for each in fitting if each.takes], [each for each in fitting if not each.takes])


class Choices(NamedTuple):
    """What evolution may put in one kind of slot. A query is one choice, and its location is drawn second."""

    functions: list[Definition]
    leaves: list[Definition]
