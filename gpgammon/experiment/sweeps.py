"""Sweeps: a grid of settings, times seeds. Each whole run is one task."""

import json
import os
import re
import signal
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from itertools import product
from math import prod
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

from gpgammon._util.files import as_path, make_folder, write_atomically
from gpgammon.errors import GpgammonError, describe_error, log, quoted
from gpgammon.experiment import folder as files
from gpgammon.experiment.archipelago import LocalArchipelago
from gpgammon.experiment.checkpoints import Checkpoint
from gpgammon.experiment.config import CONFIG
from gpgammon.experiment.driver import Driver, Progress
from gpgammon.experiment.inputs import keep_own_code, read_spec
from gpgammon.experiment.interrupts import Interrupts, RunInterrupted, Stop, catching_interrupts
from gpgammon.experiment.overrides import named_objects
from gpgammon.experiment.runs import OnProgress, PathLike, Placement, check_callback, make_spec, run_folder
from gpgammon.experiment.seeds import for_seeds, seeds_from, write_seeds
from gpgammon.experiment.spec import RunSpec, received
from gpgammon.experiment.sweep_report import Cell, Plan, Sweep, load_sweep, read_plan, write_report
from gpgammon.players.formats import ORIGIN_KEYS
from gpgammon.players.player import Player

MAX_SETTINGS = 64
# The key that stands for the preset or the config itself.
_PRESET = "preset"


def sweep(
    config: PathLike,
    vary: Mapping[str, Sequence[Any]] | None = None,
    *,
    runs: int = 5,
    out: PathLike | None = None,
    seed: int | None = None,
    workers: int | None = None,
    max_games: int | None = None,
    settings: Mapping[str, Any] | None = None,
    cluster: str | None = None,
    cluster_wait: float | None = None,
    on_progress: OnProgress = None,
) -> Sweep:
    """Compare settings: run every combination of some values on several seeds, and test the differences.

    The same call goes on with a sweep that was stopped, and one with more runs or values extends it.

    Args:
        config: A preset's name or a TOML file.
        vary: For each key of the config, the values to compare. The key "preset" varies the config itself.
        runs: The number of seeds for each setting.
        out: The sweep's folder. By default it is the first free `runs/sweep-N`.
        seed: The first seed. By default it is the config's.
        workers: How many runs go side by side; by default one for each core.
        max_games: Gives every run this budget of training games, and no limit on generations.
        settings: Changes to the config that hold for every run, as for `evolve`.
        cluster: As for `evolve`.
        cluster_wait: As for `evolve`.
        on_progress: A function that gets a `Progress` after each run.

    Returns:
        A result with `folder`, `runs`, `settings`, `differences` and `failures`. A run that fails costs only itself.

    Raises:
        GpgammonError: If a value is wrong, there are over 64 settings, or `out` holds another sweep.
        RunInterrupted: If Ctrl-C or SIGTERM stops the sweep.

    Example:
        >>> from gpgammon import sweep
        >>> brief = {"generations": 1, "benchmark": {"games": 10, "final_games": 10}}
        >>> found = sweep("paper", {"population": [4, 8]}, runs=2, workers=1, settings=brief)
        >>> [(setting.name, len(setting.win_rates)) for setting in found.settings]
        [('population=4', 2), ('population=8', 2)]
    """
    check_callback(on_progress)
    placement = Placement.checked(workers, cluster, cluster_wait)
    budget = {"generations": 0} if max_games is not None else {}
    grid = _grid({} if vary is None else vary)
    named_objects(settings)
    fixed = budget | dict(settings or {})
    specs = []
    for labels, values in grid:
        try:
            specs.append(make_spec(values.pop(_PRESET, config), fixed | values, seed, max_games))
        except GpgammonError as error:
            raise GpgammonError(
                f"with {Cell(values=labels, folder='x').label}: {error}" if labels else str(error)
            ) from None
        placement.check_can_send(specs[-1])
    seeds = seeds_from(specs[0], runs)
    for spec in specs:
        for_seeds(spec, seeds[-1:])  # to refuse now what would be refused once the folder is made

    folder = files.new_folder(None if out is None else as_path(out, "out"), "sweep")
    if not (folder / files.SWEEP).exists():
        files.require_empty(folder)
    with files.locked(folder):
        _lay_out(folder, [labels for labels, _ in grid], specs, seeds)
        return _run_missing(folder, placement, on_progress)


def _grid(vary: Any) -> list[tuple[dict[str, str], dict[str, Any]]]:
    """For each setting, its values as text and as they were given."""
    if not isinstance(vary, Mapping):
        raise GpgammonError(f'vary must be a dict, such as {{"population": [32, 64]}}, not {quoted(vary)}')
    axes = []
    for key, values in vary.items():
        key = str(key).strip().lower()
        if key == "seed":
            raise GpgammonError("seeds are not varied: runs says how many there are, and seed where they begin")
        if isinstance(values, str | Mapping) or not hasattr(values, "__len__") or not len(values):
            raise GpgammonError(f"{key} needs a list of values to vary over, not {quoted(values)}")
        labels = [_label(value) for value in values]
        if len(set(labels)) < len(labels):
            raise GpgammonError(f"{key} has the value {quoted(max(labels, key=labels.count))} twice")
        axes.append([(key, label, value) for label, value in zip(labels, values, strict=True)])
    if (count := prod(map(len, axes))) > MAX_SETTINGS:
        raise GpgammonError(f"that is {count:,} settings, and a sweep can compare at most {MAX_SETTINGS}")
    return [({key: label for key, label, _ in cell}, {key: value for key, _, value in cell}) for cell in product(*axes)]


def _label(value: Any) -> str:
    if isinstance(value, Mapping):
        return " ".join(f"{_label(key)}={_label(each)}" for key, each in value.items()) or "none"
    if isinstance(value, bool):
        return str(value).lower()
    if callable(value):
        return str(getattr(getattr(value, "func", value), "__name__", type(value).__name__))
    return str(
        value.name if isinstance(value, Player) else os.fspath(value) if isinstance(value, os.PathLike) else value
    )


def _lay_out(folder: Path, labels: list[dict[str, str]], specs: list[RunSpec], seeds: list[int]) -> None:
    """Add these settings and seeds to those that the folder has. Nothing is written unless all of them fit."""
    plan = read_plan(folder) if (folder / files.SWEEP).exists() else Plan(seeds=[], cells=[])
    cells = list(plan.cells)
    if cells and not all(any(cell.values == each for each in labels) for cell in cells):
        raise GpgammonError(f"{folder} holds a sweep over other values. Repeat them all, or choose another --out")
    places = []
    for values, spec in zip(labels, specs, strict=True):
        if not any(cell.values == values for cell in cells):
            words = re.findall(r"[A-Za-z0-9.]+", " ".join(values.values()))
            cells.append(Cell(values=values, folder="-".join([str(len(cells) + 1), *words])[:60].rstrip(".")))
        places.append(folder / next(cell.folder for cell in cells if cell.values == values))
        for earlier in files.seed_folders(places[-1])[:1]:
            _check_unchanged(earlier, spec)
    plan = Plan(seeds=sorted({*plan.seeds, *seeds}), cells=cells)
    files.write_json(folder / files.SWEEP, plan.model_dump())
    for place, spec in zip(places, specs, strict=True):
        write_seeds(place, for_seeds(spec, plan.seeds))


def _check_unchanged(run: Path, spec: RunSpec) -> None:
    earlier = read_spec(run)
    then, now = (json.loads(each.changed(seed=0).to_text()) for each in (earlier, spec))
    changed = [key for key in now["settings"] if then["settings"].get(key) != now["settings"][key]]
    for player, key in product(filter(None, [*then["players"].values(), *now["players"].values()]), ORIGIN_KEYS):
        player.pop(key, None)
    if changed or then["players"] != now["players"]:
        what = f"'{changed[0]}' is {then['settings'].get(changed[0])}" if changed else "a player is another"
        raise GpgammonError(
            f"{run.parents[1]} holds a sweep in which {what}. Repeat its settings, or choose another --out"
        )


def resume_sweep(folder: Path, placement: Placement, on_progress: OnProgress) -> Sweep:
    with files.locked(folder):
        return _run_missing(folder, placement, on_progress)


def _run_missing(folder: Path, placement: Placement, on_progress: OnProgress) -> Sweep:
    plan = read_plan(folder)
    # Seed by seed, so that a sweep that is stopped early has some of every setting.
    places = [folder / cell.folder / f"seed-{seed}" for seed in plan.seeds for cell in plan.cells]
    missing = [place for place in places if not (place / files.REPORT).exists()]
    specs = [_spec_for(place) for place in missing]
    for spec in specs:
        placement.check_can_send(spec)
    runner = _in_turn if any(spec.stays_here() for spec in specs) else _side_by_side
    ended, games, started = len(places) - len(missing), 0, perf_counter()

    def tell() -> None:
        if on_progress:
            on_progress(Progress(folder, ended, games, perf_counter() - started, ended / len(places), None, None))

    with catching_interrupts() as interrupts:
        try:
            tell()
            for played in runner(missing, specs, placement, interrupts) if missing else ():
                games += played
                ended += 1
                tell()
        except (Stop, KeyboardInterrupt) as stop:
            saved = sum((place / files.REPORT).exists() for place in places)
            number = getattr(stop, "signal_number", interrupts.received or signal.SIGINT)
            raise RunInterrupted(folder, number, saved) from None
    found = load_sweep(folder)
    write_report(found)
    return found


def _spec_for(place: Path) -> RunSpec:
    if not (place / CONFIG).exists():
        raise GpgammonError(f"{place} has no config yet: give the sweep's own command again")
    spec = read_spec(place)
    spec.check_parts()
    keep_own_code(place, spec)
    return spec


def _in_turn(places: list[Path], _specs: list[RunSpec], placement: Placement, interrupts: Interrupts) -> Iterator[int]:
    """Each run in its own folder, as `--runs` has them. Yields the games that each played."""
    for place in places:
        interrupts.check()
        try:
            games = run_folder(place, placement).games
        except Exception as error:
            games = _keep_failure(place, error)
        else:
            (place / files.FAILURE).unlink(missing_ok=True)
        yield games


def _side_by_side(
    places: list[Path], specs: list[RunSpec], placement: Placement, interrupts: Interrupts
) -> Iterator[int]:
    """A whole run to each worker. That keeps every core busy, but leaves no checkpoints on the way."""
    executor, threads = placement.executor(len(specs), interrupts.check)
    with closing(executor):
        for index, result in executor.each(_whole_run, [_Task(spec.to_text(), threads) for spec in specs]):
            place = places[index]
            yield _keep_failure(place, result) if isinstance(result, Exception) else _keep_files(place, result)


class _Task(NamedTuple):
    spec: str
    threads: int


def _whole_run(task: _Task) -> dict[str, bytes]:
    """The files of a finished run. The worker keeps nothing, so it needs no disk in common with the command."""
    spec = received(task.spec)
    with tempfile.TemporaryDirectory() as scratch:
        folder, state = Path(scratch), Checkpoint(settings=spec.settings.model_dump())
        archipelago = LocalArchipelago(spec, [], task.threads, lambda: None)
        driver = Driver(folder, spec, state, archipelago, Interrupts(), is_kept=False)
        driver.train(None)
        driver.finish(task.threads)
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def _keep_failure(place: Path, error: Exception) -> int:
    log.warning("%s failed: %s", place, describe_error(error))
    write_atomically(place / files.FAILURE, describe_error(error) + "\n")
    return 0


def _keep_files(place: Path, contents: dict[str, bytes]) -> int:
    (place / files.FAILURE).unlink(missing_ok=True)
    # The report marks a run as done, so it goes last.
    for name in sorted(contents, key=lambda name: name == files.REPORT):
        make_folder((place / name).parent)
        write_atomically(place / name, contents[name], durable="/" not in name)
    return int(json.loads(contents[files.REPORT])["games"])
