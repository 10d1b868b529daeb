"""A critic that needs no network: it plays on with the tree, and values where that stops by a weighted sum.

The player's tree is fitted only to differences between plays, so its score says nothing of who is winning. The
critic gives the same genes, and every leaf, a second set of weights, fitted to TD(lambda) returns. It is no part
of the player.
"""

from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple

import numpy as np
from pydantic import Field

from gpgammon._util.schema import Schema
from gpgammon.engine import MAX_PLIES, ROLL_CHANCES, Arena, Outcomes, is_race, is_won, score_with
from gpgammon.gp.nodes import Phase
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.tree import Tree, weighted_sum
from gpgammon.players.decisions import logged
from gpgammon.players.player import Player
from gpgammon.training.genomes.storage import pack_trees, unpack_trees
from gpgammon.training.learning.critics import Critic
from gpgammon.training.learning.playing_on import play_on
from gpgammon.training.learning.returns import returns_in_games
from gpgammon.training.method import Data, dice_seed, numpy_generator, reward
from gpgammon.training.multigene.regression import FitnessCases, solve, total_gram
from gpgammon.training.settings import Chance

_BATCH = 16_384


class LookaheadSettings(Schema):
    """The keys under `lookahead`."""

    plies: int = Field(2, ge=1, le=8)
    trace_decay: Chance = 0.7
    critic_step: float = Field(0.3, gt=0, le=1)


class Errors(NamedTuple):
    """How far the critic's values for some boards are from their returns."""

    boards: np.ndarray
    sums: np.ndarray
    shortfalls: np.ndarray
    derivatives: np.ndarray  # of each value by its sum

    def cases(self, rows: np.ndarray, step: float, pset: PrimitiveSet) -> FitnessCases:
        """Fitting the sums to these takes that share of a Gauss-Newton step."""
        boards, sums, shortfalls, derivatives = (part[None, rows] for part in self)
        return FitnessCases(boards, sums + step * shortfalls / derivatives, derivatives**2, pset)


class LinearCritic(Critic):
    """Its estimate of a board is `limit * tanh(tree)`, with a tree for contact and one for a race.

    That is too rough to compare plays by. So `player()` plays on from each through all of the enemy's 21 rolls: for
    a few plies in contact, and to the end in a race. The plays of one roll get the same dice, so luck cancels out.
    """

    def __init__(
        self,
        settings: LookaheadSettings,
        player: Callable[[], Player],
        pset: PrimitiveSet,
        gammon_weight: float,
        arena: Arena,
    ) -> None:
        super().__init__(gammon_weight, arena)
        self.settings, self.player, self.pset = settings, player, pset
        self.trees, self.plies = [weighted_sum([], pset)] * 2, settings.plies

    def is_noisy(self, phase: Phase) -> bool:
        return phase == "race"

    def values(self, boards: np.ndarray, phase: Phase, rng: Random) -> np.ndarray:
        plies = MAX_PLIES if phase == "race" else self.plies
        games = play_on(boards, self.player(), plies, dice_seed(rng), self.arena)
        outcomes = -reward(games.points, self.gammon_weight)
        if plies < MAX_PLIES:
            going = games.points == 0
            outcomes[going] = (-1) ** plies * self.limit * np.tanh(self._sums(games.log[going, -1]))
        return np.asarray((outcomes.reshape(*boards.shape[:2], -1) * ROLL_CHANCES).sum(axis=2))

    def learn(self, games: Outcomes, genes: Sequence[Tree], generation: int, rng: Random) -> None:
        """One damped Gauss-Newton step toward the returns."""
        # Early games are soon out of date, so early steps are long.
        step = max(self.settings.critic_step, min(1.0, 4 / generation))
        errors = self._errors(games, generation)
        terms = self._terms(genes, errors, generation, rng)
        boards, pset, arena, draws = errors.boards, self.pset, self.arena, numpy_generator(rng)
        for race, trees in enumerate(terms):
            # Neighbouring plies tell much the same story, so half of them will do.
            rows = np.flatnonzero((is_race(boards) == race) & ~is_won(boards) & (draws.random(len(boards)) < 0.5))
            if len(rows) > 4 * len(trees):
                batches = arena.map(
                    lambda part: errors.cases(part, step, pset),
                    np.array_split(rows, 2 * (1 + len(rows) // (2 * _BATCH))),
                )
                weights = solve(total_gram(batches, trees, arena))
                self.trees[race] = weighted_sum([term for term in zip(weights, trees, strict=True) if term[0]], pset)

    def save(self) -> Data:
        return pack_trees(self.trees, self.pset)

    def load(self, data: Data) -> None:
        contact, race = unpack_trees(data, self.pset)
        self.trees = [contact, race]

    def _terms(self, genes: Sequence[Tree], _errors: Errors, _generation: int, _rng: Random) -> list[list[Tree]]:
        """What gets a weight, in contact and in a race."""
        pset = self.pset
        leaves = [pset.constant(1), *pset.leaves("contact")]
        general = [leaf for leaf in leaves if leaf.location is None] + pset.leaves("race")
        contact, race = ([Tree([leaf], pset) for leaf in dict.fromkeys(nodes)] for nodes in (leaves, general))
        return [contact + [gene for gene in genes if len(gene) > 1], race]

    def _errors(self, games: Outcomes, generation: int) -> Errors:
        # A critic that knows nothing yet must learn from results, not from its own estimates.
        decay = max(self.settings.trace_decay, 1 - (generation - 1) / 50)
        boards = games.log[logged(games)]
        sums = self._sums(boards)
        values = self.limit * np.tanh(sums)
        derivatives = self.limit * np.maximum(1 - np.tanh(sums) ** 2, 0.1)
        returns = returns_in_games(games, values, reward(np.abs(games.points), self.gammon_weight), decay, np.negative)
        return Errors(boards, sums, returns - values, derivatives)

    def _sums(self, boards: np.ndarray) -> np.ndarray:
        scorers = [tree.scorer for tree in self.trees]

        def of(part: np.ndarray) -> np.ndarray:
            sums, race = np.empty(len(part)), is_race(part)
            sums[~race], sums[race] = score_with(scorers[0], part[~race]), score_with(scorers[1], part[race])
            return np.nan_to_num(sums)

        return np.concatenate(self.arena.map(of, np.array_split(boards, 1 + len(boards) // _BATCH)))
