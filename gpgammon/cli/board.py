"""A board drawn in text, from the side of the player on roll."""

from rich.text import Text

from gpgammon.analysis.inspecting.board_map import BOTTOM, TOP
from gpgammon.cube.state import Cube
from gpgammon.engine import CHECKERS
from gpgammon.position import Position

_HEIGHT = 5


def board_text(position: Position, player: str, enemy: str, cube: Cube | None = None) -> Text:
    """The player is X, and bears off at the bottom right. It is the cube's seat 0."""
    notes = [
        [f"{mark}  {name[-26:]}", f"   {side.pips} pips, {CHECKERS - sum(counts)} off"]
        for mark, name, side, counts in zip(
            "XO", (player, enemy), position.sides(), (position.player, position.enemy), strict=True
        )
    ]
    lines = [_edge(TOP)]
    lines += [_row(position, TOP, _stack("X", position.player[-1], row), row) for row in range(_HEIGHT)]
    lines += ["|" + " " * 18 + "|bar|" + " " * 18 + "|"]
    lines += [_row(position, BOTTOM, _stack("O", position.enemy[-1], row), row) for row in reversed(range(_HEIGHT))]
    lines += [_edge(BOTTOM)]
    text = Text()
    beside = {1: notes[1][0], 2: notes[1][1], len(lines) - 3: notes[0][0], len(lines) - 2: notes[0][1]}
    if cube:
        beside[len(lines) // 2] = f"   cube {cube.describe('XO')}"
    for number, line in enumerate(lines):
        drawn = Text(line + "  " + beside[number][:1] if number in beside else line)
        drawn.highlight_regex("X", "bold cyan")
        drawn.highlight_regex("O", "bold red")
        drawn.highlight_regex(r"[-+|.]|bar", "bright_black")
        text += drawn + beside.get(number, "")[1:] + "\n"
    return text


def _edge(points: range) -> str:
    cells = [f"{point:->2}-" for point in points]
    return f"+{''.join(cells[:6])}+---+{''.join(cells[6:])}+"


def _row(position: Position, points: range, bar: str, row: int) -> str:
    cells = []
    for point in points:
        own, other = position.player[point - 1], position.enemy[24 - point]
        cells.append(_stack("X" if own else "O", own or other, row) if own or other or row else " . ")
    return f"|{''.join(cells[:6])}|{bar}|{''.join(cells[6:])}|"


def _stack(mark: str, checkers: int, row: int) -> str:
    if row == _HEIGHT - 1 and checkers > _HEIGHT:
        return f"{checkers:>2} "
    return f" {mark} " if checkers > row else "   "
