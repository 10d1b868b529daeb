"""The cube's options, and how a cube decision is shown."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gpgammon.cli.terminal import say, say_table
from gpgammon.players.defaults import DEFAULT_JUDGE

if TYPE_CHECKING:
    from gpgammon.analysis.explaining.balance import Item
    from gpgammon.cube.rules import CubeDecision, CubeRule
    from gpgammon.interop.paste import Paste
    from gpgammon.players.counts import RaceCount

CubeFlag = Annotated[bool, typer.Option("--cube", help="Play for money with the doubling cube.")]
CubeRuleName = Annotated[
    str | None,
    typer.Option(
        "--cube-rule",
        metavar="RULE",
        help="Who turns the player's cube: one that knows its chances, or never. "
        f"[default: itself, or {DEFAULT_JUDGE}]",
    ),
]


def show_cube_advice(rule: "CubeRule", paste: "Paste", marks: str = "XO") -> None:
    """`marks` are the letters of the side on roll and of the other."""
    cube, roller, other = paste.cube, marks[0], marks[1]
    choice = rule.decide(paste.position, cube.owner == 0)
    say(f"{roller} {'has doubled' if paste.doubled else 'is on roll'}, as {rule.name} sees it for money:\n")
    if count := _count(rule):
        say(f"{count.card()}\n")
        say("\n".join(count.worked(paste.position)) + "\n")
    if odds := choice.chances:
        sides = (roller, *odds[:3]), (other, 1 - odds.win, *odds[3:])
        say_table(
            ("", "wins", "gammons", "backgammons"), ((side, *(f"{each:.1%}" for each in row)) for side, *row in sides)
        )
        say(f"\nWithout a cube, {roller} expects {odds.points:+.3f} points a game.\n")
    if items := _balance(rule, paste, marks):
        rows = (
            (item.words + " (oddly weighed)" * item.is_odd, f"{item.points:+.3f}", ", ".join(item.terminals[:2]))
            for item in items
        )
        say_table(("because", f"for {roller}", "terminals"), rows, left=(0, 2))
        say()
    if cube.may_double(0):
        _show_equities(choice, cube.value, roller)
    say(verdict_on(choice, paste, marks), "bold")


def verdict_on(choice: "CubeDecision", paste: "Paste", marks: str = "XO") -> str:
    """A sentence."""
    if not paste.cube.may_double(0):
        return f"{marks[0]} cannot double: the cube is {paste.cube.describe(marks)}."
    return f"{choice.verdict}." + f" {marks[1]} should {'take' if choice.take else 'pass'}." * paste.doubled


def cube_advice_as_data(rule: "CubeRule", paste: "Paste") -> dict[str, Any]:
    """For JSON. If the side on roll cannot double, only its chances are given."""
    choice, cube = rule.decide(paste.position, paste.cube.owner == 0), paste.cube
    decision = {key: value for key, value in asdict(choice).items() if key not in ("rule", "owned", "chances")}
    decision["verdict"] = choice.verdict
    return {
        "position": paste.position.to_id(),
        "rule": rule.name,
        "cube": {"value": cube.value, "owner": {None: None, 0: "roller", 1: "opponent"}[cube.owner]},
        "chances": choice.chances and {**choice.chances._asdict(), "points": choice.chances.points},
        "balance": [item._asdict() for item in _balance(rule, paste, "XO")],
        "working": count.worked(paste.position) if (count := _count(rule)) else [],
        **(decision if cube.may_double(0) else dict.fromkeys(decision) | {"double": False}),
    }


def _count(rule: "CubeRule") -> "RaceCount | None":
    from gpgammon.cube.rules import CountRule

    return rule.count if isinstance(rule, CountRule) else None


def _balance(rule: "CubeRule", paste: "Paste", marks: str) -> list["Item"]:
    from gpgammon.analysis.explaining.balance import balance
    from gpgammon.cube.rules import ChancesRule

    return balance(rule.player, paste.position, marks[0], marks[1]) if isinstance(rule, ChancesRule) else []


def _show_equities(choice: "CubeDecision", value: int, roller: str) -> None:
    if choice.no_double is None or choice.double_take is None:
        return
    verb = "redouble" if choice.owned else "double"
    rows = (f"no {verb}", choice.no_double), (f"{verb}, take", choice.double_take), (f"{verb}, pass", 1.0)
    heading = f"{roller}'s points" + f" (times {value})" * (value > 1)
    say_table(("with the cube", heading), ((action, f"{points:+.3f}") for action, points in rows))
    say()
