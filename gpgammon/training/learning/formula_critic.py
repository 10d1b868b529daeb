"""A critic that is an evolved formula too, with genes and features of its own.

What says who is winning, such as the pip counts, is often the same after every play, so the player's genes lack it.
"""

from collections.abc import Callable, Sequence
from random import Random

import numpy as np

from gpgammon.engine import Arena, Outcomes, is_race, is_won
from gpgammon.gp.nodes import PHASES, Phase
from gpgammon.gp.tree import Tree
from gpgammon.players.player import Player
from gpgammon.training.learning.linear_critic import Errors, LinearCritic, LookaheadSettings
from gpgammon.training.method import Data, numpy_generator
from gpgammon.training.multigene.gene_pool import GenePool, GeneSettings
from gpgammon.training.multigene.library import Library
from gpgammon.training.multigene.limits import terminals_in
from gpgammon.training.multigene.plain_pool import PlainPool

# Its formula for a race gets this share of what the one for contact does: nodes, cases and candidates.
_RACE_SHARE = 0.25
_CANDIDATE_SHARE = 0.2  # of the number of features that the player's formulas try
_NODES, _CASES, _MEMORY, _POPULATION = 400, 10_000, 8, 60
# A young critic knows little, so it plays on for longer at first. That adds luck, but takes away more bias.
_FIRST_PLIES, _GENERATIONS_FOR_TWO_PLIES = 10, 5


class FormulaCritic(LinearCritic):
    """A linear critic whose terms are the player's genes and its own, which a gene search fits to the returns."""

    def __init__(
        self,
        settings: LookaheadSettings,
        gene: GeneSettings,
        player: Callable[[], Player],
        library: Library,
        gammon_weight: float,
        arena: Arena,
    ) -> None:
        super().__init__(settings, player, library.pset, gammon_weight, arena)
        self.library = library
        # Returns within a game share their luck, so a gene needs a high bar to prove itself on them.
        gene = gene.model_copy(update={"significance": max(gene.significance, GeneSettings().significance)})
        self.shares = {
            PlainPool(GenePool(gene, library.pset, phase, round(_NODES * share))): share
            for phase, share in zip(PHASES, (1, _RACE_SHARE), strict=True)
        }
        library.readers += self.shares

    def is_noisy(self, phase: Phase) -> bool:
        # Left on their own scale, the few races that risk a gammon would each breed features to fit their luck.
        return False

    def learn(self, games: Outcomes, genes: Sequence[Tree], generation: int, rng: Random) -> None:
        self.plies = max(self.settings.plies, _FIRST_PLIES - 2 * (generation // _GENERATIONS_FOR_TWO_PLIES))
        super().learn(games, genes, generation, rng)

    def save(self) -> Data:
        return {
            "sums": super().save(),
            "plies": self.plies,
            **{formula.pool.phase: formula.save() for formula in self.shares},
        }

    def load(self, data: Data) -> None:
        super().load(data["sums"])
        self.plies = int(data["plies"])
        for formula in self.shares:
            formula.load(data[formula.pool.phase])

    def _terms(self, genes: Sequence[Tree], errors: Errors, generation: int, rng: Random) -> list[list[Tree]]:
        """Its own genes evolve for a generation. They join the player's, and every feature that either reads."""
        boards, draws = errors.boards, numpy_generator(rng)
        for formula, share in self.shares.items():
            in_phase = (is_race(boards) == (formula.pool.phase == "race")) & ~is_won(boards)
            if len(rows := draws.permutation(np.flatnonzero(in_phase))[: round(_CASES * share)]):
                formula.add(errors.cases(rows, 1, formula.pool.pset), min(_MEMORY, 1 + generation // 3))
        self.library.breed({each: share * _CANDIDATE_SHARE for each, share in self.shares.items()}, self.arena, rng)
        self.library.set_prices(self.shares)
        self.pset, terms = self.library.pset, []
        constant = Tree([self.pset.constant(1)], self.pset)
        for (formula, share), given in zip(self.shares.items(), (genes, ()), strict=True):
            formula.pool.offered += [constant]
            formula.evolve(round(_POPULATION * share**0.5), self.arena, rng)
            both = [*formula.genes, *given]
            leaves = [Tree([leaf], self.pset) for leaf in terminals_in(both)]
            trees = [constant, *leaves, *(Tree(gene, self.pset) for gene in both)]
            terms.append(list({tree.signature: tree for tree in trees}.values()))
        return terms
