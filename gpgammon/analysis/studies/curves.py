"""Learning curves."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gpgammon.analysis.figures import Figure, as_count, as_percent, picture
from gpgammon.analysis.strength.statistics import Z

AXES = {"games": "training games", "seconds": "seconds", "generation": "generation"}
# More bands than this overlap until none can be read.
_MOST_BANDS = 2


class Curve(NamedTuple):
    """One run's history. Runs with one label are drawn as one line."""

    label: str
    rows: Sequence[Mapping[str, float]]
    benchmark_games: int
    opponent: str
    is_tree: bool

    def column(self, x: str, name: str) -> tuple[np.ndarray, np.ndarray]:
        rows = [row for row in self.rows if name in row and x in row]
        return np.array([row[x] for row in rows]), np.array([row[name] for row in rows])


def plot_figures(rows: Sequence[Mapping[str, float]]) -> Figure:
    """For a run that has no benchmarks: each column of its history, by generation."""
    names = list(dict.fromkeys(name for row in rows for name in row if name not in AXES)) or ["size"]
    with picture(8, 1 + 1.7 * len(names)) as figure:
        panels = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
        for panel, name in zip(panels, names, strict=True):
            having = [row for row in rows if name in row]
            panel.plot([row["generation"] for row in having], [row[name] for row in having])
            panel.set_ylabel(name.replace("_", " "))
            panel.grid()
        panels[-1].set_xlabel("generation")
    return figure


def plot_curves(curves: Sequence[Curve], x: str = "games", log: bool = False, sizes: bool = True) -> Figure:
    groups: dict[str, list[Curve]] = {}
    for curve in curves:
        groups.setdefault(curve.label, []).append(curve)
    sizes = sizes and any(curve.is_tree for curve in curves)
    with picture(8, 6.2 if sizes else 4.8) as figure:
        panels = figure.subplots(1 + sizes, sharex=True, squeeze=False, height_ratios=[5, 2][: 1 + sizes])[:, 0]
        lines, labels = [], []
        for index, (label, group) in enumerate(groups.items()):
            style = {"color": f"C{index % 10}", "linestyle": "-" if index < 10 else "--"}
            line, band = _draw_strength(panels[0], group, x, style, len(groups) <= _MOST_BANDS)
            lines.append(line)
            labels.append(f"{label} ({band})" if band else label)
            if sizes and group[0].is_tree:
                grid, size = on_one_grid(group, x, "size")
                panels[1].plot(grid, size.mean(axis=0), **style)
        panels[0].axhline(0.5, color="grey", linewidth=0.8, linestyle=":")
        panels[0].set_ylabel("wins against " + " or ".join(dict.fromkeys(curve.opponent for curve in curves)))
        columns = max(1, min(4, 90 // (max(map(len, labels)) + 8)))
        figure.legend(lines, labels, fontsize=9, loc="outside lower center", ncols=columns)
        as_percent(panels[0].yaxis)
        if sizes:
            panels[1].set(ylabel="nodes in the best", ylim=(0, None))
        panels[-1].set(xlabel=AXES[x], xscale="log" if log else "linear")
        as_count(panels[-1].xaxis)
        for panel in panels:
            panel.grid()
    return figure


def _draw_strength(panel: Any, group: Sequence[Curve], x: str, style: dict[str, str], banded: bool) -> tuple[Any, str]:
    """Draws a line and its band. Returns the line, and what the band shows if that is not a 95% interval."""
    grid, rates = on_one_grid(group, x, "win_rate")
    mean, band = rates.mean(axis=0), ""
    if len(group) > 1:
        low, high, band = rates.min(axis=0), rates.max(axis=0), f"range of {len(group)} seeds"
    elif any("win_rate_min" in row for row in group[0].rows):
        low, high = (group[0].column(x, name)[1] for name in ("win_rate_min", "win_rate_max"))
        band = "range of the islands"
    else:
        half = Z * np.sqrt(mean * (1 - mean) / group[0].benchmark_games)
        low, high = mean - half, mean + half
    if banded:
        panel.fill_between(grid, low, high, color=style["color"], alpha=0.18, linewidth=0)
    else:
        band = f"mean of {len(group)}" if len(group) > 1 else ""
    return panel.plot(grid, mean, marker="." if len(grid) < 12 else "", linewidth=1.3, **style)[0], band


def on_one_grid(group: Sequence[Curve], x: str, name: str) -> tuple[np.ndarray, np.ndarray]:
    """A row of values for each run, at the points of the shortest."""
    columns = [curve.column(x, name) for curve in group]
    grid = min((xs for xs, _ in columns), key=lambda xs: xs[-1] if len(xs) else 0)
    return grid, np.array([np.interp(grid, xs, ys) if len(grid) else grid for xs, ys in columns])
