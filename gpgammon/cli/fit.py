"""`fit`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from gpgammon.cli.evolve import run_and_show
from gpgammon.cli.options import Assignments, PrimitivesFiles, Workers
from gpgammon.cli.progress import working
from gpgammon.cli.review import Encoding
from gpgammon.cli.running import read_overrides
from gpgammon.errors import GpgammonError


class Kind(StrEnum):
    AUTO = "auto"
    NUMBER = "number"
    CHANCE = "chance"
    CHOICE = "choice"


def fit(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="A CSV or JSON table with a position column, or match files."),
    ],
    target: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The column to fit, if there are several.")
    ] = None,
    kind: Annotated[Kind, typer.Option(case_sensitive=False, help="What that column holds.")] = Kind.AUTO,
    player: Annotated[str | None, typer.Option(metavar="NAME", help="In matches, whose choices to fit.")] = None,
    template: Annotated[
        str | None, typer.Option(metavar="LISP", help="A tree with holes: ?name for a formula, #name for a number.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The run folder. [default: runs/fit-N]")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Fixes the whole run. [default: 1]")] = None,
    encoding: Encoding = None,
    workers: Workers = None,
    assignments: Assignments = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """Find a short formula for your own table of positions, or for a player's choices in matches."""
    overrides = read_overrides("fit", assignments, primitives)
    from gpgammon.experiment.fitting import create_fit, is_match

    if len(files) > 1 and not all(map(is_match, files)):
        raise GpgammonError("give one table, or any number of match files and folders")
    with working("Reading"):
        data = files[0] if len(files) == 1 else files
        folder = create_fit(data, target, kind.value, player, template, overrides, out, seed, encoding)
    run_and_show(folder, primitives, workers=workers)
