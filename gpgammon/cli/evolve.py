"""`evolve` and `resume`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gpgammon.cli.options import PrimitivesFiles, Workers
from gpgammon.cli.terminal import (
    command_line,
    percent_range,
    prepare,
    result_sentence,
    say,
    say_formula,
    say_table,
)

if TYPE_CHECKING:
    from gpgammon.experiment.driver import Run

MaxGames = Annotated[int | None, typer.Option(min=1, metavar="N", help="The run's total budget of training games.")]
Cluster = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run the islands on this Dask scheduler.")]

_PRESETS = ", ".join(sorted(path.stem for path in (Path(__file__).parents[1] / "experiment/presets").glob("*.toml")))
_SHOWN_LINES = 12


def evolve(
    config: Annotated[str, typer.Argument(metavar="[PRESET | CONFIG.toml]", help=f"Presets: {_PRESETS}.")] = "quick",
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The run folder. [default: runs/PRESET-N]")] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Fixes the whole run. [default: the config's, or 1]")
    ] = None,
    workers: Workers = None,
    max_games: MaxGames = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Override a key, as in tree.max_nodes=200."),
    ] = None,
    start: Annotated[list[str] | None, typer.Option(metavar="PLAYER", help="Start from this saved player.")] = None,
    runs: Annotated[int, typer.Option(metavar="N", help="Run this many seeds in turn, and summarise them.")] = 1,
    cluster: Cluster = None,
    primitives: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE.py", help="Evolve with your own primitives file, which is run."),
    ] = None,
) -> None:
    """Evolve a player, and write a run folder."""
    names = prepare(primitives)
    from gpgammon.experiment.config import load_settings, parse_assignment
    from gpgammon.experiment.runs import create_runs

    overrides: dict[str, Any] = dict(map(parse_assignment, assignments or ()))
    if start:
        overrides["start"] = start
    if names and load_settings(config, overrides).primitive_set:
        overrides.setdefault("primitives", names[0])
    folder = create_runs(config, out, seed, max_games, overrides, runs)
    _run_all(folder, primitives, workers=workers, cluster=cluster)
    if config.strip().lower() == "quick":
        say("\nThat was a minute of gene search. For a stronger tree:  gpgammon evolve genes")
        say("For GP-Gammon's original method:                        gpgammon evolve paper")


def resume(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.", show_default=False)],
    workers: Workers = None,
    max_games: MaxGames = None,
    generations: Annotated[int | None, typer.Option(min=1, metavar="N", help="The run's total of generations.")] = None,
    cluster: Cluster = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """Go on with a run that stopped, or extend one that finished."""
    prepare(primitives)
    _run_all(folder, primitives, workers=workers, cluster=cluster, max_games=max_games, generations=generations)


def _run_all(folder: Path, primitives: list[Path] | None, **options: Any) -> None:
    from contextlib import nullcontext

    from gpgammon.cli.progress import showing_progress
    from gpgammon.experiment import folder as files
    from gpgammon.experiment import runs
    from gpgammon.experiment.interrupts import RunInterrupted

    seeds, finished = files.seed_folders(folder), []
    try:
        with files.locked(folder) if seeds else nullcontext():
            for each in seeds or [folder]:
                settings = files.read_settings(each)
                say(f"{each}: {settings.method}, seed {settings.seed}", "bold")
                with showing_progress() as on_progress:
                    finished.append(runs.resume(each, on_progress=on_progress, **options))
                if seeds:
                    say(f"It {result_sentence(finished[-1].result)}.\n")
    except RunInterrupted as stop:
        again = [word for key, value in options.items() if value for word in (f"--{key.replace('_', '-')}", value)]
        say(f"\nStopped and saved. To go on:\n  {command_line('resume', folder, *again, primitives=primitives)}")
        raise typer.Exit(128 + stop.signal_number) from None
    if seeds:
        _show_summary(folder, runs.summarise(folder, finished))
    else:
        _show_champion(finished[0], primitives)


def _show_champion(run: "Run", primitives: list[Path] | None) -> None:
    from gpgammon.cli.show import describe
    from gpgammon.exports.formula import infix
    from gpgammon.players.trees import TreePlayer, simplified, trees_of

    say()
    is_tree = isinstance(run.champion, TreePlayer)
    if isinstance(run.champion, TreePlayer):
        for phase, tree in trees_of(simplified(run.champion)).items():
            lines = infix({phase: tree}).splitlines()
            more = [f"    # and {len(lines) - _SHOWN_LINES} more lines"] * (len(lines) > _SHOWN_LINES)
            say_formula("\n".join(lines[:_SHOWN_LINES] + more))
        say()
    say(f"The champion is {describe(run.champion)}, from {run.games:,} games in {run.seconds:,.0f} s.")
    say(f"It {result_sentence(run.result)}.", "bold")
    say("\nNext:")
    for words in (
        ("show", run.folder, *["--simplify"] * is_tree),
        ("compare", run.folder, "gp-best"),
        ("play", run.folder),
    ):
        say("  " + command_line(*words, primitives=primitives))


def _show_summary(folder: Path, summary: dict[str, Any]) -> None:
    rows = []
    for name, key in (("on fresh dice", "fresh"), ("best benchmark", "best_of_run")):
        figures = summary[key]
        low, mean, high = (f"{figures[each]:.1%}" for each in ("min", "mean", "max"))
        rows.append((name, f"{figures['games']:,}", mean, percent_range(figures["mean_ci"]), low, high))
    say_table(
        (f"Wins of {len(summary['seeds'])} champions", "games", "mean", "95% interval", "minimum", "maximum"),
        rows,
    )
    say(f"\nThe summary and its plot are in {folder}.")
