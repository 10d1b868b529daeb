"""`web`."""

import webbrowser
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Annotated

import typer

from gpgammon.cli.options import PrimitivesFiles
from gpgammon.cli.terminal import prepare, say
from gpgammon.errors import GpgammonError

_USUAL_PORT = 8421


def web(
    folder: Annotated[Path, typer.Argument(metavar="[FOLDER]", help="Where your runs and players are.")] = Path(),
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="N", help=f"[default: {_USUAL_PORT}, or any that is free]")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    primitives: PrimitivesFiles = None,
) -> None:
    """Open a local page to play and review games, read a player and watch runs."""
    prepare(primitives)
    from gpgammon.analysis.explaining.reasons import explain
    from gpgammon.position import Position
    from gpgammon.web.library import USUAL_PLAYER
    from gpgammon.web.server import HOST, listen, make_app

    app = make_app(folder)
    try:
        server = listen(app, _USUAL_PORT if port is None else port)
    except GpgammonError:
        if port is not None:
            raise
        server = listen(app, 0)
    # Whatever must be compiled is compiled here, where the notice of it can be seen.
    explain(Position.opening(), (3, 1), USUAL_PLAYER)
    address = f"http://{HOST}:{server.port}/"
    say(f"Serving {folder} at {address}\nPress Ctrl-C to stop.")
    if not no_browser:
        Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    with suppress(KeyboardInterrupt):
        server.serve_forever()
    app.extensions["jobs"].close()
