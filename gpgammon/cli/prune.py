"""`prune`."""

from pathlib import Path
from typing import Annotated

import typer

from gpgammon.cli.options import Against, PlayerName, PrimitivesFiles, Seed, Workers, games_option
from gpgammon.cli.progress import working
from gpgammon.cli.terminal import prepare, say, say_table


def prune(
    name: PlayerName,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the players go. [default: runs/prune-N]")
    ] = None,
    nodes: Annotated[
        list[int] | None,
        typer.Option(min=10, max=6000, metavar="N", help="A size to prune to. [default: a series]"),
    ] = None,
    against: Against = "pubeval",
    games: Annotated[int, games_option("Games to measure each player.")] = 10_000,
    seed: Seed = 0,
    workers: Workers = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """Save smaller and smaller versions of a tree, and measure each."""
    prepare(primitives)
    from gpgammon.analysis.pruning import trees as pruning
    from gpgammon.analysis.strength.front import FRONT_COLUMNS, write_front
    from gpgammon.experiment.folder import new_folder, require_empty
    from gpgammon.players.loading import load_player
    from gpgammon.players.trees import as_tree

    player, opponent = as_tree(load_player(name), "prune"), load_player(against)
    folder = new_folder(out, "prune")
    require_empty(folder)
    with working("Pruning"):
        front = pruning.prune(player, nodes or None, against=opponent, games=games, seed=seed, workers=workers)
    write_front(front, folder, folder / "pruning.csv")
    say(f"{games:,} games each against {opponent.name}, seed {seed}\n")
    say_table(FRONT_COLUMNS, front.rows())
    say(f"\nThe players, pruning.csv and pruning.png are in {folder}.")
