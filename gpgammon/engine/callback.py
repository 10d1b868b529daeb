"""The slower path: a scorer that calls back into Python from the match loop."""

import ctypes
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from gpgammon.engine.board import BOARD_FIELDS
from gpgammon.engine.plays import CAPACITY
from gpgammon.engine.scorer import STEPS, Scorer

_SIGNATURE = ctypes.CFUNCTYPE(
    ctypes.c_int64,
    ctypes.c_void_p,
    ctypes.POINTER(ctypes.c_int32),
    ctypes.POINTER(ctypes.c_double),
    ctypes.POINTER(ctypes.c_int64),
    ctypes.c_int64,
    ctypes.c_int64,
)
# Outside code need not be safe to run on two threads.
_one_at_a_time = threading.RLock()


class PythonScorer(Scorer):
    """Scores an array of boards with a Python function."""

    def __init__(self, score: Callable[[np.ndarray], np.ndarray]) -> None:
        super().__init__()
        self._score = score
        self._failure: BaseException | None = None
        self._entry = _SIGNATURE(self._evaluate)
        self.row = (self.row[STEPS], ctypes.cast(self._entry, ctypes.c_void_p).value or 0, 0, 0, 0)

    def _evaluate(self, _scorer: int, boards: Any, scores: Any, bounds: Any, rolls: int, _scratch: int) -> int:
        # An exception cannot cross compiled code. It waits while the kernel plays its games out unscored.
        if self._failure is None:
            try:
                plays = bounds[rolls]
                candidates = np.ctypeslib.as_array(boards, (BOARD_FIELDS, CAPACITY))[:, :plays].T
                with _one_at_a_time:
                    np.ctypeslib.as_array(scores, (CAPACITY,))[:plays] = self._score(candidates)
            except BaseException as failure:
                self._failure = failure
        return 0

    def raise_failure(self) -> None:
        failure, self._failure = self._failure, None
        if failure is not None:
            raise failure
