"""Keeping a whole player to a few features, which all its stages must then share."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from random import Random

import numpy as np

from gpgammon._util.threads import one_thread
from gpgammon.engine import Arena
from gpgammon.gp.nodes import Node
from gpgammon.training.multigene.limits import terminals_in
from gpgammon.training.multigene.regression import ridged, total_gram
from gpgammon.training.multigene.sample import Sample
from gpgammon.training.multigene.stage_fit import StageFit
from gpgammon.training.multigene.tallies import Tally, TallyFit, TallySearch

# About how much of a player's loss each phase makes.
_IMPORTANCE = {"contact": 1.0, "race": 0.1}
# In a generation, so many features that tallies do not read are tried in the place of one that they do.
_NEWCOMERS = 20


class _SumSearch:
    """What any other formula loses without the terms that read some leaves. It finds new ones as it evolves."""

    def __init__(self, fit: StageFit, sample: Sample, rng: Random) -> None:
        pool = fit.pool
        self._fit, self._sample, self._rng = fit, sample, Random(rng.getrandbits(64))
        self._reads = [terminals_in([gene]) for gene in pool.genes]
        self._gram = total_gram([sample.cases(sample.scores(pool.tree()), pool.pset)], pool.genes, Arena(1))
        self.best = self.within(terminals_in(pool.genes))

    def promise(self, _allowed: Collection[Node]) -> dict[Node, float]:
        return {}

    def within(self, allowed: Collection[Node], _tried: Node | None = None) -> Tally:
        """The tally's weights only name the leaves that are read."""
        rows = [row for row, leaves in enumerate(self._reads) if all(leaf in allowed for leaf in leaves)]
        gram = self._gram[np.ix_([*rows, -1], [*rows, -1])]
        error = gram[-1, -1] - np.linalg.solve(ridged(gram), gram[:-1, -1]) @ gram[:-1, -1]
        return Tally(float(error), {leaf: 1 for row in rows for leaf in self._reads[row]})

    def settle(self, allowed: Collection[Node]) -> None:
        pool = self._fit.pool
        if any(leaf not in allowed for leaf in terminals_in(pool.genes)):
            # A query is barred by its name, at every point or at none. `keep_only` sees to the rest.
            names = {leaf.definition.name for leaf in pool.usable_leaves()}
            self._fit.keep_only(allowed)
            pool.barred = frozenset(names - {leaf.definition.name for leaf in allowed})
            self._fit.refit(self._sample, 1, self._rng)
            pool.barred = frozenset()


_Search = TallySearch | _SumSearch


def keep_to_few(parts: Sequence[tuple[StageFit, Sample | None]], most: int, arena: Arena, rng: Random) -> None:
    """Refit the stages, each on its own decisions, so that they and their conditions read at most so many leaves."""
    needed = terminals_in(fit.condition for fit, _ in parts if fit.condition)
    with one_thread():
        searches = {fit: _search_for(fit, sample, rng) for fit, sample in parts if sample}
        totals = dict.fromkeys(_IMPORTANCE, 0.0)
        for fit, search in searches.items():
            totals[fit.pool.phase] += search.best.loss
        shares = {
            search: _IMPORTANCE[fit.pool.phase] / (totals[fit.pool.phase] or 1) for fit, search in searches.items()
        }
        kept = _Sharing(shares, needed, most, arena).run()
        arena.map(lambda search: search.settle(kept), shares)
    for fit, _ in parts:
        fit.keep_only(kept)


def _search_for(fit: StageFit, sample: Sample, rng: Random) -> _Search:
    if isinstance(fit, TallyFit):
        return TallySearch(fit, sample, fit.pool.usable_leaves())
    return _SumSearch(fit, sample, rng)


class _Sharing:
    """A floating search over the leaves. `shares` bring the stages' losses to one scale."""

    def __init__(self, shares: Mapping[_Search, float], needed: Collection[Node], most: int, arena: Arena) -> None:
        self._shares, self._needed, self._most, self._arena = shares, needed, most, arena

    def run(self) -> set[Node]:
        self._drop_excess()
        tried: set[Node] = set()
        for _ in range(_NEWCOMERS):
            promise, kept = Counter[Node](), self._in_use()
            for search, share in self._shares.items():
                promise.update({leaf: share * gain for leaf, gain in search.promise({*kept, *tried}).items() if gain})
            if not promise:
                break
            tried.add(newcomer := max(promise, key=promise.__getitem__))
            before, loss = {search: search.best for search in self._shares}, self._loss()
            self._take(self._changed({*kept, newcomer}, list(self._shares), newcomer))
            self._drop_excess()
            if self._loss() > loss:
                self._take(before)
        return set(self._in_use())

    def _in_use(self) -> list[Node]:
        return list(dict.fromkeys([*self._needed, *(leaf for search in self._shares for leaf in search.best.weights)]))

    def _loss(self) -> float:
        return float(sum(share * search.best.loss for search, share in self._shares.items()))

    def _changed(self, allowed: set[Node], searches: list[_Search], tried: Node | None = None) -> dict[_Search, Tally]:
        return dict(zip(searches, self._arena.map(lambda each: each.within(allowed, tried), searches), strict=True))

    def _take(self, formulas: Mapping[_Search, Tally]) -> None:
        for search, formula in formulas.items():
            search.best = formula

    def _drop_excess(self) -> None:
        """The leaf that would be missed least goes first."""
        while len(kept := self._in_use()) > max(self._most, len(self._needed)):
            options = [
                self._changed(set(kept) - {leaf}, [search for search in self._shares if leaf in search.best.weights])
                for leaf in kept
                if leaf not in self._needed
            ]
            self._take(min(options, key=self._rise))

    def _rise(self, formulas: Mapping[_Search, Tally]) -> float:
        return float(sum(self._shares[search] * (new.loss - search.best.loss) for search, new in formulas.items()))
