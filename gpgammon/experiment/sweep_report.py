"""What a sweep found: its tables and its charts."""

import html
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from textwrap import fill
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from gpgammon._util.files import publish, read_text
from gpgammon._util.schema import Schema
from gpgammon._util.tables import html_table, latex_table, markdown_table
from gpgammon.analysis.figures import Figure, as_percent, picture, rendered
from gpgammon.analysis.strength.statistics import Interval
from gpgammon.analysis.studies.curves import Curve, plot_curves
from gpgammon.analysis.studies.differences import Difference, differences
from gpgammon.errors import GpgammonError
from gpgammon.experiment import folder as files
from gpgammon.experiment.seeds import interval_over_seeds

Table = tuple[list[str], list[list[str]]]


class Cell(Schema):
    values: dict[str, str]
    folder: str = Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9.-]*$")

    @property
    def label(self) -> str:
        named = (
            value
            if len(self.values) == 1 and value[:1].isalpha() and value not in ("true", "false")
            else f"{key}={value}"
            for key, value in self.values.items()
        )
        return ", ".join(named) or "all runs"


class Plan(Schema):
    format: str = "gpgammon-sweep"
    version: int = 1
    seeds: list[int]
    cells: list[Cell]


class Setting(NamedTuple):
    """The champions' wins on fresh dice. The interval is the mean's, over seeds."""

    name: str
    win_rates: list[float]
    mean: float
    interval: Interval | None


@dataclass(frozen=True)
class Sweep:
    """What a sweep found.

    Attributes:
        folder: The sweep's folder.
        runs: The rows of runs.csv, one for each finished run.
        settings: For each setting, its `name`, its champions' `win_rates`, their `mean`, and the mean's `interval`.
        differences: Each pair of settings, with the lead of the better one, its interval and its p-value.
        failures: The error of each run that failed, by the run's name.
    """

    folder: Path
    runs: list[dict[str, Any]] = field(repr=False)
    settings: list[Setting]
    differences: list[Difference]
    failures: dict[str, str]

    def _repr_html_(self) -> str:
        failed = "".join(f"<p>{html.escape(f'{name} failed: {error}')}</p>" for name, error in self.failures.items())
        return "".join(html_table(*table) for table in tables(self)) + failed


def read_plan(folder: Path) -> Plan:
    return Plan.checked(files.read_json(folder / files.SWEEP, "sweep"), str(folder / files.SWEEP))


def load_sweep(folder: Path, forgiving: bool = False) -> Sweep:
    """If it is `forgiving`, a run whose report is damaged counts among the failures."""
    plan, rows, failures, samples = read_plan(folder), [], {}, {}
    for cell in plan.cells:
        samples[cell.label] = rates = list[float]()
        for seed in plan.seeds:
            place, name = folder / cell.folder / f"seed-{seed}", f"{cell.label}, seed {seed}"
            try:
                if (place / files.REPORT).exists():
                    rows.append({**cell.values, "seed": seed, **_figures(place / files.REPORT)})
                    rates.append(rows[-1]["win_rate"])
                elif (place / files.FAILURE).exists():
                    failures[name] = read_text(place / files.FAILURE, 2**20).strip()
            except GpgammonError as error:
                if not forgiving:
                    raise
                failures[name] = str(error)
    settings = [
        Setting(name, rates, fmean(rates), interval_over_seeds(rates)) for name, rates in samples.items() if rates
    ]
    return Sweep(folder, rows, settings, differences(samples), failures)


def sweep_curves(folder: Path) -> list[Curve]:
    """Of the runs that have finished, each under its setting's name."""
    return [
        files.read_curves(run)[0]._replace(label=cell.label)
        for cell in read_plan(folder).cells
        for run in files.seed_folders(folder / cell.folder)
        if (run / files.REPORT).exists()
    ]


def _figures(path: Path) -> dict[str, Any]:
    report = files.read_json(path, "report")
    try:
        fresh = report["fresh"]
        return {
            "win_rate": float(fresh["win_rate"]),
            "win_rate_low": fresh["win_rate_ci"][0],
            "win_rate_high": fresh["win_rate_ci"][1],
            "points_per_game": fresh["points_per_game"],
            "fresh_games": fresh["games"],
            "best_benchmark": report["best_of_run"]["win_rate"],
            "training_games": report["games"],
            "champion_size": report["size"],
        }
    except (LookupError, TypeError, ValueError, OverflowError):
        raise GpgammonError(f"{path} is damaged. Delete it, and the sweep runs that seed again") from None


def tables(sweep: Sweep) -> list[Table]:
    def span(interval: Interval | None, sign: str = "") -> str:
        return f"{100 * interval[0]:{sign}.1f} to {100 * interval[1]:{sign}.1f}" if interval else "-"

    means = [
        [
            each.name,
            str(len(each.win_rates)),
            f"{100 * each.mean:.1f}",
            span(each.interval),
            span((min(each.win_rates), max(each.win_rates))),
        ]
        for each in sweep.settings
    ]
    gaps = [
        [
            each.better,
            each.worse,
            f"{100 * each.difference:+.1f}",
            span(each.interval, "+"),
            _p(each.p_value),
            each.verdict,
        ]
        for each in sweep.differences
    ]
    found = [(["setting", "runs", "wins, %", "95% interval", "range"], means)]
    return found + [(["setting", "against", "lead", "95% interval", "p", "verdict"], gaps)] * bool(gaps)


def _p(value: float | None) -> str:
    return "-" if value is None else "<0.001" if value < 0.001 else f"{value:.3f}"


def draw_runs(sweep: Sweep) -> Figure:
    with picture(8, 1.4 + 0.55 * len(sweep.settings)) as figure:
        panel = figure.subplots()
        for row, each in enumerate(sweep.settings):
            heights = row - 0.1 + 0.05 * (np.argsort(np.argsort(each.win_rates)) % 5 - 2)
            dots = panel.scatter(each.win_rates, heights, s=16, color="C0", alpha=0.75, linewidths=0)
            spread = [[abs(end - each.mean)] for end in each.interval] if each.interval else None
            mean = panel.errorbar(
                [each.mean], [row + 0.2], xerr=spread, color="black", marker="D", markersize=4, capsize=3
            )
        panel.set_yticks(range(len(sweep.settings)), [fill(each.name, 36) for each in sweep.settings], fontsize=9)
        panel.set(ylim=(len(sweep.settings) - 0.5, -0.5), xlabel="the champion's wins on fresh dice")
        as_percent(panel.xaxis)
        panel.grid(axis="x")
        handles: list[Any] = [dots, mean]
        figure.legend(
            handles, ["a run", "the mean, with its 95% interval"], loc="outside lower center", ncols=2, fontsize=9
        )
    return figure


def write_report(sweep: Sweep) -> None:
    if not sweep.runs:
        return
    failed = [(["run", "error"], [list(entry) for entry in sweep.failures.items()])] * bool(sweep.failures)
    files.write_table(sweep.folder / "runs.csv", sweep.runs)
    for name, written in (("table.md", markdown_table), ("table.tex", latex_table)):
        publish(sweep.folder / name, "\n".join(written(*table) for table in tables(sweep) + failed))
    publish(sweep.folder / "runs.png", rendered(draw_runs(sweep), "png"))
    publish(sweep.folder / "curves.png", rendered(plot_curves(sweep_curves(sweep.folder), sizes=False), "png"))
