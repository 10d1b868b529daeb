"""Compiling plain Python to vector code, by running it once on stand-ins that record what is done to them.

A stand-in holds one number for each of `WIDTH` plays. It knows the range of that number, so whole numbers take 32 bits
only where that cannot overflow, and floats are rounded exactly as Python rounds them. Work that was recorded before
is not recorded again, so functions that are traced together share it. Whatever cannot be recorded, such as a branch,
raises TypeError.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from itertools import product
from typing import Any, Literal

from llvmlite import ir

from gpgammon.engine.compiler.numba_internals import cgutils, has_feature

WIDTH = 16 if has_feature("avx512f") else 8
INTS, FLOATS = ir.VectorType(ir.IntType(32), WIDTH), ir.VectorType(ir.DoubleType(), WIDTH)
LEAST, MOST = -(2**31), 2**31 - 1

_MASK_BITS, _NEVER_ZERO = 26, ir.IntType(1)(1)
_BYTES = ir.VectorType(ir.IntType(8), 4 * WIDTH)
_TYPE_NAMES = {INTS: f"v{WIDTH}i32", FLOATS: f"v{WIDTH}f64", _BYTES: f"v{4 * WIDTH}i8"}
_ARITHMETIC = {"add": operator.add, "sub": operator.sub, "mul": operator.mul}


class Tracer:
    """Writes each distinct instruction once.

    Code to "run" may hold this process's addresses, and code to "keep" on disk may not. Both suit this processor, but
    code to "count" is as for AVX2 on any.
    """

    def __init__(self, builder: Any, purpose: Literal["run", "keep", "count"]) -> None:
        self.builder, self.purpose = builder, purpose
        self._written: dict[tuple[Any, ...], Any] = {}

    def has(self, feature: str) -> bool:
        return feature == "fma" if self.purpose == "count" else has_feature(feature)

    def emit(self, instruction: str, *operands: Any) -> Any:
        """An instruction by the name of its builder's method, or a call of one of LLVM's own functions."""
        key = instruction, *operands
        if key not in self._written:
            if instruction.startswith("llvm."):
                kind = ir.FunctionType(operands[0].type, [operand.type for operand in operands])
                name = f"{instruction}.{_TYPE_NAMES[operands[0].type]}"
                callee = cgutils.get_or_insert_function(self.builder.module, kind, name)
                self._written[key] = self.builder.call(callee, operands)
            else:
                self._written[key] = getattr(self.builder, instruction)(*operands)
        return self._written[key]

    def lift(self, number: Any) -> "Traced":
        if isinstance(number, Traced):
            return number
        if not isinstance(number, int | float):
            raise TypeError(f"a {type(number).__name__} cannot be traced")
        kind, plain = (FLOATS, float(number)) if isinstance(number, float) else (INTS, int(number))
        # The text tells 0.0 from -0.0.
        if (key := ("constant", repr(plain))) not in self._written:
            self._written[key] = kind([plain] * WIDTH)
        return Traced(self, self._written[key], plain, plain)


def _both_ways(method: str, *details: Any) -> tuple[Callable[..., "Traced"], Callable[..., "Traced"]]:
    """An operator and its reflection."""
    return (
        lambda self, other: getattr(self, method)(self.tracer.lift(other), *details),
        lambda self, other: getattr(self.tracer.lift(other), method)(self, *details),
    )


class Traced:
    """Acts like an int or a float between `low` and `high`. A truth value is an int from 0 to 1."""

    def __init__(self, tracer: Tracer, vector: Any, low: float, high: float) -> None:
        self.tracer, self.vector, self.is_float = tracer, vector, vector.type == FLOATS
        self.low: Any = low
        self.high: Any = high
        if not (self.is_float or LEAST <= low <= high <= MOST):
            raise TypeError("a traced number might not fit in 32 bits")

    __add__, __radd__ = _both_ways("_arithmetic", "add")
    __sub__, __rsub__ = _both_ways("_arithmetic", "sub")
    __mul__, __rmul__ = _both_ways("_arithmetic", "mul")
    __truediv__, __rtruediv__ = _both_ways("_quotient")
    __and__, __rand__ = _both_ways("_bitwise", "and_")
    __or__, __ror__ = _both_ways("_bitwise", "or_")
    __xor__, __rxor__ = _both_ways("_bitwise", "xor")
    __lshift__, __rlshift__ = _both_ways("_shift", "shl", operator.lshift)
    __rshift__, __rrshift__ = _both_ways("_shift", "ashr", operator.rshift)
    __lt__, __gt__ = _both_ways("_compare", "<")
    __le__, __ge__ = _both_ways("_compare", "<=")
    __eq__, __ne__ = _both_ways("_compare", "==")[0], _both_ways("_compare", "!=")[0]  # type: ignore[assignment]
    __hash__ = None  # type: ignore[assignment]

    def __bool__(self) -> bool:
        raise TypeError("traced code cannot branch")

    def __neg__(self) -> "Traced":
        return self.after("fneg", -self.high, -self.low) if self.is_float else self.tracer.lift(0) - self

    def __invert__(self) -> "Traced":
        return self._bitwise(self.tracer.lift(-1), "xor")

    def __floordiv__(self, divisor: Any) -> "Traced":
        if self.is_float or self.low < 0 or type(divisor) is not int or divisor < 1:
            raise TypeError("only a count can be divided down, and by a constant")
        return self.after("udiv", self.low // divisor, self.high // divisor, divisor)

    def after(self, instruction: str, low: float, high: float, *others: Any) -> "Traced":
        """The result of an instruction on this number and others, which the caller knows to lie in a range."""
        vectors = (self.tracer.lift(other).vector for other in others)
        return Traced(self.tracer, self.tracer.emit(instruction, self.vector, *vectors), low, high)

    def within(self, low: int, high: int) -> "Traced":
        """The same number, which the caller knows to lie in a narrower range."""
        return Traced(self.tracer, self.vector, low, high)

    def as_float(self) -> "Traced":
        if self.low == self.high and not self.is_float:
            return self.tracer.lift(float(self.low))
        return self if self.is_float else self._converted("sitofp", FLOATS, self.low, self.high)

    def as_int(self) -> "Traced":
        if not LEAST < self.low <= self.high < MOST:
            return self._whole()
        return self._converted("fptosi", INTS, int(self.low), int(self.high)) if self.is_float else self

    def or_else(self, other: Any, relation: str) -> "Traced":
        """`other if other < self else self` for the relation "<", which is `min`. With ">" it is `max`."""
        mine, other = self._alike(self.tracer.lift(other))
        pick, emit = min if relation == "<" else max, self.tracer.emit
        test = emit("fcmp_ordered" if mine.is_float else "icmp_signed", relation, other.vector, mine.vector)
        chosen = emit("select", test, other.vector, mine.vector)
        return Traced(self.tracer, chosen, pick(mine.low, other.low), pick(mine.high, other.high))

    def bit_count(self) -> "Traced":
        emit, most = self.tracer.emit, self._mask().high.bit_length()
        if self.tracer.has("avx512vpopcntdq"):
            return self.after("llvm.ctpop", 0, most)
        by_byte = emit("bitcast", emit("llvm.ctpop", emit("bitcast", self.vector, _BYTES)), INTS)
        if most <= 8:
            return Traced(self.tracer, by_byte, 0, most)
        return Traced(self.tracer, by_byte, 0, MOST).after("mul", LEAST, MOST, 0x01010101).after("lshr", 0, most, 24)

    def highest_bit(self) -> "Traced":
        """From the exponent of a float32. The bit below the highest is cleared, so that rounding cannot carry."""
        if self.tracer.has("avx512cd"):
            zeros = self.tracer.emit("llvm.ctlz", (self._mask() | 1).vector, _NEVER_ZERO)
            return Traced(self.tracer, zeros, 0, 31).after("xor", 0, (self.high | 1).bit_length() - 1, 31)
        safe = (self if self._mask().high < 2**24 else self & ~(self >> 1)) | 1
        single = self.tracer.emit("sitofp", safe.vector, ir.VectorType(ir.FloatType(), WIDTH))
        exponent = Traced(self.tracer, self.tracer.emit("bitcast", single, INTS), 0, MOST) >> 23
        return exponent.after("sub", 0, (self.high | 1).bit_length() - 1, 127)

    def mirrored(self) -> "Traced":
        """A mask of points in the other side's numbering."""
        if self._mask().high >> _MASK_BITS:
            raise TypeError("only a mask of points can be mirrored")
        return self.after("llvm.bitreverse", LEAST, MOST).after("lshr", 0, (1 << _MASK_BITS) - 1, 32 - _MASK_BITS)

    def _converted(self, instruction: str, kind: Any, low: float, high: float) -> "Traced":
        return Traced(self.tracer, self.tracer.emit(instruction, self.vector, kind), low, high)

    def _whole(self) -> "Traced":
        if self.is_float:
            raise TypeError("a whole number is needed")
        return self

    def _mask(self) -> "Traced":
        if self._whole().low < 0:
            raise TypeError("a mask cannot be negative")
        return self

    def _is(self, number: int) -> bool:
        return not self.is_float and self.low == self.high == number

    def _alike(self, other: "Traced") -> tuple["Traced", "Traced"]:
        return (self.as_float(), other.as_float()) if self.is_float or other.is_float else (self, other)

    def _range_of(self, operation: Callable[[Any, Any], Any], other: "Traced") -> tuple[Any, Any]:
        ends = [operation(*pair) for pair in product((self.low, self.high), (other.low, other.high))]
        return (min(ends), max(ends)) if all(map(math.isfinite, ends)) else (-math.inf, math.inf)

    def _arithmetic(self, other: "Traced", name: str) -> "Traced":
        left, right = self._alike(other)
        low, high = left._range_of(_ARITHMETIC[name], right)
        if left.is_float:
            return left.after(f"f{name}", low, high, right)
        if right._is(name == "mul") or (left._is(name == "mul") and name != "sub"):
            return left if right._is(name == "mul") else right
        if name == "mul" and (0, 1) in ((left.low, left.high), (right.low, right.high)):
            truth, number = (left, right) if (left.low, left.high) == (0, 1) else (right, left)
            return number.after("and_", low, high, -truth)
        return left.after(name, low, high, right)

    def _quotient(self, other: "Traced") -> "Traced":
        is_safe = other.low > 0 or other.high < 0
        low, high = self._range_of(operator.truediv, other) if is_safe else (-math.inf, math.inf)
        if self.is_float or other.is_float or not 0 < other.low == other.high or not self.tracer.has("fma"):
            return self.as_float().after("fdiv", low, high, other.as_float())
        # A reciprocal in two parts gives the quotient to 105 bits, and no quotient of 32-bit numbers is that near to
        # a tie in rounding. So this equals the division, which takes several times as long.
        large = 1 / other.low
        small, number = float(Fraction(1, other.low) - Fraction(large)), self.as_float()
        return number.after("llvm.fma", low, high, large, number * small) if small else number * large

    def _bitwise(self, other: "Traced", name: str) -> "Traced":
        ends = self._whole().low, self.high, other._whole().low, other.high
        limit = 1 << max((end if end >= 0 else ~end).bit_length() for end in ends)
        masks = [each.high for each in (self, other) if each.low >= 0]
        if name == "and_" and masks:
            return self.after(name, 0, min(masks), other) if min(masks) else self.tracer.lift(0)
        return self.after(name, 0 if len(masks) == 2 else -limit, limit - 1, other)

    def _shift(self, other: "Traced", name: str, operation: Callable[[int, int], int]) -> "Traced":
        if other._mask().high > 31:
            raise TypeError("a shift might pass 31 bits")
        return self if other._is(0) else self._whole().after(name, *self._range_of(operation, other), other)

    def _compare(self, other: "Traced", relation: str) -> "Traced":
        left, right = self._alike(other)
        test = "icmp_signed" if not left.is_float else "fcmp_unordered" if relation == "!=" else "fcmp_ordered"
        truth = self.tracer.emit(test, relation, left.vector, right.vector)
        return Traced(self.tracer, self.tracer.emit("zext", truth, INTS), 0, 1)
