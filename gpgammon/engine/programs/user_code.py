"""Compiling the plain Python of a primitives file into loops that a program calls by address."""

import hashlib
import re
import types
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple
from uuid import uuid4

from numba.extending import register_jitable

from gpgammon.engine.compiler.jit import Routine
from gpgammon.engine.compiler.machine import FLOAT64S, INT, INT32S, Pointer
from gpgammon.engine.compiler.numba_internals import BARE
from gpgammon.engine.programs.freezing import freeze
from gpgammon.engine.programs.traced_terminals import TRACEABLE, Source, compile_sources
from gpgammon.engine.rules.plays import board_after

# This stands for the user's function in the loops below. Each copy of a loop gets its own.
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


class Compiled(NamedTuple):
    python: Callable[..., Any]  # the function as it was compiled, whatever becomes of the values that it read
    routine: Routine


class _BuiltInTerminal(Routine):
    """It is traced, and left to numba only in a process that cannot make machine code."""

    def __init__(self, loop: Any, signature: Any, source: Source) -> None:
        super().__init__(loop, signature)
        self.source = source

    @cached_property
    def address(self) -> int:
        if not (compiled := compile_sources([self.source])):
            return super().address
        code, (address,) = compiled
        self._compiled.append(code)
        TRACEABLE[address] = self
        return address


def compile_terminal(function: Callable[..., Any], source: str, built_in: bool) -> Compiled:
    """`function(player, enemy)` as a loop over plays. `source` is the text of its file."""
    return _around(function, source, built_in, _terminal_loop, INT(FLOAT64S, INT32S, INT))


def compile_function(function: Callable[..., Any], source: str, built_in: bool, arity: int) -> Compiled:
    """A function of one to three numbers as a loop over plays."""
    loop = (_unary_loop, _binary_loop, _ternary_loop)[arity - 1]
    return _around(function, source, built_in, loop, INT(INT, FLOAT64S, FLOAT64S, FLOAT64S, FLOAT64S, INT))


def _around(
    function: Callable[..., Any], source: str, built_in: bool, loop: Callable[..., int], signature: Any
) -> Compiled:
    frozen = freeze(function, tables_by_value=not built_in)
    # The copy's name is its key in numba's cache, so it must change with anything that the code depends on.
    key = hashlib.sha256(f"{frozen.key or uuid4()} {loop.__name__} {source * built_in}".encode()).hexdigest()[:16]
    for helper in frozen.helpers:
        helper.__qualname__ = f"{helper.__name__}_{key}"
        # Bounds are checked only where an array or a tuple is indexed, so masks pay nothing for it.
        register_jitable(forceinline=True, boundscheck=True, **BARE)(helper)
    name = re.sub(r"\W", "_", function.__name__) + "_" + key
    copy = types.FunctionType(loop.__code__, {**globals(), "body": frozen.function}, name)
    copy.__qualname__ = name
    # Tracing would give a user's code Python's meaning where the manual promises numba's.
    if built_in and loop is _terminal_loop:
        return Compiled(frozen.function, _BuiltInTerminal(copy, signature, Source(frozen.function, key)))
    return Compiled(frozen.function, Routine(copy, signature, may_cache=frozen.key is not None))
