"""Arithmetic as compiled code does it: where Python raises, the result is an infinity or NaN.

Exported players get a copy of the source of whichever of these a user's primitives need.
"""

import math
import struct
from collections.abc import Callable
from functools import cache
from typing import Any


def divide(a: float, b: float) -> float:
    return a / b if b else a * math.copysign(math.inf, b)


def floor_divide(a: float, b: float) -> float:
    return a // b if b else 0 if isinstance(a + b, int) else divide(a, b)


def remainder(a: float, b: float) -> float:
    return a % b if b else 0 if isinstance(a + b, int) else math.nan


def power(a: float, b: float) -> float:
    if isinstance(a + b, int):
        return a**b if b >= 0 else int(a**b) if a else -(2**63)
    try:
        return math.pow(a, b)
    except (OverflowError, ValueError):
        if a < 0 and b % 1:
            return math.nan
        return math.copysign(math.inf, a) if b % 2 == 1 else math.inf


def total(function: Callable[..., float], *arguments: float) -> float:
    """A function of `math`, or one that rounds, with a result for every argument."""
    name = function.__name__
    if name == "pow":
        return power(arguments[0] * 1.0, arguments[1])
    if name in ("int", "round", "floor", "ceil", "trunc") and len(arguments) == 1:
        return function(arguments[0]) if abs(arguments[0]) < 2**63 else -(2**63)
    try:
        return function(*arguments)
    except OverflowError:
        return math.copysign(math.inf, arguments[0]) if name in ("sinh", "ldexp") else math.inf
    except ValueError:
        poles = {"log": 0, "log2": 0, "log10": 0, "log1p": -1, "atanh": math.copysign(1, arguments[0])}
        if poles.get(name) == arguments[0]:
            return math.inf if arguments[0] == 1 else -math.inf
        return math.inf if name == "lgamma" or (name, arguments[0]) == ("gamma", 0) else math.nan


def item(table: Any, index: Any) -> Any:
    """`table[row, column]`, for an array that has become nested lists."""
    for part in index:
        table = table[part]
    return table


def tabulated(bits: int) -> Callable[[Callable[[int], float]], Callable[[int], float]]:
    """The engine keeps such a function's values as float32, and ignores a mask's higher bits."""
    return lambda slow: cache(lambda mask: struct.unpack("f", struct.pack("f", slow(mask % 2**bits)))[0])
