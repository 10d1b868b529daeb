"""The stages of one phase, evolving together: boundaries move, formulas are refitted, and stages split and merge."""

from collections.abc import Sequence
from copy import copy
from random import Random
from typing import Self

import numpy as np

from gpgammon._util.threads import one_thread
from gpgammon.engine import Arena
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.stages import Stage, stage_indices_in, trees_in
from gpgammon.gp.tree import Tree
from gpgammon.training.genomes.storage import pack_trees, unpack_trees
from gpgammon.training.method import Data
from gpgammon.training.multigene.feature_trials import Site
from gpgammon.training.multigene.gene_pool import GenePool
from gpgammon.training.multigene.guidance import GuidedChooser
from gpgammon.training.multigene.limits import StageSettings, is_plain_count
from gpgammon.training.multigene.sample import Sample
from gpgammon.training.multigene.stage_fit import StageFit
from gpgammon.training.multigene.stage_generation import StageGeneration
from gpgammon.training.multigene.tallies import TallyFit
from gpgammon.training.parts import Part
from gpgammon.training.registry import find_part

_LEAST_DECISIONS = 50
# A play in a race may take this share of the time of one in contact.
_RACE_TIME = 0.25


class StagedPool:
    def __init__(self, settings: StageSettings, pool: GenePool) -> None:
        assert pool.limits is not None
        self.settings, self.phase, self.pset, self.limits = settings, pool.phase, pool.pset, pool.limits
        self.most = settings.race if pool.phase == "race" else settings.most
        self.fits = [(TallyFit if pool.is_tally else StageFit)(None, pool)]
        self.time = pool.limits.settings.time  # of the average play in contact, or 0
        self._sample: Sample | None = None
        self._operators: dict[str, Part] = {name: find_part("operator", name) for name in settings.operators}

    def stages(self) -> list[Stage]:
        return [fit.stage() for fit in self.fits]

    @property
    def genes(self) -> list[Tree]:
        return list({gene.signature: gene for fit in self.fits for gene in fit.pool.genes}.values())

    def forget(self) -> None:
        self._sample = None

    def start_from(self, stages: Sequence[Stage]) -> None:
        self.fits = [self.fits[0].under(stage.condition) for stage in stages]
        for fit, stage in zip(self.fits, stages, strict=True):
            fit.pool.start_from(stage.tree)
            fit.tree = stage.tree

    def with_budget(self, nodes: int) -> Self:
        """A copy that evolves on its own."""
        smaller = copy(self)
        smaller.fits = [fit.under(fit.condition) for fit in self.fits]
        for fit in smaller.fits:
            fit.pool.budget = nodes
        return smaller

    def take(self, samples: Sequence[Sample], _memory: int, _focus: float) -> None:
        self._sample = Sample.joined(samples, self.settings.temperature) if samples else None

    def gene_pools(self) -> list[GenePool]:
        return [fit.pool for fit in self.fits]

    def parts(self) -> list[tuple[StageFit, Sample | None]]:
        """Each stage, with its share of the newest sample."""
        if (sample := self._sample) is None:
            return [(fit, None) for fit in self.fits]
        owners = stage_indices_in(self.stages(), sample.before)
        return [(fit, sample.subset(np.flatnonzero(owners == index))) for index, fit in enumerate(self.fits)]

    def sites(self) -> list[Site]:
        parts = ((fit.pool, part) for fit, part in self.parts() if part)
        return [Site(pool, [part.cases(part.scores(pool.tree()), self.pset)]) for pool, part in parts]

    def trees(self) -> list[Tree]:
        return [*self.genes, *trees_in(self.stages())]

    def move_to(self, pset: PrimitiveSet) -> None:
        self.pset = pset
        for fit in self.fits:
            fit.pool.move_to(pset)
            fit.tree, fit.condition = Tree(fit.tree, pset), fit.condition and Tree(fit.condition, pset)

    def evolve(self, population: int, arena: Arena, rng: Random) -> float:
        """One generation. Returns the share of the loss that the stages save, against scoring all plays alike."""
        sample = self._sample
        if sample is None or not self.limits.leaves:
            return 0.0
        settings, least = self.settings, max(_LEAST_DECISIONS, round(self.settings.least_share * len(sample)))
        # A condition reads a terminal of the whole board, if the set has any, rather than one of hundreds of queries.
        leaves = [leaf for leaf in self.limits.leaves if leaf.location is None] or self.limits.leaves
        if self.limits.settings.makes_tallies:
            leaves = [leaf for leaf in leaves if is_plain_count(self.pset.own_expression(leaf))]
        with one_thread():
            has_boundaries = max(self.most, len(self.fits)) > 1
            chooser = GuidedChooser(
                sample, leaves * has_boundaries, self.pset, settings, rng, self.limits.settings.features
            )
            time = self.time * (_RACE_TIME if self.phase == "race" else 1)
            generation = StageGeneration(chooser, self._operators, self.most, least, population, time, arena)
            self.fits = generation.run(self.fits)
            unfitted = sample.losses(np.zeros_like(sample.targets)).sum()
            return float(1 - generation.loss_of(self.fits) / unfitted) if unfitted else 0.0

    def save(self) -> Data:
        conditions = [fit.condition for fit in self.fits if fit.condition is not None]
        return {
            "conditions": pack_trees(conditions, self.pset),
            "trees": pack_trees([fit.tree for fit in self.fits], self.pset),
            "pools": [fit.pool.save() for fit in self.fits],
        }

    def load(self, data: Data) -> None:
        conditions, trees = (unpack_trees(data[key], self.pset) for key in ("conditions", "trees"))
        self.fits = [self.fits[0].under(condition) for condition in (*conditions, None)]
        for fit, tree, pool in zip(self.fits, trees, data["pools"], strict=True):
            fit.tree = tree
            fit.pool.load(pool)
