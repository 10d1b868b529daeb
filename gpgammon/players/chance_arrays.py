"""Arrays of chances: five columns in the order of `Chances`, for the side that comes first in each board."""

import numpy as np

from gpgammon.engine import BAR, OFF, checkers, is_race, occupied, sides_of, span
from gpgammon.players.networks import OUTPUT_WORTH

# The other side's home board, and the bar.
_BACKGAMMON_ZONE = span(19, BAR)


def points_of(chances: np.ndarray) -> np.ndarray:
    """The cubeless equity of each row of chances."""
    return np.asarray(chances @ OUTPUT_WORTH - 1)


def for_other_side(chances: np.ndarray) -> np.ndarray:
    """The same chances, as the opponent sees them."""
    swapped = chances[..., [0, 3, 4, 1, 2]]
    swapped[..., 0] = 1 - swapped[..., 0]
    return swapped


def consistent(chances: np.ndarray, boards: np.ndarray) -> np.ndarray:
    """Estimates, cut down to what the rules allow. A finished game gets its result."""
    sides, race = sides_of(boards), is_race(boards)
    win = np.where(sides[0].pips == 0, 1, np.where(sides[1].pips == 0, 0, np.clip(chances[:, 0], 0, 1, dtype=float)))
    columns = [win]
    for wins, estimates, (winner, loser) in ((win, chances[:, 1:3], sides), (1 - win, chances[:, 3:], sides[::-1])):
        gammon, backgammon = np.where(winner.pips == 0, 1, estimates.T)
        gammon = np.clip(gammon, 0, wins) * (checkers(loser, OFF) == 0)
        # In contact, any checker may yet be sent back.
        columns += [gammon, np.clip(backgammon, 0, gammon) * (~race | (occupied(loser) & _BACKGAMMON_ZONE > 0))]
    return np.column_stack(columns)
