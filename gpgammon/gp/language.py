"""A loaded primitive set: its nodes, its two DEAP sets, and the vocabulary that the engine lowers trees with."""

import random
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from random import Random
from typing import Any

import numpy as np
from deap import gp

from gpgammon.engine import program
from gpgammon.engine.board import COUNTS, SIDE_CELLS, Side, checkers
from gpgammon.engine.jit import Routine
from gpgammon.engine.lowering import Vocabulary
from gpgammon.gp.functions import CONSTANT, STANDARD
from gpgammon.gp.nodes import LOCATIONS, PHASES, Boolean, Definition, Float, Function, Leaf, Node, Phase


class Language:
    """The standard functions can always be read, so that a simplified or fitted tree can be written in any set.

    Evolution draws only on `definitions`.
    """

    def __init__(
        self,
        name: str,
        source: str,
        definitions: Sequence[Definition],
        routines: Mapping[Definition, Routine],
        constants: tuple[float, float],
    ) -> None:
        self.name, self.source, self.constants = name, source, constants
        self.definitions, self.routines = tuple(definitions), dict(routines)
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
        self.psets = {phase: self._deap_set(phase) for phase in PHASES}

    def node(self, definition: Definition, location: int = 0) -> Node:
        return self.nodes[self._first_code[definition] + location]

    def constant(self, number: float) -> Leaf:
        return Leaf(CONSTANT, 0, number=float(number))

    def draw_leaf(self, definition: Definition, rng: Random) -> Node:
        if definition is CONSTANT:
            return self.constant(rng.uniform(*self.constants))
        return self.node(definition, rng.randrange(LOCATIONS) if definition.role == "query" else 0)

    def leaves(self, phase: Phase) -> list[Node]:
        """Every leaf of a tree but its constants."""
        return [node for node in self.nodes[1:] if not node.arity and phase in node.definition.phases]

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """Compiles the set's terminals and functions, or loads them from the cache."""
        ops, operands = np.zeros(len(self.nodes), np.int64), np.zeros(len(self.nodes), np.int64)
        by_count = np.zeros((len(self.nodes), COUNTS))
        for code, node in enumerate(self.nodes):
            definition = node.definition
            if definition.op is not None:
                ops[code], operands[code] = definition.op, program.apply_standard.address
            elif definition is CONSTANT:
                ops[code] = program.CONSTANT
            elif node.location is not None:
                ops[code] = program.QUERY
                operands[code] = definition.point(node.location) + SIDE_CELLS * (definition.side == "enemy")
                by_count[code] = [definition.python(count) for count in range(COUNTS)]
            else:
                ops[code] = program.CALL if node.arity else program.TERMINAL
                operands[code] = self.routines[definition].address
        return Vocabulary(ops, self.arities, operands, by_count)

    def _deap_set(self, phase: Phase) -> gp.PrimitiveSetTyped:
        pset = gp.PrimitiveSetTyped(phase, [Side, Side], Float)
        pset.renameArguments(ARG0="player", ARG1="enemy")
        pset.context.update({definition.identifier: _callable(definition) for definition in self._first_code})
        for definition in (CONSTANT, *self.definitions):
            if phase not in definition.phases:
                continue
            if definition.role == "function":
                # addPrimitive would make a node of its own, without the code that lowering reads.
                pset._add(self.node(definition))
                pset.prims_count += 1
            else:
                self._add_leaves(pset, definition)
        return pset

    def _add_leaves(self, pset: gp.PrimitiveSetTyped, definition: Definition) -> None:
        # One ephemeral for each kind of leaf, so that the kind is drawn first and its location second.
        draw = partial(self.draw_leaf, definition, random)  # type: ignore[arg-type]
        pset.addEphemeralConstant(definition.identifier, draw, definition.returns)
        kind = pset.mapping[definition.identifier]
        kind.definition, kind.__new__ = definition, staticmethod(lambda _kind: draw())


def _callable(definition: Definition) -> Callable[..., Any]:
    """A definition as DEAP's `compile` calls it."""
    if definition.role != "query":
        return definition.python
    return lambda player, enemy, location: definition.python(
        checkers(player if definition.side == "player" else enemy, definition.point(location))
    )
