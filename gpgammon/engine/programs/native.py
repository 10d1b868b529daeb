"""A long program as machine code of its own, once it has played enough games to repay the compiling.

The interpreter loses most of such a program's time in going from one instruction or terminal to the next. Here all the
terminals are read by one function, and the arithmetic is written out. It keeps its order and its rounding, so no score
changes.
"""

import numpy as np

from gpgammon.engine.compiler.jit import routine
from gpgammon.engine.compiler.lanes import BLOCKS, LANES, SPAN
from gpgammon.engine.compiler.machine import Pointer, call, float64_at, int64_at, skip
from gpgammon.engine.compiler.numba_internals import machine_code
from gpgammon.engine.programs import interpreter as ops
from gpgammon.engine.programs.terminal_groups import GAMES_TO_REPAY, terminal_group
from gpgammon.engine.programs.unrolling import ENTRY, QUERIES, SUMMED, unrolled
from gpgammon.engine.rules.plays import pad
from gpgammon.engine.scorers.scorer import CODE, EVALUATE, Scorer

# A program with less than both of these gains too little.
_LEAST_INSTRUCTIONS, _LEAST_TERMINALS = 32, 6

# Once it has machine code, the scorer's code holds the function for the terminals, the one for the rest, and the
# number of plays that the first takes at once.
_TERMINALS, _REST, _PLAYS_AT_ONCE = range(3)


class ProgramScorer(Scorer):
    """A tree's scorer, from the three results of `lower_tree` and the owner of the routines that it calls."""

    def __init__(self, table: np.ndarray, code: np.ndarray, constants: np.ndarray, owner: object) -> None:
        super().__init__(table, ops.run_program if len(code) else None, code, constants)
        self._games = 0
        self._in_use: list[object] = [owner]  # whatever the machine code needs kept alive

    def expect(self, games: int) -> None:
        was_due, self._games = self._games >= GAMES_TO_REPAY, self._games + games
        if self._games >= GAMES_TO_REPAY and not was_due:
            terminals = np.count_nonzero(self.code[:, ops.OP] == ops.TERMINAL)
            if len(self.code) >= _LEAST_INSTRUCTIONS or terminals >= _LEAST_TERMINALS:
                self._compile()

    def _compile(self) -> None:
        addresses, rest = _terminals_apart(self.code)
        terminals = terminal_group(addresses)
        terminals.expect(GAMES_TO_REPAY)
        if terminals.address and (arithmetic := machine_code(lambda: unrolled(rest, self.constants), ENTRY)):
            # A user's terminals are called one by one, which pays only for several blocks at once.
            code = np.array(
                [terminals.address, arithmetic.address, LANES if terminals.is_traceable else SPAN], np.int64
            )
            self._in_use += [terminals, arithmetic, rest, code]
            self.row = (self.row[0], _run.address, code.ctypes.data, len(code), 0, 0)


@routine(EVALUATE)
def _run(scorer: Pointer, boards: Pointer, scores: Pointer, bounds: Pointer, rolls: int, scratch: int) -> int:
    code, plays, registers = int64_at(scorer[CODE]), bounds[rolls], float64_at(scratch)
    pad(boards, plays)
    for start in range(0, plays, code[_PLAYS_AT_ONCE]):
        lanes = min(code[_PLAYS_AT_ONCE], (plays - start + LANES - 1) & -LANES)
        call(code[_TERMINALS], (registers, skip(boards, start), lanes))
        for lane in range(0, lanes, LANES):
            call(code[_REST], (skip(boards, start + lane), skip(scores, start + lane), skip(registers, lane)))
    return 0


def _terminals_apart(code: np.ndarray) -> tuple[tuple[int, ...], np.ndarray]:
    """The terminals' addresses, and the other instructions with the queries first.

    The terminals take the first registers. Each query gets a register of its own, after those of the functions.
    """
    addresses = tuple(sorted(set(code[code[:, ops.OP] == ops.TERMINAL, ops.OPERAND].tolist())))
    queries: list[list[int]] = []
    rest: list[list[int]] = []
    moved, spare = dict[int, int](), len(addresses) + int(code[:, ops.TARGET].max()) + 1
    for row in code.tolist():
        op, target = row[ops.OP], row[ops.TARGET]
        if op == ops.TERMINAL:
            moved[target] = addresses.index(row[ops.OPERAND])
            continue
        row[ops.A : ops.C + 1] = [BLOCKS * moved.get(register, 0) for register in row[ops.A : ops.C + 1]]
        is_query = op in QUERIES
        if op not in SUMMED:
            moved[target] = spare + len(queries) if is_query else len(addresses) + target
            row[ops.TARGET] = BLOCKS * moved[target]
        (queries if is_query else rest).append(row)
    return addresses, np.array(queries + rest, np.int64)
