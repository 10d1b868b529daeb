"""The search for one phase's formula: a staged gene search in each formula hole, and least squares for the numbers."""

from copy import copy
from dataclasses import replace
from random import Random
from typing import Any, Self

import numpy as np
from scipy.optimize import least_squares

from gpgammon.engine import Arena, score_with
from gpgammon.errors import GpgammonError
from gpgammon.gp.functions import CONSTANT, SUB
from gpgammon.gp.nodes import Node
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.stages import Stage, stage_indices_in
from gpgammon.gp.tree import Tree, split_sum, weighted_sum
from gpgammon.gp.trees.columns import Columns
from gpgammon.training.fitting.finishing import rounded
from gpgammon.training.fitting.template import Template
from gpgammon.training.method import Data
from gpgammon.training.multigene.feature_trials import Site
from gpgammon.training.multigene.gene_pool import GenePool, GeneSettings
from gpgammon.training.multigene.library import Library
from gpgammon.training.multigene.limits import FormulaLimits, LimitSettings, StageSettings
from gpgammon.training.multigene.sample import Sample
from gpgammon.training.multigene.stage_fit import StageFit
from gpgammon.training.multigene.staged_pool import StagedPool

_SPARE_TERMS = 8
_STEPS: dict[str, Any] = {"max_nfev": 8, "x_scale": "jac"}


class PhaseSearch:
    def __init__(
        self,
        template: Template,
        gene: GeneSettings,
        stages: StageSettings,
        limits: LimitSettings,
        budget: int,
        boards: np.ndarray,
        library: Library,
    ) -> None:
        """`boards` are some of the rows, which show what terminals are only copies of others."""
        self.template, self.pset, self.phase = template, template.pset, template.phase
        if max(stages.most, stages.race) > 1 and len(template.formulas) != 1:
            raise GpgammonError("stages need a template with exactly one ?hole, which each stage then fills")
        # Screening looks at plain products, which say nothing of what they would do inside a template.
        gene = gene if template.is_free else gene.model_copy(update={"screened": 0.0})
        self.pools: dict[str, StagedPool] = {}
        for name in template.formulas:
            allowed = FormulaLimits(limits, self.pset, self.phase)
            allowed.keep_only(_distinct(template.leaves_for(name, allowed.leaves), Columns(boards, self.pset)))
            self.pools[name] = StagedPool(stages, GenePool(gene, self.pset, self.phase, budget, allowed))
        # Rounding a hole's weights moves the best numbers, so the rounded formula has numbers of its own.
        self.numbers = self.exact_numbers = dict.fromkeys(template.numbers, 1.0)
        self.has_begun = False
        self.library: Library | None = library
        if library.settings.candidates and template.counts_both_sides:
            raise GpgammonError("features cannot evolve in a template with (Their ...), which needs a set's terminals")
        library.readers.append(self)

    def gene_pools(self) -> list[GenePool]:
        return [each for pool in self.pools.values() for each in pool.gene_pools()]

    def sites(self) -> list[Site]:
        return [site for pool in self.pools.values() for site in pool.sites()]

    def trees(self) -> list[Tree]:
        return [tree for pool in self.pools.values() for tree in pool.trees()]

    def move_to(self, pset: PrimitiveSet) -> None:
        self.pset = self.template.pset = pset
        for pool in self.pools.values():
            pool.move_to(pset)

    def stages(self, exact: bool = False) -> list[Stage]:
        """As they play, or with the weights as they were before rounding."""
        contents = self._contents(exact)
        if len(self.pools) != 1:
            return [Stage(self.phase, None, self.template.filled(contents))]
        ((name, pool),) = self.pools.items()
        trees = (self.template.filled(contents | {name: self._hole(fit, exact)}) for fit in pool.fits)
        return [stage._replace(tree=tree) for stage, tree in zip(pool.stages(), trees, strict=True)]

    def values(self, boards: np.ndarray, exact: bool = True) -> np.ndarray:
        """Each board picks its own stage."""
        stages, values = self.stages(exact), np.zeros(len(boards))
        indices = stage_indices_in(stages, boards)
        for index, stage in enumerate(stages):
            values[indices == index] = score_with(stage.tree.scorer, boards[indices == index])
        return np.nan_to_num(values, posinf=0, neginf=0)

    def with_budget(self, nodes: int) -> Self:
        """A copy that evolves on its own, with this many nodes for each hole and the features that there are."""
        smaller = copy(self)
        smaller.pools = {name: pool.with_budget(nodes) for name, pool in self.pools.items()}
        smaller.library = None
        return smaller

    def evolve(self, sample: Sample, population: int, arena: Arena, rng: Random) -> None:
        """The holes take turns, each with the others as they are."""
        if self.numbers and not self.has_begun:
            # A number can stand in for a missing term, and so keep it out. With terms to spare, both find their place.
            self._fit_numbers(sample)
            limits = [pool.fits[0].pool.limits for pool in self.pools.values()]
            for spare in (_SPARE_TERMS, -_SPARE_TERMS):
                for each in filter(None, limits):
                    each.terms += spare * bool(each.settings.terms)
                self._take_turns(sample, population, arena, rng)
        else:
            self._take_turns(sample, population, arena, rng)

    def _take_turns(self, sample: Sample, population: int, arena: Arena, rng: Random) -> None:
        for name, pool in self.pools.items():
            first = pool.fits[0].pool
            if self.template.is_free and not (sample.ranks_plays or first.genes):
                # A count that is far from 0 explains little of a target near 0, until there is a constant beside it.
                first.genes, first.weights = [Tree([self.pset.constant(1)], self.pset)], [0.0]
            pool.take([sample if self.template.is_free else self._seen_from(name, sample)], 1, 0.0)
            if self.library:
                self.library.breed({self: 1.0 if self.phase == "contact" else 0.4}, arena, rng)
                self.library.set_prices([self])
            pool.evolve(population, arena, rng)
        self.has_begun = True
        self._fit_numbers(sample)

    def save(self) -> Data:
        pools = {name: pool.save() for name, pool in self.pools.items()}
        return {"numbers": self.numbers, "exact_numbers": self.exact_numbers, "pools": pools}

    def load(self, data: Data) -> None:
        self.numbers, self.exact_numbers = (
            {name: float(data[key][name]) for name in self.numbers} for key in ("numbers", "exact_numbers")
        )
        self.has_begun = True
        for name, pool in self.pools.items():
            pool.load(data["pools"][name])

    def _contents(self, exact: bool) -> dict[str, Tree | float]:
        formulas = {name: self._hole(pool.fits[0], exact) for name, pool in self.pools.items()}
        return {**formulas, **(self.exact_numbers if exact else self.numbers)}

    def _hole(self, fit: StageFit, exact: bool) -> Tree | float:
        # An empty hole would silence any other that it multiplies, so at first it counts as 1.
        if not (self.has_begun or fit.pool.genes or self.template.is_free):
            return 1.0
        return _tidy(fit.pool.tree() if exact else fit.tree)

    def _seen_from(self, name: str, sample: Sample) -> Sample:
        """The rest of the template comes off the targets, and a gene counts for what it adds in this hole."""
        contents = self._contents(exact=True)
        rest = self.template.filled(contents | {name: 0.0})

        def in_place(gene: Tree) -> Tree:
            return Tree([self.pset.node(SUB), *self.template.filled(contents | {name: gene}), *rest], self.pset)

        return replace(sample, targets=sample.targets - sample.scores(rest), in_place=in_place)

    def _fit_numbers(self, sample: Sample) -> None:
        """First together with the holes' weights, since taking turns with those would be slow to settle."""
        if not self.numbers:
            return
        pools = [fit.pool for pool in self.pools.values() for fit in pool.fits]
        ends = np.cumsum([len(self.numbers), *(len(pool.weights) for pool in pools)])

        def errors(exact: bool) -> np.ndarray:
            return np.asarray((self.values(sample.before, exact) - sample.targets[0]) * np.sqrt(sample.importance))

        def with_exact(values: np.ndarray) -> np.ndarray:
            numbers, *weights = (part.tolist() for part in np.split(values, ends[:-1]))
            self.exact_numbers = dict(zip(self.numbers, numbers, strict=True))
            for pool, own in zip(pools, weights, strict=True):
                pool.weights = own
            return errors(exact=True)

        def with_rounded(values: np.ndarray) -> np.ndarray:
            self.numbers = dict(zip(self.numbers, values.tolist(), strict=True))
            return errors(exact=False)

        start = [*self.exact_numbers.values(), *(weight for pool in pools for weight in pool.weights)]
        # Each step is at most twice the last, so the first fit needs many to reach a number that is far from 1.
        with_exact(least_squares(with_exact, start, **_STEPS | ({} if self.has_begun else {"max_nfev": 60})).x)
        found, spread = least_squares(with_rounded, list(self.exact_numbers.values()), **_STEPS), sample.targets.std()
        with_rounded(np.array([rounded(*each, spread) for each in zip(found.x, found.jac.T, strict=True)]))


def _distinct(leaves: list[Node], columns: Columns) -> list[Node]:
    """Without those that are another on a different scale. One in a player's units is the one that stays."""
    values = {leaf: np.nan_to_num(columns.of_leaf(leaf), posinf=0, neginf=0) for leaf in leaves}
    kept: dict[bytes, Node] = {}
    for leaf in sorted(leaves, key=lambda leaf: (not leaf.definition.each, bool((values[leaf] % 1).any()))):
        largest = values[leaf][np.abs(values[leaf]).argmax()]
        if np.ptp(values[leaf]):
            kept.setdefault((np.round(values[leaf] / largest, 9) + 0.0).tobytes(), leaf)
    return [leaf for leaf in leaves if leaf in kept.values()]


def _tidy(tree: Tree) -> Tree:
    """The constant term as a plain number, at the end."""
    terms = [(weight, list(part)) for weight, part in split_sum(tree) if part[0].definition is not CONSTANT]
    constant = sum(weight * part[0].number for weight, part in split_sum(tree) if part[0].definition is CONSTANT)
    return weighted_sum(terms + [(1.0, [tree.pset.constant(constant)])] * bool(constant), tree.pset)
