"""Scoring plays with a feed-forward network of logistic units.

The first layer is a table with a row of sums for each cell and count, so it serves any encoding, and going from
one play to the next adds only the rows of the cells that differ. The first `hidden` units read nothing but the
board. Each later unit may also read the units before it, but for outputs: those that have a worth.
"""

import numpy as np

from gpgammon.engine.bits import highest
from gpgammon.engine.board import CELLS, COUNTS, SIDE_CELLS, Side, checkers, differences
from gpgammon.engine.jit import inlined, routine
from gpgammon.engine.machine import Pointer, float32_at, int64_at, skip
from gpgammon.engine.plays import Plays, board_after
from gpgammon.engine.scorer import CODE, CONSTANTS, EVALUATE
from gpgammon.engine.vectors import add_difference, dot

# The scorer's code holds these. Its constants are rows of WIDTH floats: the first layer, the sums on an empty board,
# the worth of each unit in the score, and the links into each later unit.
WIDTH, HIDDEN, UNITS = range(3)
EMPTY_ROW, WORTH_ROW, LINK_ROWS = range(CELLS * COUNTS, CELLS * COUNTS + 3)

# Lambert's continued fraction for tanh, cut off at degree 9 over 8. The double-angle formula stretches its
# range to where the logistic function is 0 or 1 in float32.
_CLAMP = np.float32(4.4)
_ODD = tuple(np.float32(k) for k in (34459425, 4729725, 135135, 990, 1))
_EVEN = tuple(np.float32(k) for k in (34459425, 16216200, 945945, 13860, 45))
_HALF, _QUARTER = np.float32(0.5), np.float32(0.25)


@inlined
def logistic(total: np.float32) -> np.float32:
    """1 / (1 + exp(-total)) to within 1e-6, in a form that vectorises."""
    x = total * _QUARTER
    x = x if x < _CLAMP else _CLAMP
    x = x if x > -_CLAMP else -_CLAMP
    square = x * x
    above = x * (_ODD[0] + square * (_ODD[1] + square * (_ODD[2] + square * (_ODD[3] + square * _ODD[4]))))
    below = _EVEN[0] + square * (_EVEN[1] + square * (_EVEN[2] + square * (_EVEN[3] + square * _EVEN[4])))
    return _HALF + above * below / (above * above + below * below)


@inlined
def _update_sums(sums: Pointer, rows: Pointer, width: int, old: Side, new: Side) -> None:
    changed = differences(old, new)
    while changed:
        point = highest(changed)
        changed ^= 1 << point
        gained = skip(rows, (point * COUNTS + checkers(new, point)) * width)
        lost = skip(rows, (point * COUNTS + checkers(old, point)) * width)
        add_difference(sums, gained, lost, width)


@inlined
def _score_roll(shape: Pointer, numbers: Pointer, plays: Plays, start: int, stop: int, scratch: Pointer) -> None:
    """Score the plays of one roll. If no unit has a worth, the score is the last unit's sum."""
    width, hidden, units = shape[WIDTH], shape[HIDDEN], shape[UNITS]
    sums, outputs = scratch, skip(scratch, width)
    worth = skip(numbers, WORTH_ROW * width)
    for unit in range(width):
        sums[unit] = numbers[EMPTY_ROW * width + unit]
    player = enemy = Side(0, 0, 0, 0, 0)
    for play in range(start, stop):
        next_player, next_enemy = board_after(plays.boards, play)
        _update_sums(sums, numbers, width, player, next_player)
        _update_sums(sums, skip(numbers, SIDE_CELLS * COUNTS * width), width, enemy, next_enemy)
        player, enemy = next_player, next_enemy
        for unit in range(width):
            outputs[unit] = logistic(sums[unit])
        total = score = np.float32(0)
        for unit in range(hidden, units):
            total = sums[unit] + dot(skip(numbers, (LINK_ROWS + unit - hidden) * width), outputs, width)
            if worth[unit]:
                score += worth[unit] * logistic(total)
            else:
                outputs[unit] = logistic(total)
        plays.scores[play] = score if worth[units - 1] else total


@routine(EVALUATE)
def run_network(scorer: Pointer, boards: Pointer, scores: Pointer, bounds: Pointer, rolls: int, scratch: int) -> int:
    shape, numbers = int64_at(scorer[CODE]), float32_at(scorer[CONSTANTS])
    for roll in range(rolls):
        _score_roll(shape, numbers, Plays(boards, scores), bounds[roll], bounds[roll + 1], float32_at(scratch))
    return 0
