"""Starting and resuming runs."""

import os
import signal
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from gpgammon._util.arguments import arena_for, check_range
from gpgammon._util.files import as_path
from gpgammon.engine import Arena
from gpgammon.errors import GpgammonError, quoted
from gpgammon.experiment import folder as files
from gpgammon.experiment.archipelago import Archipelago, LocalArchipelago, RemoteArchipelago
from gpgammon.experiment.checkpoints import Checkpoint, load_checkpoint
from gpgammon.experiment.config import CONFIG, check_settings, config_file, load_settings
from gpgammon.experiment.dask_executor import DaskExecutor
from gpgammon.experiment.driver import Driver, Progress
from gpgammon.experiment.executors import Executor, ProcessExecutor
from gpgammon.experiment.inputs import keep_own_code, read_spec, write_spec
from gpgammon.experiment.interrupts import Interrupts, RunInterrupted, Stop, catching_interrupts
from gpgammon.experiment.island import Island
from gpgammon.experiment.overrides import named_objects, register_again
from gpgammon.experiment.results import Run
from gpgammon.experiment.seeds import for_seeds, seeds_from, write_seeds
from gpgammon.experiment.spec import RunSpec, has_no_file
from gpgammon.players.ancestry import known_name
from gpgammon.players.formats import from_data

PathLike = str | os.PathLike[str]
OnProgress = Callable[[Progress], None] | None

# These change how long a run goes on or how it is measured at the end, but nothing that it has done so far.
_FREE_TO_CHANGE: Any = {
    "generations": True,
    "max_games": True,
    "checkpoint_seconds": True,
    "benchmark": {"final_games"},
}


class Placement(NamedTuple):
    """Where the work is done. It never changes a result."""

    workers: int
    cluster: str | None = None
    cluster_wait: float | None = None

    @classmethod
    def checked(cls, workers: int | None, cluster: Any, cluster_wait: float | None) -> "Placement":
        if cluster_wait is not None and not (isinstance(cluster_wait, Real) and cluster_wait >= 0):
            raise GpgammonError(f"cluster_wait must be a number of seconds, not {quoted(cluster_wait)}")
        address = getattr(cluster, "scheduler_address", None) or getattr(
            getattr(cluster, "scheduler", None), "address", cluster
        )
        if not isinstance(address, str | None):
            raise GpgammonError(f"cluster must be the address of a Dask scheduler, not {quoted(cluster)}")
        return cls(arena_for(workers).workers, address, cluster_wait)

    def check_can_send(self, spec: RunSpec) -> None:
        if self.cluster and (unsent := spec.stays_here()):
            raise GpgammonError(
                f"{unsent[0]} cannot be sent to a cluster from a script or a notebook: put it in a file"
            )

    def executor(self, tasks: int, check: Callable[[], None]) -> tuple[Executor, int]:
        """Also gives the threads that each task may use."""
        if self.cluster:
            return DaskExecutor(self.cluster, check, self.cluster_wait), 1
        processes = min(tasks, self.workers)
        return ProcessExecutor(processes, check), self.workers // processes


def evolve(
    config: PathLike = "quick",
    *,
    out: PathLike | None = None,
    seed: int | None = None,
    workers: int | None = None,
    max_games: int | None = None,
    settings: Mapping[str, Any] | None = None,
    cluster: str | None = None,
    cluster_wait: float | None = None,
    on_progress: OnProgress = None,
) -> Run:
    """Evolve a player, and write a run folder.

    Args:
        config: A preset's name, a TOML file, or an earlier run whose config is to be repeated.
        out: The run folder, which must be empty. By default it is the first free `runs/PRESET-N`.
        seed: Fixes the whole run. By default it is the config's.
        workers: How many cores to use; by default all. It never changes a result.
        max_games: A budget of training games, beside the config's `generations`.
        settings: Changes to the config, as in `{"tree.max_nodes": 200}`. Where a key names a player, a set of
            primitives or a part, its value may be the object itself.
        cluster: A Dask cluster or client, or its scheduler's address.
        cluster_wait: The seconds to wait while that cluster has no workers.
        on_progress: A function that gets a `Progress` after each generation.

    Returns:
        The finished `Run`.

    Raises:
        GpgammonError: If a setting is wrong, before anything is written; or if a part or the cluster fails.
        RunInterrupted: If Ctrl-C or SIGTERM stops the run. `resume` goes on with it.

    Example:
        >>> from gpgammon import evolve
        >>> small = {"population": 8, "generations": 2, "benchmark": {"games": 10, "final_games": 100}}
        >>> run = evolve("paper", seed=7, settings=small)
        >>> run.games, run.result.opponent
        (700, 'pubeval')
    """
    placement = Placement.checked(workers, cluster, cluster_wait)
    check_callback(on_progress)
    spec = make_spec(config, settings, seed, max_games)
    placement.check_can_send(spec)
    return run_folder(create_runs(spec, out, stem_of(config)), placement, on_progress)


def resume(
    folder: PathLike,
    *,
    workers: int | None = None,
    max_games: int | None = None,
    generations: int | None = None,
    cluster: str | None = None,
    cluster_wait: float | None = None,
    parts: Sequence[Any] = (),
    on_progress: OnProgress = None,
) -> Run:
    """Go on from a run's last checkpoint. It ends exactly as an unbroken run would.

    Args:
        folder: A run folder, or a `Run`.
        workers: As for `evolve`.
        max_games: A new total of training games. A larger budget extends a run that has finished.
        generations: A new total of generations. Raising one budget lifts the other, if that is what ended the run.
        cluster: As for `evolve`.
        cluster_wait: As for `evolve`.
        parts: The functions that the run's settings held, if it began in another process.
        on_progress: As for `evolve`.

    Returns:
        The finished `Run`.

    Raises:
        GpgammonError: If the folder is in use or damaged, its config was changed, or one of its parts is not loaded.
        RunInterrupted: If Ctrl-C or SIGTERM stops the run.

    Example:
        >>> from gpgammon import evolve, resume
        >>> small = {"population": 4, "generations": 2, "benchmark": {"games": 10, "final_games": 10}}
        >>> resume(evolve("paper", settings=small), generations=3).generations
        3
    """
    path, placement = as_path(folder, "a run folder"), Placement.checked(workers, cluster, cluster_wait)
    check_callback(on_progress)
    register_again(parts, files.read_settings(path))
    return run_folder(path, placement, on_progress, max_games, generations)


def check_callback(on_progress: object) -> None:
    if on_progress is not None and not callable(on_progress):
        raise GpgammonError(f"on_progress must be a function, not {quoted(on_progress)}")


def stem_of(config: PathLike) -> str:
    source = config_file(config)
    return source.resolve().parent.name if source.name == CONFIG else source.stem


def make_spec(config: PathLike, settings: Mapping[str, Any] | None, seed: int | None, max_games: int | None) -> RunSpec:
    """Everything is checked here, before anything is written."""
    if max_games is not None:
        check_range("max_games", max_games, 1, 10**15)
    overrides = named_objects(settings)
    given = named_objects(
        {key: value for key, value in (("seed", seed), ("max_games", max_games)) if value is not None}
    )
    loaded = load_settings(config, overrides.values | given.values)
    spec = RunSpec.gather(loaded, config_file(config).parent, overrides.players)
    spec.check_parts()
    spec.method(Arena(1))
    for name, player in spec.named.items():
        if not has_no_file(name):  # The run's copy is renamed, but its descendants are to name the original.
            player.lineage = player.lineage.changed(name=known_name(player))
    return spec.self_contained()


def create_runs(spec: RunSpec, out: PathLike | None, stem: str, runs: int = 1) -> Path:
    """Write the folder of one run, or a folder with one for each of several seeds."""
    specs = for_seeds(spec, seeds_from(spec, runs)) if runs != 1 else None
    folder = files.new_folder(None if out is None else as_path(out, "out"), stem)
    # Once before the lock, whose file must not be left in someone else's folder, and once under it.
    files.require_empty(folder)
    with files.locked(folder):
        files.require_empty(folder)
        if specs:
            write_seeds(folder, specs)
        else:
            write_spec(folder, spec)
    return folder


def run_folder(
    folder: Path,
    placement: Placement,
    on_progress: OnProgress = None,
    max_games: int | None = None,
    generations: int | None = None,
) -> Run:
    """Take a folder's run from its last checkpoint, or from its config, to the end of its budget."""
    with files.locked(folder), catching_interrupts() as interrupts, ExitStack() as stack:
        driver, state = None, None
        try:
            spec = read_spec(folder)
            spec.check_parts()
            placement.check_can_send(spec)
            state = load_checkpoint(folder, lambda checkpoint: _verify(folder, spec, checkpoint))
            state = state or Checkpoint(settings=spec.settings.model_dump())
            keep_own_code(folder, spec)
            if budget := _new_budget(spec, state, max_games, generations):
                spec = spec.changed(**budget)
                write_spec(folder, spec)
            driver = Driver(folder, spec, state, _archipelago(spec, state, placement, interrupts, stack), interrupts)
            driver.train(on_progress)
            interrupts.patient = False
            interrupts.check()
            return driver.finish(placement.workers)
        except (Stop, KeyboardInterrupt):
            saved = driver.saved_generation if driver else state.generation if state else 0
            raise RunInterrupted(folder, interrupts.received or signal.SIGINT, saved) from None
        except GpgammonError as error:
            if driver and driver.saved_generation:
                error.args = (f"{error}. The run is saved at generation {driver.saved_generation}, and can be resumed",)
            raise


def _archipelago(
    spec: RunSpec, state: Checkpoint, placement: Placement, interrupts: Interrupts, stack: ExitStack
) -> Archipelago:
    islands = spec.settings.islands
    if not placement.cluster and (min(islands, placement.workers) == 1 or spec.stays_here()):
        return LocalArchipelago(spec, state.islands, placement.workers, interrupts.check_within_a_generation)
    executor, threads = placement.executor(islands, interrupts.check)
    return RemoteArchipelago(spec, state.islands, stack.enter_context(closing(executor)), threads)


def _verify(folder: Path, spec: RunSpec, checkpoint: Checkpoint) -> None:
    saved = check_settings(checkpoint.settings, "the checkpoint")
    then, now = (settings.model_dump(exclude=_FREE_TO_CHANGE) for settings in (saved, spec.settings))
    if changed := [key for key in now if then.get(key) != now[key]]:
        raise GpgammonError(
            f"{folder / CONFIG}: '{changed[0]}' is not what it was ({then.get(changed[0])}). "
            "Put it back, or start a new run from this one's champion with --start"
        )
    if not len(checkpoint.islands) == len(checkpoint.in_transit) == spec.settings.islands:
        raise ValueError("the wrong number of islands")
    for index, state in enumerate(checkpoint.islands):
        Island(spec, index, state, 1)
    if checkpoint.champion:
        from_data(checkpoint.champion.player, "the checkpoint's champion")


def _new_budget(spec: RunSpec, state: Checkpoint, max_games: int | None, generations: int | None) -> dict[str, int]:
    """The limits that were given. Asking for more of one lifts the other, if that is what ended the run."""
    used = {"max_games": state.games, "generations": state.generation}
    budget = {
        key: value for key, value in (("max_games", max_games), ("generations", generations)) if value is not None
    }
    for key, value in list(budget.items()):
        check_range(key, value, 1, 10**15)
        (other,) = used.keys() - {key}
        if value > used[key] and 0 < getattr(spec.settings, other) <= used[other]:
            budget.setdefault(other, 0)
    return budget
