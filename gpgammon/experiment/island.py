"""One generation of one island, wherever it runs. A run without islands is a run with one."""

import json
from collections.abc import Callable
from contextlib import nullcontext
from random import Random
from statistics import fmean
from typing import NamedTuple

from gpgammon.analysis.strength.comparison import play_match
from gpgammon.engine import Arena, Meter
from gpgammon.experiment.spec import RunSpec, received
from gpgammon.players.formats import to_data
from gpgammon.players.player import Player
from gpgammon.training.breeding.migration import destinations
from gpgammon.training.method import Data, Measurement, derive_seed
from gpgammon.training.parts import recording
from gpgammon.training.refereeing import running_parts


class Benchmark(NamedTuple):
    """For a method that plays no games it holds only the best player, and the figures are 0."""

    fittest_win_rate: float
    # Of the best of those that were tested:
    win_rate: float
    score_share: float
    player: Data


class Report(NamedTuple):
    games: int
    unfinished_games: int
    play_seconds: float
    figures: dict[str, float]
    benchmark: Benchmark | None
    emigrants: dict[int, Data]


class Island:
    def __init__(
        self, spec: RunSpec, index: int, state: str | None, threads: int, check: Callable[[], None] = lambda: None
    ) -> None:
        self.spec, self.index, self.arena = spec, index, Arena(threads, spec.settings.ties, check)
        self.method = spec.method(self.arena)
        if state is None:
            self.method.begin(Random(self._seed("begin", 0)))
        else:
            self.method.load(json.loads(state))

    def advance(self, generation: int, arrivals: list[Data]) -> Report:
        settings, arena, method = self.spec.settings, self.arena, self.method
        arena.games, arena.cut_off, arena.seconds = 0, 0, 0.0
        for migrants in arrivals:
            method.admit(migrants)
        rng = Random(self._seed("training", generation))
        for_parts = running_parts(arena, self._seed("parts", generation)) if method.CALLS_PARTS else nullcontext()
        with for_parts, recording() as recorded:
            figures = {"size": 0.0, **method.step(generation, rng)}
        figures |= {name: fmean(values) for name, values in recorded.items()}
        figures["size"] = method.best(1)[0].size
        games, cut_off = arena.games, arena.cut_off
        emigrants = {}
        if settings.islands > 1:
            migration = method.settings.migration
            for destination in destinations(self.index, generation, settings.islands, migration):
                emigrants[destination] = method.emigrants(migration.migrants, rng)
        benchmark = self.benchmark(generation) if generation % settings.benchmark.every == 0 else None
        return Report(games, cut_off, arena.seconds, figures, benchmark, emigrants)

    def benchmark(self, generation: int) -> Benchmark:
        """Section 3.2.6: the fittest few play the benchmark's opponent. These games never count as training."""
        settings = self.spec.settings.benchmark
        players = self.method.best(settings.players if settings.picks_champion else 1)
        if not self.spec.settings.PLAYS_GAMES:
            return Benchmark(0.0, 0.0, 0.0, to_data(self.method._traced(players[0], 0)))
        opponent, seed = self.spec.named[settings.opponent], self._seed("benchmark", generation)
        results = [play_match(player, opponent, settings.games, seed, self.arena) for player in players]
        best = max(range(len(players)), key=lambda index: results[index].score_share)
        rates = results[0].win_rate, results[best].win_rate, results[best].score_share
        return Benchmark(*rates, to_data(self.method._traced(players[best])))

    def measure(self, generation: int) -> Measurement:
        measurement = self.method.measure(Random(self._seed("measure", generation)))
        front = [(self.method._traced(player, 0), figures) for player, figures in measurement.front]
        return measurement._replace(front=front)

    def front(self, generation: int, games: int) -> list[Player]:
        players = self.method.front(Random(self._seed("front", generation)))
        return [self.method._traced(player, games) for player in players]

    def state(self) -> str:
        return json.dumps(self.method.save())

    def _seed(self, purpose: str, generation: int) -> int:
        return derive_seed(self.spec.settings.seed, purpose, self.index, generation)


class Task(NamedTuple):
    """A pure function's input: it gives the same answer on any worker, however often it is tried."""

    spec: str
    island: int
    state: str | None
    threads: int
    generation: int
    arrivals: list[Data]


def advance_island(task: Task) -> tuple[str, Report]:
    island = _island(task)
    report = island.advance(task.generation, task.arrivals)
    return island.state(), report


def benchmark_island(task: Task) -> Benchmark:
    return _island(task).benchmark(task.generation)


def warm_up(spec: str | RunSpec) -> None:
    """Compile or load the code that a run will need, so that its clock counts only its work."""
    spec = received(spec) if isinstance(spec, str) else spec
    arena = Arena(1, meter=Meter())
    if not hasattr(spec.settings, "make_genome"):
        return
    genome = spec.settings.make_genome(spec.pset, {})
    players = [genome.random(Random(0)), *spec.named.values()]
    genome.offspring(lambda *_: players[0], Random(0))
    for player in players:
        play_match(player, players[0], 1, 0, arena)


def _island(task: Task) -> Island:
    return Island(received(task.spec), task.island, task.state, task.threads)
