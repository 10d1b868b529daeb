"""One setting on several seeds: a folder with a run in each `seed-K`. `--runs` makes one, and a sweep makes several."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, median
from typing import Any

from gpgammon._util.arguments import check_range
from gpgammon._util.files import make_folder, publish
from gpgammon.analysis.figures import rendered
from gpgammon.analysis.strength.statistics import Interval, mean_interval
from gpgammon.analysis.studies.curves import plot_curves
from gpgammon.errors import GpgammonError
from gpgammon.experiment import folder as files
from gpgammon.experiment.config import CONFIG
from gpgammon.experiment.inputs import write_spec
from gpgammon.experiment.spec import RunSpec

MAX_RUNS = 1000


def seeds_from(spec: RunSpec, runs: int) -> list[int]:
    check_range("runs", runs, 1, MAX_RUNS)
    return [spec.settings.seed + run for run in range(runs)]


def for_seeds(spec: RunSpec, seeds: Sequence[int]) -> list[RunSpec]:
    if not spec.settings.PLAYS_GAMES:
        raise GpgammonError(f"seeds are compared by their wins, but {spec.settings.method} plays no games")
    return [spec.changed(seed=seed) for seed in seeds]


def write_seeds(folder: Path, specs: Sequence[RunSpec]) -> None:
    """Add the runs that the folder lacks."""
    for spec in specs:
        place = folder / f"seed-{spec.settings.seed}"
        if not (place / CONFIG).exists():
            make_folder(place)
            write_spec(place, spec)


def interval_over_seeds(win_rates: Sequence[float]) -> Interval | None:
    if len(win_rates) < 2:
        return None
    low, high = mean_interval(win_rates)
    return max(low, 0.0), min(high, 1.0)


def summarise(folder: Path) -> dict[str, Any]:
    """Write and return the summary of a folder whose runs have all finished."""
    reports = [files.read_report(run) for run in files.seed_folders(folder)]
    summary: dict[str, Any] = {"format": "gpgammon-summary", "version": 1, "seeds": [each["seed"] for each in reports]}
    for figure in ("fresh", "best_of_run"):
        rates = [report[figure]["win_rate"] for report in reports]
        summary[figure] = {
            "games": reports[0][figure]["games"],
            "win_rates": rates,
            "mean": fmean(rates),
            "mean_ci": list(interval_over_seeds(rates) or (0.0, 1.0)),
            "median": median(rates),
            "min": min(rates),
            "max": max(rates),
        }
    files.write_json(folder / files.SUMMARY, summary)
    publish(folder / files.PLOT, rendered(plot_curves(files.read_curves(folder)), "png"))
    return summary
