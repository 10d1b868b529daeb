"""The Runs view."""

import time
from pathlib import Path
from typing import Any

from gpgammon.analysis.studies.curves import Curve, on_one_grid
from gpgammon.errors import describe_error
from gpgammon.experiment import folder as files
from gpgammon.experiment.config import CONFIG
from gpgammon.experiment.results import run_in
from gpgammon.experiment.sweep_report import load_sweep, read_plan, sweep_curves, tables
from gpgammon.players.baselines import FirstPlayer
from gpgammon.players.loading import CHAMPION_FILE
from gpgammon.web.library import Library

# A run that has written nothing for this long has stopped, as far as can be told without taking its lock.
_QUIET_SECONDS = 60
_MOST_POINTS = 400


def listing(library: Library) -> list[dict[str, Any]]:
    """A folder that cannot be read is listed with its error."""
    rows, sweeps = [], list[Path]()
    for folder, names in library.walk():
        is_sweep = files.SWEEP in names
        is_run = CONFIG in names or files.HISTORY in names
        if (is_sweep or is_run) and not any(folder.is_relative_to(sweep) for sweep in sweeps):
            sweeps += [folder] * is_sweep
            row = {"name": library.name_of(folder), "kind": "sweep" if is_sweep else "run"}
            try:
                rows.append(row | (_sweep if is_sweep else _run)(library, library.path(row["name"])))
            except Exception as error:  # however one folder is damaged, the others are still listed
                rows.append(row | {"error": without_root(describe_error(error), library)})
    return rows


def without_root(message: str, library: Library) -> str:
    return message.replace(str(library.root), ".") if library.root.parent != library.root else message


def curves(library: Library, name: str) -> dict[str, Any]:
    """A run's curve, or a sweep's tables and the mean curve of each of its settings."""
    folder = library.path(name)
    if not (folder / files.SWEEP).exists():
        settings = files.read_settings(folder)
        curve = files.curve_of(name.removeprefix("./") or folder.name, settings, files.read_history(folder))
        return {"curves": [_mean([curve])], "tables": []}
    _runs_of_sweep(library, folder)
    groups: dict[str, list[Curve]] = {}
    for curve in sweep_curves(folder):
        groups.setdefault(curve.label, []).append(curve)
    return {"curves": list(map(_mean, groups.values())), "tables": tables(load_sweep(folder))}


def _mean(group: list[Curve]) -> dict[str, Any]:
    games, rates = on_one_grid(group, "games", "win_rate")
    points = list(zip(games.tolist(), rates.mean(axis=0).tolist(), strict=True))
    label = group[0].label + f" (mean of {len(group)})" * (len(group) > 1)
    return {
        "label": label,
        "opponent": group[0].opponent,
        "points": points[:: -(1 + len(points) // _MOST_POINTS)][::-1],
    }


def _run(_library: Library, folder: Path) -> dict[str, Any]:
    settings, history = files.read_settings(folder), files.read_history(folder)
    last = history[-1] if history else {}
    row = {"method": settings.method, "games": last.get("games"), "has_champion": (folder / CHAMPION_FILE).exists()}
    if (folder / files.REPORT).exists() and (result := run_in(folder, FirstPlayer()).result):
        return row | {"state": "finished", "win_rate": result.win_rate}
    written = max(path.stat().st_mtime for path in (folder, *folder.glob("*.csv")))
    rates = [each["win_rate"] for each in history if "win_rate" in each]
    state = "running" if time.time() - written < _QUIET_SECONDS else "unfinished"
    return row | {"state": state, "win_rate": rates[-1] if rates else None}


def _sweep(library: Library, folder: Path) -> dict[str, Any]:
    runs = _runs_of_sweep(library, folder)
    done = sum((run / files.REPORT).exists() for run in runs)
    return {"method": "sweep", "state": f"{done} of {len(runs)} runs"}


def _runs_of_sweep(library: Library, folder: Path) -> list[Path]:
    """Checks on the way that none leads outside."""
    plan = read_plan(folder)
    for cell in plan.cells:
        if (folder / cell.folder).exists():
            for place in library.path(library.name_of(folder / cell.folder)).iterdir():
                library.path(library.name_of(place))
    return [folder / cell.folder / f"seed-{seed}" for cell in plan.cells for seed in plan.seeds]
