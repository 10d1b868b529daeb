"""Pollack, Blair and Land's hill-climbing: a champion network meets one mutant of itself in each generation."""

from random import Random
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gpgammon.engine import Pairing
from gpgammon.players.networks import NetworkPlayer
from gpgammon.players.player import Player, lowered
from gpgammon.training.genomes.networks import ShapeSettings
from gpgammon.training.genomes.starters import weights_of
from gpgammon.training.genomes.storage import unpack_weights
from gpgammon.training.method import Data, Method, Setup, dice_seed, numpy_generator, pack_array
from gpgammon.training.registry import built_in
from gpgammon.training.settings import BenchmarkSettings, Chance, Settings


class _Shape(ShapeSettings):
    inputs: Literal[197, 198] = 197
    hidden: int = Field(20, ge=0, le=1024)


class HillClimbSettings(Settings):
    PLAYER_KEYS = (*Settings.PLAYER_KEYS, "foil")

    method: Literal["hillclimb"] = "hillclimb"
    genome: Literal["network", "tree"] = "network"
    noise: float = Field(0.05, gt=0, le=100)
    blend: Chance = 0.05
    schedule: Literal["fixed", "adaptive"] = "fixed"
    tighten_at: list[int] = [10_000, 70_000]
    window: int = Field(1000, ge=1)
    success_limit: Chance = 0.15
    foil: str = ""
    record_every: int = Field(1000, ge=1)
    network: _Shape = _Shape()
    benchmark: BenchmarkSettings = BenchmarkSettings(every=2000, players=1, games=2000)

    @model_validator(mode="after")
    def _needs_weights(self) -> Self:
        if self.genome == "tree":
            raise ValueError(
                "hill-climbing blends the champion's weights with the challenger's, and two trees of different "
                "shapes have no blend. Evolve trees with the preset paper, or improve one's constants with tune"
            )
        return self


@built_in.method("hillclimb")
class HillClimb(Method[HillClimbSettings]):
    SETTINGS = HillClimbSettings

    def __init__(self, setup: Setup[HillClimbSettings]) -> None:
        super().__init__(setup)
        settings = setup.settings
        self.shape = settings.network.shape(setup.pset)
        start = self.only_starter()
        self.champion = NetworkPlayer(
            self.shape, weights_of(start, self.shape) if start else np.zeros(self.shape.weights)
        )
        self.pairs = 1 if settings.foil else 2
        self.successes = 0

    def begin(self, rng: Random) -> None:
        pass

    def step(self, generation: int, rng: Random) -> dict[str, float]:
        settings, champion = self.settings, self.champion.weights
        noise = settings.noise * numpy_generator(rng).standard_normal(len(champion), np.float32)
        challenger, foil = NetworkPlayer(self.shape, champion + noise), self.named.get(self.settings.foil)
        if self._outplays_against(foil, challenger, rng) if foil else self._wins_bout(challenger, rng):
            self.champion = NetworkPlayer(self.shape, champion + settings.blend * noise)
            self.successes += 1

        success_rate = self.successes / ((generation - 1) % settings.window + 1)
        figures = {"bout_games": 2.0 * self.pairs, "success_rate": success_rate}
        window_ends = generation % settings.window == 0
        if settings.schedule == "fixed":
            self.pairs += generation in settings.tighten_at
        elif window_ends and success_rate > settings.success_limit:
            self.pairs += 1
        if window_ends:
            self.successes = 0
        return figures

    def best(self, count: int) -> list[Player]:
        return [self.champion]

    def save(self) -> Data:
        return {
            "weights": pack_array(self.champion.weights),
            "pairs": self.pairs,
            "successes": self.successes,
        }

    def load(self, data: Data) -> None:
        (weights,) = unpack_weights(data["weights"], self.shape.weights)
        self.champion = NetworkPlayer(self.shape, weights)
        self.pairs, self.successes = int(data["pairs"]), int(data["successes"])

    def _wins_bout(self, challenger: Player, rng: Random) -> bool:
        """The challenger must win all games but one. The bout is abandoned once it cannot."""
        not_won = 0
        for _ in range(self.pairs):
            pair = self.arena.play([Pairing(lowered(challenger), lowered(self.champion), 2, dice_seed(rng))])
            not_won += int((pair.points <= 0).sum())
            if not_won > 1:
                return False
        return True

    def _outplays_against(self, foil: Player, challenger: Player, rng: Random) -> bool:
        """With the same dice against the foil, the challenger must win every game and the champion lose every one."""
        for _ in range(self.pairs):
            seed = dice_seed(rng)
            games = self.arena.play(
                [Pairing(lowered(each), lowered(foil), 1, seed) for each in (challenger, self.champion)]
            )
            if not games.points[0] > 0 > games.points[1]:
                return False
        return True
