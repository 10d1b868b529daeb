"""One stage of the gene search: its condition, its pool of genes, and how it is refitted to its share of a sample."""

from collections.abc import Container
from copy import copy
from itertools import compress
from random import Random
from typing import NamedTuple, Self

import numpy as np

from gpgammon.engine import Arena
from gpgammon.gp.nodes import Node
from gpgammon.gp.stages import Stage
from gpgammon.gp.tree import Tree, weighted_sum
from gpgammon.gp.trees.factoring import expanded
from gpgammon.training.multigene.boundaries import Boundaries
from gpgammon.training.multigene.gene_pool import GenePool, tidy_weights
from gpgammon.training.multigene.limits import terminals_in
from gpgammon.training.multigene.regression import FitnessCases, total_gram
from gpgammon.training.multigene.sample import Formula, Sample
from gpgammon.training.multigene.selection import choose_few
from gpgammon.training.multigene.whole_numbers import scales_for, whole_weights

# The share of a stage's loss that is worth giving up for smaller whole numbers.
_ROUNDING_LOSS = 0.001
# A split is judged by refitting this many of the stage's best genes and runners-up, at this many boundaries.
_SPLIT_GENES, _SPLIT_TRIALS = 48, 8


class Split(NamedTuple):
    saving: float
    comparison: Tree  # true of the smaller part


class StageFit:
    """The pool keeps its weights on the targets' scale. `tree` is what plays, perhaps with whole weights."""

    def __init__(self, condition: Tree | None, pool: GenePool) -> None:
        self.condition, self.pool, self.tree = condition, pool, pool.tree()
        self.penalty = 1.0  # what its loss is multiplied by, for the work of counting its terms
        self.split: Split | None = None  # the best that the last refit found

    def stage(self) -> Stage:
        return Stage(self.pool.phase, self.condition, self.tree)

    def under(self, condition: Tree | None, barred: frozenset[str] = frozenset()) -> Self:
        """A copy that can be refitted on its own, without the terminals of these names."""
        fit = copy(self)
        fit.condition, fit.pool = condition, copy(self.pool)
        fit.pool.barred = barred
        return fit

    def terms(self) -> list[tuple[float, Tree]]:
        """Those of the formula that plays."""
        return expanded(self.tree)

    def keep_only(self, leaves: Container[Node]) -> None:
        """Drop the terms that read any other leaf, with no refitting."""
        pool = self.pool
        if not all(leaf in leaves for leaf in terminals_in([*pool.genes, self.tree])):
            is_kept = [all(leaf in leaves for leaf in terminals_in([gene])) for gene in pool.genes]
            pool.genes, pool.weights = list(compress(pool.genes, is_kept)), list(compress(pool.weights, is_kept))
            played = [term for term in self.terms() if all(leaf in leaves for leaf in terminals_in([term[1]]))]
            has_own_weights = pool.limits is not None and pool.limits.settings.whole_weights
            self.tree = weighted_sum(played, pool.pset) if has_own_weights else pool.tree()

    def losses(self, sample: Sample) -> np.ndarray:
        return sample.losses(sample.scores(self.pool.tree()))

    def refit(self, sample: Sample, population: int, rng: Random) -> FitnessCases:
        """Breed new genes, and keep the better of the old formula and the new. Returns the cases that it used."""
        pool, limits = self.pool, self.pool.limits
        assert limits is not None
        cases = sample.cases(sample.scores(pool.tree()), pool.pset)
        # In a short formula each term matters, and least squares can misjudge the loss of one.
        old = self._descended(sample, cases) if limits.terms and pool.is_within_limits() else None
        if not sample.ranks_plays:
            pool.offered = [*pool.offered, Tree([pool.pset.constant(1)], pool.pset)]
        pool.evolve([cases], population, Arena(1), rng)
        if old is None or {gene.signature for gene in pool.genes} != {gene.signature for gene in old.genes}:
            new = self._descended(sample, cases)
            old = (
                new
                if old is None or new.loss * self._penalties(new.genes) < old.loss * self._penalties(old.genes)
                else old
            )
        loss, pool.genes, weights, curvature = old
        pool.weights = tidy_weights(weights)
        self.tree, self.penalty = pool.tree(), self._penalties(pool.genes)
        if (largest := limits.settings.whole_weights) and pool.genes:
            scales = scales_for(weights, largest) if sample.ranks_plays else [1.0]
            self.tree = pool.tree(whole_weights(curvature, weights, largest, scales, _ROUNDING_LOSS * loss).tolist())
        return cases

    def best_split(self, cases: FitnessCases, boundaries: Boundaries, rows: np.ndarray, least: int) -> Split | None:
        """The boundary whose two sides gain most from formulas of their own. `rows` are this stage's decisions."""
        pool = self.pool
        if not pool.genes or len(rows) < 2 * least:
            return None
        genes = pool.genes[:_SPLIT_GENES]
        trees = list({tree.signature: tree for tree in genes + pool.parents}.values())[:_SPLIT_GENES]
        # Indexed by tree, play and decision. The last is what the formula leaves unexplained.
        columns = np.nan_to_num(cases.contrasts([*trees, pool.tree()]))
        columns = np.concatenate([columns[:-2], columns[-1:] - columns[-2:-1]])
        trials = _promising(columns, boundaries, rows, least)
        columns[-1] += np.tensordot(np.array(pool.weights[: len(genes)], np.float32), columns[: len(genes)], 1)

        def gram_of(chosen: np.ndarray) -> np.ndarray:
            flat = chosen.reshape(len(chosen), -1)
            return np.asarray(flat @ flat.T, float)

        def error(gram: np.ndarray) -> float:
            most = (pool.limits and pool.limits.terms) or len(trees)
            return float(gram[-1, -1] * (1 - choose_few(gram, [len(genes)], np.zeros(len(trees)), most, 0).explained))

        whole, splits = gram_of(columns), []
        unsplit = error(whole)
        for terminal, cut in trials:
            below = boundaries.is_below(terminal, cut)[rows]
            is_smaller = bool(below.mean() < 0.5)
            part, rest = (gram_of(columns.compress(below == side, axis=2)) for side in (is_smaller, not is_smaller))
            splits.append(Split(unsplit - error(part) - error(rest), boundaries.comparison(terminal, cut, is_smaller)))
        return max(splits, key=lambda split: split.saving, default=None)

    def _descended(self, sample: Sample, cases: FitnessCases) -> Formula:
        pool = self.pool
        gram = total_gram([cases], pool.genes, Arena(1), forget=False)
        return sample.descend(pool.genes, np.array(pool.weights), gram, pool.pset)

    def _penalties(self, genes: list[Tree]) -> float:
        return 1 + sum(map(self.pool.penalty, genes))


def _promising(columns: np.ndarray, boundaries: Boundaries, rows: np.ndarray, least: int) -> list[tuple[int, int]]:
    """The boundaries on whose two sides the genes, each taken alone, most want different weights."""
    genes = len(columns) - 1
    pulls, squares = (columns[:-1] * columns[-1]).sum(axis=1), (columns[:-1] ** 2).sum(axis=1)
    below = boundaries.sums(rows, np.vstack([pulls, squares, np.ones(len(rows), np.float32)]).T)
    above = below[:, -1:] - below
    floor = 1e-3 * below[0, -1, genes:-1] + 1e-30
    merit = sum((side[..., :genes] ** 2 / (np.abs(side[..., genes:-1]) + floor)).sum(axis=2) for side in (below, above))
    merit = np.where(boundaries.exist & (below[..., -1] >= least) & (above[..., -1] >= least), merit, 0)
    best = np.argsort(-merit.max(axis=1), kind="stable")[:_SPLIT_TRIALS]
    return [(int(terminal), int(merit[terminal].argmax())) for terminal in best if merit[terminal].max() > 0]
