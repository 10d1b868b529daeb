"""All the islands of a run: in this process, or with their states travelling to an executor."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from gpgammon.engine import METER, available_cores
from gpgammon.experiment.executors import Executor
from gpgammon.experiment.island import Benchmark, Island, Report, Task, advance_island, benchmark_island, warm_up
from gpgammon.experiment.spec import RunSpec, received
from gpgammon.training.method import Data

R = TypeVar("R")


class LocalArchipelago:
    """Islands that take turns in this process, each playing its games on all the threads."""

    is_left_whole = False  # whether a generation that is abandoned leaves the state as it was

    def __init__(self, spec: RunSpec, states: list[str], threads: int, check: Callable[[], None]) -> None:
        self.islands = [
            Island(spec, index, states[index] if states else None, threads, check)
            for index in range(spec.settings.islands)
        ]

    def advance(self, generation: int, arrivals: list[list[Data]]) -> list[Report]:
        return [island.advance(generation, arrivals[island.index]) for island in self.islands]

    def benchmark(self, generation: int) -> list[Benchmark]:
        return [island.benchmark(generation) for island in self.islands]

    def first_island(self) -> Island:
        return self.islands[0]

    def states(self) -> list[str]:
        return [island.state() for island in self.islands]


class RemoteArchipelago:
    """Workers keep nothing, so losing one loses only its task."""

    is_left_whole = True

    def __init__(self, spec: RunSpec, states: list[str], executor: Executor, threads: int) -> None:
        self.spec, self.executor, self.threads = spec.to_text(), executor, threads
        self._states = states
        self._seconds = [0.0] * spec.settings.islands
        # Once here, where the user is told of it, so that the workers find the compiled code in the cache.
        warm_up(spec)
        executor.map(warm_up, [self.spec] * executor.size())

    def advance(self, generation: int, arrivals: list[list[Data]]) -> list[Report]:
        results = self._run(advance_island, generation, arrivals)
        self._states = [state for state, _ in results]
        self._seconds = [report.play_seconds for _, report in results]
        return [report for _, report in results]

    def benchmark(self, generation: int) -> list[Benchmark]:
        return self._run(benchmark_island, generation, [[] for _ in self._seconds])

    def first_island(self) -> Island:
        """In this process, for what is done once at the end of a run."""
        return Island(received(self.spec), 0, self._states[0], available_cores())

    def states(self) -> list[str]:
        return self._states

    def _run(self, function: Callable[[Task], R], generation: int, arrivals: list[list[Data]]) -> list[R]:
        # The slowest islands go first, so that the workers finish together.
        order = sorted(range(len(self._seconds)), key=lambda index: -self._seconds[index])
        states: Sequence[str | None] = self._states or [None for _ in order]
        tasks = [Task(self.spec, i, states[i], self.threads, generation, arrivals[i]) for i in order]
        results = {}
        for place, result in self.executor.each(function, tasks):
            if isinstance(result, Exception):
                raise result
            results[order[place]] = result
            METER.games += result[1].games if function is advance_island else 0  # type: ignore[index]
        return [results[index] for index in sorted(results)]


Archipelago = LocalArchipelago | RemoteArchipelago
