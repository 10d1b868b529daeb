"""A player as the engine sees it: for contact and for a race, a table, and perhaps a routine to run."""

import math
from typing import NamedTuple

import numpy as np

from gpgammon.engine.compiler.jit import Routine, inlined
from gpgammon.engine.compiler.machine import FLOAT64S, INT, INT32S, INT64S, Pointer, call
from gpgammon.engine.compiler.memory import guarded
from gpgammon.engine.rules.board import CELLS, COUNTS, SIDE_CELLS, checkers
from gpgammon.engine.rules.play_codes import with_hits
from gpgammon.engine.rules.plays import Plays, board_after

# A scorer reaches the kernels as a row of int64. The first, second, third and fifth are addresses. STAGES is 0 unless
# it is a `StagedScorer`, which has no routine: the caller picks one of its stages, and scores with that. STEPS is 0
# if it has no table. IS_QUICK says that scoring a forced play does no harm, and takes less time than leaving it out.
STEPS, ROUTINE, CODE, LENGTH, CONSTANTS, STAGES, IS_QUICK = range(7)
SCORER_FIELDS = 7

# routine(scorer, boards, scores, bounds, rolls, scratch) finishes the scores that the table began. The plays of
# roll r lie from bounds[r] to bounds[r + 1], and bounds[SALTS + r] is a number that differs from ply to ply and
# from game to game. Scratch is the address of memory that the routine may use.
EVALUATE = INT(INT64S, INT32S, FLOAT64S, INT64S, INT, INT)
MAX_ROLLS = 128
SALTS = MAX_ROLLS + 1

# The most nodes in a tree. It bounds the registers that a program can need.
MAX_NODES = 10_000

JOB_GAMES = 1024
# A player scores about this many plays in a game.
PLAYS_IN_A_GAME = 500

_NO_TABLE = np.zeros((CELLS, COUNTS))
_NOTHING = np.zeros(0)


class Scorer:
    """Owns the arrays whose addresses its row hands to the kernels. It is never copied, only made again."""

    steps: np.ndarray
    job_games = JOB_GAMES  # a slow scorer asks for fewer, so that Ctrl-C need not wait

    def __init__(
        self,
        table: np.ndarray = _NO_TABLE,
        routine: Routine | None = None,
        code: np.ndarray = _NOTHING,
        constants: np.ndarray = _NOTHING,
        is_quick: bool = False,
    ) -> None:
        self.code, self.constants = code, constants = guarded(code), guarded(constants)
        self.steps, self.offset = (_NO_TABLE, 0.0) if table is _NO_TABLE else _steps(table)
        entry = routine.address if routine else 0
        self._gains = guarded(with_hits(self.steps)) if self.steps.any() else _NOTHING
        addresses = _address(self._gains), entry, _address(code)
        self.row: tuple[int, ...] = (*addresses, len(code), _address(constants), 0, is_quick or not routine)

    @property
    def choosing_row(self) -> tuple[int, ...]:
        """A row that picks the same play of every roll. It may be faster, and round the scores differently."""
        return self.row

    @property
    def rough_row(self) -> tuple[int, ...]:
        """A row whose scores differ by rounding alone. It may be faster still, and pick otherwise between equals."""
        return self.row

    @property
    def totals(self) -> np.ndarray:
        """What each cell is worth with each number of checkers, less the offset. Empty if it has no table."""
        return np.asarray(np.cumsum(self.steps, axis=1) - self.steps) if self.steps.any() else np.zeros((0, COUNTS))

    def __reduce__(self) -> str:
        raise TypeError("a scorer holds raw addresses, so it cannot be copied or pickled")

    def expect(self, games: int) -> None:
        """Hear of games that it is about to play. It may change its row for a faster one."""

    def raise_failure(self) -> None:
        """Raise what went wrong while a kernel used this scorer. Only one that calls Python can fail."""


class Evaluator(NamedTuple):
    contact: Scorer
    race: Scorer


def _address(array: np.ndarray) -> int:
    return int(array.ctypes.data) if array.size else 0


def _steps(table: np.ndarray) -> tuple[np.ndarray, float]:
    """What each further checker in a cell adds, and the table's value on an empty board."""
    steps = np.zeros((CELLS, COUNTS))
    np.subtract(table[:, 1:], table[:, :-1], out=steps[:, :-1])
    # On this grid every sum of steps is exact, so equal plays tie whatever path the generator took to them.
    grid = math.ldexp(1.0, max(math.frexp(np.abs(steps).sum())[1] - 52, -1000))
    return np.rint(steps / grid) * grid, float(table[:, 0].sum())


@inlined
def score_plays(scorer: Pointer, plays: Plays, bounds: Pointer, rolls: int, scratch: int) -> None:
    if scorer[ROUTINE] and rolls:
        call(scorer[ROUTINE], (scorer, plays.boards, plays.scores, bounds, rolls, scratch))


@inlined
def score_singly(
    scorer: Pointer, totals: Pointer, has_table: int, plays: Plays, bounds: Pointer, boards: int, scratch: int
) -> None:
    """Score up to MAX_ROLLS boards, each as a roll of its own, so that no score depends on its neighbours."""
    for index in range(boards):
        bounds[index + 1], bounds[SALTS + index] = index + 1, 0
        value = 0.0
        if has_table:
            player, enemy = board_after(plays.boards, index)
            for point in range(SIDE_CELLS):
                value += totals[point * COUNTS + checkers(player, point)]
            for point in range(SIDE_CELLS):
                value += totals[(SIDE_CELLS + point) * COUNTS + checkers(enemy, point)]
        plays.scores[index] = value
    score_plays(scorer, plays, bounds, boards, scratch)
