"""`benchmark`."""

from collections.abc import Callable, Iterable
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from gpgammon.cli.options import Json
from gpgammon.cli.progress import working
from gpgammon.cli.terminal import prepare, say, say_json, say_table
from gpgammon.errors import GpgammonError


class Part(StrEnum):
    ENGINE = "engine"
    ISLANDS = "islands"
    SCALING = "scaling"
    SWEEP = "sweep"
    OWN_CODE = "own-code"
    GAMES = "games"
    WEB = "web"
    REVIEW = "review"
    FIT = "fit"
    FEATURES = "features"


def benchmark(
    part: Annotated[Part, typer.Argument(case_sensitive=False, help="What to measure.")] = Part.ENGINE,
    turns: Annotated[int, typer.Option(min=1, max=100, metavar="N", help="Repeats of each timing.")] = 5,
    as_json: Json = False,
    player: Annotated[
        list[str] | None, typer.Option("--player", metavar="PLAYER", help="Time only this player. May be repeated.")
    ] = None,
    against: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Take turns with another checkout of gpgammon, and run it.")
    ] = None,
) -> None:
    """Measure speed on this machine. Run it when nothing else is running."""
    if part != Part.ENGINE and (player or against):
        raise GpgammonError(f"--player and --against are only for the engine's benchmark, not for {part}")
    prepare()
    from gpgammon.benchmark import data, features, learners, own_code, page, playing, runs
    from gpgammon.benchmark.timing import Measure

    measures_of: dict[Part, Callable[[int], Iterable[Measure]]] = {
        Part.ENGINE: partial(playing.engine_speed, names=player or (), against=against),
        Part.ISLANDS: runs.island_speed,
        Part.SCALING: runs.scaling,
        Part.SWEEP: runs.sweep_speed,
        Part.OWN_CODE: own_code.own_code_speed,
        Part.GAMES: learners.games_speed,
        Part.WEB: page.page_speed,
        Part.REVIEW: data.review_speed,
        Part.FIT: data.fit_speed,
        Part.FEATURES: features.feature_speed,
    }
    with working("Measuring"):
        measures = list(measures_of[part](turns))
    if as_json:
        say_json([measure._asdict() for measure in measures])
        return
    say_table(
        ("", "median", "", "ratio", "range", "to"),
        (
            (
                each.name,
                f"{each.value:,.0f}" if each.value >= 100 else f"{each.value:.3g}",
                each.unit,
                f"{each.ratio:.2f}x" if each.ratio else "",
                "{:.2f}-{:.2f}".format(*each.ratio_range) if each.ratio_range else "",
                each.ratio_to,
            )
            for each in measures
        ),
        left=(0, 2, 5),
    )
    if part == Part.ENGINE and not (player or against) and measures[0].name != "Open Sage":
        say("For the ratios to Open Sage: pip install bgsage")
    if part == Part.GAMES and not measures[1].name.endswith("pgx"):
        say("For the ratio to the faster of two peers: pip install open-spiel pgx")
