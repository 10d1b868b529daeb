"""How the time and memory of whole runs grow."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random
from time import perf_counter

import numpy as np

from gpgammon.benchmark.timing import Measure, Usage, alone, compared, growth, peak_megabytes
from gpgammon.experiment.checkpoints import Checkpoint, save_checkpoint
from gpgammon.experiment.config import load_settings
from gpgammon.experiment.driver import Progress
from gpgammon.experiment.island import Island
from gpgammon.experiment.runs import evolve
from gpgammon.experiment.spec import RunSpec
from gpgammon.experiment.sweeps import sweep


def island_speed(turns: int) -> Iterator[Measure]:
    """Whole `paper` runs on islands: two processes against one, the cost of the machinery, and 5 islands against 50."""
    settings = {"islands": 16, "generations": 3, "migration.first": 1}
    runs = [alone(_run, workers, settings) for _ in range(turns) for workers in (1, 2)]
    rates = [run.amount / run.seconds for run in runs]
    yield compared("16 islands on two processes", rates[1::2], "games/s", "one process", rates[::2])
    yield from _overheads()
    # Five islands are a small sample of trees, whose games may run long or short, so each turn has its own seed.
    few = [alone(_run, 2, {**settings, "islands": 5, "seed": seed}) for seed in range(1, turns + 1)]
    yield from growth("50 islands", alone(_run, 2, {**settings, "islands": 50}), "5 islands", few, "s/generation")


def sweep_speed(turns: int) -> Iterator[Measure]:
    """Eight short `paper` runs, from the start of the process to the report."""
    sweeps = [alone(_sweep, workers) for _ in range(turns) for workers in (1, 2)]
    rates = [60 * each.amount / each.seconds for each in sweeps]
    yield compared("a sweep on two processes", rates[1::2], "runs/min", "one process", rates[::2])


def scaling(_turns: int) -> Iterator[Measure]:
    """Whole `paper` runs at ten times the population, and at ten times the size of tree."""
    sized = {"generations": 4, "tree.min_initial_levels": 5, "tree.max_initial_levels": 5}
    deep = sized | {"tree.min_initial_levels": 9, "tree.max_initial_levels": 9, "tree.max_nodes": 4000}
    base, crowded, large = (alone(_run, 1, each, "mean_size") for each in (sized, sized | {"population": 1280}, deep))
    yield from growth("population 1,280", crowded, "128", [base], "s/generation")
    yield from growth(f"{large.amount:,.0f} nodes", large, f"{base.amount:.0f} nodes", [base], "s/generation")


def _run(folder: str, workers: int, settings: dict[str, int], column: str = "games") -> Usage:
    """The seconds of one generation, and the history's first figure. The first generation pays for start-up."""
    marks, brief = [], {**settings, "benchmark.games": 2, "benchmark.final_games": 2}

    def mark(now: Progress) -> None:
        marks.append((now.seconds, peak_megabytes()))

    run = evolve("paper", out=folder, workers=workers, settings=brief, on_progress=mark)
    return Usage((marks[-1][0] - marks[0][0]) / (len(marks) - 1), marks[-1][1], float(run.history[column][0]))


def _sweep(folder: str, workers: int) -> int:
    settings = {"generations": 25, "benchmark.final_games": 2000}
    return len(sweep("paper", {"tournament_size": [4, 5]}, runs=4, out=folder, workers=workers, settings=settings).runs)


def _overheads() -> Iterator[Measure]:
    """On one island, 40 generations in: all that a travelling state, migrants and checkpoints add to a generation."""
    spec = RunSpec.gather(load_settings("paper", {"benchmark.every": 1000}), Path())
    island, seconds = Island(spec, 0, None, 1), dict.fromkeys(("step", "play", "travel", "checkpoint"), 0.0)
    with tempfile.TemporaryDirectory() as folder:
        for generation in range(1, 41):
            clock = [perf_counter()]
            seconds["play"] += island.advance(generation, []).play_seconds
            clock.append(perf_counter())
            # As if every generation sent and received migrants, rather than one in ten.
            migrants = [island.method.emigrants(4, Random(generation)) for _ in range(3)]
            copy = Island(spec, 0, state := island.state(), 1)
            for group in migrants:
                copy.method.admit(group)
            clock.append(perf_counter())
            # As if every tenth generation were saved; a run saves less often.
            if generation % 10 == 0:
                save_checkpoint(Path(folder), Checkpoint(settings={}, islands=[state]))
            for key, spent in zip(("step", "travel", "checkpoint"), np.diff([*clock, perf_counter()]), strict=True):
                seconds[key] += spent
    yield Measure("playing games, in a paper run", 100 * seconds["play"] / seconds["step"], "% of the time")
    machinery = seconds["travel"] + seconds["checkpoint"]
    yield Measure("migration and checkpoints", 100 * machinery / seconds["step"], "% of the time")
