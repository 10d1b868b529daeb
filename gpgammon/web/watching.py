"""The Runs view."""

import time
from pathlib import Path
from typing import Any

from gpgammon.analysis.studies.curves import Curve, on_one_grid
from gpgammon.errors import GpgammonError
from gpgammon.experiment import folder as files
from gpgammon.experiment.config import CONFIG
from gpgammon.experiment.results import run_in
from gpgammon.experiment.sweep_report import load_sweep, read_plan, tables
from gpgammon.players.baselines import FirstPlayer
from gpgammon.players.loading import CHAMPION_FILE
from gpgammon.web.library import Library, champion_fault

# A run that has written nothing for this long has stopped, as far as can be told without taking its lock.
_QUIET_SECONDS = 60
_MOST_POINTS = 400


def listing(library: Library) -> list[dict[str, Any]]:
    """Each run and sweep, with its error if it has one. One that cannot be read at all has no state."""
    rows, sweeps = [], list[Path]()
    for folder, names in library.walk():
        is_sweep, name = files.SWEEP in names, library.name_of(folder)
        if (is_sweep or CONFIG in names or files.HISTORY in names) and not any(map(folder.is_relative_to, sweeps)):
            sweeps += [folder] * is_sweep
            try:
                rows.append({"name": name, **(_sweep if is_sweep else _run)(library, library.path(name))})
            except Exception as error:  # however one folder is damaged, the others are still listed
                rows.append({"name": name, "error": library.explain(error)})
    return rows


def curves(library: Library, name: str) -> dict[str, Any]:
    """A run's curve, or a sweep's tables and the mean curve of each of its settings."""
    folder = library.path(name)
    title = name.removeprefix("./") or folder.name
    if (folder / files.SWEEP).exists():
        groups, errors = dict[str, list[Curve]](), []
        for setting, run in _runs_of_sweep(library, folder):
            try:
                if (run / files.REPORT).exists():
                    files.read_report(run)
                    curve = files.read_curves(run)[0]._replace(label=f"{title}: {setting}")
                    groups.setdefault(setting, []).append(curve)
            except GpgammonError as error:
                errors.append(f"Left out of the curves: {library.explain(error)}")
        found = tables(load_sweep(folder, forgiving=True))
        return {"title": title, "curves": list(map(_mean, groups.values())), "tables": found, "notes": errors}
    if not (settings := files.read_settings(folder)).PLAYS_GAMES:
        result = files.read_report(folder).get("summary", "") if (folder / files.REPORT).exists() else ""
        return {"notes": [f"{title} plays no games, so it has no curve of wins. {result}"]}
    return {"curves": [_mean([files.curve_of(title, settings, files.read_history(folder))])]}


def _mean(group: list[Curve]) -> dict[str, Any]:
    games, rates = on_one_grid(group, "games", "win_rate")
    points = list(zip(games.tolist(), rates.mean(axis=0).tolist(), strict=True))
    return {
        "label": group[0].label + f" (mean of {len(group)})" * (len(group) > 1),
        "opponent": group[0].opponent,
        "points": points[:: -(1 + len(points) // _MOST_POINTS)][::-1],
    }


def _run(library: Library, folder: Path) -> dict[str, Any]:
    method, run, fault = files.read_settings(folder).method, run_in(folder, FirstPlayer()), champion_fault(folder)
    row: dict[str, Any] = {"method": method, "games": run.games, "has_champion": not fault}
    is_finished = run.result is not None or run.measured is not None
    if fault and (is_finished or (folder / CHAMPION_FILE).exists()):
        row["error"] = library.explain(fault)
    if is_finished:
        return row | {"state": "finished", "win_rate": run.result and run.result.win_rate}
    written = max(path.stat().st_mtime for path in (folder, *folder.glob("*.csv")))
    rates = [rate for rate in map(float, run.history.get("win_rate", ())) if rate >= 0]
    state = "running" if time.time() - written < _QUIET_SECONDS else "unfinished"
    return row | {"state": state, "win_rate": rates[-1] if rates else None}


def _sweep(library: Library, folder: Path) -> dict[str, Any]:
    planned, sweep = len(_runs_of_sweep(library, folder)), load_sweep(folder, forgiving=True)
    state = f"{len(sweep.runs)} of {planned} runs" + f", {len(sweep.failures)} failed" * bool(sweep.failures)
    failures = "\n".join(f"{name}: {library.explain(error)}" for name, error in sweep.failures.items())
    return {"method": "sweep", "state": state, "error": failures}


def _runs_of_sweep(library: Library, folder: Path) -> list[tuple[str, Path]]:
    """Each run's setting and folder. Checks on the way that none leads outside."""
    plan = read_plan(folder)
    for cell in plan.cells:
        if (folder / cell.folder).exists():
            for place in library.path(library.name_of(folder / cell.folder)).iterdir():
                library.path(library.name_of(place))
    return [(cell.label, folder / cell.folder / f"seed-{seed}") for cell in plan.cells for seed in plan.seeds]
