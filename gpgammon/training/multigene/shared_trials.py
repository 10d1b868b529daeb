"""Evolution among features for tallies. Each must earn its place among the player's few in all stages at once."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress
from random import Random
from typing import NamedTuple

import numpy as np

from gpgammon.gp.features.expression import Expression
from gpgammon.gp.features.smallest import plainest
from gpgammon.gp.features.values import Boards
from gpgammon.gp.features.variation import neighbourly_feature
from gpgammon.gp.trees.factoring import product_of
from gpgammon.training.method import numpy_generator
from gpgammon.training.multigene.feature_trials import COMPARED_BOARDS, Site, Term, Trials, terms_of
from gpgammon.training.multigene.limits import FeatureSettings, is_plain_count
from gpgammon.training.multigene.regression import RIDGE, FitnessCases

_ROUNDS, _KEPT_COUNTS = 10, 400
# A feature that cannot yet take any term's place still gets this share of what it would add, so it can be improved.
_CREDIT = 0.05
# Winners whose new parts are more alike than this would only crowd out others.
_MOST_ALIKE = 0.9
# The share of its fitness that a feature loses for each unit of its price.
_PRICE_SHARE = 0.01
# A weight may be wanted this far past its limit at no loss, since the others can be rounded down.
_STRETCH = 1.5


class _Entry(NamedTuple):
    fitness: float
    feature: Expression
    direction: np.ndarray  # of the part of its values that the tallies lack


class _Stage:
    """Least squares for one tally, with one more column in the place of any of its own."""

    def __init__(self, site: Site, cases: FitnessCases) -> None:
        pool = site.pool
        assert pool.limits is not None
        self.cases, self._is_full = cases, len(pool.genes) >= pool.limits.terms
        self._largest, self._errors = pool.limits.settings.whole_weights, cases.target_column.copy()
        columns = [cases.column(cases.values(gene)) for gene in pool.genes]
        self._genes = np.array(columns, np.float32).reshape(-1, len(self._errors))
        products = (self._genes @ self._genes.T).astype(float)
        self._inverse = np.linalg.inv(products + np.diag(RIDGE * np.diag(products) + 1e-9))
        self._weights = self._inverse @ (self._genes @ self._errors)
        self._errors -= self._weights.astype(np.float32) @ self._genes

    def judge(self, values: np.ndarray) -> tuple[float, np.ndarray]:
        """The squared error that a feature with these values saves, and the part of it that the tally lacks."""
        column = self.cases.column(values)
        shares = self._inverse @ (self._genes @ column)
        new = column - shares.astype(np.float32) @ self._genes
        novelty = float(new @ new) + RIDGE * float(column @ column) + 1e-9
        weight = float(new @ self._errors) / novelty
        added, weights = weight**2 * novelty, np.abs(self._weights - weight * shares)
        lost = weights**2 / (np.diag(self._inverse) + shares**2 / novelty)
        if self._is_full:
            weights = np.delete(weights, lost.argmin())
        # A whole weight can be no less than 1, and no more than the limit times the others' least.
        whole = max(abs(weight), weights.max(initial=0) / self._largest)
        whole = min(whole, weights.min(initial=np.inf) * self._largest * _STRETCH)
        added -= (whole - abs(weight)) ** 2 * novelty
        return max(added - (lost.min() if self._is_full else 0), _CREDIT * added, 0), new


class SharedTrials(Trials):
    FRESH = 0.3

    def __init__(self, sites: Sequence[Site], settings: FeatureSettings, rng: Random) -> None:
        super().__init__(sites[0].pool, settings, rng)
        sizes, draws = [site.cases[-1].targets.shape[1] for site in sites], numpy_generator(rng)
        drawn = [
            FitnessCases.drawn_from(site.cases, max(1, settings.cases * size // sum(sizes)), draws)
            for site, size in zip(sites, sizes, strict=True)
        ]
        self._stages = [_Stage(site, cases) for site, cases in zip(sites, drawn, strict=True)]
        self._cuts = np.cumsum([cases.targets.shape[1] for cases in drawn])[:-1]
        self._boards = np.concatenate([cases.boards for cases in drawn], axis=1)
        self._parents = [term for site in sites for gene in site.pool.genes for term in terms_of(gene)]

    def winners(self, candidates: int, count: int) -> list[Term]:
        boards, alone = Boards(self._boards, 2), product_of([], self.pool.pset)

        @lru_cache(_KEPT_COUNTS)
        def values_of(feature: Expression) -> np.ndarray:
            if not feature.is_arithmetic:
                return boards.values(feature)
            parts = (values_of(each) if isinstance(each, Expression) else each for each in feature.arguments)
            return np.asarray(feature.operator.form(boards, *parts))

        ranked: list[_Entry] = []
        seen: dict[int, int] = {}  # the smallest size of each feature's values
        for _ in range(_ROUNDS):
            for feature, _ in self.offspring(-(-candidates // _ROUNDS), [Term(each.feature, alone) for each in ranked]):
                values = values_of(feature)
                if seen.get(key := hash(values[:2].tobytes()), np.inf) > feature.size:
                    seen[key] = feature.size
                    parts = zip(self._stages, np.split(values.astype(float), self._cuts, axis=1), strict=True)
                    gains, new = zip(*(stage.judge(np.ascontiguousarray(part)) for stage, part in parts), strict=True)
                    fitness = sum(gains) / (1 + _PRICE_SHARE * self.settings.price_of(feature))
                    if fitness > (ranked[-1].fitness if len(ranked) >= count else 0):
                        ranked = _ranked_with(ranked, _Entry(fitness, feature, np.concatenate(new)))[:count]
        features = [*(each.feature for each in ranked), *self._for_conditions(count)]
        some = self._boards[:, :: 1 + self._boards.shape[1] // COMPARED_BOARDS]
        return self.in_smallest_form([Term(feature, alone) for feature in features], some)

    def _for_conditions(self, count: int) -> list[Expression]:
        """What marks out a stage need not tell its plays apart, so some of the plainest counts are offered unjudged."""
        parts = [part for term in self._parents for part in term.feature.children if part.operator.gives == "number"]
        plain = [each for each in dict.fromkeys([*parts, *plainest().values()]) if is_plain_count(each)]
        return self.rng.sample(plain, min(count, len(plain))) if self.pool.phase == "contact" else []

    def _allows(self, feature: Expression) -> bool:
        """A person must work it out, so it takes one step of arithmetic at most."""
        return sum(part.is_arithmetic for part in feature.parts()) <= 1 and super()._allows(feature)

    def _fresh(self) -> Expression:
        return neighbourly_feature(self.rng) if self.rng.random() < 0.5 else super()._fresh()


def _ranked_with(ranked: list[_Entry], entry: _Entry) -> list[_Entry]:
    """Of features that are alike, only the fittest stays."""
    entry.direction[:] /= np.linalg.norm(entry.direction) or 1
    is_alike = [abs(other.direction @ entry.direction) > _MOST_ALIKE for other in ranked]
    if any(other.fitness >= entry.fitness for other in compress(ranked, is_alike)):
        return ranked
    unlike = [other for other, alike in zip(ranked, is_alike, strict=True) if not alike]
    return sorted([*unlike, entry], key=lambda each: -each.fitness)
