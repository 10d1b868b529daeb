"""`play`: a game in the terminal."""

import secrets
from typing import Annotated

import typer

from gpgammon.cli.cube import CubeFlag, CubeRuleName
from gpgammon.cli.options import PLAYER_HELP, PrimitivesFiles
from gpgammon.cli.terminal import prepare, say
from gpgammon.players.defaults import DEFAULT_PLAYER


def play(
    name: Annotated[str, typer.Argument(metavar="[PLAYER]", help=PLAYER_HELP)] = DEFAULT_PLAYER,
    seed: Annotated[
        int | None, typer.Option(min=0, max=2**62, metavar="N", help="Fixes the dice. [default: random]")
    ] = None,
    cube: CubeFlag = False,
    rule_name: CubeRuleName = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """Play a game against a player, with or without the cube."""
    prepare(primitives)
    from gpgammon.cli.game import TerminalGame
    from gpgammon.cube.decisions import rule_for
    from gpgammon.players.loading import load_player

    opponent = load_player(name)
    rule = rule_for(opponent, rule_name) if cube or rule_name is not None else None
    game = TerminalGame(opponent, rule, secrets.randbelow(10**6) if seed is None else seed)
    try:
        game.run()
    except (EOFError, KeyboardInterrupt):
        say("\nYou left the game.")
