"""Janowski's model of the money cube ("Take-Points in Money Games", 1993): from chances to equities.

A dead cube can never be turned again. A live one is always turned just at the opponent's take point. Real games lie
between the two, and the cube's efficiency says where.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gpgammon.engine import CHECKERS, OFF, checkers, is_race, sides_of
from gpgammon.players.chance_arrays import points_of

# Janowski's estimate for ordinary positions.
EFFICIENCY = 0.68
# For an opponent that needs 1, 2, 3, 4 or more rolls. The first three suit exact equities of the last six checkers.
_BY_ROLLS_LEFT = np.array([0, 0.35, 0.5, 0.6, EFFICIENCY])
_TINY = 1e-9


class Equities(NamedTuple):
    """What the side on roll can expect, for each point of the cube's present value. A pass gives it 1."""

    centred: np.ndarray  # if it does not double, with the cube in the centre
    owned: np.ndarray  # if it does not double, and owns the cube
    taken: np.ndarray  # if it doubles, and the opponent takes


def equities(chances: np.ndarray, boards: np.ndarray) -> Equities:
    """The cubeful equities of boards, each with the side on roll first, from that side's five chances."""
    win = chances[:, 0]
    mean_win = 1 + chances[:, 1:3].sum(axis=1) / np.maximum(win, _TINY)
    mean_loss = 1 + chances[:, 3:5].sum(axis=1) / np.maximum(1 - win, _TINY)
    take_point = (mean_loss - 0.5) / (mean_win + mean_loss + 0.5)
    cash_point = (mean_loss + 1) / (mean_win + mean_loss + 0.5)

    # With a live cube, equity runs in straight lines between these corners.
    lost, passing, cashing, won = (0, -mean_loss), (take_point, -1), (cash_point, 1), (1, mean_win)
    dead, efficiency = points_of(chances), _efficiency(boards)

    def blended(*corners: tuple[np.ndarray | int, np.ndarray | int]) -> np.ndarray:
        live = -mean_loss
        for (start, low), (stop, high) in pairwise(corners):
            live = live + (high - low) * np.clip((win - start) / (stop - start), 0, 1)
        return np.asarray(efficiency * live + (1 - efficiency) * dead)

    return Equities(
        blended(lost, passing, cashing, won),
        blended(lost, cashing, won),
        2 * blended(lost, passing, won),
    )


def _efficiency(boards: np.ndarray) -> np.ndarray:
    """In a race, the side on roll has another turn with the cube only while the opponent is not yet off."""
    opponent = sides_of(boards)[1]
    rolls = np.maximum((CHECKERS - checkers(opponent, OFF) + 1) // 2, (opponent.pips + 4) // 8)
    return np.where(is_race(boards), _BY_ROLLS_LEFT.take(rolls - 1, mode="clip"), EFFICIENCY)
