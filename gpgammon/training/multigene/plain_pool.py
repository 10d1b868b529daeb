"""The one tree of a phase without stages, fitted by least squares to the decisions of its last few generations."""

from collections.abc import Sequence
from copy import copy
from random import Random
from typing import Self

import numpy as np

from gpgammon.engine import BOARD_FIELDS, Arena
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.stages import Stage
from gpgammon.gp.tree import Tree
from gpgammon.training.method import Data, pack_array, unpack_array
from gpgammon.training.multigene.feature_trials import Site
from gpgammon.training.multigene.gene_pool import GenePool
from gpgammon.training.multigene.regression import FitnessCases
from gpgammon.training.multigene.sample import Sample


class PlainPool:
    def __init__(self, pool: GenePool, cases: Sequence[FitnessCases] = ()) -> None:
        self.pool, self.cases = pool, list(cases)

    def stages(self) -> list[Stage]:
        return [Stage(self.pool.phase, None, self.pool.tree())]

    @property
    def genes(self) -> list[Tree]:
        return self.pool.genes

    def forget(self) -> None:
        self.cases = []

    def start_from(self, stages: Sequence[Stage]) -> None:
        self.pool.start_from(stages[0].tree)

    def with_budget(self, nodes: int) -> Self:
        """A copy that evolves on its own."""
        smaller = type(self)(copy(self.pool), self.cases)
        smaller.pool.budget = nodes
        return smaller

    def take(self, samples: Sequence[Sample], memory: int, focus: float) -> None:
        for sample in samples:
            weights = sample.real * sample.importance * _closeness(sample, focus)
            self.add(FitnessCases(sample.boards, sample.targets, weights, self.pool.pset), memory)

    def add(self, cases: FitnessCases, memory: int) -> None:
        self.cases = [*self.cases, cases][-memory:]

    def gene_pools(self) -> list[GenePool]:
        return [self.pool]

    def sites(self) -> list[Site]:
        return [Site(self.pool, self.cases)] if self.cases else []

    def trees(self) -> list[Tree]:
        return self.pool.genes

    def move_to(self, pset: PrimitiveSet) -> None:
        self.pool.move_to(pset)
        for each in self.cases:
            each.move_to(pset)

    def evolve(self, population: int, arena: Arena, rng: Random) -> float:
        """One generation. Returns the share of the variance that the tree explains."""
        explained = self.pool.evolve(self.cases, population, arena, rng) if self.cases else 0.0
        self.pool.offered = []
        return explained

    def save(self) -> Data:
        cases = [[pack_array(part) for part in (each.boards, each.targets, each.weights)] for each in self.cases]
        return {"pool": self.pool.save(), "lessons": cases}

    def load(self, data: Data) -> None:
        self.pool.load(data["pool"])
        for parts in data["lessons"]:
            boards, targets, weights = map(unpack_array, parts)
            boards, weights = boards.reshape(*targets.shape, BOARD_FIELDS), weights.reshape(targets.shape)
            self.cases.append(FitnessCases(boards, targets, weights, self.pool.pset))


def _closeness(sample: Sample, focus: float) -> np.ndarray:
    """Less weight for a play far below the best: how bad a blunder is never decides a move."""
    values = sample.targets if sample.expected is None else sample.expected
    regrets = values.max(axis=0) - values
    worse = regrets[sample.real & (regrets > 0)]
    return np.asarray(1 / (1 + focus * regrets / (float(np.median(worse)) if len(worse) else 1.0)))
