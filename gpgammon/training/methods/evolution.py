"""Evolution of a population: any genome under any fitness scheme. GP-Gammon and the thesis are both presets of it."""

from collections.abc import Mapping, Sequence
from functools import partial
from random import Random
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gpgammon._util.schema import Schema
from gpgammon.errors import GpgammonError
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.players.player import Player
from gpgammon.training.breeding.selection import Pool, Tournament, selector
from gpgammon.training.genomes.base import Genome
from gpgammon.training.genomes.networks import NetworkGenome, NetworkSettings
from gpgammon.training.genomes.trees import TreeGenome, TreeSettings
from gpgammon.training.method import Data, Method, Setup, pack_array, unpack_array
from gpgammon.training.parts import Kind
from gpgammon.training.registry import built_in, built_in_part, find_part
from gpgammon.training.schemes.base import FitnessSettings, Referee, Scheme
from gpgammon.training.schemes.functions import FunctionScheme
from gpgammon.training.settings import Chance, MigrationSettings, Options, PartName, Population, Settings

MAX_ROUND_ROBIN = 2000


class PopulationSettings(Settings):
    PLAYER_KEYS = (*Settings.PLAYER_KEYS, "teacher")
    HAS_MIGRANTS = True

    population: Population = 128
    genome: Literal["tree", "network"] = "tree"
    primitives: str = "paper"
    teacher: str = "pubeval"
    fitness: FitnessSettings = FitnessSettings()
    tree: TreeSettings = TreeSettings()
    network: NetworkSettings = NetworkSettings()
    migration: MigrationSettings = MigrationSettings()
    options: Options = {}

    def make_genome(self, pset: PrimitiveSet, operators: Mapping[str, float]) -> Genome:
        if self.genome == "tree":
            return TreeGenome(self.tree, pset, operators, self.options)
        return NetworkGenome(self.network, pset, operators, self.options)


class RestartSettings(Schema):
    count: int = Field(0, ge=0, le=1000)
    generations: int = Field(20, ge=1)


class EvolutionSettings(PopulationSettings):
    method: Literal["evolution"] = "evolution"
    scheme: PartName = "knockout"
    selection: PartName = "tournament"
    operators: dict[PartName, Chance] = {}
    tournament_size: int = Field(5, ge=1, le=10_000)
    outbreeding: Chance = 0.25
    restarts: RestartSettings = RestartSettings()

    @model_validator(mode="after")
    def _can_breed(self) -> Self:
        if self.population > MAX_ROUND_ROBIN and (scheme := _scheme_class(self.scheme)) and scheme.ALL_AGAINST_ALL:
            raise ValueError(f"population can be at most {MAX_ROUND_ROBIN}: {self.scheme} plays all against all")
        if not any(self.tree.chances(self.operators).values()):
            raise ValueError("tree.identity, tree.crossover, tree.point_mutation and tree.mutate_erc cannot all be 0")
        return self

    def part_names(self) -> list[tuple[Kind, str]]:
        operators: list[tuple[Kind, str]] = [("operator", name) for name in self.operators if name != "identity"]
        return [("scheme", self.scheme), ("selection", self.selection), *operators]


def _scheme_class(name: str) -> Any:
    part = built_in_part("scheme", name)
    return part and part.function


@built_in.method("evolution")
class Evolution(Method[EvolutionSettings]):
    SETTINGS = EvolutionSettings
    CALLS_PARTS = True

    def __init__(self, setup: Setup[EvolutionSettings]) -> None:
        super().__init__(setup)
        settings, teacher = setup.settings, setup.named[setup.settings.teacher]
        self.genome = settings.make_genome(setup.pset, settings.operators)
        self.scheme: Scheme = (
            scheme(settings.fitness, teacher)
            if (scheme := _scheme_class(settings.scheme))
            else FunctionScheme(settings.scheme, settings.fitness, teacher, settings.options)
        )
        self.size = settings.population * self.scheme.POPULATIONS
        self.founders = [self.genome.adopt(player) for player in self.starters]
        if len(self.founders) > self.size:
            raise GpgammonError(f"start names {len(self.founders)} players, but the population is {self.size}")
        if settings.genome == "network":
            for name in settings.operators:
                if built_in_part("operator", name):
                    raise GpgammonError(f"the operator {name} works on trees, but this run evolves networks")
        self.arrivals: list[Player] = []
        self.finalists: list[Player] = []  # the best of each start so far

    def begin(self, rng: Random) -> None:
        self.scheme.members = self.founders + [self.genome.random(rng) for _ in range(self.size - len(self.founders))]

    def step(self, generation: int, rng: Random) -> dict[str, float]:
        settings = self.settings
        referee = Referee(self.arena, settings.fitness.score, rng, settings.fitness.same_dice)
        self.genome.generation = generation
        if isinstance(self.scheme, FunctionScheme):
            self.scheme.generation = generation
        if generation == 1 or self._restarts(generation, rng):
            self.scheme.rate_all(referee)
        else:
            arrivals = rng.sample(self.arrivals, min(len(self.arrivals), self.size // 2))
            self.genome.observe(self.scheme.ranking(), self.arena, rng)
            self.scheme.advance(partial(self._breed, rng), arrivals, referee)
        self.arrivals = []
        return {
            "best_fitness": float(self.scheme.fitness().max()),
            "mean_size": sum(member.size for member in self.scheme.members) / self.size,
        }

    def _breed(self, rng: Random, members: Sequence[Player], fitness: np.ndarray, count: int) -> list[Player]:
        def cases() -> np.ndarray:
            if members is self.scheme.members:
                return self.scheme.cases()
            return self.scheme.cases()[[self.scheme.members.index(member) for member in members]]

        pool, children = Pool(members, fitness, cases, count, self.genome, self.settings, rng), list[Player]()
        select = selector(find_part("selection", self.settings.selection), pool)
        while len(children) < count:
            children += self.genome.offspring(select, rng)
        return children[:count]

    def _restarts(self, generation: int, rng: Random) -> bool:
        """Short runs from nothing follow one another, and the best of each then make up one population."""
        starts = self.settings.restarts.count + 1
        finished, into_next = divmod(generation - 1, self.settings.restarts.generations)
        if starts == 1 or into_next or finished > starts:
            return False
        self.finalists += self.scheme.ranking()[: self.size * finished // starts - len(self.finalists)]
        if finished < starts:
            self.begin(rng)
        else:
            self.scheme.members, self.finalists = self.finalists, []
        self.scheme.others = []
        return True

    def best(self, count: int) -> list[Player]:
        return list(map(self.genome.finished, self.scheme.ranking()[:count]))

    def fitness(self) -> list[float]:
        return sorted(self.scheme.merit().tolist(), reverse=True)

    def teacher(self) -> Player | None:
        is_asked_for = isinstance(self.scheme, FunctionScheme) and self.scheme.asks_for_teacher()
        return self.scheme.teacher if self.scheme.NEEDS_TEACHER or is_asked_for else None

    def sources(self) -> list[str]:
        # There is no telling whom a user's scheme has its players meet.
        return [f"the scheme {self.settings.scheme}"] if isinstance(self.scheme, FunctionScheme) else super().sources()

    def emigrants(self, count: int, rng: Random) -> Data:
        select = Tournament(self.scheme.members, self.scheme.fitness(), self.settings.tournament_size, rng)
        return self.genome.pack([select() for _ in range(count)])

    def admit(self, migrants: Data) -> None:
        self.arrivals += self.genome.unpack(migrants)

    def save(self) -> Data:
        players = self.scheme.members + self.scheme.others + self.finalists
        return {
            "players": self.genome.pack(players),
            "finalists": len(self.finalists),
            "scores": pack_array(self.scheme.scores),
            "results": pack_array(self.scheme.results),
        }

    def load(self, data: Data) -> None:
        players, self.scheme.scores = self.genome.unpack(data["players"]), unpack_array(data["scores"])
        others_end = len(players) - data.get("finalists", 0)
        self.scheme.members, self.scheme.others = players[: self.size], players[self.size : others_end]
        self.finalists = players[others_end:]
        self.scheme.results = unpack_array(data["results"]) if "results" in data else np.zeros(0)
        if not len(self.scheme.members) == len(self.scheme.scores) == self.size:
            raise ValueError("the population has the wrong size")
