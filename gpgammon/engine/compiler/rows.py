"""Steps of a kernel that are written as plain Python, and traced to work on `WIDTH` columns of int32 at once."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gpgammon.engine.compiler.lanes import broadcast
from gpgammon.engine.compiler.numba_internals import cgutils, has_feature
from gpgammon.engine.compiler.tracing import INTS, MOST, WIDTH, Traced, Tracer

_WORD, _INDEX = ir.IntType(32), ir.IntType(64)


class Rows:
    """What a step sees of a pointer. It gives `Traced` numbers, as `Any` so that they can pass for ints."""

    def __init__(self, tracer: Tracer, pointer: Any) -> None:
        self._tracer, self._pointer = tracer, pointer

    def read(self, start: int, most: int = MOST) -> Any:
        return Traced(self._tracer, self._tracer.builder.load(self._place(start), align=4), 0, most)

    def write(self, start: int, values: Any) -> None:
        self._tracer.builder.store(self._tracer.lift(values).vector, self._place(start), align=4)

    def first(self) -> Any:
        """The first number, in every lane."""
        builder = self._tracer.builder
        return Traced(self._tracer, broadcast(builder, builder.load(self._pointer), WIDTH), 0, MOST)

    def pick(self, start: int, places: Traced, most: int) -> Any:
        """For each lane, the number that lies so many places on from `start`. Places wrap round at WIDTH."""
        builder, window = self._tracer.builder, self.read(start).vector
        if has_feature("avx2"):
            name = "llvm.x86.avx512.permvar.si.512" if WIDTH == 16 else "llvm.x86.avx2.permd"
            permute = cgutils.get_or_insert_function(builder.module, ir.FunctionType(INTS, [INTS, INTS]), name)
            return Traced(self._tracer, builder.call(permute, [window, places.vector]), 0, most)
        picked, wrapped = INTS(ir.Undefined), (places & WIDTH - 1).vector
        for lane in map(_WORD, range(WIDTH)):
            number = builder.extract_element(window, builder.extract_element(wrapped, lane))
            picked = builder.insert_element(picked, number, lane)
        return Traced(self._tracer, picked, 0, most)

    def _place(self, start: int) -> Any:
        builder = self._tracer.builder
        return builder.bitcast(builder.gep(self._pointer, [_INDEX(start)]), INTS.as_pointer())


def mirrored(mask: Any) -> Any:
    return mask.mirrored()


def least(number: Any, other: Any) -> Any:
    return number.or_else(other, "<")


def where(test: Any, then: Any, otherwise: Any) -> Any:
    """`then if test else otherwise`, for whole numbers."""
    tracer = test.tracer
    then, otherwise = tracer.lift(then), tracer.lift(otherwise)
    is_true = tracer.emit("icmp_signed", "!=", test.vector, tracer.lift(0).vector)
    chosen = tracer.emit("select", is_true, then.vector, otherwise.vector)
    return Traced(tracer, chosen, min(then.low, otherwise.low), max(then.high, otherwise.high))


def step(function: Callable[..., Traced | None]) -> Any:
    """Let a kernel call a function of `Rows` with a tuple of pointers. It gets a mask of the lanes that gave true."""

    @intrinsic
    def run(_typing: Any, pointers: Any) -> Any:
        def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            tracer = Tracer(builder, "keep")
            truth = function(*(Rows(tracer, builder.extract_value(args[0], index)) for index in range(len(pointers))))
            if truth is None:
                return _INDEX(0)
            is_true = builder.icmp_signed("!=", truth.vector, INTS(None))
            return builder.zext(builder.bitcast(is_true, ir.IntType(WIDTH)), _INDEX)

        return types.int64(pointers), build

    return run
