"""`inspect`."""

from typing import TYPE_CHECKING, Annotated

from gpgammon.cli.options import Picture, PlayerName, PrimitivesFiles, Seed, Workers, games_option
from gpgammon.cli.progress import working
from gpgammon.cli.terminal import console, heat, prepare, say, say_table

if TYPE_CHECKING:
    from gpgammon.analysis.inspecting.board_map import BoardMap
    from gpgammon.analysis.inspecting.inspection import StageWorth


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
    from gpgammon.analysis.figures import check_picture_path, save_picture
    from gpgammon.analysis.inspecting import inspection
    from gpgammon.analysis.inspecting.board_map import draw_board_map
    from gpgammon.players.description import describe
    from gpgammon.players.loading import load_player

    check_picture_path(picture)
    player = load_player(name)
    say(f"{player.name}: {describe(player)}\n", "bold")
    with working("Inspecting"):
        found = inspection.inspect(player, games=games, seed=seed, workers=workers)
    if found.anatomy:
        say_table(
            ("tree", "nodes", "depth", "dead nodes", "general leaves", "specific leaves", "constants"),
            ((title.partition(":")[0], *anatomy) for title, anatomy in found.anatomy.items()),
        )
        if found.stages:
            _show_stages(found.stages, games)
        say(f"\nKnock-outs: leaves are frozen at their mean, then play {games:,} games against the intact player.")
        for phase in found.terminals:
            for heading, worths in (("terminal", found.terminals[phase]), ("location", found.locations[phase])):
                if worths:
                    say()
                    say_table((f"{phase}: {heading}", *inspection.WORTH_COLUMNS), map(inspection.worth_row, worths))
        say()
    if found.features:
        say("Features, each compared with every built-in terminal on positions from the player's own games.\n")
        for likeness in found.features:
            say(f"{likeness.feature.name}: {likeness.feature.words}\n  {likeness.verdict}")
        say()
    _show_map(found.board_map)
    if picture:
        save_picture(draw_board_map(found.board_map, player.name), picture)


def _show_stages(stages: "list[StageWorth]", games: int) -> None:
    from gpgammon.analysis.inspecting.inspection import WORTH_COLUMNS, worth_row

    say(f"\nStages: each is merged into those next in line, then plays {games:,} games against the intact player.\n")
    rows = ((title, f"{share:.1%}", *(worth_row(worth)[2:] if worth else "---")) for title, share, worth in stages)
    say_table(("stage", "share of phase", *WORTH_COLUMNS[1:]), rows)
    for stage in stages:
        if not stage.share:
            say(f"{stage.title} never applied in the sample of its own games.")


def _show_map(found: "BoardMap") -> None:
    import math

    from rich.text import Text

    from gpgammon.analysis.inspecting.board_map import BOTTOM, ROWS, TOP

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
