"""`hint`."""

import math
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gpgammon.cli.cube import cube_advice_as_data, show_cube_advice, verdict_on
from gpgammon.cli.options import PLAYER_HELP, Json, PrimitivesFiles, Seed, Workers
from gpgammon.cli.progress import working
from gpgammon.cli.terminal import complain, console, prepare, printable, say, say_json, say_table
from gpgammon.errors import GpgammonError
from gpgammon.players.defaults import DEFAULT_JUDGE

if TYPE_CHECKING:
    from gpgammon.analysis.explaining.hints import Play
    from gpgammon.analysis.explaining.reasons import Reasons
    from gpgammon.cube.rules import CubeRule
    from gpgammon.interop.paste import Paste
    from gpgammon.players.player import Player
    from gpgammon.position import Position

# More than the longest pasted text takes in any encoding, so that a longer one is still seen to be too long.
_MOST_PIPED_BYTES = 2**20
_WORKED_PLAYS = 3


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
    name: Annotated[str, typer.Option("--player", metavar="PLAYER", help=PLAYER_HELP)] = "gp-best",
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
    from gpgammon.analysis.explaining import hints, reasons
    from gpgammon.analysis.explaining.worked_sums import stage_name
    from gpgammon.analysis.strength import rollouts
    from gpgammon.cli.board import board_text
    from gpgammon.cube.state import CENTRED
    from gpgammon.players.loading import load_player
    from gpgammon.players.race_counts import PUBLISHED

    if position_text == "-":
        from gpgammon._util.files import decoded

        position_text = decoded(sys.stdin.buffer.read(_MOST_PIPED_BYTES), "standard input")
    paste = hints.read_question(position_text, dice_text)
    if (cube or owned) and (play is not None or rollout):
        raise GpgammonError("--play and --rollout are about the plays of a roll: leave out --cube and --owned")
    if cube or owned or not (paste.dice or play is not None or rollout):
        _advise_on_cube(paste, _rule(name, rule_name), owned, as_json)
        return
    position, dice = paste.position, hints.dice_of(paste)
    has_cube = paste.cube != CENTRED or rule_name is not None
    if name.strip().lower() in PUBLISHED:
        raise GpgammonError(f"{name} is a race count, which judges the cube and not plays: leave out the dice")
    rule = _rule(name, rule_name) if has_cube and not as_json else None
    choice = rule and rule.decide(position, paste.cube.owner == 0)
    notice = paste.ignoring(*["the double on offer"] * (paste.doubled and bool(rule))).notice(cube_used=bool(rule))
    player = load_player(name)
    plays = hints.hint(position, dice, player)
    # A play that was named is explained or refused. Otherwise reasons are given where there are some.
    can_say = play is not None or (len(plays) > 1 and reasons.can_explain(player))
    why = reasons.explain(position, dice, player, against=play) if can_say else None
    rolled = rollouts.Rollouts()
    if rollout:
        games = games or rollouts.default_games(player)
        with working("Rolling out", games * len(plays[:top])):
            rolled += rollouts.rollout(position, dice, player, plays=top, games=games, seed=seed, workers=workers)
    if as_json:
        rows: dict[str, dict[str, Any]] = {
            text: {"play": text, "score": score if math.isfinite(score) else None, "position": after.to_id()}
            for text, score, after in plays
        }
        for each in rolled:
            rows[each.notation]["rollout"] = {key: value for key, value in each._asdict().items() if key != "notation"}
        if stage := stage_name(player, position):
            rows = {text: {**row, "stage": stage} for text, row in rows.items()}
        if why:
            gains = {theme.name: theme.gain for theme in why.themes}
            rows[why.play]["reasons"] = {"against": why.against, "lines": why.lines, "themes": gains}
        if notice:
            complain(notice)
        say_json(list(rows.values()))
        return
    console().print(board_text(position, "on roll", "opponent", paste.cube if rule else None))
    if notice:
        say(f"{notice}\n", "yellow")
    if choice:
        say(f"Before the roll, as {choice.rule} sees it for money:")
        say(f"{verdict_on(choice, paste._replace(doubled=False))} The plays are ranked without the cube.\n")
    if not plays:
        say(f"X has no legal play with {dice[0]}-{dice[1]}.")
        return
    say(f"X to play {dice[0]}-{dice[1]}, as {printable(player.name)} ranks it:\n")
    show_plays(plays)
    show_stage(player, position, plays)
    if why:
        show_reasons(why)
        say()
        shares = _figures([*(each.gain for each in why.themes), why.gap], "+")
        themes = [(each.name, gain, each.parts[0].words) for each, gain in zip(why.themes, shares, strict=False)]
        say_table(("theme", "gain", "such as"), [*themes, ("in all", shares[-1], "")], left=(0, 2))
    if rolled:
        say(f"\nEach played out {games:,} times by {printable(player.name)} on the same dice, with 95% intervals:\n")
        say_table(rolled.COLUMNS, rolled.rows())


def _rule(name: str, rule_name: str | None) -> "CubeRule":
    from gpgammon.cube.decisions import load_cube_rule

    return load_cube_rule(name, or_default=True) if rule_name is None else load_cube_rule(rule_name)


def _advise_on_cube(paste: "Paste", rule: "CubeRule", owned: bool, as_json: bool) -> None:
    from gpgammon.cli.board import board_text
    from gpgammon.cube.state import CENTRED, Cube

    if paste.dice:
        paste = paste.ignoring(f"the dice ({paste.dice[0]}-{paste.dice[1]})")
    if owned and paste.cube.owner != 0:
        paste = paste.ignoring(*["the cube's owner"] * (paste.cube != CENTRED))
        paste = paste._replace(cube=Cube(max(paste.cube.value, 2), 0))
    rule.decide(paste.position)  # A refusal comes before anything is printed.
    notice = paste.notice(cube_used=True)
    if as_json:
        if notice:
            complain(notice)
        say_json(cube_advice_as_data(rule, paste))
        return
    console().print(board_text(paste.position, "on roll", "opponent", paste.cube))
    if notice:
        say(f"{notice}\n", "yellow")
    show_cube_advice(rule, paste)


def show_plays(plays: list["Play"]) -> None:
    scores, behind = _figures([play.score for play in plays]), _figures([p.score - plays[0].score for p in plays], "+")
    rows = zip(range(1, len(plays) + 1), (play.notation for play in plays), scores, ["", *behind[1:]], strict=False)
    say_table(("", "play", "score", "behind"), rows, left=(1,))


def _figures(column: list[float], sign: str = "") -> list[str]:
    """A playbook's sums are whole numbers, and are shown so."""
    decimals = 0 if all(round(number, 6) % 1 == 0 for number in column) else 4
    return [f"{number:{sign}.{decimals}f}" for number in column]


def show_stage(player: "Player", position: "Position", plays: list["Play"]) -> None:
    """Name the stage that applies, and work through its sum for the top plays if it is a short one."""
    from gpgammon.analysis.explaining.worked_sums import stage_name, worked_sums

    if sums := worked_sums(player, position, plays[:_WORKED_PLAYS]):
        say(f"\nStage: {sums.stage} ({sums.when}).\n")
        say_table(*sums.table())
    elif stage := stage_name(player, position):
        say(f"\nStage: {stage}.")


def show_reasons(why: "Reasons") -> None:
    say(f"\n{'Why' if why.gap >= 0 else 'Why not'} {why.play} rather than {why.against}:")
    for line in why.lines:
        say(f"- {line}")
