"""A few quick rounds of evolution among features, for those that would help one formula most. Nothing is compiled.

An individual is a term that the formula could gain: a new feature, alone or times a part of one of its genes. Its
fitness is the error that it would save beside the genes, for its size.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from gpgammon.gp.features.expression import Expression
from gpgammon.gp.features.smallest import smallest
from gpgammon.gp.features.values import Boards
from gpgammon.gp.features.variation import crossed, mutated, random_feature, summed
from gpgammon.gp.tree import Tree
from gpgammon.gp.trees.factoring import OVERHEAD, factors_of, product_of
from gpgammon.training.method import numpy_generator
from gpgammon.training.multigene.gene_pool import GenePool
from gpgammon.training.multigene.limits import FeatureSettings, terminals_in
from gpgammon.training.multigene.regression import RIDGE, FitnessCases

_ROUNDS = 6
# The chances that a parent is a winner so far rather than a gene, that a child has two parents, and that it takes a
# new partner.
_FROM_WINNERS, _CROSSOVER, _NEW_PARTNER = 0.6, 0.15, 0.25
_SUM = 0.25  # that a child is a sum, where sums are allowed
# Of a column's own size. A term that the genes can mimic more closely than this has nothing to add.
_LEAST_NOVELTY = 1e-3
_LEFT_OUT = 0, 1, 1, 2, 3, 6
_KEPT_SET_SIZE, COMPARED_BOARDS = 2, 2000


class Term(NamedTuple):
    feature: Expression
    partner: Tree  # what it is multiplied by, which may be the constant 1


class Site(NamedTuple):
    """A formula that features may join, and the cases that it is fitted to."""

    pool: GenePool
    cases: Sequence[FitnessCases]


class Trials(ABC):
    """Breeds the candidates. A subclass judges them, and says which terms are the first parents."""

    FRESH = 0.15  # the chance that a child has no parent

    def __init__(self, pool: GenePool, settings: FeatureSettings, rng: Random) -> None:
        self.pool, self.settings, self.rng = pool, settings, rng
        self._alone, self._parents = product_of([], pool.pset), list[Term]()
        self._leaves = [Tree([leaf], pool.pset) for leaf in terminals_in(pool.genes)]

    @abstractmethod
    def winners(self, candidates: int, count: int) -> list[Term]:
        """The best few of that many candidates."""

    def in_smallest_form(self, terms: list[Term], boards: np.ndarray) -> list[Term]:
        some = [Boards(boards[:, :COMPARED_BOARDS])]
        terms = [term._replace(feature=smallest(term.feature, some)) for term in terms]
        return [term for term in terms if self._allows(term.feature)]

    def offspring(self, count: int, winners: list[Term]) -> list[Term]:
        rng, most, found = self.rng, self.settings.max_nodes, []
        for _ in range(count):
            parents = winners if winners and (rng.random() < _FROM_WINNERS or not self._parents) else self._parents
            if not (parents and self.settings.breeding) or rng.random() < self.FRESH:
                found.append(Term(self._fresh(), self._partner()))
                continue
            feature, partner = rng.choice(parents)
            if self.settings.sums and rng.random() < _SUM:
                other = rng.choice(winners + self._parents).feature if rng.random() < 0.6 else random_feature(3, rng)
                feature = summed(feature, other, rng)
            elif rng.random() < _CROSSOVER:
                feature = crossed(feature, rng.choice(winners + self._parents).feature, most, rng)
            else:
                feature = mutated(feature, most, rng)
            found.append(Term(feature, self._partner() if rng.random() < _NEW_PARTNER else partner))
        return sorted(filter(lambda term: self._allows(term.feature), found), key=lambda term: term.feature.size)

    def _fresh(self) -> Expression:
        return random_feature(self.settings.max_nodes, self.rng)

    def _allows(self, feature: Expression) -> bool:
        dearest = self.pool.limits.settings.terminal_cost if self.pool.limits else 0
        return self.settings.allows(feature) and not (dearest and feature.cost > dearest)

    def _partner(self) -> Tree:
        if not self._leaves or self.pool.most_factors == 1 or self.rng.random() < 0.5:
            return self._alone
        partner = self.rng.choice(self._leaves if self.rng.random() < 0.5 else self.pool.genes)
        return partner if len(factors_of(partner)) < self.pool.most_factors else self._alone


class FeatureTrials(Trials):
    def __init__(self, site: Site, settings: FeatureSettings, rng: Random) -> None:
        super().__init__(site.pool, settings, rng)
        self.cases = FitnessCases.drawn_from(site.cases, settings.cases, numpy_generator(rng))
        self.boards = Boards(self.cases.boards, _KEPT_SET_SIZE)
        self._partners: dict[bytes, np.ndarray] = {}
        self._seen: dict[tuple[int, bytes], int] = {}  # the smallest size of each term's values
        genes = self.pool.genes
        # The trials of a short formula most often look for better terms in the place of a few of its genes.
        left_out = rng.sample(genes, min(len(genes), rng.choice(_LEFT_OUT))) if self.pool.is_short else []
        self._parents = [term for gene in left_out or genes for term in terms_of(gene)]
        genes = [gene for gene in genes if gene not in left_out]

        # With one play to a case, the constant is taken out of every column, since it would swamp the rest.
        self._level = None
        if not self.cases.ranks_plays:
            level = self.cases.column(self.cases.values(self._alone))
            self._level = level / (np.linalg.norm(level) or 1)
        columns = self._unit(
            [self.cases.column(self.cases.values(gene)) for gene in genes] + [self.cases.target_column]
        )
        self._genes, errors = columns[:-1], columns[-1]
        self._root = np.linalg.cholesky((self._genes @ self._genes.T).astype(float) + RIDGE * np.eye(len(genes)))
        weights = solve_triangular(self._root.T, solve_triangular(self._root, self._genes @ errors, lower=True))
        self._errors = errors - weights.astype(np.float32) @ self._genes

    def winners(self, candidates: int, count: int) -> list[Term]:
        """Each is chosen for what it adds to those before it."""
        terms: list[Term] = []
        columns, shadows = np.zeros((0, len(self._errors)), np.float32), np.zeros((0, len(self._genes)))
        for _ in range(_ROUNDS):
            children = self.offspring(-(-candidates // _ROUNDS), terms)
            if new := [(term, column) for term in children if (column := self._column(term)) is not None]:
                fresh = self._unit([column for _, column in new])
                terms, columns = terms + [term for term, _ in new], np.vstack([columns, fresh])
                shadows = np.vstack([shadows, solve_triangular(self._root, self._genes @ fresh.T, lower=True).T])
                kept = self._best_together(terms, columns, shadows, count)
                terms, columns, shadows = [terms[index] for index in kept], columns[kept], shadows[kept]
        return self.in_smallest_form(terms, self.cases.boards)

    def _column(self, term: Term) -> np.ndarray | None:
        """None if it has the values of one that was tried before, and is no smaller."""
        values, signature = self.boards.values(term.feature), term.partner.signature
        key = hash(values[:, :COMPARED_BOARDS].tobytes()), signature
        if self._seen.get(key, np.inf) <= term.feature.size or values.min() == values.max():
            return None
        self._seen[key] = term.feature.size
        if signature not in self._partners:
            self._partners[signature] = self.cases.values(term.partner)
        return self.cases.column(values * self._partners[signature])

    def _unit(self, columns: list[np.ndarray]) -> np.ndarray:
        """As rows of length 1. One that is unusable, or that nothing changes, is all zeros."""
        rows = np.array(columns)
        before = np.einsum("ij,ij->i", rows, rows)
        rows[~np.isfinite(before)] = 0
        if self._level is not None:
            rows -= np.outer(rows @ self._level, self._level)
        squares = before if self._level is None else np.einsum("ij,ij->i", rows, rows)
        rows *= np.where(squares > 1e-9 * before, 1 / np.sqrt(np.maximum(squares, 1e-30)), 0)[:, None]
        return rows

    def _best_together(self, terms: list[Term], columns: np.ndarray, shadows: np.ndarray, count: int) -> list[int]:
        """Forward selection. `shadows` are the parts of the columns that the genes already give."""
        costs = [OVERHEAD + len(term.partner) + self.settings.price_of(term.feature) for term in terms]
        pulls = (columns @ self._errors).astype(float)
        products = (columns @ columns.T).astype(float) - shadows @ shadows.T
        kept: list[int] = []
        while len(kept) < count:
            merit = pulls**2 / (np.abs(np.diag(products)) + _LEAST_NOVELTY) / costs
            merit[kept] = 0
            if merit[best := int(merit.argmax())] <= 1e-12:
                break
            kept.append(best)
            share = products[best] / (abs(products[best, best]) + _LEAST_NOVELTY / 10)
            pulls, products = pulls - share * pulls[best], products - np.outer(share, products[best])
        return kept


def terms_of(gene: Tree) -> list[Term]:
    """A gene as each of its features, times the rest of it."""
    factors = factors_of(gene)
    return [
        Term(expression.plain, product_of(factors[:index] + factors[index + 1 :], gene.pset))
        for index, factor in enumerate(factors)
        if (expression := factor[0].definition.expression)
    ]
