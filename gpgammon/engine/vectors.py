"""Short float32 loops, written out in vectors of 8.

The auto-vectoriser leaves rows of 24 or 88 floats mostly to a scalar remainder, and would order a sum
differently on each processor. Lengths here must be multiples of `VECTOR_WIDTH`.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

VECTOR_WIDTH = 8
_VECTOR = ir.VectorType(ir.FloatType(), VECTOR_WIDTH)
_LANE_NUMBERS = ir.VectorType(ir.IntType(32), VECTOR_WIDTH)
_INDEX = ir.IntType(64)


def padded(length: int) -> int:
    return -(-length // VECTOR_WIDTH) * VECTOR_WIDTH


def _each_vector(builder: Any, length: Any) -> Any:
    return cgutils.for_range_slice(builder, _INDEX(0), length, _INDEX(VECTOR_WIDTH))


def _place(builder: Any, pointer: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [index]), _VECTOR.as_pointer())


def _load(builder: Any, pointer: Any, index: Any) -> Any:
    return builder.load(_place(builder, pointer, index), align=4)


@intrinsic
def add_difference(_typing: Any, out: Any, plus: Any, minus: Any, length: Any) -> Any:
    """out += plus - minus"""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> None:
        with _each_vector(builder, args[3]) as (index, _):
            old, gained, lost = (_load(builder, pointer, index) for pointer in args[:3])
            builder.store(builder.fadd(old, builder.fsub(gained, lost)), _place(builder, args[0], index), align=4)

    return types.void(out, plus, minus, types.int64), build


@intrinsic
def dot(_typing: Any, left: Any, right: Any, length: Any) -> Any:
    """The sum of left * right."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        total = cgutils.alloca_once_value(builder, _VECTOR([0.0] * VECTOR_WIDTH))
        with _each_vector(builder, args[2]) as (index, _):
            product = builder.fmul(_load(builder, args[0], index), _load(builder, args[1], index))
            builder.store(builder.fadd(builder.load(total), product), total)
        lanes = builder.load(total)
        for distance in (4, 2, 1):
            partners = _LANE_NUMBERS([i ^ distance for i in range(VECTOR_WIDTH)])
            lanes = builder.fadd(lanes, builder.shuffle_vector(lanes, lanes, partners))
        return builder.extract_element(lanes, _INDEX(0))

    return types.float32(left, right, types.int64), build


@intrinsic
def add_scaled(_typing: Any, out: Any, row: Any, scale: Any, length: Any) -> Any:
    """out += row * scale"""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> None:
        scales = builder.insert_element(_VECTOR(ir.Undefined), args[2], _INDEX(0))
        scales = builder.shuffle_vector(scales, scales, _LANE_NUMBERS([0] * VECTOR_WIDTH))
        with _each_vector(builder, args[3]) as (index, _):
            total = builder.fadd(_load(builder, args[0], index), builder.fmul(_load(builder, args[1], index), scales))
            builder.store(total, _place(builder, args[0], index), align=4)

    return types.void(out, row, types.float32, types.int64), build
