"""The primitive sets that this process knows: the built-in ones, and those that the user has loaded.

Players and configs only name a set, and say by its fingerprints what it did.
"""

import copyreg
import hashlib
import math
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from gpgammon._util.files import as_path, read_text
from gpgammon._util.own_code import CodeFile
from gpgammon.engine import OPENING, Routine, compile_function, compile_terminal
from gpgammon.errors import GpgammonError, describe_error, quoted, suggest
from gpgammon.gp.features.feature import Feature
from gpgammon.gp.features.reading import read_features
from gpgammon.gp.nodes import PHASES, Definition, Phase
from gpgammon.gp.primitives.fingerprints import Fingerprints, differing, fingerprints_of
from gpgammon.gp.primitives.primitive_set import BUILT_IN, PrimitiveSet
from gpgammon.gp.primitives.registration import Primitives
from gpgammon.gp.primitives.table import built_in_folder
from gpgammon.gp.text.forms import Form, Text

PrimitivesLike = str | os.PathLike[str] | Primitives

# How the name of a set begins if it was made in a script or a notebook, and so has no file.
_NO_FILE = "python-"
_MAX_SET_BYTES = 2**23
_loaded: dict[str, PrimitiveSet] = {}


def load_primitives(path: PrimitivesLike) -> str:
    """Run a primitives file and compile its terminals and functions, so that players and runs can use them.

    A `.py` file is run as it is, so load only one that you trust. A `.lisp` file of features is only read.

    Args:
        path: The file, or a `Primitives` that was made in a script or a notebook.

    Returns:
        The name by which players and configs refer to the set. For a `.lisp` file that is its path.

    Raises:
        GpgammonError: If the file fails or defines no `primitives`, or one of its entries cannot be compiled.

    Example:
        >>> from gpgammon import load_player, load_primitives
        >>> from gpgammon.primitives import Primitives
        >>> sums = Primitives()
        >>> sums.use("Add", "Mul")
        >>> name = load_primitives(sums)
        >>> load_player(f'(primitives "{name}") (contact (Add 1 2)) (race 0)').size
        4
    """
    if is_set_file(path):
        pset_for(path)
        return str(path)
    if not isinstance(path, Primitives):
        file = CodeFile.read(path, "primitives")
        return register_file(file, file.run()).name
    pset = _build("the primitives", "", path)
    facts = fingerprints_of(pset), [each.name for each in pset.definitions], pset.constants
    pset.name = _NO_FILE + hashlib.sha256(repr(facts).encode()).hexdigest()[:8]
    return _register(pset).name


def register_file(file: CodeFile, names: dict[str, Any]) -> PrimitiveSet:
    """`names` are those that running the file gave."""
    return _register(_build(*file, _primitives_in(file, names)))


def pset_for(primitives: PrimitivesLike) -> PrimitiveSet:
    """The set that a caller means by a name, a `Primitives`, or the `Path` of a file."""
    if not isinstance(primitives, str | os.PathLike | Primitives):
        raise GpgammonError(f"primitives must be a set's name, a Path or a Primitives, not {quoted(primitives)}")
    if is_set_file(primitives):
        return read_set(read_text(as_path(primitives, "a file of features"), _MAX_SET_BYTES), str(primitives))
    return pset_named(primitives if isinstance(primitives, str) else load_primitives(primitives))


def is_set_file(name: object) -> bool:
    """Whether it names a Lisp file of features. That is data, so a config may name it by its path."""
    return str(name).lower().endswith(".lisp")


def pset_named(name: str, fingerprints: Fingerprints | None = None) -> PrimitiveSet:
    """With fingerprints, a set must match them, and any that does will do."""
    if name.lower() in BUILT_IN:
        return _built_in(name.lower())
    file_name = re.split(r"[/\\]", name)[-1]
    candidates = [_loaded[file_name]] if file_name in _loaded else []
    candidates += reversed(_loaded.values()) if fingerprints is not None else []
    for pset in candidates:
        if not differing(pset, fingerprints or {}):
            return pset
    for pset in candidates:
        changed = differing(pset, fingerprints or {})
        if pset.name == file_name or all(each.lower() in pset.by_name for each in changed):
            how = "gives other values" if changed[0].lower() in pset.by_name else "is missing"
            others = f" (and so for {', '.join(changed[1:6])})" if changed[1:] else ""
            raise GpgammonError(
                f"{changed[0]} has changed since this was saved: in {pset.name} it {how}{others}. "
                f"Use {file_name} as it was; a run keeps a copy in its folder, under inputs"
            )
    if name.lower().endswith(".py"):
        raise GpgammonError(
            f"this needs the primitives file {quoted(file_name)}, which is code and is never run unasked. "
            "If you trust it, add --primitives with its path (in Python, call load_primitives first)"
        )
    if name.startswith(_NO_FILE):
        raise GpgammonError(
            f"this needs primitives that were defined in Python ({', '.join(list(fingerprints or [name])[:8])}). "
            "Give them to load_primitives first, or save them in a file and add --primitives"
        )
    raise GpgammonError(f"there is no primitive set {quoted(name)}. {suggest(name, (*BUILT_IN, *_loaded))}")


def pset_with(name: str, fingerprints: Fingerprints | None, features: Iterable[Feature]) -> PrimitiveSet:
    """A saved set. The trees of one player then share one, as they did."""
    return _extended(pset_named(name, fingerprints), tuple(features))


@lru_cache(maxsize=8)
def _extended(base: PrimitiveSet, features: tuple[Feature, ...]) -> PrimitiveSet:
    return base.with_features(features)


language_named = pset_named  # Released pickles call it by this name.
# A set's base is code, so only its name and fingerprints are pickled.
copyreg.pickle(PrimitiveSet, lambda pset: (pset_with, (pset.name, fingerprints_of(pset), pset.features)))


def known_psets() -> Iterator[PrimitiveSet]:
    """The sets that a player may be written in, the user's latest first."""
    yield from reversed(_loaded.values())
    yield from map(_built_in, BUILT_IN)


def read_set(text: str, source: str, fingerprints: Fingerprints | None = None) -> PrimitiveSet:
    """A set as data: features, and perhaps `(primitives NAME)`. A player's file will do, and its trees are not read."""
    pset = parts_and_set(Text(text, source), (), fingerprints)[1]
    if not pset.features:
        raise GpgammonError(f"{source} has no (feature NAME EXPRESSION), so it adds nothing to a primitive set")
    return pset


def parts_and_set(
    reader: Text, needed: Sequence[Phase], run_fingerprints: Fingerprints | None = None
) -> tuple[dict[str, Form], PrimitiveSet]:
    """A Lisp file's other forms by their heads, and the set that it is written in, with its features."""
    parts: dict[str, Form] = {}
    fingerprints, features = None, []
    for form in reader.forms():
        name = form.head.lower()
        if name == "feature" and form.items:
            features.append(form)
            continue
        if name == "fingerprints" and fingerprints is None:
            if stray := [entry for entry in form.items[1:] if len(entry.items) != 2]:
                reader.fail(stray[0], 'expected a fingerprint, such as (Home-Points "0123456789ab")')
            fingerprints = {entry.head: entry.items[1].word.strip('"') for entry in form.items[1:]}
            continue
        if not form.items or name not in (*PHASES, "primitives"):
            wanted = "(contact TREE) or (race TREE)" if needed else "(feature NAME EXPRESSION)"
            reader.fail(form, f"expected {wanted}, found {quoted(form.head or '(')}")
        if name in parts:
            reader.fail(form, f"({name} ...) is given twice")
        if len(form.items) != 2 and not any(item.head.lower() == "stage" for item in form.items):
            reader.fail(form, f"({name} ...) takes one argument, but has {len(form.items) - 1}")
        parts[name] = form
    try:
        if missing := [phase for phase in needed if phase not in parts]:
            raise GpgammonError(f"there is no ({missing[0]} TREE); a player needs a contact tree and a race tree")
        if "primitives" in parts:
            pset = pset_named(parts["primitives"].items[1].word.strip('"'), run_fingerprints or fingerprints)
        else:
            pset = _likeliest_pset(list(parts.values()), features)
    except GpgammonError as error:
        raise GpgammonError(f"{reader.source}: {error}") from None
    return parts, pset.with_features(read_features(reader, features, pset.expressions)) if features else pset


def _likeliest_pset(forms: Sequence[Form], features: Sequence[Form]) -> PrimitiveSet:
    """The first set that knows every name, or else the one that knows most."""

    def words(form: Form) -> Iterator[str]:
        yield form.word.lower()
        for item in form.items:
            yield from words(item)

    own = {item.word.lower() for feature in features for item in feature.items[1:2]}
    used = {word for form in (*forms, *features) for word in words(form)} - own
    psets = [pset_named("board")] * bool(features) + list(known_psets())
    return max(psets, key=lambda pset: len(used & pset.by_name.keys()))


def _register(pset: PrimitiveSet) -> PrimitiveSet:
    _loaded.pop(pset.name, None)
    _loaded[pset.name] = pset
    return pset


@cache
def _built_in(name: str) -> PrimitiveSet:
    file = CodeFile.read(built_in_folder() / f"{name}.py", "primitives")
    return _build(name, file.source, _primitives_in(file, file.run()))


def _primitives_in(file: CodeFile, names: dict[str, Any]) -> Primitives:
    primitives = names.get("primitives")
    if not isinstance(primitives, Primitives):
        raise GpgammonError(f"{file.name} must define `primitives = Primitives()`, as the built-in paper.py does")
    return primitives


def _build(name: str, source: str, primitives: Primitives) -> PrimitiveSet:
    extended = primitives.extends if isinstance(primitives.extends, tuple) else [primitives.extends]
    if primitives.extends and not all(each in BUILT_IN for each in extended):
        raise GpgammonError(f"{name}: it can extend only {', '.join(BUILT_IN)}, not {quoted(primitives.extends)}")
    bases = [_built_in(each) for each in extended if each]
    definitions = [*dict.fromkeys(each for base in bases for each in base.definitions), *primitives.definitions]
    names = [definition.name.lower() for definition in definitions]
    for index, definition in enumerate(definitions):
        if names[index] in names[:index]:
            raise GpgammonError(f"{name}: {definition.name} is registered twice")

    routines = {each: routine for base in bases for each, routine in base.routines.items()}
    is_built_in = name in BUILT_IN
    for index, definition in enumerate(definitions):
        if definition in routines or definition.role == "query" or definition.op is not None or definition.expression:
            continue
        try:
            python, routine = (
                compile_function(definition.python, source, is_built_in, len(definition.takes))
                if definition.takes
                else compile_terminal(definition.python, source, is_built_in)
            )
        except Exception as error:
            raise GpgammonError(f"{_place(name, definition)} cannot be compiled: {describe_error(error)}") from None
        definitions[index] = replace(definition, python=python)
        routines[definitions[index]] = routine
        if not is_built_in:
            _check(name, definitions[index], routine)
    return PrimitiveSet(name, source, definitions, routines, primitives.constants)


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
