"""A typed tree: DEAP's flat prefix list, never changed once it is built."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

import numpy as np
from deap import gp

from gpgammon.engine import Scorer, fill_outline
from gpgammon.gp.features.feature import Feature
from gpgammon.gp.functions import ADD, CONSTANT, MUL, SUB
from gpgammon.gp.nodes import Node
from gpgammon.gp.primitives.fingerprints import fingerprints_of
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.sets import pset_with

T = TypeVar("T")


class Outline(NamedTuple):
    depths: np.ndarray  # of each node; the root's is 1
    boolean: np.ndarray  # whether each node's slot takes a Boolean


class Tree(gp.PrimitiveTree):
    # What factoring and blending have found out about it, which they would otherwise work out again and again.
    factors: "list[Tree] | None" = None
    effects: tuple[list[Any], list[float]] | None = None

    def __init__(self, nodes: Iterable[Node], pset: PrimitiveSet) -> None:
        super().__init__(nodes)
        self.pset = pset

    @cached_property
    def codes(self) -> np.ndarray:
        return np.fromiter(map(attrgetter("code"), self), np.int16, len(self))

    @cached_property
    def numbers(self) -> np.ndarray:
        """Each node's number: a constant's value, and zero for the rest."""
        return np.fromiter(map(attrgetter("number"), self), np.float64, len(self))

    @cached_property
    def signature(self) -> bytes:
        """Equal for equal trees of one set."""
        return self.codes.tobytes() + self.numbers.tobytes()

    @cached_property
    def outline(self) -> Outline:
        out = np.empty((3, len(self)), np.int16)
        fill_outline(self.pset.arities[self.codes], self.pset.boolean_slots[self.codes], out)
        return Outline(out[0], out[1])

    @cached_property
    def scorer(self) -> Scorer:
        return self.pset.vocabulary.scorer(self.codes, self.numbers)

    @property
    def depth(self) -> int:
        return self.fold(lambda _node, below: 1 + max(below, default=0))

    def fold(self, visit: Callable[[Node, list[T]], T]) -> T:
        """Combine the results of each node's children, from the leaves up."""
        stack: list[T] = []
        for node in reversed(self):
            stack.append(visit(node, [stack.pop() for _ in range(node.arity)]))
        return stack[0]

    def part(self, span: slice) -> "Tree":
        return Tree(self[span], self.pset)

    def children(self) -> list["Tree"]:
        """The sub-trees that are the root's arguments."""
        found, start = [], 1
        while start < len(self):
            found.append(self.part(self.searchSubtree(start)))
            start += len(found[-1])
        return found

    def spliced(self, span: slice, donor: "Tree", taken: slice = slice(None)) -> "Tree":
        """A copy with one sub-tree replaced by a sub-tree of the donor."""
        child = Tree(self[: span.start] + donor[taken] + self[span.stop :], self.pset)
        child.codes = np.concatenate((self.codes[: span.start], donor.codes[taken], self.codes[span.stop :]))
        child.numbers = np.concatenate((self.numbers[: span.start], donor.numbers[taken], self.numbers[span.stop :]))
        return child

    def with_constants(self, values: Iterable[float]) -> "Tree":
        numbers = self.numbers.copy()
        numbers[self.codes == 0] = list(values)
        return from_arrays(self.codes, numbers, self.pset)

    def __deepcopy__(self, _memo: object) -> "Tree":
        return Tree(self, self.pset)

    def __copy__(self) -> "Tree":
        return Tree(self, self.pset)

    def __reduce__(self) -> tuple[Any, ...]:
        words = [node.number if node.code == 0 else (node.definition.name, node.location or 0) for node in self]
        return _unpickled, (self.pset.name, fingerprints_of(self.pset, self), words, self.pset.features)


def _unpickled(name: str, fingerprints: dict[str, str], words: list[Any], features: Sequence[Feature] = ()) -> Tree:
    pset = pset_with(name, fingerprints, features)

    def node(word: Any) -> Node:
        return pset.node(pset.by_name[word[0].lower()], word[1])

    return Tree([node(word) if isinstance(word, tuple) else pset.constant(word) for word in words], pset)


def from_arrays(codes: np.ndarray, numbers: np.ndarray, pset: PrimitiveSet) -> Tree:
    tree = Tree(map(pset.nodes.__getitem__, codes.tolist()), pset)
    sites = np.flatnonzero(codes == 0)
    for site, number in zip(sites.tolist(), numbers[sites].tolist(), strict=True):
        list.__setitem__(tree, site, pset.constant(number))
    tree.codes, tree.numbers = codes, numbers
    return tree


def weighted_sum(terms: Sequence[tuple[float, Sequence[Node]]], pset: PrimitiveSet) -> Tree:
    """A balanced sum of weights times sub-trees."""

    def add(start: int, stop: int) -> list[Node]:
        if stop - start == 1:
            weight, nodes = terms[start]
            return list(nodes) if weight == 1 else [pset.node(MUL), pset.constant(weight), *nodes]
        middle = (start + stop) // 2
        return [pset.node(ADD), *add(start, middle), *add(middle, stop)]

    return Tree(add(0, len(terms)) if terms else [pset.constant(0)], pset)


def split_sum(tree: Tree, weight: float = 1.0) -> list[tuple[float, Tree]]:
    """The weighted terms of the sum at a tree's root."""
    root = tree[0].definition
    if root in (ADD, SUB, MUL):
        first = tree.searchSubtree(1)
        left, right = tree.part(first), tree.part(slice(first.stop, None))
        if root is not MUL:
            return split_sum(left, weight) + split_sum(right, weight if root is ADD else -weight)
        for factor, rest in ((left, right), (right, left)):
            if factor[0].definition is CONSTANT:
                return split_sum(rest, weight * factor[0].number)
    return [(weight, tree)]
