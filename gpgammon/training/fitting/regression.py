"""Weighted least squares over sub-trees, and the choice of which to keep."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from gpgammon.engine.arena import Arena
from gpgammon.gp.columns import Columns
from gpgammon.gp.language import Language
from gpgammon.gp.tree import Tree

# Relative to each column's own size. It keeps near-copies from getting huge weights that cancel.
RIDGE = 1e-4
# A sub-tree with larger values than this is of no use, and would overflow float32.
_LARGEST_VALUE = 1e6


class Lessons:
    """Boards with target scores and weights, each indexed by play and then by roll.

    With several plays to a roll, only the differences between them are fitted, as only those decide a move.
    """

    def __init__(self, boards: np.ndarray, targets: np.ndarray, weights: np.ndarray, language: Language) -> None:
        self.boards, self.targets, self.weights = (
            boards,
            targets.astype(np.float32),
            weights.astype(np.float32),
        )
        self._columns = Columns(boards.reshape(-1, boards.shape[-1]), language)

    @property
    def samples(self) -> int:
        plays, rolls = self.weights.shape
        return int(np.count_nonzero(self.weights)) - (rolls if plays > 1 else 0)

    def gram(self, trees: Sequence[Tree]) -> np.ndarray:
        """All products of the trees' columns, and of the targets in the last place."""
        matrix = np.empty((len(trees) + 1, *self.targets.shape), np.float32)
        roots, shares = np.sqrt(self.weights), self.weights / np.maximum(self.weights.sum(axis=0), 1e-30)
        with np.errstate(all="ignore"):
            for row, tree in zip(matrix, [*trees, None], strict=True):
                row[:] = self.targets if tree is None else self._columns.of(tree).reshape(row.shape)
                if not -_LARGEST_VALUE < row.min() <= row.max() < _LARGEST_VALUE and tree is not None:
                    row[:] = np.nan
                if len(row) > 1:
                    # First against one play, so that a value that no play changes comes out as exactly zero.
                    row -= row[0].copy()
                    row -= (row * shares).sum(axis=0)
                row *= roots
            flat = matrix.reshape(len(matrix), -1)
            return np.asarray(flat @ flat.T, np.float64)


def total_gram(lessons: Sequence[Lessons], trees: Sequence[Tree], arena: Arena) -> np.ndarray:
    """Summed in a fixed order from single-threaded products, so that the number of workers cannot change it."""
    with threadpool_limits(1):
        gram = np.sum(arena.map(lambda batch: batch.gram(trees), lessons), axis=0)
    unusable = ~np.isfinite(np.diag(gram))
    gram[unusable], gram[:, unusable] = 0, 0
    return np.asarray(gram)


def solve(gram: np.ndarray) -> np.ndarray:
    """The least-squares weight of every column."""
    products = gram[:-1, :-1] + np.diag(RIDGE * np.diag(gram)[:-1] + 1e-9)
    with threadpool_limits(1):
        return np.asarray(np.linalg.solve(products, gram[:-1, -1]))


class Choice(NamedTuple):
    kept: np.ndarray
    weights: np.ndarray
    merit: np.ndarray  # for every column: the error that it saves, or would save, for each node
    explained: float


def choose(gram: np.ndarray, present: int, costs: np.ndarray, budget: int, additions: int, floor: float) -> Choice:
    """Start from the first `present` columns, add the best few, and drop the worst until the budget is met.

    A column must also save, for each node, the share `floor` of the error that is left.
    """
    fit = _Stepwise(gram)
    for column in range(present):
        if fit.savings()[column] > 0:
            fit.toggle(column)
    for _ in range(additions):
        merit = np.where(fit.active | (costs > budget), 0, fit.savings() / costs)
        if merit.max(initial=0) <= floor * fit.error:
            break
        fit.toggle(int(merit.argmax()))
    while fit.active.any():
        merit = np.where(fit.active, fit.savings() / costs, np.inf)
        # A lower bar for staying than for joining, or genes would come and go with the noise.
        if costs[fit.active].sum() <= budget and merit.min() > floor * fit.error / 4:
            break
        fit.toggle(int(merit.argmin()))
    kept = np.flatnonzero(fit.active)
    return Choice(kept, fit.weights()[kept], fit.savings() / costs, 1 - fit.error if gram[-1, -1] else 0.0)


class _Stepwise:
    """Goodnight's sweep operator on the matrix of correlations: a column enters or leaves in one update."""

    def __init__(self, gram: np.ndarray) -> None:
        self.sizes = np.sqrt(np.maximum(np.diag(gram), 1e-30))
        self.matrix = gram / np.outer(self.sizes, self.sizes)
        self.matrix[np.diag_indices(len(gram) - 1)] += RIDGE
        self.active = np.zeros(len(gram) - 1, bool)

    @property
    def error(self) -> float:
        return float(self.matrix[-1, -1])

    def savings(self) -> np.ndarray:
        """The error that each column would save by entering, or saves by staying."""
        pivots = np.abs(np.diag(self.matrix)[:-1])
        return np.where(self.active | (pivots > 5 * RIDGE), self.matrix[:-1, -1] ** 2 / pivots, 0)

    def weights(self) -> np.ndarray:
        return np.asarray(self.matrix[:-1, -1] * self.sizes[-1] / self.sizes[:-1])

    def toggle(self, column: int) -> None:
        row, pivot = self.matrix[column].copy(), self.matrix[column, column]
        self.matrix -= np.outer(row, row / pivot)
        self.matrix[column] = self.matrix[:, column] = row / abs(pivot)
        self.matrix[column, column] = -1 / pivot
        self.active[column] ^= True
