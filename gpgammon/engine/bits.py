"""Operations on masks of points. Each is plain Python, and one or a few instructions when compiled."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from gpgammon.engine.jit import BARE

_WORD = ir.IntType(32)
_LONG = ir.IntType(64)


def _compiles_to(emit: Callable[[Any, Any], Any]) -> Callable[[Callable[[int], int]], Callable[[int], int]]:
    """Give a function of one 32-bit mask its own LLVM instructions."""

    @intrinsic
    def instructions(_typing: Any, mask: Any) -> Any:
        def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            return builder.zext(emit(builder, builder.trunc(args[0], _WORD)), _LONG)

        return types.int64(types.int64), build

    def register(function: Callable[[int], int]) -> Callable[[int], int]:
        overload(function, jit_options={"forceinline": True, **BARE})(
            lambda mask: lambda mask: instructions(mask)
        )
        return function

    return register


@_compiles_to(lambda builder, word: builder.ctpop(word))
def count(mask: int) -> int:
    """How many points a mask holds."""
    return mask.bit_count()


@_compiles_to(
    lambda builder, word: builder.xor(builder.ctlz(builder.or_(word, _WORD(1)), ir.IntType(1)(1)), _WORD(31))
)
def highest(mask: int) -> int:
    """The highest point in a mask, or 0 if it is empty."""
    return (mask | 1).bit_length() - 1


@_compiles_to(lambda builder, word: builder.lshr(builder.bitreverse(word), _WORD(6)))
def mirror(mask: int) -> int:
    """The same points in the other side's numbering: point p becomes 25 - p."""
    return int(f"{mask & 0x3FFFFFF:026b}"[::-1], 2)


def tabulate(bits: int) -> Callable[[Callable[[int], Any]], Callable[[int], Any]]:
    """Make a slow function of a mask of this many bits a single table look-up in compiled code."""
    size = 1 << bits

    def register(function: Callable[[int], Any]) -> Callable[[int], Any]:
        @cache
        def build_table() -> np.ndarray:
            return np.array([function(mask) for mask in range(size)], np.float32)

        @overload(function, jit_options={"forceinline": True, **BARE}, strict=False)
        def look_up(mask: Any) -> Any:
            table = build_table()
            return lambda mask: np.float64(table[mask & (size - 1)])

        function.tabulated = True  # type: ignore[attr-defined]
        return function

    return register
