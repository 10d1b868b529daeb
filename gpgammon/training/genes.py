"""The gene search, fitted to self-play alone.

A play is marked by playing on from it: in contact through each of the enemy's 21 rolls, where a critic takes
over, and in a race to the end of the game. The plays of one roll get the same dice, so luck cancels out.
"""

from random import Random
from typing import Literal

import numpy as np
from pydantic import Field

from gpgammon.engine.arena import MAX_PLIES, Games, Pairing
from gpgammon.engine.board import BOARD_FIELDS
from gpgammon.engine.survey import is_won, swap_sides
from gpgammon.gp.nodes import Phase
from gpgammon.players.player import Player, lowered
from gpgammon.schema import Schema
from gpgammon.training.fitting.critic import Critic
from gpgammon.training.fitting.search import GeneSearch, SearchSettings
from gpgammon.training.method import Data, Setup, dice_seed, numpy_generator, reward
from gpgammon.training.registry import built_in
from gpgammon.training.settings import Chance
from gpgammon.training.strategy import EvolutionStrategy, StrategySettings

_ROLLS = np.array([(high, low) for high in range(1, 7) for low in range(1, high + 1)])
_CHANCES = np.where(_ROLLS[:, 0] == _ROLLS[:, 1], 1, 2) / 36
# Plies that are played on from a position count toward the budget, this many to a game.
PLIES_PER_GAME = 56


class LookaheadSettings(Schema):
    plies: int = Field(2, ge=1, le=8)
    trace_decay: Chance = 0.7
    critic_step: float = Field(0.3, gt=0, le=1)


class GenesSettings(SearchSettings):
    method: Literal["genes"] = "genes"
    gammon_weight: Chance = 0.3
    tune_after: int = Field(0, ge=0)
    lookahead: LookaheadSettings = LookaheadSettings()
    strategy: StrategySettings = StrategySettings()


@built_in.method("genes")
class Genes(GeneSearch[GenesSettings]):
    SETTINGS = GenesSettings

    def __init__(self, setup: Setup[GenesSettings]) -> None:
        super().__init__(setup)
        settings = setup.settings
        self.critic = Critic(self.language, settings.gammon_weight)
        self.tuning: EvolutionStrategy | None = None

    def step(self, generation: int, rng: Random) -> dict[str, float]:
        if not 0 < self.settings.tune_after < generation:
            return super().step(generation, rng)
        if self.tuning is None:
            self.tuning = self._strategy()
            self.lessons = {phase: [] for phase in self.lessons}
        return self.tuning.step(rng)

    def watch(self, games: Games, generation: int, rng: Random) -> None:
        settings = self.settings.lookahead
        # Early games are soon out of date, so early steps are long.
        step = max(settings.critic_step, min(1.0, 4 / generation))
        # A critic that knows nothing yet must learn from results, not from its own estimates.
        decay = max(settings.trace_decay, 1 - (generation - 1) / 50)
        self.critic.learn(games, self.pools["contact"].genes, decay, step, self.arena, numpy_generator(rng))

    def mark(self, boards: np.ndarray, phase: Phase, rng: Random) -> tuple[np.ndarray, np.ndarray]:
        plays, rolls = boards.shape[:2]
        won = np.asarray(is_won(boards).any(axis=0))
        # A game that is over cannot be played on. Its roll teaches nothing, so any other position may stand in.
        if won.all():
            return np.zeros((plays, rolls)), ~won
        boards = np.where(won[:, None], boards[:, [won.argmin()]], boards)
        values = self._play_on(boards, MAX_PLIES if phase == "race" else self.settings.lookahead.plies, rng)
        if phase == "race":
            return values, ~won
        # The tree stands inside the critic's tanh: where the game is all but decided, a good play gains little.
        slopes = np.maximum(1 - (values.mean(axis=0) / self.critic.limit) ** 2, 0.2)
        return values / slopes, ~won * slopes**2

    def focus(self, phase: Phase) -> float:
        # Marks from whole games are mostly luck, and weights that followed them would be biased.
        return 0.0 if phase == "race" else super().focus(phase)

    def best(self, count: int) -> list[Player]:
        return [self.tuning.player()] if self.tuning else super().best(count)

    def save(self) -> Data:
        return {**super().save(), "critic": self.critic.save(), "tuning": self.tuning and self.tuning.save()}

    def load(self, data: Data) -> None:
        super().load(data)
        self.critic.load(data["critic"])
        if data["tuning"]:
            self.tuning = self._strategy()
            self.tuning.load(data["tuning"])

    def _strategy(self) -> EvolutionStrategy:
        settings = self.settings
        return EvolutionStrategy(
            self.player(), settings.strategy, settings.population, settings.gammon_weight, self.arena
        )

    def _play_on(self, boards: np.ndarray, plies: int, rng: Random) -> np.ndarray:
        """The mean outcome for the mover of each board, over the enemy's first rolls."""
        plays, rolls, trials = *boards.shape[:2], len(_ROLLS)
        starts = np.repeat(swap_sides(boards).reshape(-1, BOARD_FIELDS), trials, axis=0)
        evaluator, logs = lowered(self.player()), plies < MAX_PLIES
        games = self.arena.play_from(
            Pairing(evaluator, evaluator, len(starts), dice_seed(rng)),
            starts,
            streams=np.tile(np.arange(rolls * trials), plays),
            first_rolls=np.tile(_ROLLS, (plays * rolls, 1)),
            plies=plies,
            log_plies=plies if logs else 0,
        )
        self.arena.games += int(games.plies.sum()) // PLIES_PER_GAME
        outcomes = -reward(games.points, self.settings.gammon_weight)
        if logs:
            going = games.points == 0
            outcomes[going] = (-1) ** plies * self.critic.values(games.log[going, -1], self.arena)
        return np.asarray((outcomes.reshape(plays, rolls, trials) * _CHANCES).sum(axis=2))
