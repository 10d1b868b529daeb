"""A formula with holes: `?name` for a sum of terms to evolve, and `#name` for a number to fit.

`(Their ?name)` is the same sum, counted for the other side.
"""

import re
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from gpgammon.engine import swap_sides
from gpgammon.errors import GpgammonError
from gpgammon.gp.nodes import Node, Phase
from gpgammon.gp.primitives.fingerprints import probe_boards
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.text.reading import read_tree
from gpgammon.gp.tree import Tree
from gpgammon.gp.trees.columns import Columns

_HOLE = re.compile(r"\(\s*their\s+(\?[\w-]*)\s*\)|([?#][\w-]*)", re.IGNORECASE)
# While the template is read as an ordinary tree, each hole is a constant that nobody would type.
_STAND_IN = 7.7e77
_MAX_HOLES = 20


class Template:
    def __init__(self, text: str, pset: PrimitiveSet, phase: Phase) -> None:
        self.pset, self.phase = pset, phase
        self._holes: dict[float, tuple[str, bool]] = {}

        def stand_in(hole: re.Match[str]) -> str:
            number = _STAND_IN * 2 ** len(self._holes)
            self._holes[number] = (hole[1] or hole[2]).lower(), bool(hole[1])
            return repr(number)

        if not 1 <= len(_HOLE.findall(text)) <= _MAX_HOLES:
            raise GpgammonError(f"a template needs 1 to {_MAX_HOLES} holes: ?name for a formula, or #name for a number")
        self._tree = read_tree(_HOLE.sub(stand_in, text), pset, phase, f"the template, for {phase} rows")
        names = list(dict.fromkeys(name for name, _ in self._holes.values()))
        self.formulas = [name for name in names if name[0] == "?"]
        self.numbers = [name for name in names if name[0] == "#"]
        for name in self.formulas:
            self._check_linear(name)

    @property
    def is_free(self) -> bool:
        """Whether it is one formula hole, and nothing else."""
        return len(self._tree) == 1 and list(self._holes.values()) == [("".join(self.formulas), False)]

    @property
    def counts_both_sides(self) -> bool:
        return any(is_theirs for _, is_theirs in self._holes.values())

    def leaves_for(self, name: str, leaves: list[Node]) -> list[Node]:
        """A hole that is counted for both sides may read only what the set can count for both."""
        return [leaf for leaf in leaves if leaf in self._twins] if (name, True) in self._holes.values() else leaves

    def filled(self, contents: Mapping[str, Tree | float]) -> Tree:
        nodes: list[Node] = []
        for node in self._tree:
            name, is_theirs = self._holes.get(node.number, ("", False))
            content = contents[name] if name else [node]
            if isinstance(content, list):
                nodes += [self._twins.get(each, each) for each in content] if is_theirs else content
            else:
                nodes.append(self.pset.constant(content))
        return Tree(nodes, self.pset)

    @cached_property
    def _twins(self) -> dict[Node, Node]:
        """For each leaf, the one that gives the same count of the other side. Values tell, so any set will do."""
        leaves, boards = self.pset.leaves(self.phase), probe_boards()
        own, other = Columns(boards, self.pset), Columns(swap_sides(boards), self.pset)
        by_values = {(own.of_leaf(leaf) + 0.0).tobytes(): leaf for leaf in reversed(leaves)}
        twins = {leaf: by_values.get((other.of_leaf(leaf) + 0.0).tobytes()) for leaf in leaves}
        return {leaf: twin for leaf, twin in twins.items() if twin is not None}

    def _check_linear(self, name: str) -> None:
        """Least squares can fit a hole only if the whole formula moves in step with it."""
        columns, others = Columns(probe_boards(), self.pset), dict.fromkeys(self.formulas + self.numbers, 1.5)
        with np.errstate(all="ignore"):
            low, middle, high = (columns.of(self.filled(others | {name: value})) for value in (-1000.0, 1.0, 1002.0))
        if not np.allclose(high - middle, middle - low, rtol=1e-6, atol=1e-6, equal_nan=True):
            raise GpgammonError(
                f"in the template, {name} may be added, subtracted and multiplied by other things, but not multiplied "
                "by itself, compared, or given to another function"
            )
