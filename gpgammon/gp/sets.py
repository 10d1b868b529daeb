"""Finding and running primitives files.

Players and configs only name a set. A user's file runs when the user passes it to `load_primitives`, never
because some data mentions it.
"""

import hashlib
import linecache
import math
import re
import sys
import traceback
import types
from dataclasses import replace
from functools import cache
from pathlib import Path

from gpgammon.engine.jit import Routine
from gpgammon.engine.match import OPENING
from gpgammon.engine.user_code import compile_function, compile_terminal
from gpgammon.errors import GpgammonError, describe_error, quoted, suggest
from gpgammon.files import read_text
from gpgammon.gp.language import Language
from gpgammon.gp.nodes import Definition
from gpgammon.gp.registration import Primitives

BUILT_IN = ("paper", "extended")
_MAX_BYTES = 2**20
_loaded: dict[str, Language] = {}


def load_primitives(path: str | Path) -> str:
    """Run a primitives file and compile its entries. Returns the name by which players and configs refer to it."""
    path = Path(path)
    if path.suffix.lower() != ".py":
        raise GpgammonError(f"{path} is not a primitives file: its name must end in .py")
    return load_source(path.name, read_text(path, _MAX_BYTES)).name


def load_source(name: str, source: str) -> Language:
    """The same for a file's text, which is how a set reaches a worker that shares no disk."""
    _loaded[name] = _build(name, source, check=True)
    return _loaded[name]


def language_named(name: str) -> Language:
    if name.lower() in BUILT_IN:
        return _built_in(name.lower())
    file_name = re.split(r"[/\\]", name)[-1]
    if file_name in _loaded:
        return _loaded[file_name]
    if name.lower().endswith(".py"):
        raise GpgammonError(
            f"this needs the primitives file {quoted(file_name)}, which is code and is never run unasked. "
            "If you trust it, add --primitives with its path (in Python, call load_primitives first)"
        )
    raise GpgammonError(f"there is no primitive set {quoted(name)}. {suggest(name, (*BUILT_IN, *_loaded))}")


def known_languages() -> list[Language]:
    """The sets that a player may be written in, the user's latest first."""
    return [*reversed(_loaded.values()), *map(_built_in, BUILT_IN)]


def built_in_folder() -> Path:
    package = Path(__file__).parents[1]
    installed = package / "primitive_sets"
    return installed if installed.is_dir() else package.parent / "primitives"


@cache
def _built_in(name: str) -> Language:
    return _build(name, read_text(built_in_folder() / f"{name}.py", _MAX_BYTES), check=False)


def _build(name: str, source: str, check: bool) -> Language:
    primitives = _run(name, source)
    base = _built_in(primitives.extends) if primitives.extends in BUILT_IN else None
    if primitives.extends and not base:
        raise GpgammonError(f"{name}: it can extend only {' or '.join(BUILT_IN)}, not {quoted(primitives.extends)}")
    definitions = [*(base.definitions if base else ()), *primitives.definitions]
    names = [definition.name.lower() for definition in definitions]
    for index, definition in enumerate(definitions):
        if names[index] in names[:index]:
            raise GpgammonError(f"{name}: {definition.name} is registered twice")

    routines = dict(base.routines) if base else {}
    for index, definition in enumerate(definitions):
        if definition in routines or definition.role == "query" or definition.op is not None:
            continue
        try:
            python, routine = (
                compile_function(definition.python, source, not check, len(definition.takes))
                if definition.takes
                else compile_terminal(definition.python, source, not check)
            )
        except Exception as error:
            raise GpgammonError(f"{_place(name, definition)} cannot be compiled: {describe_error(error)}") from None
        definitions[index] = replace(definition, python=python)
        routines[definitions[index]] = routine
        if check:
            _check(name, definitions[index], routine)
    return Language(name, source, definitions, routines, primitives.constants)


def _run(name: str, source: str) -> Primitives:
    # The digest keeps two versions of one file apart, in tracebacks and in numba's symbol names.
    module = types.ModuleType("gpgammon_primitives_" + hashlib.sha256(source.encode()).hexdigest()[:12])
    file_name = f"{module.__name__}/{name}"
    linecache.cache[file_name] = (len(source), None, source.splitlines(keepends=True), file_name)
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, file_name, "exec", dont_inherit=True), vars(module))
    except SyntaxError as error:
        raise GpgammonError(f"{name}, line {error.lineno}: {error.msg}") from None
    except Exception as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file_name]
        kind = "" if isinstance(error, GpgammonError) else f"{type(error).__name__}: "
        raise GpgammonError(f"{name}, line {lines[-1] if lines else 1}: {kind}{error}") from None
    primitives = vars(module).get("primitives")
    if not isinstance(primitives, Primitives):
        raise GpgammonError(f"{name} must define `primitives = Primitives()`, as the built-in paper.py does")
    return primitives


def _place(name: str, definition: Definition) -> str:
    return f"{name}, line {definition.python.__code__.co_firstlineno}: {definition.name}"


def _check(name: str, definition: Definition, routine: Routine) -> None:
    place = _place(name, definition)
    arguments = (OPENING, OPENING) if definition.role == "terminal" else (1.0, 2.0, 3.0)[: len(definition.takes)]
    try:
        math.isnan(definition.python(*arguments))
    except (ArithmeticError, ValueError):
        pass  # Compiled arithmetic gives an infinity or NaN instead.
    except Exception as error:
        raise GpgammonError(f"{place} does not give a number: {type(error).__name__}: {error}") from None
    try:
        _ = routine.address
    except Exception as error:
        raise GpgammonError(
            f"{place} cannot be compiled: {_reason(error)}. Use numbers, tuples, loops, `math` and the helpers "
            "of gpgammon.primitives; no lists, strings or generator expressions"
        ) from None


def _reason(error: Exception) -> str:
    """The innermost cause among the many lines of a numba error."""
    lines = [line.strip() for line in re.sub(r"\x1b\[[0-9;]*m", "", str(error)).splitlines()]
    telling = (
        "Untyped",
        "Unknown",
        "Unsupported",
        "Cannot",
        "Can't",
        "NRT",
        "The use of",
        "Use of",
        "No implem",
    )
    causes = [line for line in lines if any(start in line for start in telling)]
    return (causes[-1] if causes else lines[0] if lines else type(error).__name__).rstrip(":.")[:200]
