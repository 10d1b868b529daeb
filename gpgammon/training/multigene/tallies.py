"""A stage that is a tally: a few counts, each with a small whole weight, and no products.

Rounding and ties decide much of what such a sum plays, so it is judged by its regret: the value that its own picks give
up. Least squares only suggests which counts and weights to try.
"""

from collections.abc import Collection, Sequence
from itertools import combinations, product
from random import Random
from typing import NamedTuple

import numpy as np

from gpgammon.engine import ROLLS_IN_A_BLOCK, Arena, total_regrets
from gpgammon.gp.nodes import Node
from gpgammon.gp.tree import Tree
from gpgammon.gp.trees.columns import Columns
from gpgammon.training.multigene.gene_pool import tidy_weights
from gpgammon.training.multigene.limits import terminals_in
from gpgammon.training.multigene.regression import FitnessCases, ridged, total_gram
from gpgammon.training.multigene.sample import Sample
from gpgammon.training.multigene.stage_fit import StageFit

# The changes of one term that are tried at each step.
_CHANGES = 4
# First tries for the largest weight, as multiples of the limit. Past the limit, the small weights gain in precision.
_SCALES = 0.55, 0.75, 1.0, 1.4, 2.0
# Over the root of the number of decisions, this is about the share by which luck moves the gap between two tallies.
_LUCK = 0.45


class Tally(NamedTuple):
    loss: float  # with its complexity penalty
    weights: dict[Node, int]


class TallyFit(StageFit):
    def losses(self, sample: Sample) -> np.ndarray:
        picks = np.where(sample.real, sample.scores(self.tree), -np.inf).argmax(axis=0)
        return np.asarray(_regrets(sample)[picks, np.arange(len(sample))])

    def refit(self, sample: Sample, population: int, rng: Random) -> FitnessCases:
        """With the counts that the player reads already. New ones come in through `keep_to_few`."""
        known = self.pool.familiar.union(terminals_in(self.pool.genes))
        leaves = [leaf for leaf in self.pool.usable_leaves() if leaf in known]
        search = TallySearch(self, sample, leaves)
        search.settle(set(leaves))
        return search.cases


class TallySearch:
    """The best tallies for one stage, from one choice of leaves after another."""

    def __init__(self, fit: StageFit, sample: Sample, leaves: Sequence[Node]) -> None:
        pool = fit.pool
        assert pool.limits is not None
        self._fit, self._most, self._largest = fit, pool.limits.terms, pool.limits.settings.whole_weights
        self._genes = {leaf: Tree([leaf], pool.pset) for leaf in leaves}
        self._places = {leaf: place for place, leaf in enumerate(leaves)}
        self.cases = sample.cases(sample.scores(pool.tree()), pool.pset)
        gram = total_gram([self.cases], list(self._genes.values()), Arena(1))
        self._products, self._pulls = ridged(gram), gram[:-1, -1]
        self._penalties = {leaf: pool.penalty(gene) for leaf, gene in self._genes.items()}

        # Rolls with equally many plays go together, and copies of the first fill the last block.
        order = np.argsort(-sample.real.sum(axis=0), kind="stable")
        rolls = np.pad(order, (0, -len(order) % ROLLS_IN_A_BLOCK), "edge").reshape(-1, 1, ROLLS_IN_A_BLOCK)
        plays = np.arange(len(sample.real))[:, None]
        is_real, is_copy = sample.real[plays, rolls], np.arange(rolls.size).reshape(rolls.shape) >= len(order)
        self._plays = is_real.sum(axis=1).max(axis=1)
        self._regrets = np.ascontiguousarray(_regrets(sample)[plays * is_real, rolls] * ~is_copy, np.float32)
        self._boards = (np.cumsum(sample.real) - 1).reshape(sample.real.shape)[plays * is_real, rolls]
        self._columns, self._values = Columns(sample.boards[sample.real], pool.pset), dict[Node, np.ndarray]()

        self._tuned: dict[frozenset[Node], Tally] = {}
        weights = {term[0]: round(weight) for weight, term in fit.terms() if len(term) == 1 and term[0] in self._genes}
        weights = {
            leaf: int(np.clip(weights[leaf], -self._largest, self._largest)) for leaf in list(weights)[: self._most]
        }
        present = self._judged(list(weights), np.array([list(weights.values())]))
        self._present = self.best = present._replace(loss=present.loss * (1 - _LUCK / np.sqrt(len(sample) + 1)))

    def promise(self, allowed: Collection[Node]) -> dict[Node, float]:
        """For each leaf that is not allowed, about how much of the loss it could save."""
        present, found = list(self.best.weights), dict[Node, float]()
        for gain, terms in self._changes(present, [leaf for leaf in self._genes if leaf not in allowed]):
            found.setdefault(terms[-1], max(gain, 0))
        return found

    def within(self, allowed: Collection[Node], tried: Node | None = None) -> Tally:
        """It starts from `best`, and changes a term at a time. The first change brings in `tried`, if that is given."""
        kept = [leaf for leaf in self.best.weights if leaf in allowed]
        best = self.best if len(kept) == len(self.best.weights) else self._tune(kept, self.best)
        leaves = [leaf for leaf in self._genes if leaf in allowed]
        offered = [leaf for leaf in leaves if tried in (None, leaf)]
        while True:
            changes = self._changes(list(best.weights), [leaf for leaf in offered if leaf not in best.weights])
            found = min((self._tune(terms, best) for _, terms in changes[:_CHANGES]), key=_loss, default=best)
            if found.loss >= best.loss:
                return best
            best, offered = found, leaves

    def settle(self, allowed: Collection[Node]) -> None:
        """Make the best tally of these leaves the stage's formula."""
        best = self.within(allowed)
        best = self._descended(best, in_pairs=True)
        fit, pool, places = self._fit, self._fit.pool, [self._places[leaf] for leaf in best.weights]
        whole = np.array(list(best.weights.values()), float)
        whole /= np.gcd.reduce(whole.astype(int), initial=0) or 1
        # The pool's weights are on the targets' scale.
        scale = abs(whole @ self._pulls[places]) / (whole @ self._products[np.ix_(places, places)] @ whole or 1)
        pool.genes, pool.weights = [self._genes[leaf] for leaf in best.weights], tidy_weights(whole * scale)
        pool.parents = [*pool.genes, *(self._genes[leaf] for leaf in self._genes if leaf in allowed)]
        fit.tree, fit.penalty = pool.tree(whole.tolist()), 1 + sum(self._penalties[leaf] for leaf in best.weights)

    def _changes(self, terms: list[Node], leaves: list[Node]) -> list[tuple[float, list[Node]]]:
        """The terms with one of the leaves added last, in another's place if need be, and the squared error saved."""
        if not leaves:
            return []
        offered, found = [self._places[leaf] for leaf in leaves], []
        for kept in map(list, combinations(terms, min(len(terms), self._most - 1))):
            places = [self._places[leaf] for leaf in kept]
            between = self._products[np.ix_(places, offered)]
            solved = np.linalg.solve(self._products[np.ix_(places, places)], between)
            novelty = self._products[offered, offered] - (between * solved).sum(axis=0)
            gains = (self._pulls[offered] - self._pulls[places] @ solved) ** 2 / novelty
            gains += self._explained(kept) - self._explained(terms)
            found += [(gain, [*kept, leaf]) for gain, leaf in zip(gains.tolist(), leaves, strict=True)]
        return sorted(found, key=lambda change: -change[0])

    def _fitted(self, terms: list[Node]) -> np.ndarray:
        places = [self._places[leaf] for leaf in terms]
        return np.asarray(np.linalg.solve(self._products[np.ix_(places, places)], self._pulls[places]))

    def _explained(self, terms: list[Node]) -> float:
        return float(self._fitted(terms) @ self._pulls[[self._places[leaf] for leaf in terms]])

    def _tune(self, terms: list[Node], near: Tally) -> Tally:
        """Whole weights for these terms, from those of least squares or from those of a tally that shares some."""
        if (key := frozenset(terms)) not in self._tuned:
            fitted = self._fitted(terms)
            fitted *= self._largest / (np.abs(fitted).max(initial=0) or 1)
            known = np.array([near.weights.get(leaf, 0) for leaf in terms])
            scale = np.abs(known).sum() / (np.abs(fitted[known != 0]).sum() or 1)
            starts = np.array([np.where(known, known, fitted * scale), *(fitted * scale for scale in _SCALES)])
            starts = np.sign(starts) * np.rint(np.abs(starts)).clip(1, self._largest)
            self._tuned[key] = self._descended(self._judged(terms, starts), in_pairs=False)
        return self._tuned[key]

    def _descended(self, tally: Tally, in_pairs: bool) -> Tally:
        """Steps of one, in a weight or in two at once, for as long as any helps."""
        while tally.weights:
            units = np.eye(len(tally.weights))
            pairs = (
                a * first + b * second
                for first, second in combinations(units, 2)
                for a, b in product((1, -1), repeat=2)
            )
            rows = list(tally.weights.values()) + np.array(
                [0 * units[0], *units, *-units, *(pairs if in_pairs else ())]
            )
            found = self._judged(list(tally.weights), rows[np.abs(rows).max(axis=1) <= self._largest])
            if found.loss >= tally.loss:
                break
            tally = found
        return tally

    def _judged(self, terms: list[Node], rows: np.ndarray) -> Tally:
        """The best of some rows of weights."""
        for leaf in terms:
            if leaf not in self._values:
                self._values[leaf] = np.nan_to_num(self._columns.of_leaf(leaf).astype(np.float32))[self._boards]
        losses = total_regrets([self._values[leaf] for leaf in terms], rows, self._regrets, self._plays)
        losses *= 1 + (rows != 0) @ np.array([self._penalties[leaf] for leaf in terms])
        weights = zip(terms, rows[losses.argmin()], strict=True)
        return Tally(float(losses.min()), {leaf: int(weight) for leaf, weight in weights if weight})


def _loss(tally: Tally) -> float:
    return tally.loss


def _regrets(sample: Sample) -> np.ndarray:
    """What each play gives up, in about the units of the sample's own losses."""
    best = np.where(sample.real, sample.targets, -np.inf).max(axis=0)
    return np.asarray((best - sample.targets) * (2 * sample.temperature * sample.importance))
