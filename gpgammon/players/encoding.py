"""The networks' inputs.

For the player and then the enemy: four inputs for each of its points 1 to 24 (at least one, two and three
checkers, then half of those beyond three), half its checkers on the bar, and its checkers off over 15. That is
196. Pollack, Blair and Land add whether it is a race, for 197. TD-Gammon adds whose turn it is, for 198; after a
play that is always the enemy's.
"""

import numpy as np

from gpgammon.engine import BAR, CELLS, CHECKERS, COUNTS, OFF, SIDE_CELLS, from_counts, to_counts

BOARD_INPUTS = 196


def boards_from(player: np.ndarray, enemy: np.ndarray) -> np.ndarray:
    """The engine's boards, from arrays with a side's 25 counts along the last axis."""
    sides = np.stack([player, enemy], axis=-2)
    return from_counts(np.concatenate([CHECKERS - sides.sum(axis=-1, keepdims=True), sides], axis=-1))


def _cell_inputs() -> tuple[np.ndarray, np.ndarray]:
    count = np.arange(COUNTS)
    inputs, values = np.zeros((CELLS, 4), np.int64), np.zeros((CELLS, COUNTS, 4))
    for seat in range(2):
        cell, first = seat * SIDE_CELLS, seat * BOARD_INPUTS // 2
        inputs[cell + 1 : cell + 25] = first + np.arange(96).reshape(24, 4)
        values[cell + 1 : cell + 25] = np.array([count >= 1, count >= 2, count >= 3, np.maximum(count - 3, 0) / 2]).T
        inputs[cell + BAR], values[cell + BAR, :, 0] = first + 96, count / 2
        inputs[cell + OFF], values[cell + OFF, :, 0] = first + 97, count / CHECKERS
    return inputs, values


# The (at most four) inputs that each cell feeds, and their values for each number of checkers.
CELL_INPUTS, CELL_VALUES = _cell_inputs()


def last_inputs(inputs: int, race: bool) -> np.ndarray:
    """The inputs after the 196 that describe the checkers."""
    return np.array([float(race)] if inputs == 197 else [0.0, 1.0])


_POINT_VALUES = CELL_VALUES[1].astype(np.float32)


def board_inputs(boards: np.ndarray, inputs: int = 198, race: bool = False) -> np.ndarray:
    """A row of float32 for each board."""
    counts, rows = to_counts(boards), np.empty((len(boards), inputs), np.float32)
    for seat, first in enumerate((0, BOARD_INPUTS // 2)):
        rows[:, first : first + 96] = _POINT_VALUES.take(counts[:, seat, 1:BAR], axis=0).reshape(-1, 96)
        rows[:, first + 96], rows[:, first + 97] = counts[:, seat, BAR] / 2, counts[:, seat, OFF] / CHECKERS
    rows[:, BOARD_INPUTS:] = last_inputs(inputs, race)
    return rows
