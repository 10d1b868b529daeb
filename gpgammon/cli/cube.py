"""The cube's options."""

from typing import Annotated

import typer

from gpgammon.players.defaults import DEFAULT_JUDGE

CubeFlag = Annotated[bool, typer.Option("--cube", help="Play for money with the doubling cube.")]
CubeRuleName = Annotated[
    str | None,
    typer.Option(
        "--cube-rule",
        metavar="RULE",
        help="Who turns the player's cube: one that knows its chances, or never. "
        f"[default: itself, or {DEFAULT_JUDGE}]",
    ),
]
