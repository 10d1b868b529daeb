"""Exact counts over the next roll, from all its legal plays. Each takes boards after a play, from the mover's side."""

from collections.abc import Callable

import numpy as np

from gpgammon.engine import (
    OFF,
    ROLL_CHANCES,
    ROLLS,
    Side,
    blocks,
    blots,
    checkers,
    legal_plays,
    mirror,
    occupied,
    sides_of,
    span,
    swap_sides,
    to_counts,
)
from gpgammon.players.bearoff import HOME_POINTS, MAX_ROLLS, rolls_needed

_BOARDS_AT_ONCE = 64
# It gets the roller and the other side after each play, and the other side before it.
_Test = Callable[[Side, Side, Side], np.ndarray | bool]


def _rolls_that_can(boards: np.ndarray, test: _Test) -> np.ndarray:
    """The rolls, of 36, with which the side that comes first has a play that passes a test. Not moving is a play."""
    if len(boards) > _BOARDS_AT_ONCE:
        return np.concatenate([_rolls_that_can(half, test) for half in np.array_split(boards, 2)])
    starts = boards.repeat(len(ROLLS), axis=0)
    plays = legal_plays(starts, np.tile(ROLLS, (len(boards), 1)))
    stuck = np.flatnonzero(plays.sizes == 0)
    roll = np.append(np.arange(len(starts)).repeat(plays.sizes), stuck)
    passes = test(*sides_of(np.vstack([plays.boards, starts[stuck]])), sides_of(starts[roll])[1])
    return np.rint((np.bincount(roll, passes, len(starts)) > 0).reshape(-1, len(ROLLS)) @ ROLL_CHANCES * 36)


def shots(boards: np.ndarray, highest: int = 24) -> np.ndarray:
    """The enemy's rolls that hit a blot on the mover's points from 1 to `highest`."""
    return _rolls_that_can(swap_sides(boards), lambda _, now, was: blots(was) & ~occupied(now) & span(1, highest) > 0)


def dear_shots(boards: np.ndarray) -> np.ndarray:
    """A hit in the enemy's home board costs few pips, so those are left out."""
    return shots(boards, 18)


def attacks(boards: np.ndarray) -> np.ndarray:
    """The enemy's rolls that make a point on a blot in its own home board, or on its 7-point."""
    return _rolls_that_can(
        swap_sides(boards), lambda enemy, _, was: blots(was) & mirror(blocks(enemy) & span(1, 7)) > 0
    )


def forced_blots(boards: np.ndarray) -> np.ndarray:
    """The mover's own rolls that must leave a blot in front of the enemy, if the enemy stays where it is."""

    def is_safe(mover: Side, enemy: Side, _was: Side) -> bool:
        places = mirror(occupied(enemy))
        return blots(mover) & -(places & -places) == 0

    return 36 - _rolls_that_can(boards, is_safe)


def first_off(boards: np.ndarray) -> np.ndarray:
    """The mover's own rolls after which it has a checker off."""
    return _rolls_that_can(boards, lambda mover, *_: checkers(mover, OFF) > 0)


def mean_rolls(boards: np.ndarray) -> np.ndarray:
    """The rolls that the mover's home board takes to bear off, on average, to two decimals."""
    return np.round(rolls_needed(to_counts(boards)[:, 0, 1 : HOME_POINTS + 1]) @ np.arange(MAX_ROLLS + 1), 2)
