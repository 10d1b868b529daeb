"""What many weightings of a few columns lose, when each picks the first of a roll's plays with the highest sum."""

import numpy as np

from gpgammon.engine.compiler.jit import inlined, kernel
from gpgammon.engine.compiler.machine import Pointer, float32_at, pointer_to, skip

# So many rolls are weighed side by side.
ROLLS_IN_A_BLOCK = 64


def total_regrets(columns: list[np.ndarray], weights: np.ndarray, regrets: np.ndarray, plays: np.ndarray) -> np.ndarray:
    """A total for each row of weights. It is quickest if they differ from the first row in two places or fewer.

    The columns and `regrets` are float32, by block, play and roll. `plays` are the most of any roll in each block. A
    roll with fewer repeats its first.
    """
    addresses = np.array([column.ctypes.data for column in columns], np.int64)
    totals, scratch = np.zeros(len(weights)), np.empty((regrets.shape[1] + 2, ROLLS_IN_A_BLOCK), np.float32)
    _add_regrets(addresses, np.ascontiguousarray(weights, np.float32), regrets, plays, scratch, totals)
    return totals


@inlined
def _regret(
    sums: Pointer, changes: tuple[Pointer, np.float32, Pointer, np.float32], lost: Pointer, plays: int, work: Pointer
) -> float:
    first, first_step, second, second_step = changes
    best, picked = work, skip(work, ROLLS_IN_A_BLOCK)
    for roll in range(ROLLS_IN_A_BLOCK):
        best[roll] = -np.inf
    for start in range(0, plays * ROLLS_IN_A_BLOCK, ROLLS_IN_A_BLOCK):
        for roll in range(ROLLS_IN_A_BLOCK):
            place = start + roll
            score = sums[place] + first_step * first[place] + second_step * second[place]
            top, regret, so_far = best[roll], lost[place], picked[roll]
            best[roll], picked[roll] = score if score > top else top, regret if score > top else so_far
    for half in (32, 16, 8):
        for roll in range(half):
            picked[roll] += picked[half + roll]
    return float(picked[0] + picked[1] + picked[2] + picked[3]) + float(picked[4] + picked[5] + picked[6] + picked[7])


@kernel
def _add_regrets(
    columns: np.ndarray,
    weights: np.ndarray,
    regrets: np.ndarray,
    plays: np.ndarray,
    scratch: np.ndarray,
    totals: np.ndarray,
) -> None:
    size, sums, none = regrets.shape[1] * ROLLS_IN_A_BLOCK, pointer_to(scratch), np.float32(0)
    for block in range(len(plays)):
        used, lost, summed = plays[block] * ROLLS_IN_A_BLOCK, skip(pointer_to(regrets), block * size), 0
        for row in range(len(weights)):
            first, first_step, second, second_step, changes = lost, none, lost, none, 0
            for column in range(len(columns)):
                step = weights[row, column] - weights[summed, column]
                if step:
                    second, second_step, changes = first, first_step, changes + 1
                    first, first_step = skip(float32_at(columns[column]), block * size), step
            if row == 0 or changes > 2:
                summed, first_step, second_step = row, none, none
                for place in range(used):
                    sums[place] = 0
                for column in range(len(columns)):
                    values, weight = skip(float32_at(columns[column]), block * size), weights[row, column]
                    for place in range(used):
                        sums[place] += weight * values[place]
            totals[row] += _regret(sums, (first, first_step, second, second_step), lost, plays[block], skip(sums, size))
