"""`hint`."""

import math
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from gpgammon.cli.options import PLAYER_HELP, Json, PrimitivesFiles
from gpgammon.cli.terminal import coloured, console, prepare, printable, say, say_json, say_table

if TYPE_CHECKING:
    from gpgammon.analysis.hints import Play
    from gpgammon.players.player import Player
    from gpgammon.position import Position

_SHOWN_TERMS = 6


def hint(
    position_text: Annotated[
        str,
        typer.Argument(
            metavar="POSITION", help="Any text that holds a position's ID; - reads standard input.", show_default=False
        ),
    ],
    dice_text: Annotated[
        str | None,
        typer.Argument(metavar="[DICE]", help="Such as 31, 3-1 or 3,1. [default: the position's own]"),
    ] = None,
    name: Annotated[str, typer.Option("--player", metavar="PLAYER", help=PLAYER_HELP)] = "gp-best",
    as_json: Json = False,
    primitives: PrimitivesFiles = None,
) -> None:
    """Rank every legal play of a position."""
    prepare(primitives)
    from gpgammon.analysis import hints
    from gpgammon.cli.board import board_text
    from gpgammon.players.loading import load_player

    position, dice = hints.read_decision(sys.stdin.read() if position_text == "-" else position_text, dice_text)
    player = load_player(name)
    plays = hints.hint(position, dice, player)
    if as_json:
        say_json(
            [
                {"play": play, "score": score if math.isfinite(score) else None, "position": after.to_id()}
                for play, score, after in plays
            ]
        )
        return
    console().print(board_text(position, "on roll", "opponent"))
    if not plays:
        say(f"X has no legal play with {dice[0]}-{dice[1]}.")
        return
    say(f"X to play {dice[0]}-{dice[1]}, as {printable(player.name)} ranks it:\n")
    show_plays(plays)
    if len(plays) > 1:
        _show_reasons(player, position, plays[0], plays[1])


def show_plays(plays: list["Play"]) -> None:
    rows = (
        (place, play, f"{score:.4f}", f"{score - plays[0][1]:+.4f}" if place > 1 else "")
        for place, (play, score, _) in enumerate(plays, 1)
    )
    say_table(("", "play", "score", "behind"), rows, left=(1,))


def _show_reasons(player: "Player", position: "Position", best: "Play", second: "Play") -> None:
    from gpgammon.analysis.inspection import deciding_terms
    from gpgammon.gp.formula import in_brief
    from gpgammon.players.trees import TreePlayer

    if not isinstance(player, TreePlayer):
        return
    terms = deciding_terms(player, "race" if position.is_race else "contact", best[2], second[2])
    if not terms:
        say("\nNo term tells the first two apart, so the first one found is played.")
        return
    rows = [(f"{margin:+.4f}", coloured(in_brief(term))) for margin, term in terms[:_SHOWN_TERMS]]
    if rest := terms[_SHOWN_TERMS:]:
        rows.append((f"{sum(margin for margin, _ in rest):+.4f}", coloured(f"# {len(rest)} smaller terms")))
    say(f"\nWhy {best[0]} rather than {second[0]}:\n")
    say_table(("gain", "term"), rows, left=(1,))
