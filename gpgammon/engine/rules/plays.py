"""The buffer of candidate plays. Each field has its own row, so that loops over plays vectorise."""

import math
from typing import NamedTuple

from gpgammon.engine.compiler.jit import inlined
from gpgammon.engine.compiler.lanes import LANES, equal_lanes, largest, load
from gpgammon.engine.compiler.machine import Pointer, lowest_bit, skip
from gpgammon.engine.rules.bits import count
from gpgammon.engine.rules.board import BOARD_FIELDS, SIDE_FIELDS, Side, read_side, write_side

# Four moves of a double, chosen with repeats from at most 15 sources: C(18, 4). The record is 2,220.
MAX_PLAYS = 3060
# The most rolls whose plays are scored together.
ROLLS_AT_ONCE = 32
# The spare lanes let a loop round its length up to whole vectors.
CAPACITY = ROLLS_AT_ONCE * MAX_PLAYS + 144


class Plays(NamedTuple):
    boards: Pointer  # int32, BOARD_FIELDS rows of CAPACITY
    scores: Pointer  # float64, CAPACITY


@inlined
def board_after(boards: Pointer, play: int) -> tuple[Side, Side]:
    """The player's and the enemy's checkers after a play."""
    first = skip(boards, play)
    return read_side(first, CAPACITY), read_side(skip(first, SIDE_FIELDS * CAPACITY), CAPACITY)


@inlined
def store(plays: Plays, play: int, player: Side, enemy: Side, score: float) -> None:
    write_side(skip(plays.boards, play), CAPACITY, player)
    write_side(skip(plays.boards, SIDE_FIELDS * CAPACITY + play), CAPACITY, enemy)
    plays.scores[play] = score


@inlined
def move_down(plays: Plays, start: int, stop: int, to: int) -> None:
    for play in range(start, stop):
        player, enemy = board_after(plays.boards, play)
        store(plays, to + play - start, player, enemy, plays.scores[play])


@inlined
def _lanes_with(scores: Pointer, first: int, stop: int, score: float) -> int:
    return equal_lanes(load(skip(scores, first)), score) & ((1 << min(stop - first, LANES)) - 1)


@inlined
def _top_score(scores: Pointer, start: int, stop: int) -> float:
    top = -math.inf
    for first in range(start, stop, LANES):
        top = largest(load(skip(scores, first)), stop - first, top)
    return top


@inlined
def best_play(scores: Pointer, start: int, stop: int) -> int:
    """The first play with the highest score. NaN ranks last."""
    best, top = start, -math.inf
    for first in range(start, stop, LANES):
        highest_here = largest(load(skip(scores, first)), stop - first, -math.inf)
        tied = _lanes_with(scores, first, stop, highest_here)
        # A first play that scores minus infinity still beats NaN.
        is_better = (highest_here > top) | ((tied != 0) & (scores[best] != scores[best]))
        best, top = first + lowest_bit(tied | 1 << LANES) if is_better else best, max(top, highest_here)
    return best


@inlined
def has_clear_best(scores: Pointer, start: int, stop: int, margin: float) -> bool:
    """Whether one play leads all others by more than a margin."""
    best = best_play(scores, start, stop)
    return max(_top_score(scores, start, best), _top_score(scores, best + 1, stop)) < scores[best] - margin


@inlined
def any_best_play(scores: Pointer, start: int, stop: int, luck: int) -> int:
    """One of the plays with the highest score, each as likely as the next if `luck` is random."""
    top, equals = _top_score(scores, start, stop), 0
    for first in range(start, stop, LANES):
        equals += count(_lanes_with(scores, first, stop, top))
    if not equals:
        return start + luck % (stop - start)
    wanted = luck % equals
    for first in range(start, stop, LANES):
        tied = _lanes_with(scores, first, stop, top)
        if wanted < count(tied):
            for _ in range(wanted):
                tied &= tied - 1
            return first + lowest_bit(tied)
        wanted -= count(tied)
    return start


@inlined
def pad(boards: Pointer, stop: int) -> None:
    """Fill the last block's spare lanes with the last board, so that a terminal only ever sees real ones."""
    for field in range(BOARD_FIELDS):
        row = skip(boards, field * CAPACITY + stop)
        last = row[-1]
        for lane in range(LANES):
            row[lane] = last
