"""A long program as machine code of its own, once it has played enough games to repay the compiling.

The interpreter loses most of such a program's time in going from one instruction or terminal to the next. Here the
terminals and the arithmetic are written out as one loop. It keeps its order and its rounding, so no score changes.
"""

import numpy as np

from gpgammon.engine.compiler.jit import routine
from gpgammon.engine.compiler.lanes import LANES, SPAN
from gpgammon.engine.compiler.machine import Pointer, call, float64_at, int64_at, skip
from gpgammon.engine.compiler.numba_internals import machine_code
from gpgammon.engine.programs import interpreter as ops
from gpgammon.engine.programs.terminal_groups import GAMES_TO_REPAY, terminal_group
from gpgammon.engine.programs.traced_terminals import TRACEABLE
from gpgammon.engine.programs.unrolling import ENTRY, unrolled
from gpgammon.engine.rules.plays import pad
from gpgammon.engine.scorers.scorer import CODE, EVALUATE, STEPS, Scorer

# A program with less than both of these gains too little.
_LEAST_INSTRUCTIONS, _LEAST_TERMINALS = 32, 6

# Once it has machine code, the scorer's code holds the function for the terminals that cannot be traced, if there are
# any, the one for all the rest, and whether a user's code runs, which must see only real boards.
_UNTRACED, _REST, _HAS_USERS_CODE = range(3)


class ProgramScorer(Scorer):
    """A tree's scorer, from the three results of `lower_tree` and the owner of the routines that it calls."""

    def __init__(self, table: np.ndarray, code: np.ndarray, constants: np.ndarray, owner: object) -> None:
        super().__init__(table, ops.run_program if len(code) else None, code, constants, is_quick=True)
        self._games = 0
        self._in_use: list[object] = [owner]  # whatever the machine code needs kept alive

    def expect(self, games: int) -> None:
        was_due, self._games = self._games >= GAMES_TO_REPAY, self._games + games
        if self._games >= GAMES_TO_REPAY and not was_due:
            terminals = np.count_nonzero(self.code[:, ops.OP] == ops.TERMINAL)
            if len(self.code) >= _LEAST_INSTRUCTIONS or terminals >= _LEAST_TERMINALS:
                self._compile()

    def _compile(self) -> None:
        addresses = sorted(set(self.code[self.code[:, ops.OP] == ops.TERMINAL, ops.OPERAND].tolist()))
        traced = {address: TRACEABLE[address].source for address in addresses if address in TRACEABLE}
        others = terminal_group(tuple(address for address in addresses if address not in traced))
        if others.addresses:
            others.expect(GAMES_TO_REPAY)
            if not others.address:
                return
        if rest := machine_code(lambda: unrolled(self.code, self.constants, traced, others.addresses), ENTRY):
            has_users_code = bool(others.addresses) or ops.CALL in self.code[:, ops.OP]
            code = np.array([others.address, rest.address, has_users_code], np.int64)
            self._in_use += [others, rest, code]
            self.row = (self.row[STEPS], _run.address, code.ctypes.data, len(code), 0, 0, True)


@routine(EVALUATE)
def _run(scorer: Pointer, boards: Pointer, scores: Pointer, bounds: Pointer, rolls: int, scratch: int) -> int:
    code, plays, values = int64_at(scorer[CODE]), bounds[rolls], float64_at(scratch)
    if code[_HAS_USERS_CODE]:
        pad(boards, plays)
    if not code[_UNTRACED]:
        return call(code[_REST], (boards, scores, values, plays))
    for start in range(0, plays, SPAN):
        lanes = min(SPAN, (plays - start + LANES - 1) & -LANES)
        call(code[_UNTRACED], (values, skip(boards, start), lanes))
        call(code[_REST], (skip(boards, start), skip(scores, start), values, lanes))
    return 0
