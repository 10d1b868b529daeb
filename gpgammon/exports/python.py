"""A tree player as a Python module that needs only the standard library.

The terminals are not written a second time: their own source is copied, with all that it refers to.
"""

import ast
import builtins
import inspect
import sys
import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np

from gpgammon.engine.board import checkers
from gpgammon.errors import GpgammonError
from gpgammon.gp.functions import ADD, AND, CONSTANT, GREATER, IF, MUL, NOT, OR, SMALLER, SUB
from gpgammon.gp.nodes import Node, Phase
from gpgammon.gp.tree import Tree

_PATTERNS = {
    ADD: "{} + {}",
    SUB: "{} - {}",
    MUL: "{} * {}",
    IF: "{1} if {0} else {2}",
    GREATER: "float({} > {})",
    SMALLER: "float({} < {})",
    AND: "float(bool({} and {}))",
    OR: "float(bool({} or {}))",
    NOT: "float(not {})",
}
_HEAD = '''"""A backgammon player evolved by gpgammon.

Pick the legal play whose resulting position gets the highest score(player, enemy, race).
"""

from collections import namedtuple
from functools import lru_cache'''
_TAIL = '''Side = namedtuple("Side", "ones twos fours eights pips")


def as_side(counts):
    """Bit p of the four masks spells the number of checkers on point p, where 0 is off and 25 the bar."""
    counts = [15 - int(sum(counts)), *map(int, counts)]
    planes = [sum((n >> plane & 1) << point for point, n in enumerate(counts)) for plane in range(4)]
    return Side(*planes, sum(point * n for point, n in enumerate(counts)))


def score(player, enemy, race):
    """Each side is 25 counts in its own numbering (points 1 to 24, then the bar), after the player's move.

    `race` says whether the position was a race before the move.
    """
    return (race_tree if race else contact_tree)(as_side(player), as_side(enemy))'''
_OWN_NAMES = {
    "namedtuple",
    "lru_cache",
    "Side",
    "as_side",
    "score",
    "contact_tree",
    "race_tree",
    "player",
    "enemy",
}


def python_module(trees: dict[Phase, Tree]) -> str:
    library = _Library()
    functions = [_tree_function(phase, tree, library) for phase, tree in trees.items()]
    head = "\n".join([_HEAD, *library.imports]) + "\n\n" + "\n".join(library.constants)
    return "\n\n\n".join([head.rstrip(), *library.functions, *functions, _TAIL])


def _tree_function(phase: str, tree: Tree, library: "_Library") -> str:
    """One assignment for each distinct sub-tree, so that no depth of tree is too much for Python's parser."""
    variables: dict[str, str] = {}

    def visit(node: Node, arguments: list[str]) -> str:
        kind = node.definition
        if kind is CONSTANT:
            return repr(node.number)
        if kind in _PATTERNS:
            code = _PATTERNS[kind].format(*arguments)
        elif node.location is not None:
            count = f"{library.name_of(checkers, 'checkers')}({kind.side}, {kind.point(node.location)})"
            code = f"float({library.name_of(kind.python, kind.identifier)}({count}))  # {kind.name}({node.location})"
        else:
            code = f"float({library.name_of(kind.python, kind.identifier)}({', '.join(arguments) or 'player, enemy'}))"
        return variables.setdefault(code, f"_{len(variables) + 1}")

    result = tree.fold(visit)
    lines = [f"    {name} = {code}" for code, name in variables.items()]
    return "\n".join([f"def {phase}_tree(player, enemy):", *lines, f"    return {result}"])


class _Library:
    """The source of some functions and of all that they use, each under a name of its own."""

    def __init__(self) -> None:
        self.imports: list[str] = []
        self.constants: list[str] = []
        self.functions: list[str] = []
        self._names: dict[tuple[int, str], str] = {}

    def name_of(self, value: Any, wanted: str) -> str:
        value = getattr(value, "py_func", value)
        wanted = value.__name__ if inspect.isfunction(value) else wanted
        key = id(value), wanted
        if key not in self._names:
            name = wanted
            while name in self._names.values() or name in _OWN_NAMES or hasattr(builtins, name):
                name += "_"
            self._names[key] = name
            self._define(name, value)
        return self._names[key]

    def _define(self, name: str, value: Any) -> None:
        module = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", None) or ""
        if inspect.isfunction(value) and value.__name__ != "<lambda>":
            self.functions.append(self._source(name, value))
        elif callable(value) or inspect.ismodule(value):
            if module.partition(".")[0] not in sys.stdlib_module_names:
                raise GpgammonError(
                    f"the primitives use '{name}', which standalone Python cannot have: use math or def"
                )
            statement = f"import {module}" if inspect.ismodule(value) else f"from {module} import {value.__name__}"
            self.imports.append(statement + (f" as {name}" if name != value.__name__ else ""))
        else:
            plain = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
            self.constants.append(f"{name} = {plain!r}")

    def _source(self, name: str, function: Callable[..., Any]) -> str:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(function))).body
        assert isinstance(definition, ast.FunctionDef)
        definition.name = name
        definition.decorator_list = [ast.Name("lru_cache(None)", ast.Load())] if hasattr(function, "tabulated") else []
        local = set()
        for part in ast.walk(definition):
            if isinstance(part, ast.FunctionDef):
                part.returns = None
                local.add(part.name)
            elif isinstance(part, ast.arg):
                part.annotation = None
                local.add(part.arg)
            elif isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store):
                local.add(part.id)
        cells = (cell.cell_contents for cell in function.__closure__ or ())
        outside = {**function.__globals__, **dict(zip(function.__code__.co_freevars, cells, strict=True))}
        for part in ast.walk(definition):
            if isinstance(part, ast.Name) and part.id in outside and part.id not in local | {"Side"}:
                part.id = self.name_of(outside[part.id], part.id)
        return ast.unparse(definition)
