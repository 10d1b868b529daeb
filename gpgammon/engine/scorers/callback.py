"""The slower path: a scorer that calls back into Python from the match loop."""

import ctypes
import threading
from collections.abc import Callable

import numpy as np

from gpgammon.engine.compiler.jit import inlined, kernel
from gpgammon.engine.compiler.lanes import spread_counts
from gpgammon.engine.compiler.machine import Pointer, int32_at, int64_at, pointer_to, skip
from gpgammon.engine.rules.board import BAR, Side
from gpgammon.engine.rules.plays import board_after
from gpgammon.engine.scorers.scorer import Scorer

_SIGNATURE = ctypes.CFUNCTYPE(*[ctypes.c_int64] * 7)
# Outside code need not be safe to run on two threads.
_one_at_a_time = threading.RLock()


class PythonScorer(Scorer):
    """Scores plays with a Python function of the player's and the enemy's counts, a row of 25 for each play."""

    def __init__(self, score: Callable[[np.ndarray, np.ndarray], np.ndarray], job_games: int) -> None:
        super().__init__()
        self._score, self.job_games = score, job_games
        self._failure: BaseException | None = None
        self._entry = _SIGNATURE(self._evaluate)
        self.row = (0, ctypes.cast(self._entry, ctypes.c_void_p).value or 0, 0, 0, 0, 0, False)

    def _evaluate(self, _scorer: int, boards: int, scores: int, bounds: int, rolls: int, _scratch: int) -> int:
        # An exception cannot cross compiled code. It waits while the kernel plays its games out unscored.
        if self._failure is None:
            try:
                player, enemy = _counts_of_plays(boards, bounds, rolls)
                with _one_at_a_time:
                    values = self._score(player, enemy)
                ctypes.memmove(scores, np.asarray(values, np.float64).reshape(len(player)).tobytes(), 8 * len(player))
            except BaseException as failure:
                self._failure = failure
        return 0

    def raise_failure(self) -> None:
        failure, self._failure = self._failure, None
        if failure is not None:
            raise failure


@inlined
def write_counts(side: Side, out: Pointer) -> None:
    cells = spread_counts(side.ones, side.twos, side.fours, side.eights)
    for point in range(BAR):
        out[point] = cells[point + 1] & 15


@kernel
def _counts_of_plays(boards: int, bounds: int, rolls: int) -> tuple[np.ndarray, np.ndarray]:
    plays = int64_at(bounds)[rolls]
    player, enemy = np.empty((plays, BAR), np.int32), np.empty((plays, BAR), np.int32)
    for play in range(plays):
        own, other = board_after(int32_at(boards), play)
        write_counts(own, skip(pointer_to(player), play * BAR))
        write_counts(other, skip(pointer_to(enemy), play * BAR))
    return player, enemy
