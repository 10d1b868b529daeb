"""Evolution of a population: any genome under any fitness scheme. GP-Gammon and the thesis are both presets of it."""

from collections.abc import Mapping, Sequence
from random import Random
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gpgammon.engine.arena import Arena
from gpgammon.errors import GpgammonError
from gpgammon.gp.sets import language_named
from gpgammon.players.player import Player
from gpgammon.training.genomes import Genome, NetworkGenome, NetworkSettings, Select, TreeGenome, TreeSettings
from gpgammon.training.method import Data, Method, pack_array, unpack_array
from gpgammon.training.schemes import SCHEMES
from gpgammon.training.schemes.base import FitnessSettings, Referee
from gpgammon.training.selection import Roulette, Tournament
from gpgammon.training.settings import Chance, MigrationSettings, Population, Settings

MAX_ROUND_ROBIN = 2000


class EvolutionSettings(Settings):
    PLAYER_KEYS = (*Settings.PLAYER_KEYS, "teacher")
    HAS_MIGRANTS = True

    method: Literal["evolution"] = "evolution"
    population: Population = 128
    genome: Literal["tree", "network"] = "tree"
    primitives: str = "paper"
    scheme: Literal[
        "knockout",
        "teacher",
        "round-robin",
        "fixed-opponent",
        "sharing",
        "hall-of-fame",
        "binary-rank",
        "single-evaluator",
        "losers-first",
    ] = "knockout"
    teacher: str = "pubeval"
    selection: Literal["tournament", "roulette"] = "tournament"
    tournament_size: int = Field(5, ge=1, le=10_000)
    outbreeding: Chance = 0.25
    fitness: FitnessSettings = FitnessSettings()
    tree: TreeSettings = TreeSettings()
    network: NetworkSettings = NetworkSettings()
    migration: MigrationSettings = MigrationSettings()

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        if self.population > MAX_ROUND_ROBIN and SCHEMES[self.scheme].ALL_AGAINST_ALL:
            raise ValueError(f"population can be at most {MAX_ROUND_ROBIN}: {self.scheme} plays all against all")
        return self

    def selector(self, genome: Genome, pool: Sequence[Player], fitness: np.ndarray, rng: Random) -> Select:
        if self.selection == "tournament":
            return Tournament(pool, fitness, self.tournament_size, rng)
        return Roulette(pool, fitness, genome.species(pool), self.outbreeding, rng)


class Evolution(Method[EvolutionSettings]):
    SETTINGS = EvolutionSettings

    def __init__(self, settings: EvolutionSettings, arena: Arena, named: Mapping[str, Player]) -> None:
        super().__init__(settings, arena, named)
        self.genome: Genome = (
            TreeGenome(settings.tree, language_named(settings.primitives))
            if settings.genome == "tree"
            else NetworkGenome(settings.network)
        )
        self.scheme = SCHEMES[settings.scheme](settings.fitness, named[settings.teacher])
        self.size = settings.population * self.scheme.POPULATIONS
        self.founders = [self.genome.adopt(player) for player in self.starters]
        if len(self.founders) > self.size:
            raise GpgammonError(f"start names {len(self.founders)} players, but the population is {self.size}")
        self.arrivals: list[Player] = []

    def begin(self, rng: Random) -> None:
        self.scheme.members = self.founders + [self.genome.random(rng) for _ in range(self.size - len(self.founders))]

    def step(self, generation: int, rng: Random) -> dict[str, float]:
        def breed(pool: Sequence[Player], fitness: np.ndarray, count: int) -> list[Player]:
            select, children = self.settings.selector(self.genome, pool, fitness, rng), list[Player]()
            while len(children) < count:
                children += self.genome.offspring(select, rng)
            return children[:count]

        referee = Referee(self.arena, self.settings.fitness.score, rng)
        if generation == 1:
            self.scheme.rate_all(referee)
        else:
            arrivals = rng.sample(self.arrivals, min(len(self.arrivals), self.size // 2))
            self.scheme.advance(breed, arrivals, referee)
        self.arrivals = []
        return {
            "best_fitness": float(self.scheme.fitness().max()),
            "mean_size": sum(member.size for member in self.scheme.members) / self.size,
        }

    def best(self, count: int) -> list[Player]:
        return self.scheme.ranking()[:count]

    def teacher(self) -> Player | None:
        return self.scheme.teacher if self.scheme.NEEDS_TEACHER else None

    def emigrants(self, count: int, rng: Random) -> Data:
        select = Tournament(self.scheme.members, self.scheme.fitness(), self.settings.tournament_size, rng)
        return self.genome.pack([select() for _ in range(count)])

    def admit(self, migrants: Data) -> None:
        self.arrivals += self.genome.unpack(migrants)

    def save(self) -> Data:
        players = self.scheme.members + self.scheme.others
        return {"players": self.genome.pack(players), "scores": pack_array(self.scheme.scores)}

    def load(self, data: Data) -> None:
        players, self.scheme.scores = self.genome.unpack(data["players"]), unpack_array(data["scores"])
        self.scheme.members, self.scheme.others = players[: self.size], players[self.size :]
        if not len(self.scheme.members) == len(self.scheme.scores) == self.size:
            raise ValueError("the population has the wrong size")
