"""Starting and resuming runs."""

import json
import os
import signal
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from random import Random
from statistics import fmean, median
from typing import Any

from gpgammon.analysis.comparison import arena_for, check_range
from gpgammon.analysis.curves import plot_curves
from gpgammon.analysis.statistics import mean_interval
from gpgammon.engine.arena import Arena
from gpgammon.errors import GpgammonError
from gpgammon.experiment import folder as files
from gpgammon.experiment.checkpoints import Checkpoint, load_checkpoint
from gpgammon.experiment.config import check_settings, config_file, load_settings
from gpgammon.experiment.driver import Driver, Progress, Run
from gpgammon.experiment.executors import DaskExecutor, Executor, ProcessExecutor
from gpgammon.experiment.interrupts import Interrupts, RunInterrupted, Stop, catching_interrupts
from gpgammon.experiment.island import Island
from gpgammon.experiment.recipe import Recipe
from gpgammon.experiment.world import LocalWorld, RemoteWorld, World
from gpgammon.files import make_folder
from gpgammon.players.formats import from_data

PathLike = str | os.PathLike[str]
OnProgress = Callable[[Progress], None] | None

MAX_RUNS = 1000
# These change how long a run goes on or how it is measured at the end, but nothing that it has done so far.
_FREE_TO_CHANGE: Any = {
    "generations": True,
    "max_games": True,
    "checkpoint_seconds": True,
    "benchmark": {"final_games"},
}


def evolve(
    config: PathLike = "quick",
    *,
    out: PathLike | None = None,
    seed: int | None = None,
    workers: int | None = None,
    max_games: int | None = None,
    settings: Mapping[str, Any] | None = None,
    cluster: str | None = None,
    on_progress: OnProgress = None,
) -> Run:
    """Run a preset or a TOML file. `settings` overrides its keys, as in `{"tree.max_nodes": 200}`."""
    arena = arena_for(workers)
    folder = create_runs(config, out, seed, max_games, settings, runs=1)
    return _run(folder, arena, cluster, on_progress, None, None)


def resume(
    folder: PathLike,
    *,
    workers: int | None = None,
    max_games: int | None = None,
    generations: int | None = None,
    cluster: str | None = None,
    on_progress: OnProgress = None,
) -> Run:
    """Go on from a run's last checkpoint. A larger budget extends a run that has finished."""
    return _run(Path(folder), arena_for(workers), cluster, on_progress, max_games, generations)


def create_runs(
    config: PathLike,
    out: PathLike | None,
    seed: int | None,
    max_games: int | None,
    overrides: Mapping[str, Any] | None,
    runs: int,
) -> Path:
    """Check everything, then write the folder of one run, or a folder with one for each of several seeds."""
    check_range("runs", runs, 1, MAX_RUNS)
    if max_games is not None:
        check_range("max_games", max_games, 1, 10**15)
    given = {key: value for key, value in (("seed", seed), ("max_games", max_games)) if value is not None}
    source = config_file(config)
    recipe = Recipe.gather(load_settings(config, {**(overrides or {}), **given}), source.parent)
    recipe.method(Arena(1))
    recipes = [recipe.self_contained().changed(seed=recipe.settings.seed + run) for run in range(runs)]

    folder = files.new_folder(None if out is None else Path(out).expanduser(), source.stem)
    # Once before the lock, whose file must not be left in someone else's folder, and once under it.
    files.require_empty(folder)
    with files.locked(folder):
        files.require_empty(folder)
        for each in recipes:
            place = folder / f"seed-{each.settings.seed}" if runs > 1 else folder
            make_folder(place)
            files.write_recipe(place, each)
    return folder


def summarise(folder: Path, runs: Sequence[Run]) -> dict[str, Any]:
    """Write and return the summary of several seeds."""
    reports = [json.loads((run.folder / files.REPORT).read_bytes()) for run in runs]
    summary: dict[str, Any] = {
        "format": "gpgammon-summary",
        "version": 1,
        "seeds": [each["seed"] for each in reports],
    }
    for figure in ("fresh", "best_of_run"):
        rates = [report[figure]["win_rate"] for report in reports]
        low, high = mean_interval(rates) if len(rates) > 1 else (0.0, 1.0)
        summary[figure] = {
            "games": reports[0][figure]["games"],
            "win_rates": rates,
            "mean": fmean(rates),
            "mean_ci": [max(low, 0.0), min(high, 1.0)],
            "median": median(rates),
            "min": min(rates),
            "max": max(rates),
        }
    files.write_json(folder / files.SUMMARY, summary)
    plot_curves(files.read_curves(folder), folder / files.PLOT)
    return summary


def _run(
    folder: Path,
    arena: Arena,
    cluster: str | None,
    on_progress: OnProgress,
    max_games: int | None,
    generations: int | None,
) -> Run:
    files.read_settings(folder)
    with files.locked(folder), catching_interrupts() as interrupts, ExitStack() as stack:
        try:
            recipe = Recipe.gather(files.read_settings(folder), folder)
            state = load_checkpoint(folder, lambda checkpoint: _verify(folder, recipe, checkpoint))
            state = state or Checkpoint(settings=recipe.settings.model_dump())
            if budget := _new_budget(recipe, state, max_games, generations):
                recipe = recipe.changed(**budget)
                files.write_recipe(folder, recipe)
            driver = Driver(folder, recipe, state, _world(recipe, state, arena, cluster, interrupts, stack), interrupts)
            driver.train(on_progress)
            interrupts.patient = False
            interrupts.check()
            return driver.finish(arena)
        except (Stop, KeyboardInterrupt):
            raise RunInterrupted(folder, interrupts.received or signal.SIGINT) from None


def _world(
    recipe: Recipe,
    state: Checkpoint,
    arena: Arena,
    cluster: str | None,
    interrupts: Interrupts,
    stack: ExitStack,
) -> World:
    islands = recipe.settings.islands
    executor: Executor
    if cluster:
        executor, threads = DaskExecutor(cluster, interrupts.check), 1
    elif islands > 1:
        processes = min(islands, arena.workers)
        _compile_once(recipe)
        executor, threads = ProcessExecutor(processes, interrupts.check), arena.workers // processes
    else:
        return LocalWorld(recipe, state.islands, arena.workers)
    return RemoteWorld(recipe, state.islands, stack.enter_context(closing(executor)), threads)


def _compile_once(recipe: Recipe) -> None:
    """Fill the cache here, where the user is told of it, so that the workers do not all compile the same code."""
    fitness = {**recipe.settings.model_dump()["fitness"], "games": 1}
    island = Island(recipe.changed(population=4, islands=1, start=[], fitness=fitness), 0, None, 1)
    for generation in (1, 2):
        island.method.step(generation, Random(0))


def _verify(folder: Path, recipe: Recipe, checkpoint: Checkpoint) -> None:
    saved = check_settings(checkpoint.settings, "the checkpoint")
    then, now = (settings.model_dump(exclude=_FREE_TO_CHANGE) for settings in (saved, recipe.settings))
    if changed := [key for key in now if then.get(key) != now[key]]:
        raise GpgammonError(
            f"{folder / files.CONFIG}: '{changed[0]}' is not what it was ({then.get(changed[0])}). "
            "Put it back, or start a new run from this one's champion with --start"
        )
    if not len(checkpoint.islands) == len(checkpoint.in_transit) == recipe.settings.islands:
        raise ValueError("the wrong number of islands")
    for index, state in enumerate(checkpoint.islands):
        Island(recipe, index, state, 1)
    if checkpoint.champion:
        from_data(checkpoint.champion.player, "the checkpoint's champion")


def _new_budget(recipe: Recipe, state: Checkpoint, max_games: int | None, generations: int | None) -> dict[str, int]:
    """The limits that were given. Asking for more of one lifts the other, if that is what ended the run."""
    used = {"max_games": state.games, "generations": state.generation}
    budget = {
        key: value for key, value in (("max_games", max_games), ("generations", generations)) if value is not None
    }
    for key, value in list(budget.items()):
        check_range(key, value, 1, 10**15)
        (other,) = used.keys() - {key}
        if value > used[key] and 0 < getattr(recipe.settings, other) <= used[other]:
            budget.setdefault(other, 0)
    return budget
