"""Weighted least squares over sub-trees."""

from collections.abc import Callable, Sequence

import numpy as np

from gpgammon._util.threads import one_thread
from gpgammon.engine import Arena, aligned, dot_products, fill_contrasts, padded
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.tree import Tree
from gpgammon.gp.trees.columns import Columns

# Relative to each column's own size. It keeps near-copies from getting huge weights that cancel.
RIDGE = 1e-4
# Values, unlike differences between plays, have large means in common, and what tells them apart is small.
VALUE_RIDGE = 2e-6
# A sub-tree with larger values than this is of no use, and would overflow float32.
_LARGEST_VALUE = 1e6
# Fitness cases beyond this much memory trade some speed for it.
MAX_KEPT_BYTES = 480 * 2**20
_TARGETS = b""
_PARTS = "boards", "targets", "weights"
_BLOCK = 128


# From a gene to the tree that says what it adds to the whole formula. Only inside a template do the two differ.
InPlace = Callable[[Tree], Tree]


def as_it_is(gene: Tree) -> Tree:
    return gene


class FitnessCases:
    """Boards with target scores and weights, each indexed by play and then by roll.

    With several plays to a roll, only the differences between them are fitted, as only those decide a move.
    """

    def __init__(
        self,
        boards: np.ndarray,
        targets: np.ndarray,
        weights: np.ndarray,
        pset: PrimitiveSet,
        in_place: InPlace = as_it_is,
    ) -> None:
        self._in_place = in_place
        self.boards, self.targets, self.weights = (
            boards,
            targets.astype(np.float32),
            weights.astype(np.float32),
        )
        self.columns = Columns(boards.reshape(-1, boards.shape[-1]), pset)
        totals = np.cumsum(self.weights, axis=0, dtype=float)
        self._pulls = self.weights / np.maximum(totals, 1e-30)
        self._roots = np.sqrt((totals - self.weights) * self._pulls if len(totals) > 1 else totals)
        self._kept = {_TARGETS: self._column(self.targets.astype(float), np.inf)}
        self._places: dict[bytes, int] = {}
        self._products, self._width = np.zeros((0, 0)), 0

    @classmethod
    def drawn_from(cls, batches: Sequence["FitnessCases"], most: int, rng: np.random.Generator) -> "FitnessCases":
        """At most that many of some batches' rolls."""
        boards, targets, weights = (np.concatenate([getattr(each, name) for each in batches], 1) for name in _PARTS)
        rolls, newest = rng.permutation(targets.shape[1])[:most], batches[-1]
        boards, targets, weights = (each.take(rolls, axis=1) for each in (boards, targets, weights))
        return cls(boards, targets, weights, newest.columns.pset, newest._in_place)

    def move_to(self, pset: PrimitiveSet) -> None:
        """Go on in a set with other features, and forget the trees that read those which have gone."""
        changed = set(self.columns.move_to(pset))
        # A signature begins with its codes, which take two of every ten bytes.
        for key in [
            key
            for key in {*self._kept, *self._places}
            if not changed.isdisjoint(memoryview(key[: len(key) // 5]).cast("h"))
        ]:
            self._kept.pop(key, None)
            self._places.pop(key, None)

    def column(self, values: np.ndarray) -> np.ndarray:
        """Values for each play and roll, weighted as a gene's are."""
        return self._column(values, _LARGEST_VALUE)

    @property
    def target_column(self) -> np.ndarray:
        return self._kept[_TARGETS]

    @property
    def ranks_plays(self) -> bool:
        return len(self.targets) > 1

    @property
    def samples(self) -> int:
        plays, rolls = self.weights.shape
        return int(np.count_nonzero(self.weights)) - (rolls if plays > 1 else 0)

    def values(self, tree: Tree) -> np.ndarray:
        with np.errstate(all="ignore"):
            return self.columns.of(self._in_place(tree)).reshape(self.targets.shape)

    def contrasts(self, trees: Sequence[Tree]) -> np.ndarray:
        """The trees' weighted columns and then the targets', indexed by column, play and roll."""
        kept = [self._kept.get(tree.signature) for tree in trees]
        columns = [
            self._column(self.values(t), _LARGEST_VALUE) if c is None else c for t, c in zip(trees, kept, strict=True)
        ]
        plays, rolls = self.targets.shape
        length = max(plays - 1, 1) * rolls
        return np.array([column[:length].reshape(-1, rolls) for column in (*columns, self._kept[_TARGETS])])

    def gram(self, trees: Sequence[Tree], forget: bool = True) -> np.ndarray:
        """All products of the trees' columns, and of the targets in the last place.

        The columns and products of the last call are kept, so only new trees cost anything.
        """
        keys = [*(tree.signature for tree in trees), _TARGETS]
        if forget:
            self._kept = {key: self._kept[key] for key in keys if key in self._kept}
        for tree in trees:
            if tree.signature not in self._kept:
                self._kept[tree.signature] = self._column(self.values(tree), _LARGEST_VALUE)
        places = np.array([self._places.get(key, -1) for key in keys])
        old, new = np.flatnonzero(places >= 0), np.flatnonzero(places < 0)
        products = self._square().take(places, 0).take(places, 1) if len(old) else np.empty((len(keys),) * 2)
        columns = [self._kept[key] for key in keys]
        # A block at a time, so that few products are made twice.
        for start in range(0, len(new), _BLOCK):
            rows, others = new[start : start + _BLOCK], np.append(old, new[: start + _BLOCK])
            block = dot_products([columns[row] for row in rows], [columns[other] for other in others])
            products[np.ix_(rows, others)], products[np.ix_(others, rows)] = block, block.T
        self._places, self._products = {key: place for place, key in enumerate(keys)}, products
        self._width = len(keys)
        return products

    def bytes_for(self, trees: int) -> int:
        """The memory that `gram` keeps for this many trees."""
        return trees * (self._kept[_TARGETS].nbytes + 8 * trees)

    def shrink(self) -> None:
        """Keep only half of the symmetric products. The columns are made again when they are next needed."""
        self._kept = {_TARGETS: self._kept[_TARGETS]}
        self._products = self._products[np.tri(self._width, dtype=bool)]

    def _square(self) -> np.ndarray:
        if self._products.ndim == 2:
            return self._products
        lower, square = np.tri(self._width, dtype=bool), np.empty((self._width,) * 2)
        square[lower] = square.T[lower] = self._products
        return square

    def _column(self, values: np.ndarray, limit: float) -> np.ndarray:
        plays, rolls = values.shape
        column = aligned(padded(max(plays - 1, 1) * rolls, 16), np.float32)
        if not fill_contrasts(values, self._roots, self._pulls, limit, column):
            column[:] = np.nan
        return column


def total_gram(cases: Sequence[FitnessCases], trees: Sequence[Tree], arena: Arena, forget: bool = True) -> np.ndarray:
    """Summed in a fixed order, so that the number of workers cannot change it."""
    gram = np.zeros((len(trees) + 1,) * 2)
    # The newest batches will be used longest, so they are the ones that keep their columns.
    with_later = np.cumsum([batch.bytes_for(len(trees)) for batch in reversed(cases)])[::-1]

    def products(index: int) -> np.ndarray:
        found = cases[index].gram(trees, forget)
        if with_later[index] > MAX_KEPT_BYTES and index < len(cases) - 1:
            cases[index].shrink()
        return found

    for start in range(0, len(cases), 2 * arena.workers):
        for found in arena.map(products, range(len(cases))[start : start + 2 * arena.workers]):
            gram += found
    unusable = ~np.isfinite(np.diag(gram))
    gram[unusable], gram[:, unusable] = 0, 0
    return gram


def solve(gram: np.ndarray) -> np.ndarray:
    """The least-squares weight of every column."""
    with one_thread():
        return np.asarray(np.linalg.solve(ridged(gram), gram[:-1, -1]))


def ridged(gram: np.ndarray) -> np.ndarray:
    """The columns' own products, safe to invert."""
    return np.asarray(gram[:-1, :-1] + np.diag(RIDGE * np.diag(gram)[:-1] + 1e-9))
