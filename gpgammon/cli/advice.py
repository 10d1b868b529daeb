"""How `hint` and `play` print their advice on a roll and on the cube."""

import math
from dataclasses import asdict
from typing import Any, NamedTuple

from gpgammon.analysis.explaining.balance import Item, balance
from gpgammon.analysis.explaining.hints import Play, Plays, dice_of, own_plays
from gpgammon.analysis.explaining.reasons import Reasons, can_explain, explain
from gpgammon.analysis.explaining.worked_sums import stage_name, worked_sums
from gpgammon.analysis.strength.rollouts import Rollouts
from gpgammon.cli.board import board_text
from gpgammon.cli.terminal import complain, console, printable, say, say_json, say_table
from gpgammon.cube.certainty import result_bounds
from gpgammon.cube.rules import ChancesRule, CountRule, CubeDecision, CubeRule
from gpgammon.interop.paste import Paste
from gpgammon.players.player import Player
from gpgammon.position import Dice, Position, board_of

_WORKED_PLAYS = 3


class PlayAdvice(NamedTuple):
    """All that `hint` has found about a roll. `choice` is the cube decision before it, if that was asked for."""

    paste: Paste
    player: Player
    plays: Plays
    why: Reasons | None
    rolled: Rollouts
    choice: CubeDecision | None

    def show(self) -> None:
        paste, player, plays, why, rolled, choice = self
        roll, name = "{}-{}".format(*dice_of(paste)), printable(player.name)
        _show_board(paste.ignoring(*["the double on offer"] * (paste.doubled and bool(choice))), bool(choice))
        if choice:
            say(f"Before the roll, {_basis(choice)}:")
            say(f"{_verdict(choice, paste._replace(doubled=False), 'XO')} The plays are ranked without the cube.\n")
        if not plays:
            say(f"X has no legal play with {roll}.")
            return
        basis = "in exact points without a cube" if plays.exact else f"as {printable(plays.judge)} ranks it"
        say(f"X to play {roll}, {basis}:\n")
        show_plays(plays)
        if certain := _certain_result(plays[0].position, "OX"):
            say(f"\nAfter {plays[0].notation}, {certain}")
        if plays.judge == player.name:
            show_stage(player, paste.position, plays)
        if why:
            show_reasons(why)
            say(f"\nHow {name}'s own sum splits the gap:\n")
            shares = _figures([*(each.gain for each in why.themes), why.gap], "+")
            themes = [(each.name, gain, each.parts[0].words) for each, gain in zip(why.themes, shares, strict=False)]
            say_table(("theme", "gain", "such as"), [*themes, ("in all", shares[-1], "")], left=(0, 2))
        if rolled:
            say(f"\nEach played out {rolled[0].games:,} times by {name} on the same dice, with 95% intervals:\n")
            say_table(rolled.COLUMNS, rolled.rows())

    def print_json(self) -> None:
        paste, player, plays, why, rolled, _ = self
        stage = stage_name(player, paste.position)
        shared = ({"stage": stage} if stage else {}) | ({"exact": True} if plays.exact else {})
        rows: dict[str, dict[str, Any]] = {
            text: {"play": text, "score": score if math.isfinite(score) else None, "position": after.to_id(), **shared}
            for text, score, after in plays
        }
        for each in rolled:
            rows[each.notation]["rollout"] = {key: value for key, value in each._asdict().items() if key != "notation"}
        if why:
            gains = {theme.name: theme.gain for theme in why.themes}
            rows[why.play]["reasons"] = {"against": why.against, "lines": why.lines, "themes": gains}
        if notice := paste.notice(cube_used=False):
            complain(notice)
        say_json(list(rows.values()))


def reasons_to_give(player: Player, position: Position, dice: Dice, plays: Plays, named: str | None) -> Reasons | None:
    """A play that was named is explained or refused. Otherwise reasons are given where the rules bear them out."""
    if named is not None:
        return explain(position, dice, player, against=named)
    if len(plays) < 2 or not can_explain(player) or (plays.exact and plays[0].score == plays[1].score):
        return None
    agrees = own_plays(position, dice, player)[0].position == plays[0].position
    return explain(position, dice, player, against=plays[1].position) if agrees else None


def show_plays(plays: list[Play]) -> None:
    column = [play.score for play in plays]
    scores, behind = _figures(column), _figures([score - column[0] for score in column], "+", like=column)
    rows = zip(range(1, len(plays) + 1), (play.notation for play in plays), scores, ["", *behind[1:]], strict=False)
    say_table(("", "play", "score", "behind"), rows, left=(1,))


def _figures(column: list[float], sign: str = "", like: list[float] | None = None) -> list[str]:
    """A playbook's sums are whole numbers, and are shown so."""
    decimals = 0 if all(round(number, 6) % 1 == 0 for number in like or column) else 4
    return [f"{number:{sign}.{decimals}f}" for number in column]


def show_stage(player: Player, position: Position, plays: list[Play]) -> None:
    """Name the stage that applies, and work through its sum for the top plays if it is a short one."""
    if sums := worked_sums(player, position, plays[:_WORKED_PLAYS]):
        say(f"\nStage: {sums.stage} ({sums.when}).\n")
        say_table(*sums.table())
    elif stage := stage_name(player, position):
        say(f"\nStage: {stage}.")


def show_reasons(why: Reasons) -> None:
    say(f"\n{'Why' if why.gap >= 0 else 'Why not'} {why.play} rather than {why.against}:")
    for line in why.lines:
        say(f"- {line}")


def answer_on_cube(rule: CubeRule, paste: Paste, as_json: bool) -> None:
    """The whole of `hint`'s answer to a question about the cube."""
    choice = rule.advice(paste.position, paste.cube)  # A refusal comes before anything is printed.
    if not as_json:
        _show_board(paste, cube_used=True)
        show_cube_advice(rule, paste)
        return
    if notice := paste.notice(cube_used=True):
        complain(notice)
    decision = {key: asdict(choice)[key] for key in ("take", "no_double", "double_take")} | {"verdict": choice.verdict}
    answer = {
        "position": paste.position.to_id(),
        "rule": choice.rule,
        "exact": choice.exact,
        "cube": {"value": paste.cube.value, "owner": {None: None, 0: "roller", 1: "opponent"}[paste.cube.owner]},
        "chances": choice.chances and {**choice.chances._asdict(), "points": choice.chances.points},
        "balance": [item._asdict() for item in _balance(rule, choice, paste.position, "XO")],
        "working": rule.count.worked(paste.position) if isinstance(rule, CountRule) else [],
        "double": choice.double,
    }
    say_json(answer | (decision if choice.may_double else dict.fromkeys(decision)))


def show_cube_advice(rule: CubeRule, paste: Paste, marks: str = "XO") -> None:
    """`marks` are the letters of the side on roll and of the other."""
    choice, roller, other = rule.advice(paste.position, paste.cube), marks[0], marks[1]
    say(f"{roller} {'has doubled' if paste.doubled else 'is on roll'}, {_basis(choice)}:\n")
    if isinstance(rule, CountRule):
        say(f"{rule.count.card()}\n")
        say("\n".join(rule.count.worked(paste.position)) + "\n")
    if odds := choice.chances:
        sides = (roller, *odds[:3]), (other, 1 - odds.win, *odds[3:])
        percents = ((side, *(f"{each:.1%}" for each in row)) for side, *row in sides)
        say_table(("", "wins", "gammons", "backgammons"), percents)
        say(f"\nWithout a cube, {roller} expects {odds.points:+.3f} points a game.\n")
    if certain := _certain_result(paste.position, marks):
        say(f"{certain}\n")
    if items := _balance(rule, choice, paste.position, marks):
        rows = (
            (item.words + " (oddly weighed)" * item.is_odd, f"{item.points:+.3f}", ", ".join(item.terminals[:2]))
            for item in items
        )
        say_table(("because", f"for {roller}", "terminals"), rows, left=(0, 2))
        say()
    if choice.no_double is not None and choice.double_take is not None:
        verb, value = "redouble" if choice.owned else "double", paste.cube.value
        equities = {f"no {verb}": choice.no_double, f"{verb}, take": choice.double_take, f"{verb}, pass": 1.0}
        heading = f"{roller}'s points" + f" (times {value})" * (value > 1)
        say_table(("with the cube", heading), ((action, f"{points:+.3f}") for action, points in equities.items()))
        say()
    say(_verdict(choice, paste, marks), "bold")


def _show_board(paste: Paste, cube_used: bool) -> None:
    console().print(board_text(paste.position, "on roll", "opponent", paste.cube if cube_used else None))
    if notice := paste.notice(cube_used):
        say(f"{notice}\n", "yellow")


def _basis(choice: CubeDecision) -> str:
    return "with exact figures for money" if choice.exact else f"as {choice.rule} sees it for money"


def _verdict(choice: CubeDecision, paste: Paste, marks: str) -> str:
    if not choice.may_double:
        return f"{marks[0]} cannot double: the cube is {paste.cube.describe(marks)}."
    return f"{choice.verdict}." + f" {marks[1]} should {'take' if choice.take else 'pass'}." * paste.doubled


def _certain_result(position: Position, marks: str) -> str:
    """A sentence, or "" if the game is open or is over."""
    certain, possible = (each[0] for each in result_bounds(board_of(position)[None]))
    if position.is_over or certain[0] != possible[0]:
        return ""
    winner, extra = (marks[0], certain[1:3]) if certain[0] else (marks[1], certain[3:])
    return f"{winner} is certain to win{('', ' a gammon', ' a backgammon')[extra.sum()]}."


def _balance(rule: CubeRule, choice: CubeDecision, position: Position, marks: str) -> list[Item]:
    """What the player reads on the board, unless the answer was not left to it. The lines add up to the points."""
    if not (isinstance(rule, ChancesRule) and choice.chances) or choice.exact or choice.rule != rule.name:
        return []
    items = balance(rule.player, position, marks[0], marks[1])
    rest = choice.chances.points - sum(item.points for item in items)
    return [*items, Item("what the rules settle", rest)] if items and abs(rest) > 1e-5 else items
