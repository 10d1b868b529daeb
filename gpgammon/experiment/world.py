"""All the islands of a run: one that lives in this process, or many whose states travel to an executor."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from gpgammon.experiment.executors import Executor
from gpgammon.experiment.island import Benchmark, Island, Report, Task, advance_island, benchmark_island
from gpgammon.experiment.recipe import Recipe
from gpgammon.training.method import Data

R = TypeVar("R")


class World(Protocol):
    def advance(self, generation: int, arrivals: list[list[Data]]) -> list[Report]: ...

    def benchmark(self, generation: int) -> list[Benchmark]: ...

    def states(self) -> list[str]: ...


class LocalWorld:
    """A single island in this process, playing its games on all the threads."""

    def __init__(self, recipe: Recipe, states: list[str], threads: int) -> None:
        self.island = Island(recipe, 0, states[0] if states else None, threads)

    def advance(self, generation: int, arrivals: list[list[Data]]) -> list[Report]:
        return [self.island.advance(generation, arrivals[0])]

    def benchmark(self, generation: int) -> list[Benchmark]:
        return [self.island.benchmark(generation)]

    def states(self) -> list[str]:
        return [self.island.state()]


class RemoteWorld:
    """Workers keep nothing, so losing one loses only its task. A generation that is abandoned changes nothing."""

    def __init__(self, recipe: Recipe, states: list[str], executor: Executor, threads: int) -> None:
        self.recipe, self.executor, self.threads = recipe.to_text(), executor, threads
        self._states = states
        self._seconds = [0.0] * recipe.settings.islands

    def advance(self, generation: int, arrivals: list[list[Data]]) -> list[Report]:
        results = self._run(advance_island, generation, arrivals)
        self._states = [state for state, _ in results]
        self._seconds = [report.play_seconds for _, report in results]
        return [report for _, report in results]

    def benchmark(self, generation: int) -> list[Benchmark]:
        return self._run(benchmark_island, generation, [[] for _ in self._seconds])

    def states(self) -> list[str]:
        return self._states

    def _run(self, function: Callable[[Task], R], generation: int, arrivals: list[list[Data]]) -> list[R]:
        # The slowest islands go first, so that the workers finish together.
        order = sorted(range(len(self._seconds)), key=lambda index: -self._seconds[index])
        tasks = [
            Task(
                self.recipe,
                i,
                self._states[i] if self._states else None,
                self.threads,
                generation,
                arrivals[i],
            )
            for i in order
        ]
        results = dict(zip(order, self.executor.map(function, tasks), strict=True))
        return [results[index] for index in sorted(results)]
