"""`serve`."""

from contextlib import suppress
from typing import Annotated

import typer

from gpgammon.cli.options import PlayerName, PrimitivesFiles
from gpgammon.cli.terminal import prepare, say


def serve(
    name: PlayerName,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")] = 4321,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Anyone who can reach it can play: there is no password.")
    ] = "127.0.0.1",
    primitives: PrimitivesFiles = None,
) -> None:
    """Play inside GNU Backgammon as an external player. It never doubles, and always takes."""
    prepare(primitives)
    from gpgammon.interop.external import PlayerServer
    from gpgammon.players.loading import load_player
    from gpgammon.position import Position

    player = load_player(name)
    # Any compiling is done now, not while GNU Backgammon waits for its first answer.
    player.rank(Position.opening(), (3, 1))
    with PlayerServer(player, host, port) as server, suppress(KeyboardInterrupt):
        address = f"{host}:{server.server_address[1]}"
        say(f"{player.name} is listening on {address}. It never doubles, and always takes.")
        say(f"In GNU Backgammon:  set player 0 external {address}\nCtrl-C stops it.")
        server.serve_forever()
