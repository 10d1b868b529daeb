"""The decorators that compile the engine."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from gpgammon.engine.compiler.memory import CHECK_BOUNDS, with_guarded_arguments
from gpgammon.engine.compiler.numba_internals import BARE, INTERNAL, c_function, cached, has_feature
from gpgammon.errors import GpgammonError

if numba.config.DISABLE_JIT:
    raise GpgammonError("NUMBA_DISABLE_JIT is set, but gpgammon's engine runs only as compiled code. Unset it")

F = TypeVar("F", bound=Callable[..., Any])


def inlined(function: F) -> F:
    """Compile a function into the kernels that call it. Python cannot call it."""
    return cast(F, numba.njit(forceinline=True, **INTERNAL)(function))


def subroutine(function: F) -> F:
    """Like `inlined`, for a function too large to repeat at each call."""
    return cast(F, numba.njit(**INTERNAL)(function))


def portable(function: F) -> F:
    """Leave a function as plain Python, and let compiled code call it too."""
    return cast(F, register_jitable(forceinline=True, **BARE)(function))


def kernel(function: F) -> F:
    """Compile an entry point from Python: cached on disk, and run without the GIL."""
    compiled = cached(numba.njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy")(function))
    return cast(F, with_guarded_arguments(compiled) if CHECK_BOUNDS else compiled)


class Routine:
    """A function with a C signature, which kernels call by its address.

    It is compiled once, when the address is first asked for. A `subroutine` is instead optimised again inside
    every kernel that uses it, which costs seconds for a large one.
    """

    def __init__(self, function: Callable[..., Any], signature: Any, may_cache: bool = True) -> None:
        self._function, self._signature, self._may_cache = function, signature, may_cache
        self._compiled: list[Any] = []  # two threads may both compile it, and both addresses are then in use

    @cached_property
    def address(self) -> int:
        compiled = c_function(self._function, self._signature, self._may_cache)
        self._compiled.append(compiled)
        return int(compiled.address)


def routine(signature: Any) -> Callable[[Callable[..., Any]], Routine]:
    return lambda function: Routine(function, signature)


def has_wide_registers() -> bool:
    """Whether code is compiled for AVX-512. It may change how fast a result comes, and never the result."""
    return has_feature("avx512f")
