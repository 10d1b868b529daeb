"""`study`: the papers' analyses."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gpgammon.cli.options import PLAYER_HELP, PrimitivesFiles, Seed, Workers, games_option
from gpgammon.cli.progress import working
from gpgammon.cli.terminal import prepare, say
from gpgammon.errors import GpgammonError

if TYPE_CHECKING:
    from gpgammon.analysis.studies.papers import Study
    from gpgammon.engine import Arena
    from gpgammon.players.player import Player

study = typer.Typer(help="Repeat an analysis from the papers. Each writes a plot and a CSV file.", no_args_is_help=True)

Subjects = Annotated[
    list[str],
    typer.Argument(
        metavar="RUN | PLAYER...",
        help="One run folder stands for its champions over time.",
        show_default=False,
    ),
]
Out = Annotated[
    Path | None, typer.Option(metavar="NAME", help="Write NAME.png and NAME.csv. [default: the study's name]")
]
Champions = Annotated[int, typer.Option(min=1, max=100, metavar="N", help="How many of a run's champions to take.")]


@study.command()
def grid(
    subjects: Subjects,
    champions: Champions = 12,
    games: Annotated[int, games_option("Games in each match.", 10**6)] = 1000,
    out: Out = None,
    seed: Seed = 0,
    workers: Workers = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """Champions all against all, with the plateau test and a search for real cycles."""
    players, files = _begin(subjects, champions, out, "grid", primitives)
    from gpgammon.analysis.studies.papers import champion_grid

    if len(players) < 2:
        raise GpgammonError("the grid needs two players or more, or a run folder with that many snapshots")
    _finish(lambda arena: champion_grid(players, games, seed, arena), files, workers)


@study.command()
def ranks(
    subject: Annotated[str, typer.Argument(metavar="RUN | PLAYER", help=PLAYER_HELP, show_default=False)],
    population: Annotated[int, typer.Option(min=2, max=1000, metavar="N", help="Members of the round robin.")] = 30,
    generations: Annotated[
        int, typer.Option(min=1, metavar="N", help="Each brings as many newcomers as members.")
    ] = 10,
    games: Annotated[int, games_option("Games in each match.", 10**5)] = 101,
    out: Out = None,
    seed: Seed = 0,
    workers: Workers = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """Where newcomers rank, when evolution goes on from a champion."""
    (champion,), files = _begin([subject], 0, out, "ranks", primitives)
    from gpgammon.analysis.studies.newcomers import ranks_of_newcomers
    from gpgammon.analysis.studies.papers import newcomer_ranks
    from gpgammon.experiment.config import CONFIG
    from gpgammon.experiment.folder import read_settings

    run = read_settings(Path(subject)) if (Path(subject) / CONFIG).exists() else None
    evolving = champion, run, population, generations, games, seed
    _finish(lambda arena: newcomer_ranks(ranks_of_newcomers(*evolving, arena), population), files, workers)


@study.command()
def bearoff(
    subjects: Subjects,
    champions: Champions = 12,
    games: Annotated[int, games_option("Races for each player.", 10**6)] = 10_000,
    out: Out = None,
    seed: Seed = 0,
    workers: Workers = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """The rolls that a player needs to bear off from a fixed position."""
    players, files = _begin(subjects, champions, out, "bearoff", primitives)
    from gpgammon.analysis.studies.papers import bear_off_trial

    _finish(lambda arena: bear_off_trial(players, games, seed, arena), files, workers)


@study.command()
def distance(
    subjects: Subjects,
    champions: Champions = 3,
    challengers: Annotated[int, games_option("Challengers at each distance.", 10**6)] = 300,
    reach: Annotated[float, typer.Option(min=0, max=100, metavar="X", help="The largest RMS distance.")] = 0.1,
    out: Out = None,
    seed: Seed = 0,
    workers: Workers = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """How challengers fare against a champion, by their distance from its weights or constants."""
    players, files = _begin(subjects, champions, out, "distance", primitives)
    from gpgammon.analysis.studies.papers import challenger_distance

    if not reach > 0:
        raise GpgammonError("--reach must be more than 0")
    _finish(lambda arena: challenger_distance(players, challengers, reach, seed, arena), files, workers)


@study.command()
def spread(
    subjects: Subjects,
    champions: Champions = 1,
    games: Annotated[int, games_option("Games to follow.", 5000)] = 200,
    rollouts: Annotated[int, typer.Option(min=2, max=2000, metavar="N", help="Rollouts from each position.")] = 50,
    out: Out = None,
    seed: Seed = 0,
    workers: Workers = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """How the chance of winning spreads out as a game goes on."""
    players, files = _begin(subjects, champions, out, "spread", primitives)
    from gpgammon.analysis.studies.papers import chance_spread

    _finish(lambda arena: chance_spread(players, games, rollouts, seed, arena), files, workers)


def _begin(
    subjects: list[str], champions: int, out: Path | None, name: str, primitives: list[Path] | None
) -> tuple[list["Player"], list[Path]]:
    prepare(primitives)
    from gpgammon._util.outputs import PICTURE, check_output, table
    from gpgammon.analysis.studies.papers import COLUMNS
    from gpgammon.experiment.folder import read_snapshots
    from gpgammon.players.loading import load_player

    stem = str(out or name).removesuffix(".png").removesuffix(".csv")
    files = [Path(stem + suffix) for suffix in (".png", ".csv")]
    check_output(files[0], PICTURE)
    check_output(files[1], table(COLUMNS[name]))
    snapshots = read_snapshots(Path(subjects[0]), champions) if len(subjects) == 1 else []
    return snapshots or [load_player(subject) for subject in subjects], files


def _finish(run: Callable[["Arena"], "Study"], files: list[Path], workers: int | None) -> None:
    from gpgammon.analysis.figures import picture, save_picture
    from gpgammon.engine import Arena
    from gpgammon.experiment.folder import write_table

    with working("Studying"):
        found = run(Arena(workers))
    write_table(files[1], found.rows)
    with picture(10, 4.8) as figure:
        found.draw(figure)
    save_picture(figure, files[0])
    for finding in found.findings:
        say(finding)
    say(f"Wrote {files[0]} and {files[1]}.")
