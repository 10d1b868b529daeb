"""Improve the constants of a tree, or the weights of a network, by self-play."""

from collections.abc import Mapping
from random import Random
from typing import Literal

from pydantic import Field

from gpgammon.engine.arena import Arena
from gpgammon.errors import GpgammonError
from gpgammon.players.player import Player
from gpgammon.training.method import Data, Method
from gpgammon.training.settings import BenchmarkSettings, Settings
from gpgammon.training.strategy import EvolutionStrategy, StrategySettings


class TuneSettings(Settings):
    method: Literal["tune"] = "tune"
    population: int = Field(200, ge=1, le=10**5)
    strategy: StrategySettings = StrategySettings()
    benchmark: BenchmarkSettings = BenchmarkSettings(every=20, players=1, games=4000, picks_champion=False)


class Tune(Method[TuneSettings]):
    SETTINGS = TuneSettings

    def __init__(self, settings: TuneSettings, arena: Arena, named: Mapping[str, Player]) -> None:
        super().__init__(settings, arena, named)
        start = self.only_starter()
        if start is None:
            raise GpgammonError("tune needs a player to improve: add --start PLAYER")
        self.strategy = EvolutionStrategy(start, settings.strategy, settings.population, arena)
        if not len(self.strategy.numbers):
            raise GpgammonError(f"{start.name} has no constants to tune")

    def begin(self, rng: Random) -> None:
        pass

    def step(self, generation: int, rng: Random) -> dict[str, float]:
        if generation == 1:
            self.strategy.begin(rng)
        return self.strategy.step(rng)

    def best(self, count: int) -> list[Player]:
        return [self.strategy.player()]

    def save(self) -> Data:
        return self.strategy.save()

    def load(self, data: Data) -> None:
        self.strategy.load(data)
