"""The gene search, fitted to a critic's values for the plays of its own games.

The critic is a network, or a formula that learns beside the tree. See training/learning/critics.py.
"""

from random import Random
from typing import Literal

import numpy as np
from pydantic import Field

from gpgammon.engine import Outcomes
from gpgammon.gp.nodes import Phase
from gpgammon.players.decisions import Decisions
from gpgammon.players.player import Player
from gpgammon.training.learning.critics import Critic, CriticKeys, CriticSettings, NetworkCritic
from gpgammon.training.learning.evolution_strategy import EvolutionStrategy, StrategySettings
from gpgammon.training.learning.formula_critic import FormulaCritic
from gpgammon.training.learning.linear_critic import LinearCritic, LookaheadSettings
from gpgammon.training.method import Data, Setup
from gpgammon.training.multigene.search import GeneSearch, SearchSettings
from gpgammon.training.registry import built_in
from gpgammon.training.settings import Chance


class GenesSettings(SearchSettings):
    PLAYER_KEYS = (*SearchSettings.PLAYER_KEYS, "critic.start")

    method: Literal["genes"] = "genes"
    gammon_weight: Chance = 0.3
    tune_after: int = Field(0, ge=0)
    critic: CriticKeys = CriticSettings()
    lookahead: LookaheadSettings = LookaheadSettings()
    strategy: StrategySettings = StrategySettings()


@built_in.method("genes")
class Genes(GeneSearch[GenesSettings]):
    SETTINGS = GenesSettings

    def __init__(self, setup: Setup[GenesSettings]) -> None:
        super().__init__(setup)
        settings = setup.settings
        self.critic: Critic
        if settings.critic.kind == "network":
            start = self.named.get(settings.critic.start)
            self.critic = NetworkCritic(settings.critic, start, self.pset, settings.gammon_weight, self.arena)
        elif settings.critic.kind == "formula":
            self.critic = FormulaCritic(
                settings.lookahead, settings.gene, self.player, self.library, settings.gammon_weight, self.arena
            )
        else:
            self.critic = LinearCritic(settings.lookahead, self.player, self.pset, settings.gammon_weight, self.arena)
        self.tuning: EvolutionStrategy | None = None

    def begin(self, rng: Random) -> None:
        super().begin(rng)
        self.critic.begin(rng)

    def step(self, generation: int, rng: Random) -> dict[str, float]:
        if not 0 < self.settings.tune_after < generation:
            return super().step(generation, rng)
        if self.tuning is None:
            self.tuning = self._strategy()
            for formula in self.formulas.values():
                formula.forget()
        return self.tuning.step(rng)

    def observe_games(self, games: Outcomes, generation: int, rng: Random) -> None:
        self.critic.learn(games, self.formulas["contact"].genes, generation, rng)

    def targets(
        self, before: np.ndarray, boards: np.ndarray, phase: Phase, rng: Random
    ) -> tuple[np.ndarray, np.ndarray]:
        return self.critic.targets(boards, phase, rng)

    def critic_choices(self, decisions: Decisions) -> np.ndarray | None:
        return self.critic.choices(decisions)

    def focus(self, phase: Phase) -> float:
        return 0.0 if self.critic.is_noisy(phase) else super().focus(phase)

    def generations_worth_keeping(self, generation: int) -> int:
        if self.settings.critic.kind == "formula":
            # Its values come mostly from playing on, which is slow, and they soon stop changing much.
            return 1 + generation * 2 // 3
        # A critic that was trained beforehand judges as well at the start as later.
        return 1 + generation * 3 // 4 if self.settings.critic.start else super().generations_worth_keeping(generation)

    def best(self, count: int) -> list[Player]:
        return [self.tuning.player()] if self.tuning else super().best(count)

    def save(self) -> Data:
        return {
            **super().save(),
            "critic": self.critic.save(),
            "tuning": self.tuning and self.tuning.save(),
        }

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
