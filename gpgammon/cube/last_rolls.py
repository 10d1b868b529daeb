"""The end of a bear-off, solved for both sides at once, without the cube and with it.

Every play and every cube action is the best against the other side's very position. Each side is all home, with at
most `MOST_CHECKERS` checkers or at most `MOST_PIPS` pips. The tables take no account of gammons.
"""

from functools import cache
from itertools import pairwise

import numpy as np

from gpgammon.engine import ROLL_CHANCES, ROLLS
from gpgammon.players.bearoff import HOME_POINTS, all_homes, home_index, pips_of, plays_at_home

MOST_CHECKERS, MOST_PIPS = 6, 15
# Whole numbers, so that a sure win adds up to 1 with no rounding.
_WAYS_TO_ROLL = np.round(36 * ROLL_CHANCES)


def is_solved(homes: np.ndarray) -> np.ndarray:
    """Which home boards are small enough. The last axis holds the checkers on points 1 to 6."""
    return np.asarray((homes.sum(axis=-1) <= MOST_CHECKERS) | (pips_of(homes) <= MOST_PIPS))


def solved_equities(homes: np.ndarray) -> np.ndarray:
    """The roller's equities if it does not double now, for home boards by position and seat.

    The four rows are for no cube, and for one in the centre, on the roller's side and on the other's.
    """
    # The shortest bear-offs need not wait for the whole table.
    places, tables = _tables(MOST_PIPS if (pips_of(homes) <= MOST_PIPS).all() else MOST_CHECKERS * HOME_POINTS)
    roller, other = places[home_index(homes)].T
    return np.asarray(tables[roller, :, other].T)


@cache
def _tables(most_pips: int) -> tuple[np.ndarray, np.ndarray]:
    """The place of each `home_index`, and the equities by the roller's place, the cube and the other's place."""
    homes = all_homes()[is_solved(all_homes()) & (pips_of(all_homes()) <= most_pips)]
    homes = homes[np.argsort(pips_of(homes), kind="stable")]
    places = np.zeros(len(all_homes()), np.int64)
    places[home_index(homes)] = np.arange(len(homes))
    after, bounds = plays_at_home(homes)
    after = places[home_index(after)]
    starts, sizes = bounds[:-1].reshape(-1, len(ROLLS)), np.diff(bounds).reshape(-1, len(ROLLS))
    tables = np.zeros((len(homes), 4, len(homes)))
    tables[0], tables[..., 0] = 1, -1  # the empty board has won

    def fill(rollers: slice, others: slice) -> None:
        worth = _for_the_side_that_waits(tables[others, :, : rollers.stop])
        total = 0
        for roll, ways in enumerate(_WAYS_TO_ROLL):
            first, choices = starts[rollers, roll], sizes[rollers, roll]
            best = worth[after[first]]
            for play in range(1, choices.max()):
                rows = np.flatnonzero(choices > play)
                best[rows] = np.maximum(best[rows], worth[after[first[rows] + play]])
            total += ways * best
        tables[rollers, :, others] = total / 36

    # Every play leads to fewer pips, so the tables grow by a border for each number of pips.
    for start, stop in pairwise(np.cumsum(np.bincount(pips_of(homes)))):
        fill(slice(start, stop), slice(1, start))
        fill(slice(1, stop), slice(start, stop))
    return places, tables


def _for_the_side_that_waits(no_double: np.ndarray) -> np.ndarray:
    """Part of the tables as the roller's opponent sees it, with the best cube action before the roll."""
    cubeless, centred, owned, given = no_double.transpose(1, 2, 0)
    doubled = np.minimum(2 * given, 1)
    worth = np.stack([cubeless, np.maximum(centred, doubled), given, np.maximum(owned, doubled)], axis=1)
    return np.negative(worth, order="C")
