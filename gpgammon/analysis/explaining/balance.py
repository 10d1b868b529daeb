"""What makes a position good or bad, for a player that knows its chances.

The position is set against its mirror image, in which the two sides have changed places. What the side on roll gets
in both is the worth of the roll. The rest is split among the terminals on which the two sides differ.
"""

import re
from typing import NamedTuple

import numpy as np

from gpgammon.analysis.explaining.attribution import inputs_of, shapley_values
from gpgammon.analysis.explaining.facts import FEWER, MORE, values_of
from gpgammon.gp.features.values import Boards
from gpgammon.gp.text.units import with_count
from gpgammon.players.chance_arrays import points_of
from gpgammon.players.chance_formulas import ChancesPlayer
from gpgammon.players.chances import chances_of
from gpgammon.players.networks import NetworkPlayer
from gpgammon.players.player import Player
from gpgammon.position import Position, board_of

_MOST_COUNTS = 6
_LEAST_POINTS = 0.01
# A count that can be made for each side, its words, which way is better, and the terminals that it stands for.
_COUNTS = (
    ("My-Pips", "{} pip(s) to go", FEWER, "Pip Pips Race-Lead Lead Decided Race-Close"),
    ("My-Off", "{} checker(s) off", MORE, "Off Rolls-Left"),
    ("My-Bar", "{} checker(s) on the bar", FEWER, "Bar Stuck Stuck-Rolls"),
    ("My-Back", "{} checker(s) back", 0, "Back Back-Depth Rearmost Last"),
    ("My-Outside", "{} checker(s) not yet home", FEWER, "Outside Pips-Outside Pips-To-Home Crossovers"),
    ("My-Buried", "{} checker(s) on the points 1 and 2", FEWER, "Buried Wastage Dead-Checkers"),
    ("My-Zone", "{} checker(s) on the points 3 to 11", MORE, "Attackers Zone"),
    ("My-Home-Points", "{} home point(s)", MORE, "Board Home-Points Best-Points Containment Escape"),
    ("My-Prime", "{} point(s) in a row", MORE, "Prime Stretch Wall Key-Points"),
    ("Anchors", "{} anchor(s)", MORE, "Anchor Anchors High-Anchor"),
    ("My-Blocked-Numbers", "{} number(s) blocked at the back", FEWER, "Trapped Dice-Blocked"),
    ("My-Stacked", "{} checker(s) above the third on a point", FEWER, "Stacked Home-Stacks"),
    ("My-Builders", "spares or blots on {} of the points 4 to 11", MORE, "Builders Point-Chance"),
    ("Exposed", "{} blot(s) exposed on 1 to 18", FEWER, "Blots Hit-Chance Near-Hit-Chance Pips-At-Risk Threat"),
)
_COUNT_FOR = {name: row[:3] for row in _COUNTS for name in row[3].split()}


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
    if not (isinstance(player, ChancesPlayer) or (isinstance(player, NetworkPlayer) and player.terminal_inputs)):
        return []
    # Players read a board for the side that has just moved, so in the first of these that is the roller.
    boards = np.array([board_of(position), board_of(position.swapped())])
    inputs, mixer = inputs_of(player, position, boards)
    # One at a time, as `chances` asks: a network's sums round differently in a batch.
    on_roll, mirrored = (float(points_of(chances_of(player, board[None]))[0]) for board in boards)
    gains = shapley_values(mixer, len(inputs), -mirrored, -on_roll) / 2 if inputs else np.zeros(0)

    groups: dict[tuple[str, str, int], list[tuple[float, str]]] = {}
    for read, gain in zip(inputs, gains.tolist(), strict=True):
        if read.terminal and (count := _COUNT_FOR.get(re.sub("^(Player|Enemy|My|Their)-", "", read.name))):
            groups.setdefault(count, []).append((gain, read.name))
    items = []
    for (feature, phrase, better), parts in groups.items():
        ours, theirs = values_of(feature, Boards(boards)).tolist()
        points = sum(gain for gain, _ in parts)
        if ours != theirs and abs(points) >= _LEAST_POINTS:
            words = f"{roller} has {with_count(phrase, ours)}; {other} has {with_count(phrase, theirs)}"
            names = tuple(name for _, name in sorted(parts, key=lambda part: -part[0] * points))
            items.append(Item(words, points, names, points * better * (ours - theirs) < 0))
    items.sort(key=lambda item: -abs(item.points))
    shown = sorted(items[:_MOST_COUNTS], key=lambda item: (item.is_odd, -item.points))
    shown.append(Item(f"{roller} is on roll", (on_roll + mirrored) / 2))
    return [*shown, Item("all else that it reads", on_roll - sum(item.points for item in shown))]
