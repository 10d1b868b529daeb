"""A program's arithmetic written out for LLVM. Its other instructions are left to the interpreter."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
from llvmlite import ir

from gpgammon.engine.compiler.lanes import LANES
from gpgammon.engine.compiler.numba_internals import cgutils
from gpgammon.engine.programs import interpreter as ops
from gpgammon.engine.programs.traced_queries import write_queries

ENTRY = "score_block"
QUERIES = ops.QUERY, ops.SHORT_QUERY

# Each operation in prefix form: a, b and c are its registers, x and y its numbers, and s is the score.
SUMMED = {ops.ACCUMULATE: "+s*xa", ops.ACCUMULATE_PRODUCT: "+s*x*ab", ops.ACCUMULATE_TRIPLE: "+s*x*a*bc"}
_FORMS = SUMMED | {
    ops.CONSTANT: "x",
    ops.ADD: "+ab",
    ops.SUB: "-ab",
    ops.MUL: "*ab",
    ops.IF: "?abc",
    ops.GREATER: ">ab",
    ops.SMALLER: ">ba",
    ops.AND: "?a?b100",
    ops.OR: "?a1?b10",
    ops.NOT: "?a01",
    ops.TRIPLE: "*a*bc",
    ops.AFFINE: "+*axy",
    ops.ADD_AFFINE: "+a+*bxy",
    ops.ADD_PRODUCT: "+a*bc",
}
_UNSHIFTED = {ops.AFFINE: "*ax", ops.ADD_AFFINE: "+a*bx"}
_ARITHMETIC = {"+": "fadd", "-": "fsub", "*": "fmul"}
_REGISTERS = {"a": ops.A, "b": ops.B, "c": ops.C}

# The instructions of one loop, and its lanes. Fewer lanes load each constant too often, and more do not fit.
_STRETCH, _WIDTH = 48, 8
_INT = ir.IntType(64)
_POINTERS = [kind.as_pointer() for kind in (ir.IntType(32), ir.DoubleType(), ir.DoubleType())]
_VECTOR = ir.VectorType(ir.DoubleType(), _WIDTH)


def unrolled(code: np.ndarray, constants: np.ndarray) -> str:
    """A module whose ENTRY(boards, scores, registers) does one block. It holds the addresses of both arrays."""
    module = ir.Module()
    function = ir.Function(module, ir.FunctionType(_INT, _POINTERS), ENTRY)
    function.attributes.add("nounwind")
    builder, place = ir.IRBuilder(function.append_basic_block()), 0
    interpreter = ir.FunctionType(_INT, [_INT] * 3 + _POINTERS).as_pointer()
    every_row = code.tolist()
    # Adding 0 can change only the sign of a zero, and no standard function can tell that.
    skips_zero = all(row[ops.OP] != ops.CALL for row in every_row)
    for kind, group in groupby(every_row, _kind):
        rows = list(group)
        if kind == "queries":
            write_queries(builder, rows, constants, function.args[0], function.args[2])
        elif kind == "arithmetic":
            for first in range(0, len(rows), _STRETCH):
                with cgutils.for_range_slice(builder, _INT(0), _INT(LANES), _INT(_WIDTH)) as (lane, _):
                    scores, registers = (builder.gep(pointer, [lane]) for pointer in function.args[1:])
                    part = rows[first : first + _STRETCH]
                    needed = _read_before_written(every_row[place + first + len(part) :])
                    _Stretch(builder, scores, registers, constants, skips_zero).write(part, needed)
        else:
            stretch = code[place:].ctypes.data, len(rows), constants.ctypes.data
            callee = builder.inttoptr(_INT(ops.run_stretch.address), interpreter)
            builder.call(callee, [*map(_INT, stretch), *function.args])
        place += len(rows)
    builder.ret(_INT(0))
    return str(module)


def _kind(row: list[int]) -> str:
    return "arithmetic" if row[ops.OP] in _FORMS else "queries" if row[ops.OP] in QUERIES else "interpreted"


def _read_before_written(rows: list[list[int]]) -> set[int]:
    """The registers whose present values these instructions need."""
    needed: set[int] = set()
    for row in reversed(rows):
        if row[ops.OP] not in SUMMED:
            needed.discard(row[ops.TARGET])
        needed.update(row[ops.A : ops.C + 1])
    return needed


class _Stretch:
    """Results stay in the processor until the stretch ends."""

    def __init__(self, builder: Any, scores: Any, registers: Any, constants: np.ndarray, skips_zero: bool) -> None:
        self.builder, self.registers, self.constants, self.skips_zero = builder, registers, constants, skips_zero
        self.scores = builder.bitcast(scores, _VECTOR.as_pointer())
        self.score = builder.load(self.scores, align=8)
        self.held: dict[int, Any] = {}

    def write(self, rows: list[list[int]], needed_later: set[int]) -> None:
        for row in rows:
            is_unshifted = self.skips_zero and row[ops.OP] in _UNSHIFTED and not self.constants[row[ops.NUMBERS] + 1]
            result = self._value(iter((_UNSHIFTED if is_unshifted else _FORMS)[row[ops.OP]]), row)
            if row[ops.OP] in SUMMED:
                self.score = result
            else:
                self.held[row[ops.TARGET]] = result
        for register in sorted(needed_later & self.held.keys()):
            self.builder.store(self.held[register], self._place(register), align=8)
        self.builder.store(self.score, self.scores, align=8)

    def _value(self, symbols: Iterator[str], row: list[int]) -> Any:
        builder, symbol = self.builder, next(symbols)
        if symbol == "s":
            return self.score
        if symbol in _REGISTERS:
            register = row[_REGISTERS[symbol]]
            return self.held[register] if register in self.held else builder.load(self._place(register), align=8)
        if symbol in "01":
            return _VECTOR([float(symbol)] * _WIDTH)
        if symbol in "xy":
            return _VECTOR([float(self.constants[row[ops.NUMBERS] + (symbol == "y")])] * _WIDTH)
        first, second = self._value(symbols, row), self._value(symbols, row)
        if symbol == ">":
            return builder.select(builder.fcmp_ordered(">", first, second), _VECTOR([1.0] * _WIDTH), _VECTOR(None))
        if symbol == "?":
            return builder.select(builder.fcmp_unordered("!=", first, _VECTOR(None)), second, self._value(symbols, row))
        return getattr(builder, _ARITHMETIC[symbol])(first, second)

    def _place(self, register: int) -> Any:
        return self.builder.bitcast(self.builder.gep(self.registers, [_INT(register * LANES)]), _VECTOR.as_pointer())
