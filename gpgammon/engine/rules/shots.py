"""What the enemy's next roll can hit: the common ground of all terminals about blots.

`targets` is a mask of the player's points. Blocks and the bar count; the rule that forces both dice does not.
"""

from collections.abc import Callable, Iterator
from operator import neg
from typing import Any

from gpgammon.engine.compiler.jit import portable
from gpgammon.engine.compiler.words import traced
from gpgammon.engine.rules.bits import count, highest, mirror
from gpgammon.engine.rules.board import BAR, POINTS, Side, blocks, checkers, occupied


@portable
def expected_hits(player: Side, enemy: Side, targets: int) -> float:
    """Each target's chance of being within reach, summed."""
    return _sum_of_hits(occupied(enemy), checkers(enemy, BAR), POINTS & ~blocks(player), targets) / 36


@portable
def hit_chance(player: Side, enemy: Side, targets: int) -> float:
    """The chance that some target is within reach."""
    return _hitting_rolls(occupied(enemy), checkers(enemy, BAR), POINTS & ~blocks(player), targets) / 36


@portable
def expected_pips_lost(player: Side, enemy: Side, targets: int) -> float:
    """The mean over all rolls of the pips that the dearest hit would cost."""
    return _sum_of_pips(occupied(enemy), checkers(enemy, BAR), POINTS & ~blocks(player), targets) / 36


@portable
def point_chance(builders: int, pairs: int, targets: int) -> float:
    """The chance that a roll brings two checkers to one target: from two builders, or with a double from a pair."""
    return pointing_rolls(builders, pairs, targets) / 36


@traced
def pointing_rolls(builders: int, pairs: int, targets: int) -> float:
    reach = {die: (builders >> die) & targets for die in range(1, 7)}
    doubles = sum(((pairs >> die) & targets) > 0 for die in reach)
    return doubles + 2 * sum((reach[high] & reach[low]) > 0 for high in reach for low in range(1, high))


@traced
def _sum_of_hits(present: int, on_bar: int, unblocked: int, targets: int) -> float:
    return _over_rolls(count, present, on_bar, unblocked, targets)


@traced
def _hitting_rolls(present: int, on_bar: int, unblocked: int, targets: int) -> float:
    return _over_rolls(lambda hits: hits > 0, present, on_bar, unblocked, targets)


@traced
def _sum_of_pips(present: int, on_bar: int, unblocked: int, targets: int) -> float:
    return _over_rolls(highest, present, on_bar, unblocked, targets)


def _over_rolls(worth: Callable[[int], int], present: int, on_bar: int, unblocked: int, targets: int) -> int:
    """The sum over the 36 rolls of the worth of the targets that each reaches, in the enemy's numbering."""
    targets, totals = mirror(targets), {1: 0, 2: 0}
    for ways, reached in reach_of_rolls(present, on_bar, mirror(unblocked)):
        totals[ways] += worth(reached & targets)
    return totals[1] + 2 * totals[2]


def reach_of_rolls(
    present: int, on_bar: int, open_points: int, all_if: Callable[[Any], int] = neg
) -> Iterator[tuple[int, int]]:
    """For each of the 21 rolls, the ways to throw it and the points that it reaches. The last step ignores blocks.

    Traced code cannot branch, so `mask & all_if(condition)` stands for `mask if condition else 0`.
    """
    on_board = present & POINTS
    leaders = (on_board & all_if(on_bar < 1)) | (all_if(on_bar > 0) & 1 << BAR)
    first, followers = {}, {}
    for die in range(1, 7):
        first[die] = reached = (leaders >> die) & open_points
        front = (first[die] | on_board) & all_if(first[die] > 0)
        # Each checker on the bar uses up one of a double's moves, and a second one uses up the other die.
        followers[die] = front & all_if(on_bar < 2)
        for moves_left in (4, 3, 2):
            front = (front >> die) & (open_points & all_if(on_bar < moves_left))
            reached = reached | front
        yield 1, reached
        for low in range(1, die):
            yield 2, first[die] | first[low] | (followers[die] >> low) | (followers[low] >> die)
