"""`evolve` and `resume`."""

from contextlib import nullcontext
from operator import add
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gpgammon.cli.options import (
    TIES_OPTION,
    Assignments,
    Cluster,
    ClusterWait,
    MaxGames,
    PrimitivesFiles,
    Ties,
    Workers,
)
from gpgammon.cli.progress import showing_progress
from gpgammon.cli.running import Config, read_overrides, stopping_gracefully
from gpgammon.cli.sweep import show_sweep
from gpgammon.cli.terminal import (
    command_line,
    percent_range,
    prepare,
    result_sentence,
    say,
    say_formula,
    say_table,
)
from gpgammon.errors import GpgammonError

if TYPE_CHECKING:
    from gpgammon.experiment.results import Run

_SHOWN_LINES = 12


def evolve(
    config: Config = "quick",
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The run folder. [default: runs/PRESET-N]")] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Fixes the whole run. [default: the config's, or 1]")
    ] = None,
    workers: Workers = None,
    max_games: MaxGames = None,
    assignments: Assignments = None,
    start: Annotated[list[str] | None, typer.Option(metavar="PLAYER", help="Start from this saved player.")] = None,
    runs: Annotated[int, typer.Option(metavar="N", help="Run this many seeds in turn, and summarise them.")] = 1,
    ties: Annotated[Ties | None, TIES_OPTION] = None,
    cluster: Cluster = None,
    cluster_wait: ClusterWait = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """Evolve a player, and write a run folder."""
    overrides = read_overrides(config, assignments, primitives)
    from gpgammon.experiment.runs import create_runs, make_spec, stem_of

    overrides |= {key: value for key, value in (("start", start), ("ties", ties and ties.value)) if value}
    folder = create_runs(make_spec(config, overrides, seed, max_games), out, stem_of(config), runs)
    run_and_show(folder, primitives, workers=workers, cluster=cluster, cluster_wait=cluster_wait)
    if config.strip().lower() == "quick":
        say("\nFor a stronger tree, or GP-Gammon's own method:\n  gpgammon evolve genes\n  gpgammon evolve paper")


def resume(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.", show_default=False)],
    workers: Workers = None,
    max_games: MaxGames = None,
    generations: Annotated[int | None, typer.Option(min=1, metavar="N", help="The run's total of generations.")] = None,
    cluster: Cluster = None,
    cluster_wait: ClusterWait = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """Go on with a run or a sweep, or extend a run that finished."""
    prepare(primitives)
    from gpgammon.experiment.folder import SWEEP

    where: dict[str, Any] = {"workers": workers, "cluster": cluster, "cluster_wait": cluster_wait}
    if not (folder / SWEEP).exists():
        run_and_show(folder, primitives, **where, max_games=max_games, generations=generations)
        return
    if max_games or generations:
        raise GpgammonError(f"{folder} is a sweep, whose budget is fixed. Give its command again to add seeds")
    from gpgammon.experiment.runs import Placement
    from gpgammon.experiment.sweeps import resume_sweep

    with stopping_gracefully("run", primitives, where), showing_progress(is_sweep=True) as on_progress:
        found = resume_sweep(folder, Placement.checked(**where), on_progress)
    show_sweep(found)


def run_and_show(folder: Path, primitives: list[Path] | None, **options: Any) -> None:
    from gpgammon.experiment import folder as files
    from gpgammon.experiment import runs
    from gpgammon.experiment.seeds import summarise

    seeds, finished = files.seed_folders(folder), []
    with (
        stopping_gracefully("generation", primitives, options, folder),
        files.locked(folder) if seeds else nullcontext(),
    ):
        for each in seeds or [folder]:
            settings = files.read_settings(each)
            say(f"{each}: {settings.method}, seed {settings.seed}", "bold")
            with showing_progress() as on_progress:
                finished.append(runs.resume(each, on_progress=on_progress, **options))
            if seeds:
                say(f"{_verdict(finished[-1])}\n")
    if seeds:
        _show_summary(folder, summarise(folder))
    else:
        _show_champion(finished[0], primitives)


def _verdict(run: "Run") -> str:
    from gpgammon.experiment.folder import read_report

    return f"It {result_sentence(run.result)}." if run.result else str(read_report(run.folder)["summary"])


def _show_champion(run: "Run", primitives: list[Path] | None) -> None:
    from gpgammon.experiment.folder import FRONT, read_front
    from gpgammon.gp.text.stages import excerpt
    from gpgammon.players.description import describe, origin
    from gpgammon.players.trees import TreePlayer, simplified, stages_of

    say()
    # Simplifying keeps a player's moves, but would drop the scale and the constant of a fitted formula.
    simplify = ["--simplify"] * bool(run.result and isinstance(run.champion, TreePlayer))
    if isinstance(run.champion, TreePlayer):
        say_formula(excerpt(stages_of(simplified(run.champion) if simplify else run.champion), _SHOWN_LINES))
        say()
    work = f"{run.games:,} games" if run.result else f"{run.generations:,} generations"
    say(f"The champion is {describe(run.champion)}, from {work} in {run.seconds:,.0f} s.")
    say("\n".join(origin(run.champion)))
    say(_verdict(run), "bold")
    if front := read_front(run.folder):
        say(f"\nThe best of each size, in {run.folder / FRONT}:\n")
        rows = [[file.name, f"{r['win_rate']:.1%}", percent_range((r["low"], r["high"]))] for file, r in front]
        speeds = [[f"{r['games_a_second']:,.0f}"] if "games_a_second" in r else [] for _, r in front]
        say_table(("player", "wins", "95% interval", *["games a second"] * any(speeds)), map(add, rows, speeds))
    say("\nNext:")
    games = [("inspect", run.folder), ("compare", run.folder, "td-large"), ("play", run.folder)] if run.result else []
    for words in (("show", run.folder, *simplify), *games):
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
