"""Every use of numba's private parts, so that a new release of numba has one file to break.

Numba's compiler lock is always the last lock to be taken. Nothing that runs under it may ask for a routine's address.
"""

import logging
import pickle
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numba
from numba.core import caching, ccallback, compiler, event, registry, serialize, sigutils
from numba.core import cgutils as cgutils
from numba.core.compiler_lock import global_compiler_lock

from gpgammon.engine.compiler.cache import load, store

# Without numba's runtime there is no reference counting, and an allocation inside a game cannot compile.
BARE = {"_nrt": False, "error_model": "numpy"}
INTERNAL = {**BARE, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

Place = tuple[str, str, str]  # in the cache: a module, a name and a variant

_failures: list[str] = []


class MachineCode(NamedTuple):
    address: int
    owner: Any  # the code is freed with it


class _Cache(caching.NullCache):
    """A file for each signature. Numba's own cache trusts a damaged file, and raises if it cannot write one."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module, self._name = function.__module__, function.__qualname__

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        data = load(self._module, self._name, repr(signature))
        return None if data is None else compiler.CompileResult._rebuild(context, *pickle.loads(data))

    def save_overload(self, signature: Any, result: Any) -> None:
        # Such code holds addresses that are good only in this process.
        if not result.library.has_dynamic_globals:
            store(self._module, self._name, repr(signature), serialize.dumps(result._reduce()))


def cached(compiled: Any) -> Any:
    """A function that numba has still to compile, with its code kept on disk from now on."""
    compiled._cache = _Cache(compiled.__wrapped__)
    return compiled


def c_function(function: Callable[..., Any], signature: Any, may_cache: bool) -> Any:
    """What `numba.cfunc` gives, but through our cache."""
    compiled = ccallback.CFunc(function, sigutils.normalize_signature(signature), {}, dict(BARE))
    (cached(compiled) if may_cache else compiled).compile()
    return compiled


def machine_code(write_module: Callable[[], str], entry: str, place: Place | None = None) -> MachineCode | None:
    """Compile a module of LLVM's text, and find its entry. If that fails, give None, and warn once for each cause.

    With a `place`, the code is kept on disk, and the module is written only if it is not there.
    """
    kept = load(*place) if place else None
    try:
        # Writing may compile routines, so it must not hold the lock. The event alone stops the clock.
        with event.trigger_event("numba:compiler_lock"):
            triple, processor, features = _target()
            text = "" if kept else write_module()
        # llvmlite's own allocator puts code beside its constants, so it need not load the address of each.
        model = {"codemodel": "small", "reloc": "pic"} if triple.startswith("x86_64") and "linux" in triple else {}
        with global_compiler_lock:
            machine = llvm.Target.from_triple(triple).create_target_machine(
                processor, features, opt=1, jit=True, **model
            )
            module = llvm.parse_assembly(text)
            module.verify()  # LLVM would end the process on an unsound module.
            engine = llvm.create_mcjit_compiler(module, machine, use_lmm=True if model else None)
            if place:
                engine.set_object_cache(lambda _module, code: store(*place, code), lambda _module: kept)
            engine.finalize_object()
            return MachineCode(engine.get_function_address(entry), engine)
    except Exception as failure:
        if (cause := type(failure).__name__) not in _failures:
            _failures.append(cause)
            logging.getLogger("gpgammon").warning(
                f"machine code could not be made with numba {numba.__version__} ({cause}: {failure}). "
                "That player will play more slowly, with the same results"
            )
        return None


@cache
def has_feature(name: str) -> bool:
    """Whether code is compiled for a feature of the processor, by LLVM's name. It never changes a result."""
    try:
        return f"+{name}" in _target()[2].split(",")
    except AttributeError:
        return False


def listen(kind: str, on_start: Callable[[], None], on_end: Callable[[], None] = lambda: None) -> None:
    """Be told of numba's events of one kind."""
    methods = {"on_start": lambda _self, _event: on_start(), "on_end": lambda _self, _event: on_end()}
    event.register(f"numba:{kind}", type("Listener", (event.Listener,), methods)())


def _target() -> tuple[str, str, str]:
    triple, processor, features = registry.cpu_target.target_context.codegen().magic_tuple()
    return triple, processor, features
