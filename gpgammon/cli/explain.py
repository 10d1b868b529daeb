"""`inspect`, `prune` and `plot`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gpgammon.cli.options import Against, Picture, PlayerName, PrimitivesFiles, Seed, Workers, games_option
from gpgammon.cli.terminal import check_output, console, heat, percent_range, prepare, say, say_table

if TYPE_CHECKING:
    from gpgammon.analysis.board_map import BoardMap
    from gpgammon.analysis.inspection import Worth


def inspect(
    name: PlayerName,
    games: Annotated[int, games_option("Games for each knock-out.")] = 1000,
    seed: Seed = 0,
    workers: Workers = None,
    picture: Picture = None,
    primitives: PrimitivesFiles = None,
) -> None:
    """Say what a player is made of, what each part is worth, and what it values on the board."""
    prepare(primitives)
    from gpgammon.analysis.board_map import board_map, draw_board_map
    from gpgammon.analysis.inspection import anatomy, by_location, by_terminal, knock_outs, sample_decisions
    from gpgammon.cli.show import describe
    from gpgammon.engine.arena import Arena
    from gpgammon.players.loading import load_player
    from gpgammon.players.trees import TreePlayer, trees_of

    check_output(picture, is_picture=True)
    player, arena = load_player(name), Arena(workers)
    say(f"{player.name}: {describe(player)}\n", "bold")
    contact = sample_decisions(player, "contact", seed, arena)
    if isinstance(player, TreePlayer):
        say_table(
            ("tree", "nodes", "depth", "dead nodes", "general leaves", "specific leaves", "constants"),
            ((phase, *anatomy(tree)) for phase, tree in trees_of(player).items()),
        )
        say(f"\nKnock-outs: leaves are frozen at their mean, then play {games:,} games against the\nintact player.")
        for phase in trees_of(player):
            decisions = contact if phase == "contact" else sample_decisions(player, phase, seed, arena)
            for heading, group in (("terminal", by_terminal), ("location", by_location)):
                _show_worth(f"{phase}: {heading}", knock_outs(player, phase, group, decisions, games, seed, arena))
        say()
    found = board_map(player, contact)
    _show_map(found)
    if picture:
        draw_board_map(found, player.name, picture)


def _show_worth(heading: str, found: list["Worth"]) -> None:
    if found:
        say()
        say_table(
            (heading, "uses", "moves changed", "points lost", "95% interval"),
            (
                (
                    each.name,
                    each.uses,
                    f"{each.changed_moves:.1%}",
                    f"{each.points_lost:.3f}",
                    "{:.3f} to {:.3f}".format(*each.points_lost_ci),
                )
                for each in found
            ),
        )


def _show_map(found: "BoardMap") -> None:
    import math

    from rich.text import Text

    from gpgammon.analysis.board_map import BOTTOM, ROWS, TOP

    say(
        "What it values on each point in contact. The largest is 100.\n"
        f"The map explains {found.explained:.0%} of the differences between its scores."
    )
    for points in (TOP, BOTTOM):
        cells = [f"{point:>5}" for point in points]
        say(f"\n{'point':<8}{''.join(cells[:6])} |{''.join(cells[6:])}", "bold")
        for name, values in zip(ROWS, found.values, strict=True):
            line = Text(f"{name:<8}")
            for column, point in enumerate(points):
                value = values[point - 1]
                line.append(" |" * (column == 6))
                line.append(*(("    .", "") if math.isnan(value) else (f"{round(100 * value):>5}", heat(value))))
            console().print(line)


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
    """Trade size for strength: save smaller and smaller versions of a tree, and measure each."""
    prepare(primitives)
    from gpgammon.analysis.comparison import play_match
    from gpgammon.analysis.pruning import default_sizes, plot_pruning, pruned
    from gpgammon.engine.arena import Arena
    from gpgammon.experiment.folder import new_folder, require_empty, write_table
    from gpgammon.players.loading import load_player, save_player
    from gpgammon.players.trees import as_tree, simplified

    player, opponent, arena = as_tree(load_player(name), "prune"), load_player(against), Arena(workers)
    folder = new_folder(out, "prune")
    require_empty(folder)
    results = {}
    with console().status("Pruning"):
        for smaller in pruned(player, nodes or default_sizes(simplified(player).size), seed, arena):
            if smaller.size not in results:
                smaller.name = f"nodes-{smaller.size}.json"
                save_player(smaller, folder / smaller.name)
                results[smaller.size] = play_match(smaller, opponent, games, seed, arena)
    rows = [
        {
            "nodes": size,
            "file": r.player,
            "games": games,
            "win_rate": r.win_rate,
            "low": r.win_rate_ci[0],
            "high": r.win_rate_ci[1],
            "points_per_game": r.points_per_game,
        }
        for size, r in results.items()
    ]
    write_table(folder / "pruning.csv", list(rows[0]), rows)
    plot_pruning(list(results), list(results.values()), player.name, folder / "pruning.png")
    say(f"{games:,} games each against {opponent.name}, seed {seed}\n")
    say_table(
        ("file", "nodes", "wins", "95% interval", "points a game"),
        (
            (r.player, size, f"{r.win_rate:.1%}", percent_range(r.win_rate_ci), f"{r.points_per_game:+.3f}")
            for size, r in results.items()
        ),
    )
    say(f"\nThe players, pruning.csv and pruning.png are in {folder}.")


class Axis(StrEnum):
    GAMES = "games"
    TIME = "time"
    GENERATION = "generation"


def plot(
    folders: Annotated[
        list[Path],
        typer.Argument(metavar="RUN...", help="Run folders. The seeds of a --runs folder share a line."),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The picture: .png, .svg or .pdf.")] = Path("curves.png"),
    x: Annotated[Axis, typer.Option("--x", case_sensitive=False, help="What runs along the bottom.")] = Axis.GAMES,
    log: Annotated[bool, typer.Option("--log", help="Make that axis logarithmic.")] = False,
    sizes: Annotated[bool, typer.Option(help="Plot the size of trees too.")] = True,
) -> None:
    """Draw the learning curves of runs on one chart."""
    from gpgammon.analysis.curves import plot_curves
    from gpgammon.experiment.folder import read_curves

    check_output(out, is_picture=True)
    names = [folder.resolve().name for folder in folders]
    curves = [
        curve._replace(label=str(folder)) if names.count(curve.label) > 1 else curve
        for folder in folders
        for curve in read_curves(folder)
    ]
    plot_curves(curves, out, "seconds" if x == Axis.TIME else x.value, log, sizes)
    say(f"Wrote {out}.")
