"""A program written out for LLVM as one loop over plays, in which terminals share their work."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from llvmlite import ir

from gpgammon.engine.compiler.lanes import SPAN
from gpgammon.engine.compiler.numba_internals import cgutils
from gpgammon.engine.compiler.tracing import FLOATS, WIDTH, Tracer
from gpgammon.engine.programs import interpreter as ops
from gpgammon.engine.programs.traced_queries import query_source
from gpgammon.engine.programs.traced_terminals import Source, Vector, each_vector

ENTRY = "score_plays"

# Each operation in prefix form: a, b and c are its registers, x and y its numbers, and s is the score.
_SUMMED = {ops.ACCUMULATE: "+s*xa", ops.ACCUMULATE_PRODUCT: "+s*x*ab", ops.ACCUMULATE_TRIPLE: "+s*x*a*bc"}
_FORMS = _SUMMED | {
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

_INT, _NUMBERS = ir.IntType(64), ir.DoubleType().as_pointer()
_SIGNATURE = ir.FunctionType(_INT, [ir.IntType(32).as_pointer(), _NUMBERS, _NUMBERS, _INT])
_USERS_FUNCTION = ir.FunctionType(_INT, [_INT, *[_NUMBERS] * 4, _INT])


def unrolled(code: np.ndarray, constants: np.ndarray, traced: Mapping[int, Source], others: Sequence[int]) -> str:
    """A module with ENTRY(boards, scores, values, plays). The caller leaves a row of SPAN values for each of `others`.

    Terminals are known by their addresses.
    """
    module, rows = ir.Module(), code.tolist()
    function = ir.Function(module, _SIGNATURE, ENTRY)
    function.attributes.add("nounwind")
    builder, (boards, scores, values, lanes) = ir.IRBuilder(function.append_basic_block()), function.args
    with each_vector(Tracer(builder, "run"), boards, lanes) as plays:
        # Terminals that are read first, and not where they are needed, leave AVX2's few registers freer.
        terminals = {address: plays.value(source) for address, source in traced.items()}
        for row, address in enumerate(others):
            terminals[address] = builder.load(plays.place(values, row * SPAN), align=8)
        # Adding 0 can change only the sign of a zero, and no standard function can tell that.
        writer = _Writer(plays, terminals, constants, skips_zero=all(row[ops.OP] != ops.CALL for row in rows))
        builder.store(writer.score(rows, builder.load(plays.place(scores), align=8)), plays.place(scores), align=8)
    builder.ret(_INT(0))
    return str(module)


class _Writer:
    def __init__(self, plays: Vector, terminals: Mapping[int, Any], constants: np.ndarray, skips_zero: bool) -> None:
        self._plays, self._terminals, self._constants, self._skips_zero = plays, terminals, constants, skips_zero
        self._builder = plays.tracer.builder
        self._registers: dict[int, Any] = {}

    def score(self, rows: list[list[int]], score: Any) -> Any:
        for row in rows:
            if row[ops.OP] in _SUMMED:
                score = self._result(row, score)
            else:
                self._registers[row[ops.TARGET]] = self._result(row, score)
        return score

    def _result(self, row: list[int], score: Any) -> Any:
        op = row[ops.OP]
        if op == ops.TERMINAL:
            return self._terminals[row[ops.OPERAND]]
        if op in (ops.QUERY, ops.SHORT_QUERY):
            return self._plays.value(query_source(row, self._constants))
        if op == ops.CALL:
            return self._called(row)
        is_unshifted = self._skips_zero and op in _UNSHIFTED and not self._constants[row[ops.NUMBERS] + 1]
        return self._value(iter((_UNSHIFTED if is_unshifted else _FORMS)[op]), row, score)

    def _called(self, row: list[int]) -> Any:
        builder = self._builder
        out, *arguments = (cgutils.alloca_once(builder, FLOATS) for _ in range(4))
        for place, register in zip(arguments, row[ops.A : ops.C + 1], strict=True):
            builder.store(self._registers.get(register, FLOATS(None)), place)
        callee = builder.inttoptr(_INT(row[ops.OPERAND]), _USERS_FUNCTION.as_pointer())
        pointers = (builder.bitcast(place, _NUMBERS) for place in (out, *arguments))
        builder.call(callee, [_INT(ops.CALL), *pointers, _INT(WIDTH)])
        return builder.load(out)

    def _value(self, symbols: Iterator[str], row: list[int], score: Any) -> Any:
        builder, symbol = self._builder, next(symbols)
        if symbol == "s":
            return score
        if symbol in _REGISTERS:
            return self._registers[row[_REGISTERS[symbol]]]
        if symbol in "01xy":
            number = symbol if symbol in "01" else self._constants[row[ops.NUMBERS] + (symbol == "y")]
            return self._plays.tracer.lift(float(number)).vector
        first, second = self._value(symbols, row, score), self._value(symbols, row, score)
        if symbol == ">":
            return builder.select(builder.fcmp_ordered(">", first, second), FLOATS([1.0] * WIDTH), FLOATS(None))
        if symbol == "?":
            is_true = builder.fcmp_unordered("!=", first, FLOATS(None))
            return builder.select(is_true, second, self._value(symbols, row, score))
        return getattr(builder, _ARITHMETIC[symbol])(first, second)
