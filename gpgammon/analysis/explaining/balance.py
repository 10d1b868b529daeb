"""What makes a position good or bad, for a player that knows its chances.

The position is set against its mirror image, in which the two sides have changed places. What the side on roll gets
in both is the worth of the roll. The rest is split among the terminals on which the two sides differ.
"""

import re
from typing import NamedTuple

import numpy as np

from gpgammon.analysis.explaining.attribution import Input, neural_inputs, shapley_values
from gpgammon.analysis.explaining.facts.evidence import standing
from gpgammon.analysis.explaining.formula_inputs import formula_inputs
from gpgammon.players.chance_arrays import points_of
from gpgammon.players.chance_formulas import ChancesPlayer
from gpgammon.players.chances import chances_of
from gpgammon.players.networks import NetworkPlayer
from gpgammon.players.player import Player
from gpgammon.position import Position, board_of

_MOST_COUNTS = 6
_LEAST_POINTS = 0.01


class Item(NamedTuple):
    """One line of a balance.

    Attributes:
        words: A count on the board for both sides, or else what the line stands for.
        points: What it is worth to the side on roll.
        terminals: Those that it stands for, the weightiest first.
        is_odd: Whether the player weighs the count against common sense.
    """

    words: str
    points: float
    terminals: tuple[str, ...] = ()
    is_odd: bool = False


def balance(player: Player, position: Position, roller: str = "X", other: str = "O") -> list[Item]:
    """Lines whose points add up to the roller's cubeless points. There are none if the player reads no terminals."""
    # Players read a board for the side that has just moved, so in the first of these that is the roller.
    boards = np.array([board_of(position), board_of(position.swapped())])
    if isinstance(player, ChancesPlayer):
        inputs, mixer = formula_inputs(player, boards)
    elif isinstance(player, NetworkPlayer) and player.terminal_inputs:
        inputs, mixer = neural_inputs(player, boards, "race" if position.is_race else "contact")
    else:
        return []
    on_roll, mirrored = points_of(chances_of(player, boards)).tolist()
    gains = shapley_values(mixer, len(inputs), -mirrored, -on_roll) / 2 if inputs else np.zeros(0)

    groups: dict[tuple[str, int], list[tuple[float, str]]] = {}
    for read, gain in zip(inputs, gains.tolist(), strict=True):
        if told := _both_sides(player, read, position, roller, other):
            groups.setdefault(told, []).append((gain, read.name))
    items = []
    for (words, sense), parts in groups.items():
        points = sum(gain for gain, _ in parts)
        names = dict.fromkeys(name for _, name in sorted(parts, key=lambda part: -part[0] * points))
        items.append(Item(words, points, tuple(names), points * sense < 0))
    items = sorted((item for item in items if abs(item.points) >= _LEAST_POINTS), key=lambda item: -abs(item.points))
    shown = sorted(items[:_MOST_COUNTS], key=lambda item: (item.is_odd, -item.points))
    shown.append(Item(f"{roller} is on roll", (on_roll + mirrored) / 2))
    return [*shown, Item("all else that it reads", on_roll - sum(item.points for item in shown))]


def _both_sides(player: Player, read: Input, position: Position, roller: str, other: str) -> tuple[str, int] | None:
    """The count behind a terminal for each side, and 1, -1 or 0 for how players would say that it suits the roller."""
    if read.terminal is None or player._pset is None:
        return None
    leaf = player._pset.node(read.terminal)
    first, second = standing(leaf, position, roller, other), standing(leaf, position.swapped(), other, roller)
    if not (first and second):
        return None
    ours, theirs = ([int(number) for number in re.findall(r"\d+", words)] for words, _ in (first, second))
    if ours == theirs:
        return None
    sentences = sorted((first[0], second[0]), key=lambda words: not words.startswith(roller))
    return "; ".join(sentences), first[1] * (1 if ours > theirs else -1)
