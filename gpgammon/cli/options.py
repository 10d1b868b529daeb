"""Arguments that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

PLAYER_HELP = "A built-in name, a .json or .lisp file, or a run folder."

PlayerName = Annotated[str, typer.Argument(metavar="PLAYER", help=PLAYER_HELP, show_default=False)]
PlayerNames = Annotated[list[str], typer.Argument(metavar="PLAYER...", help=PLAYER_HELP, show_default=False)]
Against = Annotated[str, typer.Option(metavar="PLAYER", help="The opponent.")]
Seed = Annotated[int, typer.Option(min=0, max=2**62, metavar="N", help="Fixes the dice.")]
Workers = Annotated[int | None, typer.Option(min=1, max=1024, metavar="N", help="Cores to use. [default: all]")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Picture = Annotated[Path | None, typer.Option(metavar="FILE", help="Also draw it, as .png, .svg or .pdf.")]
PrimitivesFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--primitives", "--parts", metavar="FILE", help="Your own primitives or parts (.py), or features (.lisp)."
    ),
]
MaxGames = Annotated[int | None, typer.Option(min=1, metavar="N", help="A run's total budget of training games.")]
Cluster = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Do the work on this Dask scheduler.")]
ClusterWait = Annotated[
    float | None,
    typer.Option(min=0, metavar="SECONDS", help="Save and stop after this long without a worker. [default: 600]"),
]
Assignments = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override a key, as in tree.max_nodes=200.")
]


class Ties(StrEnum):
    FIRST = "first"
    RANDOM = "random"


TIES_OPTION = typer.Option(
    case_sensitive=False, help="Which of equal plays is made. [default: first]", show_default=False
)


def games_option(meaning: str, most: int = 10**8) -> object:
    return typer.Option(min=1, max=most, metavar="N", help=meaning)
