"""The nodes of a primitive set as the engine knows them, and the scorers of trees that are made of them."""

import ctypes
from collections.abc import Sequence
from threading import Lock
from typing import NamedTuple

import numpy as np

from gpgammon.engine.compiler.jit import Routine
from gpgammon.engine.programs import interpreter as ops
from gpgammon.engine.programs.feature_code import FeatureRoutine, compile_features
from gpgammon.engine.programs.lowering import NodeTable, lower_tree
from gpgammon.engine.programs.native import ProgramScorer
from gpgammon.engine.rules.board import COUNTS
from gpgammon.engine.scorers.scorer import Scorer

# The standard functions, which the engine runs as one instruction each.
OPCODES = {
    "Add": ops.ADD,
    "Sub": ops.SUB,
    "Mul": ops.MUL,
    "If": ops.IF,
    "Greater": ops.GREATER,
    "Smaller": ops.SMALLER,
    "And": ops.AND,
    "Or": ops.OR,
    "Not": ops.NOT,
}

_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, *[ctypes.c_void_p] * 4, ctypes.c_int64)


class NodeKind(NamedTuple):
    """One kind of node. With no field set, it is a constant."""

    arity: int = 0
    opcode: int | None = None  # a standard function's
    routine: Routine | FeatureRoutine | None = None  # a terminal's, or a user's function's
    cell: int | None = None  # the cell that a query reads
    by_count: Sequence[float] = ()  # a query's value for each number of checkers


class Vocabulary:
    """A node's code is its place among `kinds`. Its routine is compiled when a tree first needs it."""

    def __init__(self, kinds: Sequence[NodeKind]) -> None:
        self.kinds = tuple(kinds)
        rows = [_described(kind) for kind in kinds]
        by_count = np.array([kind.by_count or [0] * COUNTS for kind in kinds], np.float64)
        opcodes, arities, operands = np.array(rows, np.int64).T.copy()
        self._table = NodeTable(opcodes, arities, operands, by_count)
        self._uncompiled, self._compiling = np.array([kind.routine is not None for kind in kinds]), Lock()

    def scorer(self, codes: np.ndarray, numbers: np.ndarray) -> Scorer:
        """The scorer of a well-formed tree in prefix order. `numbers` has the value of each node that is a constant."""
        self._compile(codes)
        table, code, constants = lower_tree(codes, numbers, self._table)
        return ProgramScorer(table, code, constants, self)

    def apply(self, code: int, arguments: Sequence[np.ndarray]) -> np.ndarray:
        """A function's values on equally long arrays, by the routine that a game uses."""
        self._compile(code)
        arrays = [np.ascontiguousarray(argument, np.float64) for argument in arguments]
        out, (a, b, c) = np.empty(len(arrays[0])), [array.ctypes.data for array in arrays * 3][:3]
        _FUNCTION(int(self._table.operands[code]))(int(self._table.ops[code]), out.ctypes.data, a, b, c, len(out))
        return out

    def _compile(self, codes: np.ndarray | int) -> None:
        with self._compiling:
            if self._uncompiled[codes].any():
                wanted = np.intersect1d(codes, np.flatnonzero(self._uncompiled))
                compile_features(self.kinds[code].routine for code in wanted)
                for code in wanted:
                    self._table.operands[code] = self.kinds[code].routine.address
                    self._uncompiled[code] = False


def _described(kind: NodeKind) -> tuple[int, int, int]:
    """Its operation, arity and operand."""
    if kind.opcode is not None:
        return kind.opcode, kind.arity, ops.apply_standard.address
    if kind.cell is not None:
        return ops.QUERY, 0, kind.cell
    return (ops.CONSTANT if kind.routine is None else ops.CALL if kind.arity else ops.TERMINAL), kind.arity, 0
