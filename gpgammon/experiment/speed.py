"""The speed benchmark. Figures that are compared are measured in turns, so a busy machine slows both alike."""

import importlib
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from gpgammon.engine.arena import Arena, Pairing
from gpgammon.experiment.checkpoints import Checkpoint, save_checkpoint
from gpgammon.experiment.config import load_settings
from gpgammon.experiment.folder import read_curves
from gpgammon.experiment.island import Island
from gpgammon.experiment.recipe import Recipe
from gpgammon.players.loading import load_player
from gpgammon.players.networks import NetworkPlayer, Shape
from gpgammon.players.player import Player, lowered

_TURN_SECONDS = 0.4

# Run in a process of its own, so that its memory is the run's alone. The first generation pays for start-up.
_TIMED_RUN = """
import json, multiprocessing, resource, sys, gpgammon
def peak(pid):
    try:
        return next(int(line.split()[1]) for line in open(f"/proc/{pid}/status") if line.startswith("VmHWM")) / 1024
    except OSError:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 1024)
marks = []
def mark(now):
    marks.append((now.seconds, now.games, peak("self") + sum(peak(p.pid) for p in multiprocessing.active_children())))
gpgammon.evolve("paper", out=sys.argv[1], workers=int(sys.argv[2]), settings=json.loads(sys.argv[3]), on_progress=mark)
print(json.dumps([marks[-1][0] - marks[0][0], marks[-1][1] - marks[0][1], marks[-1][2]]))
"""


class Measure(NamedTuple):
    name: str
    value: float
    unit: str
    ratio: float | None = None
    ratio_to: str = ""
    ratio_range: tuple[float, float] | None = None


def engine_speed(turns: int) -> Iterator[Measure]:
    """Games a second against Pubeval on one core, beside Open Sage's C++ if it is installed."""
    pubeval, rng = load_player("pubeval"), np.random.default_rng(0)
    players = {
        "pubeval": pubeval,
        "reference (330 nodes)": load_player("reference"),
        "gp-best": load_player("gp-best"),
    }
    for name, shape in (
        ("linear network", Shape(198, 0)),
        ("20 hidden units", Shape(197, 20)),
        ("80 hidden units", Shape(198, 80, 5)),
    ):
        players[name] = NetworkPlayer(shape, rng.normal(0, 0.1, shape.weights))
    timers = {name: _match_timer(player, pubeval, 1) for name, player in players.items()}
    timers["reference on two workers"] = _match_timer(players["reference (330 nodes)"], pubeval, 2)
    peer = "Open Sage"
    if sage := _open_sage():
        timers = {peer: _timer(lambda games: sage.play_games_pubeval(games, 1, n_threads=1)), **timers}
    rates = [{name: timer() for name, timer in timers.items()} for _ in range(turns)]
    for name in timers:
        base, base_name = ("reference (330 nodes)", "one worker") if "two workers" in name else (peer, peer)
        ratios = [turn[name] / turn[base] for turn in rates if base in turn and name != base]
        yield _compared(name, median(turn[name] for turn in rates), "games/s", ratios, base_name)


def island_speed(turns: int) -> Iterator[Measure]:
    """Whole `paper` runs on islands: two processes against one, the cost of the machinery, and 5 islands against 50."""
    settings = {"islands": 16, "generations": 3, "migration.first": 1}
    pairs = [[_timed_run(workers, settings) for workers in (1, 2)] for _ in range(turns)]
    rate = median(two.games / two.seconds for _, two in pairs)
    yield _compared(
        "16 islands on two processes",
        rate,
        "games/s",
        [one.seconds / two.seconds for one, two in pairs],
        "one process",
    )
    yield from _overheads()
    # Five islands are a small sample of trees, whose games may run long or short, so each turn has its own seed.
    few = [_timed_run(2, {**settings, "islands": 5, "seed": seed}) for seed in range(1, turns + 1)]
    many = _timed_run(2, {**settings, "islands": 50})
    times, memories = [many.seconds / run.seconds for run in few], [many.megabytes / run.megabytes for run in few]
    yield _compared("50 islands: time", many.seconds / 2, "s/generation", times, "5 islands")
    yield _compared("50 islands: memory", many.megabytes, "MB", memories, "5 islands")


def scaling(_turns: int) -> Iterator[Measure]:
    """Whole `paper` runs at ten times the population, and at ten times the size of tree."""
    sized = {"generations": 4, "tree.min_initial_levels": 5, "tree.max_initial_levels": 5}
    larger = {"tree.min_initial_levels": 9, "tree.max_initial_levels": 9, "tree.max_nodes": 4000}
    base = _timed_run(1, sized)
    for name, change in (("population 1,280", {"population": 1280}), ("trees of 9 levels", larger)):
        run = _timed_run(1, sized | change)
        base_name = f"{base.nodes:.0f} nodes (here {run.nodes:.0f})" if "trees" in name else "128"
        yield Measure(f"{name}: time", run.seconds / 3, "s/generation", run.seconds / base.seconds, base_name)
        yield Measure(f"{name}: memory", run.megabytes, "MB", run.megabytes / base.megabytes, base_name)


def _compared(name: str, value: float, unit: str, ratios: list[float], base: str) -> Measure:
    return (
        Measure(name, value, unit, median(ratios), base, (min(ratios), max(ratios)))
        if ratios
        else Measure(name, value, unit)
    )


def _open_sage() -> Any:
    try:
        importlib.import_module("bgsage")
        return importlib.import_module("bgbot_cpp")
    except ImportError:
        return None


def _match_timer(player: Player, opponent: Player, workers: int) -> Callable[[], float]:
    return _timer(lambda games: Arena(workers).play([Pairing(lowered(player), lowered(opponent), games, 1)]))


def _timer(play: Callable[[int], object]) -> Callable[[], float]:
    """A function that plays for about one turn, and returns the games a second."""

    def rate(games: int) -> float:
        started = perf_counter()
        play(games)
        return games / (perf_counter() - started)

    rate(50)
    games = max(50, int(rate(200) * _TURN_SECONDS))
    return lambda: rate(games)


class _Timing(NamedTuple):
    seconds: float
    games: int
    megabytes: float
    nodes: float


def _timed_run(workers: int, settings: dict[str, int]) -> _Timing:
    with tempfile.TemporaryDirectory() as folder:
        brief = json.dumps({**settings, "benchmark.games": 2, "benchmark.final_games": 2})
        command = [sys.executable, "-c", _TIMED_RUN, folder, str(workers), brief]
        seconds, games, megabytes = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        return _Timing(seconds, games, megabytes, read_curves(Path(folder))[0].rows[1]["mean_size"])


def _overheads() -> Iterator[Measure]:
    """On one island, 40 generations in: all that a travelling state, migrants and checkpoints add to a generation."""
    recipe = Recipe.gather(load_settings("paper", {"benchmark.every": 1000}), Path())
    island, seconds = Island(recipe, 0, None, 1), dict.fromkeys(("step", "play", "travel", "checkpoint"), 0.0)
    with tempfile.TemporaryDirectory() as folder:
        for generation in range(1, 41):
            clock = [perf_counter()]
            seconds["play"] += island.advance(generation, []).play_seconds
            clock.append(perf_counter())
            # As if every generation sent and received migrants, rather than one in ten.
            migrants = [island.method.emigrants(4, Random(generation)) for _ in range(3)]
            copy = Island(recipe, 0, state := island.state(), 1)
            for group in migrants:
                copy.method.admit(group)
            clock.append(perf_counter())
            # As if every tenth generation were saved; a run saves less often.
            if generation % 10 == 0:
                save_checkpoint(Path(folder), Checkpoint(settings={}, islands=[state]))
            for key, spent in zip(("step", "travel", "checkpoint"), np.diff([*clock, perf_counter()]), strict=True):
                seconds[key] += spent
    yield Measure("playing games, in a paper run", 100 * seconds["play"] / seconds["step"], "% of the time")
    yield Measure(
        "migration and checkpoints",
        100 * (seconds["travel"] + seconds["checkpoint"]) / seconds["step"],
        "% of the time",
    )
