"""The run folder. See docs/formats.md."""

import csv
import errno
import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from inspect import signature
from itertools import count
from pathlib import Path
from typing import Any

import filelock

from gpgammon._util.files import DRAFT, latest, make_folder, publish, read_text, write_atomically
from gpgammon._util.tables import csv_table
from gpgammon.analysis.strength.front import write_players
from gpgammon.analysis.studies.curves import Curve
from gpgammon.errors import GpgammonError, log, quoted
from gpgammon.experiment.config import CONFIG, load_settings
from gpgammon.players.formats import data_to_json
from gpgammon.players.loading import CHAMPION_FILE, load_player
from gpgammon.players.player import Player
from gpgammon.training.method import Data, Measurement
from gpgammon.training.settings import Settings

HISTORY = "history.csv"
CLOCK = "clock.csv"
REPORT = "report.json"
PLOT = "progress.png"
SUMMARY = "summary.json"
SNAPSHOTS = "snapshots"
FRONT, FRONT_TABLE = "front", "front.csv"
FAILURE = "failure.txt"
SWEEP = "sweep.json"
_LOCK = ".lock"
_MAX_TABLE_BYTES = 64 * 2**20

Row = Mapping[str, float]


def new_folder(out: Path | None, stem: str) -> Path:
    """An empty folder: the one asked for, or the first free `runs/STEM-N`."""
    if out is not None:
        make_folder(out)
        return out
    make_folder(Path("runs"))
    for number in count(1):
        folder = Path("runs") / f"{stem}-{number}"
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        except OSError as error:
            raise GpgammonError(f"cannot create the folder {folder}: {error.strerror}") from None
        return folder
    raise AssertionError


def require_empty(folder: Path) -> None:
    names = {path.name for path in folder.iterdir()}
    # A run killed before its config was in place leaves only these. Without the lock, `inputs` is someone else's.
    if names - {_LOCK, CONFIG + DRAFT, SWEEP + DRAFT, *["inputs"] * (_LOCK in names)}:
        is_run = (folder / CONFIG).exists() or (folder / SWEEP).exists() or seed_folders(folder)
        advice = f", or go on with that run: gpgammon resume {folder}" if is_run else ""
        raise GpgammonError(
            f"{folder} is not empty, and a run never writes over anything. Choose another --out{advice}"
        )


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The operating system frees the lock when its process dies, so a killed run leaves none behind."""
    # Newer versions of filelock fall back to a lock file, which a killed run would leave in the way.
    strict = (
        {"fallback_to_soft": False} if "fallback_to_soft" in signature(filelock.FileLock.__init__).parameters else {}
    )
    lock = filelock.FileLock(folder / _LOCK, timeout=0, **strict)  # type: ignore[arg-type]
    try:
        lock.acquire()
    except filelock.Timeout:
        raise GpgammonError(f"{folder} is in use: another gpgammon process is running there") from None
    except (OSError, NotImplementedError) as error:
        if isinstance(error, OSError) and error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP):
            raise GpgammonError(f"cannot write in {folder}: {error.strerror}") from None
        _warn_of_no_locks(folder.resolve())
    try:
        yield
    finally:
        lock.release()


@cache
def _warn_of_no_locks(folder: Path) -> None:
    log.warning("%s is on a file system without locks, so nothing keeps a second process out of it", folder.name)


def read_settings(folder: Path) -> Settings:
    if not os.path.exists(folder / CONFIG):
        problem = f"it holds no {CONFIG}" if os.path.isdir(folder) else "there is no such folder"
        advice = ". If its run was killed as it began, give the same command again" * os.path.exists(folder / _LOCK)
        raise GpgammonError(f"{folder} is not a run folder: {problem}{advice}")
    return load_settings(folder / CONFIG)


def seed_folders(folder: Path) -> list[Path]:
    """The runs inside a folder that `--runs` made, in order of seed."""
    return sorted((path.parent for path in folder.glob(f"seed-*/{CONFIG}")), key=lambda p: (len(p.name), p.name))


def write_history(folder: Path, history: Sequence[Row], with_wins: bool = True) -> None:
    """Clock times go in a file of their own, so that equal runs have equal histories."""
    first = ["generation", "games"] + ["win_rate"] * with_wins
    columns = list(dict.fromkeys([*first, *(key for row in history for key in row)]))
    publish(folder / HISTORY, csv_table([column for column in columns if column != "seconds"], history))
    publish(folder / CLOCK, csv_table(["generation", "seconds"], history))


def write_table(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    publish(path, csv_table(list(rows[0]), rows))


def write_champion(folder: Path, player: Data) -> None:
    write_atomically(folder / CHAMPION_FILE, data_to_json(player))


def write_snapshot(folder: Path, generation: int, player: Data) -> None:
    make_folder(folder / SNAPSHOTS)
    write_atomically(folder / SNAPSHOTS / f"{generation:07d}.json", data_to_json(player))


def write_measurement(folder: Path, measurement: Measurement) -> None:
    for name, text in measurement.files.items():
        publish(folder / name, text)
    if measurement.front:
        clear_front(folder)
        write_players(measurement.front, folder / FRONT, folder / FRONT_TABLE, significant=True)


def clear_front(run: Path) -> None:
    """The players of an earlier, shorter run would lie among the new ones, and look like them."""
    for earlier, _ in front_rows(run):
        earlier.unlink(missing_ok=True)


def read_snapshots(folder: Path, most: int) -> list[Player]:
    """Up to `most` of a run's benchmarked champions, evenly spaced and ending with the last."""
    paths = sorted((folder / SNAPSHOTS).glob("*.json"))
    kept = min(most, len(paths))
    players = []
    for path in (paths[len(paths) * (index + 1) // kept - 1] for index in range(kept)):
        players.append(load_player(path))
        players[-1].name = f"gen {path.stem.lstrip('0')}"
    return players


def write_json(path: Path, data: Any) -> None:
    write_atomically(path, json.dumps(data, indent=2) + "\n")


def read_json(path: Path, kind: str, newest: int = 1) -> dict[str, Any]:
    try:
        data = json.loads(read_text(path, _MAX_TABLE_BYTES))
        if data["format"] == f"gpgammon-{kind}" and data["version"] > newest:
            raise GpgammonError(f"{path} has format version {data['version']}; upgrade gpgammon to read it")
        if data["format"] == f"gpgammon-{kind}":
            return dict(data)
    except GpgammonError:
        raise
    except (ValueError, LookupError, TypeError, RecursionError):
        pass
    raise GpgammonError(f"{path} is damaged, or is not gpgammon's {kind} file")


def read_report(run: Path) -> dict[str, Any]:
    return read_json(run / REPORT, "report", newest=2)


def curve_of(label: str, settings: Settings, history: Sequence[Row]) -> Curve:
    return Curve(label, history, settings.benchmark.games, settings.benchmark.opponent, settings.makes_trees)


def read_history(run: Path) -> list[dict[str, float]]:
    """With the clock's seconds in each row. It is empty before the first checkpoint."""
    history, clock = (
        _read_table(path, "generation") if path.exists() else []
        for path in (latest(run / HISTORY), latest(run / CLOCK))
    )
    times = {row["generation"]: row for row in clock}
    return [{**row, **times.get(row["generation"], {})} for row in history]


def read_curves(folder: Path) -> list[Curve]:
    """A run's curve, or one for each seed of a `--runs` folder, all under one label."""
    curves = []
    for run in seed_folders(folder) or [folder]:
        settings, history = read_settings(run), read_history(run)
        if not settings.PLAYS_GAMES:
            raise GpgammonError(f"{run} played no games, so it has no curve of wins. See its {PLOT}")
        if not any("win_rate" in row for row in history):
            raise GpgammonError(f"{run / HISTORY} has no benchmark yet, so there is nothing to plot")
        curves.append(curve_of(folder.resolve().name, settings, history))
    return curves


def read_front(run: Path) -> list[tuple[Path, dict[str, float]]]:
    """Each size's player file and wins, the smallest first. Empty if the run kept no front, or played no games."""
    has_wins = any("win_rate" in row for _, row in front_rows(run))
    return front_rows(run, "win_rate", "low", "high") if has_wins else []


def front_rows(run: Path, *needed: str) -> list[tuple[Path, dict[str, float]]]:
    table = latest(run / FRONT_TABLE)
    rows = _read_table(table, "nodes", *needed) if table.exists() else []
    return [(run / FRONT / f"nodes-{row['nodes']:.0f}.json", row) for row in sorted(rows, key=lambda r: r["nodes"])]


def _read_table(path: Path, *needed: str) -> list[dict[str, float]]:
    lines = read_text(path, _MAX_TABLE_BYTES).splitlines()
    # A spreadsheet may have saved it again, with its own separator and decimal commas.
    header = next((line for line in lines if line.strip()), "")
    separator = max(",;\t", key=header.count)
    rows, columns = [], list[str]()
    for number, line in enumerate(lines, 1):
        cells = [cell.strip() for cell in next(csv.reader([line[:100_000]], delimiter=separator), [])]
        if any(cells) and not columns:
            columns = [cell.lower() for cell in cells]
        elif any(cells):
            row = {}
            for column, cell in zip(columns, cells, strict=False):
                if cell and column not in ("", "file"):
                    row[column] = _number(
                        cell if separator == "," else cell.replace(",", "."), f"{path}, line {number}"
                    )
            if missing := [column for column in needed if column not in row]:
                raise GpgammonError(f"{path}, line {number}: there is no {missing[0]}")
            rows.append(row)
    return rows


def _number(cell: str, place: str) -> float:
    try:
        if math.isfinite(float(cell)):
            return float(cell)
    except ValueError:
        pass
    raise GpgammonError(f"{place}: {quoted(cell)} is not a number")
