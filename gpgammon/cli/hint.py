"""`hint`."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from gpgammon.cli.options import PLAYER_HELP, Json, PrimitivesFiles, Seed, Workers
from gpgammon.cli.progress import working
from gpgammon.cli.terminal import prepare
from gpgammon.errors import GpgammonError
from gpgammon.players.defaults import DEFAULT_JUDGE, DEFAULT_PLAYER

if TYPE_CHECKING:
    from gpgammon.cube.rules import CubeRule

# More than the longest pasted text takes in any encoding, so that a longer one is still seen to be too long.
_MOST_PIPED_BYTES = 2**20
_PLAYER_HELP = f"{PLAYER_HELP} [default: {DEFAULT_PLAYER}, and the bear-off database once both sides are home]"


def hint(
    position_text: Annotated[
        str,
        typer.Argument(
            metavar="POSITION", help="Any text that holds a position's ID; - reads standard input.", show_default=False
        ),
    ],
    dice_text: Annotated[
        str | None,
        typer.Argument(
            metavar="[DICE]", help="Such as 31, 3-1 or 3,1. [default: the position's own; with none, the cube]"
        ),
    ] = None,
    name: Annotated[str | None, typer.Option("--player", metavar="PLAYER", help=_PLAYER_HELP)] = None,
    play: Annotated[
        str | None, typer.Option(metavar="MOVES", help="Say why this play is not the best. [default: the second]")
    ] = None,
    rollout: Annotated[bool, typer.Option("--rollout", help="Play the top plays out, on the same dice.")] = False,
    top: Annotated[int, typer.Option("--plays", min=1, max=100, metavar="N", help="Plays to roll out.")] = 4,
    games: Annotated[
        int | None, typer.Option(min=2, max=10**6, metavar="N", help="Games for each. [default: a few seconds' worth]")
    ] = None,
    cube: Annotated[bool, typer.Option("--cube", help="Judge the cube, even if the position has dice.")] = False,
    owned: Annotated[bool, typer.Option("--owned", help="Judge the cube, as owned by the side on roll.")] = False,
    rule_name: Annotated[
        str | None,
        typer.Option(
            "--cube-rule",
            metavar="RULE",
            help="Who judges the cube: a race count such as keith, or a player that knows its chances. "
            f"[default: the player, or {DEFAULT_JUDGE}]",
        ),
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
    as_json: Json = False,
    primitives: PrimitivesFiles = None,
) -> None:
    """Rank the plays of a roll, and say why the best is best. Without dice, give the chances and the cube action."""
    prepare(primitives)
    from gpgammon._util.files import decoded
    from gpgammon.analysis.explaining import hints
    from gpgammon.analysis.strength import rollouts
    from gpgammon.cli import advice
    from gpgammon.cube.decisions import load_cube_rule
    from gpgammon.cube.state import CENTRED
    from gpgammon.players.loading import load_player
    from gpgammon.players.race_counts import PUBLISHED

    def rule() -> "CubeRule":
        if rule_name is not None:
            return load_cube_rule(rule_name)
        return load_cube_rule(DEFAULT_JUDGE if name is None else name, or_default=True)

    if position_text == "-":
        position_text = decoded(sys.stdin.buffer.read(_MOST_PIPED_BYTES), "standard input")
    paste = hints.read_question(position_text, dice_text)
    if (cube or owned) and (play is not None or rollout):
        raise GpgammonError("--play and --rollout are about the plays of a roll: leave out --cube and --owned")
    if cube or owned or not (paste.dice or play is not None or rollout):
        advice.answer_on_cube(rule(), hints.cube_question(paste, owned), as_json)
        return
    position, dice = paste.position, hints.dice_of(paste)
    if name and name.strip().lower() in PUBLISHED:
        raise GpgammonError(f"{name} is a race count, which judges the cube and not plays: leave out the dice")
    has_cube = (paste.cube != CENTRED or rule_name is not None) and not as_json
    choice = rule().advice(position, paste.cube) if has_cube else None
    player = load_player(DEFAULT_PLAYER if name is None else name)
    plays = hints.hint(position, dice, None if name is None else player)
    why, rolled = advice.reasons_to_give(player, position, dice, plays, play), rollouts.Rollouts()
    if rollout:
        games = games or rollouts.default_games(player)
        with working("Rolling out", games * len(plays[:top])):
            rolled += rollouts.rollout(position, dice, player, plays=top, games=games, seed=seed, workers=workers)
    answer = advice.PlayAdvice(paste, player, plays, why, rolled, choice)
    (answer.print_json if as_json else answer.show)()
