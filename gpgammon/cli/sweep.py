"""`sweep`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gpgammon.cli.options import Assignments, Cluster, ClusterWait, PrimitivesFiles, Workers
from gpgammon.cli.progress import showing_progress
from gpgammon.cli.running import Config, read_overrides, stopping_gracefully
from gpgammon.cli.terminal import complain, say, say_table
from gpgammon.errors import GpgammonError, quoted

if TYPE_CHECKING:
    from gpgammon.experiment.sweep_report import Sweep


def sweep(
    config: Config,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,...", help="Values to compare. The key preset varies the preset."),
    ] = None,
    runs: Annotated[int, typer.Option(metavar="N", help="Seeds for each setting.")] = 5,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The sweep's folder. [default: runs/sweep-N]")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="The first seed. [default: the config's, or 1]")] = None,
    workers: Workers = None,
    max_games: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Give every run this budget of games, and no other.")
    ] = None,
    assignments: Assignments = None,
    cluster: Cluster = None,
    cluster_wait: ClusterWait = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """Compare settings over several seeds, and test the differences."""
    settings = read_overrides(config, assignments, primitives)
    from gpgammon.experiment import sweeps

    grid = dict(map(_axis, vary or ()))
    if len(grid) < len(vary or ()):
        raise GpgammonError("--vary names a key twice: give all its values at once, as in population=32,64")
    where: dict[str, Any] = {"workers": workers, "cluster": cluster, "cluster_wait": cluster_wait}
    budget: dict[str, Any] = {"runs": runs, "seed": seed, "max_games": max_games}
    with stopping_gracefully("run", primitives, where), showing_progress(is_sweep=True) as on_progress:
        found = sweeps.sweep(config, grid, out=out, settings=settings, on_progress=on_progress, **budget, **where)
    show_sweep(found)


def _axis(text: str) -> tuple[str, list[Any]]:
    from gpgammon.experiment.config import parse_assignment

    key, _, values = text.partition("=")
    # A comma inside brackets belongs to its value.
    words = re.findall(r"(?:\[[^\]]*\]|\{[^}]*\}|[^,])+", values)
    if not (key.strip() and words):
        raise GpgammonError(f"--vary takes KEY=A,B,..., as in population=32,64, not {quoted(text)}")
    return key.strip().lower(), [parse_assignment(f"{key}={word}")[1] for word in words if word.strip()]


def show_sweep(found: "Sweep") -> None:
    from gpgammon.experiment.sweep_report import tables

    if found.runs:
        (columns, means), *gaps = tables(found)
        say("\nThe champions' wins on fresh dice. Intervals are over seeds.\n")
        say_table(columns, means)
        for _, rows in gaps:
            say("\nDifferences, corrected for the number of comparisons:\n")
            for (better, worse, lead, interval, p, _), each in zip(rows, found.differences, strict=True):
                figures = f"{lead} ({interval}), p {p if '<' in p else '= ' + p}" if each.interval else lead
                say(f"{better} against {worse}: {figures}; {each.verdict}.")
        say(f"\nruns.csv, table.md, table.tex, runs.png and curves.png are in {found.folder}.")
    for name, error in found.failures.items():
        complain(f"Error: {name} failed, and is left out: {error}")
    if found.failures:
        raise typer.Exit(1)
