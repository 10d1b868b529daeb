"""Compiling the plain Python of a primitives file into loops that a program calls by address."""

import hashlib
import inspect
import re
import sys
import types
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from gpgammon.engine.jit import BARE, Routine
from gpgammon.engine.machine import FLOAT64S, INT, INT32S, Pointer
from gpgammon.engine.plays import board_after

_ENGINE = __package__ + "."
_CONTAINERS = (tuple, list, set, frozenset, dict)

# Stands for the user's function in the loops below; each copy of a loop gets its own.
body: Callable[..., float]


def _terminal_loop(out: Pointer, boards: Pointer, lanes: int) -> int:
    for lane in range(lanes):
        player, enemy = board_after(boards, lane)
        out[lane] = body(player, enemy)  # noqa: F821
    return 0


def _unary_loop(_op: int, out: Pointer, a: Pointer, _b: Pointer, _c: Pointer, lanes: int) -> int:
    for lane in range(lanes):
        out[lane] = body(a[lane])  # noqa: F821
    return 0


def _binary_loop(_op: int, out: Pointer, a: Pointer, b: Pointer, _c: Pointer, lanes: int) -> int:
    for lane in range(lanes):
        out[lane] = body(a[lane], b[lane])  # noqa: F821
    return 0


def _ternary_loop(_op: int, out: Pointer, a: Pointer, b: Pointer, c: Pointer, lanes: int) -> int:
    for lane in range(lanes):
        out[lane] = body(a[lane], b[lane], c[lane])  # noqa: F821
    return 0


def compile_terminal(function: Callable[..., Any], source: str) -> Routine:
    return _around(function, source, _terminal_loop, INT(FLOAT64S, INT32S, INT))


def compile_function(function: Callable[..., Any], source: str, arity: int) -> Routine:
    loop = (_unary_loop, _binary_loop, _ternary_loop)[arity - 1]
    return _around(function, source, loop, INT(INT, FLOAT64S, FLOAT64S, FLOAT64S, FLOAT64S, INT))


def _around(function: Callable[..., Any], source: str, loop: Callable[..., int], signature: Any) -> Routine:
    # The copy's name is its key in numba's cache, so it must change with anything that the code depends on.
    digest = hashlib.sha256(source.encode())
    for value in _dependencies(function, set()):
        if inspect.isfunction(value):
            _make_callable(value)
            digest.update(_fingerprint(value.__code__) + repr(value.__defaults__).encode())
        elif isinstance(value, np.ndarray):
            digest.update(value.tobytes())
        elif isinstance(value, (int, float, str, np.generic, *_CONTAINERS)):
            digest.update(repr(value).encode())
    name = re.sub(r"\W", "_", function.__name__) + "_" + digest.hexdigest()[:16]
    copy = types.FunctionType(loop.__code__, {**globals(), "body": function}, name)
    copy.__qualname__ = name
    return Routine(copy, signature)


def _dependencies(value: Any, seen: set[int]) -> Iterator[Any]:
    """A function, and all that it reads from outside itself. The engine's own code has a key of its own."""
    value = getattr(value, "py_func", value)
    if id(value) in seen or (inspect.isfunction(value) and _is_not_the_users(value.__module__)):
        return
    seen.add(id(value))
    yield value
    if inspect.isfunction(value):
        names = list(_names(value.__code__))
        used = [value.__globals__[name] for name in names if name in value.__globals__]
        for module in [found for found in used if inspect.ismodule(found) and found not in (np, numba)]:
            used += [vars(module)[name] for name in names if name in vars(module)]
        for found in (*used, *(cell.cell_contents for cell in value.__closure__ or ())):
            yield from _dependencies(found, seen)


def _is_not_the_users(module: str) -> bool:
    return module.startswith(_ENGINE) or module.partition(".")[0] in sys.stdlib_module_names


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _fingerprint(code: types.CodeType) -> bytes:
    constants = (_fingerprint(c) if isinstance(c, types.CodeType) else repr(c).encode() for c in code.co_consts)
    return code.co_code + repr(code.co_names).encode() + b"".join(constants)


@cache
def _make_callable(function: Callable[..., Any]) -> None:
    if not hasattr(function, "tabulated"):
        # Bounds are checked only where an array or a tuple is indexed, so masks pay nothing for it.
        register_jitable(forceinline=True, boundscheck=True, **BARE)(function)
