"""`calibrate`."""

from typing import Annotated

import typer

from gpgammon.cli.options import Json, Picture, PlayerName, PrimitivesFiles, Seed, Workers
from gpgammon.cli.progress import working
from gpgammon.cli.terminal import percent_range, prepare, say, say_json, say_table


def calibrate(
    name: PlayerName,
    games: Annotated[int, typer.Option(min=10, max=50_000, metavar="N", help="Games against itself.")] = 2000,
    seed: Seed = 0,
    workers: Workers = None,
    as_json: Json = False,
    picture: Picture = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """Check a player's chances against the results of fresh games."""
    prepare(primitives)
    from gpgammon._util.arguments import arena_for
    from gpgammon.analysis.figures import check_picture_path, save_picture
    from gpgammon.analysis.strength.calibration import calibration, draw_calibration
    from gpgammon.players.loading import load_player

    check_picture_path(picture)
    player = load_player(name)
    with working("Playing", games):
        bands = calibration(player, games, seed, arena_for(workers))
    title = f"The chances of {player.name}, and the results of {games:,} games against itself (seed {seed})"
    if as_json:
        say_json([band._asdict() for band in bands])
    else:
        say(f"{title}\n")
        rows = (
            (result, f"{positions:,}", f"{said:.1%}", f"{happened:.1%}", percent_range(interval))
            for result, positions, said, happened, interval in bands
        )
        say_table(("result", "positions", "it said", "happened", "95% interval"), rows)
    if picture:
        save_picture(draw_calibration(bands, title), picture)
