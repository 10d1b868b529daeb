"""What the stage operators should change in a gene search, judged by the loss on one generation's sample."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from random import Random

import numpy as np

from gpgammon.gp.nodes import Node
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.stages import Stage, conjuncts, holds
from gpgammon.gp.tree import Tree
from gpgammon.gp.trees import staging
from gpgammon.training.multigene.boundaries import Boundaries
from gpgammon.training.multigene.limits import StageSettings, terminals_in
from gpgammon.training.multigene.sample import Sample
from gpgammon.training.multigene.stage_fit import Split

_MERGE_TOURNAMENT = 3
# Where a player may have n features, the least useful saves about this share of the loss, divided by n.
_LAST_FEATURE_SAVES = 0.15


class GuidedChooser:
    """A `StageChooser`. The search fills in `losses` and `splits` as it finds them out."""

    def __init__(
        self,
        sample: Sample,
        leaves: Sequence[Node],
        pset: PrimitiveSet,
        settings: StageSettings,
        rng: Random,
        most_features: int = 0,
    ) -> None:
        self._leaves, self._pset, self._most_features = leaves, pset, most_features
        self.sample, self.settings, self.rng = sample, settings, rng
        self.losses = np.zeros((0, len(sample)))  # of each stage's formula, on every decision of the sample
        self.splits: list[Split | None] = []  # the best for each stage, with its saving as a share of the whole loss
        self._truths: dict[bytes, np.ndarray] = {}

    @cached_property
    def boundaries(self) -> Boundaries:
        return Boundaries(self.sample.before, self._leaves, self._pset)

    def owners(self, stages: Sequence[Stage]) -> np.ndarray:
        """The stage of each decision."""
        owners = np.zeros(len(self.sample), int)
        for index in reversed(range(len(stages))):
            owners[self._truth(conjuncts(stages[index].condition))] = index
        return owners

    def split(self, stages: list[Stage]) -> tuple[int, Tree] | None:
        charges = self._charges(stages, None)
        splits = ((index, split) for index, split in enumerate(self.splits) if split)
        worthy = [(split.saving - charges[split.comparison[1]], index) for index, split in splits]
        saving, index = max(worthy, default=(0, 0))
        split = self.splits[index] if saving > self.settings.stage_worth else None
        return (index, split.comparison) if split else None

    def merge(self, stages: list[Stage]) -> int | None:
        """Most often, one of the stages that would be missed least."""
        if len(self.losses) != len(stages):
            return None
        rows = np.arange(len(self.sample))
        without = [
            np.delete(self.losses, index, 0)[self.owners(staging.merge(stages, index)), rows].sum()
            for index in range(len(stages))
        ]
        return int(np.argsort(without)[min(self.rng.randrange(len(stages)) for _ in range(_MERGE_TOURNAMENT))])

    def move(self, stages: list[Stage]) -> dict[int, list[Tree]]:
        """Each stage in turn takes the best condition that differs from its own in one comparison."""
        moves = {}
        for index in range(len(stages) - 1):
            moves[index] = self._best_condition(stages, index)
            stages = staging.move(stages, index, moves[index])
        return moves

    def order(self, stages: list[Stage]) -> list[int]:
        """Short conditions go first, where that costs next to nothing. Later ones then need not rule them out."""
        order, every = list(range(len(stages))), np.arange(len(self.sample))

        def loss(order: list[int]) -> float:
            return float(self.losses[np.array(order)[self.owners([stages[index] for index in order])], every].sum())

        for place in range(1, len(stages) - 1):
            allowed = loss(order) * (1 + self.settings.comparison_worth / 2)
            lengths = [len(conjuncts(stages[index].condition)) for index in order]
            for earlier in (each for each in range(place) if lengths[each] > lengths[place]):
                moved = [*order[:earlier], order[place], *order[earlier:place], *order[place + 1 :]]
                if loss(moved) <= allowed:
                    order = moved
                    break
        return order

    def restrict(self, stages: list[Stage]) -> tuple[int, frozenset[str]] | None:
        """Take from a stage a terminal that it leans on, to see whether it finds something better."""
        index = self.rng.randrange(len(stages))
        used = terminals_in([stages[index].tree])
        return (index, frozenset([self.rng.choice(used).definition.name])) if len(used) > 1 else None

    def _charges(self, stages: list[Stage], rewritten: int | None) -> dict[Node, float]:
        """For a comparison that reads each leaf, the share of the loss that it costs to give the leaf a place.

        A phase's conditions may take half of a player's features, but for the condition that is being `rewritten`.
        """
        if not self._most_features:
            return defaultdict(float)
        taken = terminals_in(
            each.condition for index, each in enumerate(stages) if each.condition and index != rewritten
        )
        own = terminals_in(conjuncts(stages[rewritten].condition)) if rewritten is not None else []
        is_full, summed = len({*taken, *own}) >= self._most_features // 2, terminals_in(each.tree for each in stages)
        price = _LAST_FEATURE_SAVES / self._most_features
        charges = defaultdict(lambda: np.inf if is_full else price, dict.fromkeys(own, price))
        charges.update({leaf: 0.0 for leaf in (*taken, *summed) if not is_full or leaf in taken or leaf in own})
        return charges

    def _truth(self, comparisons: Sequence[Tree]) -> np.ndarray:
        found = np.ones(len(self.sample), bool)
        for comparison in comparisons:
            if comparison.signature not in self._truths:
                self._truths[comparison.signature] = holds(comparison, self.sample.before)
            found &= self._truths[comparison.signature]
        return found

    def _best_condition(self, stages: list[Stage], index: int) -> list[Tree]:
        present, owners, every = conjuncts(stages[index].condition), self.owners(stages), np.arange(len(self.sample))
        # What this stage saves on each decision, against the later stage that would otherwise take it.
        savings = self.losses[index + 1 + self.owners(stages[index + 1 :]), every] - self.losses[index]
        whole, charges = self.losses[owners, every].sum(), self._charges(stages, index)
        worth, dues = self.settings.comparison_worth * whole, np.array([charges[leaf] for leaf in self._leaves])
        # The present condition gets a head start, so that noise alone does not move it.
        options = [(savings[owners == index].sum() + worth / 5, present)]
        for place in range(min(len(present) + 1, self.settings.comparisons)):
            before, after = present[:place], present[place + 1 :]
            rows = np.flatnonzero((owners >= index) & self._truth(before + after))
            if before or after:
                options.append((savings[rows].sum(), before + after))
            below = self.boundaries.sums(rows, savings[rows, None])[..., 0]
            sides = np.where(self.boundaries.exist, [below[:, -1:] - below, below], -np.inf)
            net = sides - dues[:, None] * (whole or 1)
            if np.isfinite(net.max(initial=-np.inf)):
                is_below, terminal, cut = best = tuple(map(int, np.unravel_index(net.argmax(), net.shape)))
                options.append(
                    (sides[best], [*before, self.boundaries.comparison(terminal, cut, bool(is_below)), *after])
                )

        def gain(option: tuple[float, list[Tree]]) -> float:
            return option[0] - worth * len(option[1]) - whole * sum(charges[leaf] for leaf in terminals_in(option[1]))

        return max(options, key=gain)[1]
