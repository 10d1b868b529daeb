"""The parts that this process knows: the built-in ones, and those that the user has loaded."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

from gpgammon._util.own_code import CodeFile
from gpgammon.errors import GpgammonError, quoted, suggest
from gpgammon.gp.sets import register_file
from gpgammon.players.loading import is_built_in, own_players
from gpgammon.players.outside import batch_player
from gpgammon.players.player import Player
from gpgammon.training.parts import Kind, Part, Parts

# Each of these modules registers its own parts here, when it is imported. A new file in `methods` is found by itself.
built_in = Parts()
_MODULES = {
    "operator": ["breeding.operators", "breeding.stage_operators"],
    "selection": ["breeding.selection"],
    "scheme": ["schemes"],
    "method": [f"methods.{module.name}" for module in iter_modules([str(Path(__file__).with_name("methods"))])],
}
_own: dict[tuple[Kind, str], Part] = {}


def load_parts(parts: Any) -> list[str]:
    """Run a parts file, or take a `Parts` from a script or a notebook.

    Its parts can then be named in any config. A file is code, so load only one that you trust.

    Args:
        parts: The path of a Python file that defines `parts = Parts()`, or a `Parts`.

    Returns:
        The names of the parts.

    Raises:
        GpgammonError: If the file cannot be read or run, has no `parts`, or uses the name of a built-in part.

    Example:
        >>> from deap import tools
        >>> from gpgammon import Parts, load_parts
        >>> parts = Parts()
        >>> _ = parts.selection("at-random")(tools.selRandom)
        >>> load_parts(parts)
        ['at-random']
    """
    if isinstance(parts, Parts):
        register_parts(parts, None)
        return [name for _, name in parts.entries]
    file = CodeFile.read(parts, "parts")
    found, _ = run_own_file(file)
    if found is None:
        raise GpgammonError(f"{file.name} must define `parts = Parts()`")
    return [name for _, name in found.entries]


def run_own_file(file: CodeFile) -> tuple[Parts | None, str | None]:
    """One file may hold both parts and primitives. Returns its parts, and the name of its set."""
    names = file.run()
    parts = names["parts"] if isinstance(names.get("parts"), Parts) else None
    if parts is None and "primitives" not in names:
        raise GpgammonError(f"{file.name} must define `primitives = Primitives()` or `parts = Parts()`")
    primitive_set = register_file(file, names).name if "primitives" in names else None
    if parts:
        register_parts(parts, file)
    return parts, primitive_set


def register_parts(parts: Parts, file: CodeFile | None) -> None:
    for part in parts.entries.values():
        register_part(replace(part, file=file))


def register_part(part: Part, player: Player | None = None) -> None:
    if is_taken(part.kind, part.name):
        raise part.fault("has the name of a built-in one: choose another")
    _own[part.kind, part.name] = part
    if part.kind == "player":
        own_players[part.name] = player or batch_player(part.function, part.name)


def is_taken(kind: Kind, name: str) -> bool:
    return is_built_in(name) if kind == "player" else name == "identity" or built_in_part(kind, name) is not None


def built_in_part(kind: Kind, name: str) -> Part | None:
    # A method's own module goes first, so that a run imports no other's.
    for module in sorted(_MODULES.get(kind, ()), key=lambda module: module != f"methods.{name.replace('-', '_')}"):
        if (kind, name) in built_in.entries:
            break
        import_module(f"gpgammon.training.{module}")
    return built_in.entries.get((kind, name))


def own_part(kind: Kind, name: str) -> Part | None:
    return _own.get((kind, name))


def part_names(kind: Kind) -> list[str]:
    built_in_part(kind, "")
    return [name for each, name in (*built_in.entries, *_own) if each == kind]


def find_part(kind: Kind, name: str) -> Part:
    part = own_part(kind, name) or built_in_part(kind, name)
    if part is None:
        raise GpgammonError(
            f"there is no {kind} {quoted(name)}. {suggest(name, part_names(kind))} For your own, add --parts FILE.py"
        )
    return part
