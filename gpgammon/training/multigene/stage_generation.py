"""One generation of a staged gene search: move the boundaries, refit every formula, then try other stages."""

from collections.abc import Iterable, Iterator, Mapping
from random import Random

import numpy as np

from gpgammon.engine import Arena
from gpgammon.gp.stages import Stage, conjuncts
from gpgammon.gp.trees import staging
from gpgammon.training.breeding.stage_operators import StageSite
from gpgammon.training.multigene.guidance import GuidedChooser
from gpgammon.training.multigene.limits import terminals_in
from gpgammon.training.multigene.stage_fit import StageFit
from gpgammon.training.multigene.workloads import shares_of_time
from gpgammon.training.parts import Part

# Each stage is offered this many of the other stages' genes.
_MIGRANTS = 24
# After a merge, a stage is refitted if it takes over this share of the decisions.
_HEIRS_SHARE = 0.2


class StageGeneration:
    """A child, made by the stage operators, replaces its parent if it loses less on the same sample."""

    def __init__(
        self,
        chooser: GuidedChooser,
        operators: Mapping[str, Part],
        most: int,
        least: int,
        population: int,
        time: float,
        arena: Arena,
    ) -> None:
        """There are at most `most` stages, each with at least `least` of the sample's decisions.

        If there is a `time`, the stages share it out so that the average play takes no more.
        """
        self.time, self._stakes = time, np.ones(len(chooser.sample))
        self.chooser, self.sample, self.rng = chooser, chooser.sample, chooser.rng
        self.operators, self.most, self.least, self.population, self.arena = operators, most, least, population, arena

    def run(self, fits: list[StageFit]) -> list[StageFit]:
        if len(fits) > 1:
            fits = self._with_boundaries_moved(fits)
        may_split = len(fits) < self.most or (self.most > 1 and "merge-stages" in self.operators)
        self._refit(fits, range(len(fits)), may_split and "split-stage" in self.operators)
        if len(fits) > self.most:
            return self._merged(fits)
        grown = self._split(fits, 1 + len(fits) // 3) if may_split else fits
        if len(grown) == len(fits) > 1 and may_split:
            grown = min(fits, self._split(self._merged(fits), 1), key=self.loss_of)
        restricted = self._restricted(grown)
        return grown if restricted is grown else min(grown, restricted, key=self.loss_of)

    def loss_of(self, fits: list[StageFit]) -> float:
        return sum(fit.penalty * float(losses.sum()) for fit, _, losses in self._losses_by_stage(fits))

    def _losses_by_stage(self, fits: list[StageFit]) -> Iterator[tuple[StageFit, np.ndarray, np.ndarray]]:
        """Each stage with its decisions, and what it loses on each."""
        owners = self._owners(fits)
        for index, fit in enumerate(fits):
            rows = np.flatnonzero(owners == index)
            yield fit, rows, fit.losses(self.sample.subset(rows))

    def _own_losses(self, fits: list[StageFit]) -> np.ndarray:
        found = np.zeros(len(self.sample), np.float32)
        for _, rows, losses in self._losses_by_stage(fits):
            found[rows] = losses
        return found

    def _with_boundaries_moved(self, fits: list[StageFit]) -> list[StageFit]:
        """No formula has seen this sample yet, so none is flattered on its own decisions."""
        if self.operators.keys() & {"move-boundary", "merge-stages"}:
            losses = np.array(self.arena.map(lambda fit: fit.losses(self.sample), fits))
        else:
            losses = np.tile(self._own_losses(fits), (len(fits), 1))
        self.chooser.losses, self._stakes = losses, losses[self._owners(fits), np.arange(len(self.sample))]
        if "move-boundary" in self.operators:
            order = self.chooser.order(_stages(fits))
            fits, self.chooser.losses = [fits[index] for index in order], losses[order]
        fits = self._varied("move-boundary", fits)
        while len(fits) > 1 and (sizes := np.bincount(self._owners(fits), minlength=len(fits))).min() < self.least / 2:
            fits = _fitted(staging.merge(_stages(fits), int(sizes.argmin())), fits)
            self.chooser.losses = np.delete(self.chooser.losses, sizes.argmin(), 0)
        return fits

    def _split(self, fits: list[StageFit], count: int) -> list[StageFit]:
        loss, child, halves = self.loss_of(fits) or 1.0, fits, list[int]()
        self.chooser.splits = [fit.split and fit.split._replace(saving=fit.split.saving / loss) for fit in fits]
        for _ in range(count):
            parent, child = child, self._varied("split-stage", child)
            if len(child) > len(parent):
                index = _first_difference(parent, child)
                self.chooser.splits[index : index + 1] = [None, None]
                halves = [half + (half > index) for half in halves] + [index, index + 1]
        self._refit(child, halves)
        return child

    def _merged(self, fits: list[StageFit]) -> list[StageFit]:
        child = self._varied("merge-stages", fits)
        if len(child) < len(fits):
            gone = next(i for i, fit in enumerate(fits) if all(fit.tree is not other.tree for other in child))
            shares = np.bincount(self._owners(child)[self._owners(fits) == gone], minlength=len(child))
            heirs = np.flatnonzero(shares > _HEIRS_SHARE * shares.sum()).tolist()
            for heir in heirs:
                child[heir].pool.offered = fits[gone].pool.genes
            self._refit(child, heirs, True)
        return child

    def _restricted(self, fits: list[StageFit]) -> list[StageFit]:
        child = self._varied("restrict-terminals", fits)
        self._refit(child, [index for index, fit in enumerate(child) if fit.pool.barred])
        return child

    def _varied(self, name: str, fits: list[StageFit]) -> list[StageFit]:
        if name not in self.operators:
            return fits
        site, stages = StageSite(self.chooser, self.most, self.chooser.settings.comparisons), _stages(fits)
        changed = self.operators[name](stages, offered={"site": site})
        return fits if changed is stages else _fitted(changed, fits)

    def _owners(self, fits: list[StageFit]) -> np.ndarray:
        return self.chooser.owners(_stages(fits))

    def _refit(self, fits: list[StageFit], chosen: Iterable[int], looks_for_splits: bool = False) -> None:
        # Each stage has a generator of its own, so the order in which threads take them changes nothing.
        owners, seeds = self._owners(fits), {index: self.rng.getrandbits(64) for index in chosen}
        genes = [gene for fit in fits for gene in fit.pool.genes]
        if self.time:
            totals = (np.bincount(owners, each, len(fits)) for each in (self._stakes, self.sample.legal_plays))
            for fit, share in zip(fits, shares_of_time(*totals), strict=True):
                fit.pool.time = self.time * share
        for index in seeds:
            others = (gene for fit in fits if fit is not fits[index] for gene in fit.pool.genes)
            fits[index].pool.familiar = frozenset(terminals_in(others))

        def refit(index: int) -> None:
            fit, rows, rng = fits[index], np.flatnonzero(owners == index), Random(seeds[index])
            fit.split, fit.pool.offered = None, fit.pool.offered + rng.sample(genes, min(len(genes), _MIGRANTS))
            if len(rows):
                cases = fit.refit(self.sample.subset(rows), self.population, rng)
                if looks_for_splits and len(conjuncts(fit.condition)) < self.chooser.settings.comparisons:
                    fit.split = fit.best_split(cases, self.chooser.boundaries, rows, self.least)
            fit.pool.offered, fit.pool.barred = [], frozenset()

        self.arena.map(refit, sorted(seeds, key=lambda index: -np.count_nonzero(owners == index)))


def _stages(fits: list[StageFit]) -> list[Stage]:
    return [fit.stage() for fit in fits]


def _fitted(stages: list[Stage], parents: list[StageFit]) -> list[StageFit]:
    """An operator's stages, each with a copy of the pool that its tree came from."""
    by_tree = {id(fit.tree): fit for fit in parents}
    sources = parents if len(stages) == len(parents) else [by_tree[id(stage.tree)] for stage in stages]
    return [source.under(stage.condition, stage.barred) for source, stage in zip(sources, stages, strict=True)]


def _first_difference(parent: list[StageFit], child: list[StageFit]) -> int:
    return next(index for index, fit in enumerate(parent) if fit.condition is not child[index].condition)
