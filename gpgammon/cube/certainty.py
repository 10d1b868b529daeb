"""What no dice can change: the wins, gammons and backgammons that are certain, and those that are out of reach.

Each follows from the rolls that one side needs with 2-1 every time, against those that the other needs with 6-6.
"""

import numpy as np

from gpgammon.engine import OFF, SIDE_CELLS, is_race, to_counts
from gpgammon.players.bearoff import HOME_POINTS

# The pips that a checker on each point needs to get off, to get home, and to leave the other side's home.
_TO_OFF, _TO_HOME, _TO_LEAVE = (np.maximum(np.arange(SIDE_CELLS) - goal, 0) for goal in (0, HOME_POINTS, 18))


def result_bounds(boards: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which of the five chances are certain with the right play, and which are possible. The side on roll is first."""
    sides, race = to_counts(boards).transpose(1, 0, 2), is_race(boards)
    fewest, most = [_rolls_with_sixes(side) for side in sides], [_rolls_with_two_ones(side) for side in sides]
    certain, possible = [], []
    for winner, loser in ((0, 1), (1, 0)):
        # The side that waits needs a roll in hand.
        soonest, latest = (np.maximum(rolls[winner][0] + winner, 1) for rolls in (fewest, most))
        is_free = race | (most[winner][0] == 1) & _is_out_of_reach(sides[winner], sides[loser], winner == 0)
        certain.append(is_free & (latest <= fewest[loser]))
        # In contact any checker may yet be sent back, so only a checker that is off rules a result out.
        possible.append(np.where(race, soonest <= most[loser], most[loser][[0, 1, 1]] > 0))
    possible = [possible[0] & ~certain[1][0], possible[1] & ~certain[0][0]]
    return np.vstack([certain[0], certain[1][1:]]).T, np.vstack([possible[0], possible[1][1:]]).T


def _rolls_with_sixes(side: np.ndarray) -> np.ndarray:
    """The rolls that a side needs to finish, to save the gammon and to save the backgammon: a row for each."""
    off, home, leave = (side @ np.ceil(pips / 6) for pips in (_TO_OFF, _TO_HOME, _TO_LEAVE))
    none_off = side[:, OFF] == 0
    return np.asarray(np.ceil(np.array([off, (home + 1) * none_off, leave * none_off]) / 4))


def _rolls_with_two_ones(side: np.ndarray) -> np.ndarray:
    """The same three rows for the worst dice. They may be too high, but never too low."""

    def rolls(pips: np.ndarray, whole_twos: np.ndarray) -> np.ndarray:
        """A roll is worth three pips while a 2 can be played in full, and two pips after that."""
        return np.asarray(np.ceil(np.maximum(side @ pips / 3, side @ (pips - whole_twos) / 2)))

    # Until all are home, the checker that plays a 2 may have to play the 1 too.
    off = rolls(_TO_OFF, (_TO_OFF - _TO_HOME) // 2 + _TO_HOME // 3)
    # Large dice can miss for many rolls, as 5-4 does from the 6-point, so 2-1 says nothing of the first checker off.
    none_off = side[:, OFF] == 0
    return np.array([off, off * none_off, rolls(_TO_LEAVE, _TO_LEAVE // 2) * none_off])


def _is_out_of_reach(side: np.ndarray, other: np.ndarray, is_on_roll: bool) -> np.ndarray:
    """For a side with three pips or fewer: whether it can be neither hit nor blocked before it is off."""
    if not is_on_roll:
        return np.asarray(side[:, 1] == 2)
    return np.asarray((other[:, 24] < 2) & ((other[:, 23] < 2) | (side[:, 3] == 0)))
