"""The values of many small trees on one set of boards. Each leaf is computed once."""

from functools import cached_property

import numpy as np

from gpgammon.engine import CELLS, to_counts
from gpgammon.gp.features.values import Boards
from gpgammon.gp.functions import CONSTANT
from gpgammon.gp.nodes import Node
from gpgammon.gp.primitives.evaluation import apply_function, read_terminal
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.tree import Tree


class Columns:
    def __init__(self, boards: np.ndarray, pset: PrimitiveSet) -> None:
        self.boards, self.pset = boards, pset
        self._terminals: dict[int, np.ndarray] = {}

    @cached_property
    def _counts(self) -> np.ndarray:
        return np.ascontiguousarray(to_counts(self.boards).reshape(len(self.boards), CELLS).T, np.uint8)

    @cached_property
    def _view(self) -> Boards:
        return Boards(self.boards, kept_size=0)

    def move_to(self, pset: PrimitiveSet) -> list[int]:
        """Go on in a set with other features. Returns the codes that have changed their meaning."""
        changed = [old.code for old, new in zip(self.pset.nodes, pset.nodes, strict=False) if old != new]
        self.pset, self._terminals = pset, {code: each for code, each in self._terminals.items() if code not in changed}
        return changed

    def of(self, tree: Tree) -> np.ndarray:
        return tree.fold(self._value)

    def of_leaf(self, node: Node) -> np.ndarray:
        kind, code = self.pset.vocabulary.kinds[node.code], node.code
        if node.definition is CONSTANT:
            return np.full(len(self.boards), node.number)
        if node.location is not None:
            return np.asarray(np.array(kind.by_count, float).take(self._counts[kind.cell]))
        if code not in self._terminals:
            # Most of a search's features never play a game, and so need never be compiled.
            expression = self.pset.own_expression(node)
            found = self._view.values(expression) if expression else read_terminal(self.pset, node, self.boards)
            self._terminals[code] = found.astype(float, copy=False)
        return self._terminals[code]

    def _value(self, node: Node, arguments: list[np.ndarray]) -> np.ndarray:
        return apply_function(self.pset, node, arguments) if arguments else self.of_leaf(node)
