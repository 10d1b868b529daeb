"""Copying the source of primitives, with all that it refers to, for a module that needs no gpgammon."""

import ast
import builtins
import inspect
import math
import sys
import textwrap
from collections.abc import Callable
from keyword import iskeyword
from typing import Any

import numpy as np

from gpgammon.engine import is_frozen
from gpgammon.errors import GpgammonError
from gpgammon.exports import arithmetic
from gpgammon.exports.feature_code import feature_function, prelude
from gpgammon.gp.nodes import Definition

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Div: arithmetic.divide,
    ast.FloorDiv: arithmetic.floor_divide,
    ast.Mod: arithmetic.remainder,
    ast.Pow: arithmetic.power,
}
# What numpy computes for one number just as the standard library does. Only its other functions need an import.
_SAME_NAME = "exp expm1 log log1p log2 log10 sqrt sin cos tan sinh cosh tanh hypot copysign fabs isnan isinf"
_FROM_NUMPY: dict[Any, Any] = {
    **{getattr(np, name): getattr(math, name) for name in _SAME_NAME.split()},
    **{getattr(np, f"arc{name}"): getattr(math, f"a{name}") for name in ("sin", "cos", "tan", "tan2")},
    np.abs: math.fabs,
    np.power: math.pow,
}


class Library:
    """The source of some functions and of all that they use, each under a name of its own."""

    def __init__(self, reserved: set[str]) -> None:
        self._reserved = reserved
        self.imports: list[str] = []
        self.constants: list[str] = []
        self.prelude: list[str] = []  # what features need, once there is one
        self.functions: list[str] = []
        self._names: dict[tuple[object, str], str] = {}
        self._values: dict[str, Any] = {}

    def name_of(self, value: Any, wanted: str) -> str:
        if isinstance(value, Definition) and value.expression is None:
            value = value.python
        value = getattr(value, "py_func", value)
        wanted = value.__name__ if inspect.isfunction(value) else wanted
        # Each primitive has its own copy of the helpers. Equal copies are written once.
        key = _identity(value), wanted
        if key not in self._names:
            name = wanted
            while name in self._names.values() or name in self._reserved or hasattr(builtins, name) or iskeyword(name):
                name += "_"
            self._names[key], self._values[name] = name, value
            self._define(name, value)
        return self._names[key]

    def _define(self, name: str, value: Any) -> None:
        module = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", None) or ""
        module = "numpy" if getattr(np, getattr(value, "__name__", ""), None) is value and callable(value) else module
        is_library = module.partition(".")[0] in (*sys.stdlib_module_names, "numpy")
        if isinstance(value, Definition) and value.expression is not None:
            self.prelude = self.prelude or prelude()
            self.functions.append(feature_function(name, value.expression, value.method))
        elif inspect.isfunction(value) and value.__name__ != "<lambda>" and not is_library:
            self.functions.append(self._source(name, value))
        elif callable(value) or inspect.ismodule(value):
            if not is_library:
                raise GpgammonError(
                    f"the primitives use '{name}', which standalone Python cannot have: use math, numpy or def"
                )
            statement = f"import {module}" if inspect.ismodule(value) else f"from {module} import {value.__name__}"
            self.imports.append(statement + (f" as {name}" if name != value.__name__ else ""))
        else:
            self.constants.append(f"{name} = {_literal(name, value)}")

    def _source(self, name: str, function: Callable[..., Any]) -> str:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(function))).body
        assert isinstance(definition, ast.FunctionDef)
        definition.name = name
        definition.decorator_list = []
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
        read = {name: value for name, value in outside.items() if name not in local | {"Side"}}
        definition = _Renamed(self, read, is_compiled=not hasattr(function, "tabulated")).visit(definition)
        if hasattr(function, "tabulated"):
            decorator = f"{self.name_of(arithmetic.tabulated, '')}({function.tabulated})"
            definition.decorator_list = [ast.Name(decorator, ast.Load())]
        elif function.__module__ != arithmetic.__name__:
            definition = _AsCompiled(self).visit(definition)
        return ast.unparse(definition)

    def value_of(self, name: str) -> Any:
        return self._values.get(name, getattr(builtins, name, None))


class _Renamed(ast.NodeTransformer):
    """Gives all that a function reads from outside its name in the library."""

    def __init__(self, library: Library, outside: dict[str, Any], is_compiled: bool) -> None:
        # Compiled code gives numpy only single numbers. A tabulated function runs as Python, and may give it arrays.
        self.library, self.outside, self.equivalents = library, outside, _FROM_NUMPY if is_compiled else {}

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return self._named(self.outside[node.id], node.id) if node.id in self.outside else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        owner = self.outside.get(node.value.id) if isinstance(node.value, ast.Name) else None
        value = getattr(np, node.attr, None) if owner is np else None
        if isinstance(value, float) or (isinstance(value, np.ufunc) and value in self.equivalents):
            return self._named(value, node.attr)
        self.generic_visit(node)
        if isinstance(owner, np.ndarray):
            # The table has become nested lists, which lack an array's methods.
            node.value = ast.Call(self._named(np.array, "array"), [node.value], [])
        return node

    def _named(self, value: Any, wanted: str) -> ast.expr:
        value = self.equivalents.get(value, value) if isinstance(value, np.ufunc) else value
        return ast.Name(self.library.name_of(value, wanted), ast.Load())


class _AsCompiled(ast.NodeTransformer):
    """Routes whatever could raise in Python, but gives a number in the engine, through `arithmetic`."""

    def __init__(self, library: Library) -> None:
        self.library = library

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        helper, fixed = _OPERATORS.get(type(node.op)), isinstance(node.right, ast.Constant) and node.right.value
        if helper is None or (fixed and helper is not arithmetic.power):
            return node
        return self._call(helper, node.left, node.right)

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        if type(node.op) not in _OPERATORS:
            return self.generic_visit(node)
        return ast.Assign([node.target], self.visit(ast.BinOp(node.target, node.op, node.value)), lineno=0)

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        owner, _, attribute = ast.unparse(node.func).partition(".")
        called = self.library.value_of(owner)
        called = getattr(called, attribute, None) if attribute else called
        if called is pow:
            return self._call(arithmetic.power, *node.args)
        is_partial = called is int or called is round or getattr(called, "__module__", "") == "math"
        return self._call(arithmetic.total, node.func, *node.args) if is_partial else node

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        self.generic_visit(node)
        return self._call(arithmetic.item, node.value, node.slice) if isinstance(node.slice, ast.Tuple) else node

    def _call(self, helper: Callable[..., Any], *arguments: ast.expr) -> ast.expr:
        return ast.Call(ast.Name(self.library.name_of(helper, ""), ast.Load()), list(arguments), [])


def _identity(value: Any, within: tuple[int, ...] = ()) -> object:
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype.str, value.tobytes()
    if isinstance(value, tuple):
        return tuple(_identity(each, within) for each in value)
    if not is_frozen(value):
        return repr(value) if isinstance(value, int | float) else id(value)
    if id(value) in within:
        return value.__code__
    read = *(item for key, item in value.__globals__.items() if not key.startswith("__")), value.__defaults__
    cells = (cell.cell_contents for cell in value.__closure__ or ())
    return value.__code__, _identity((*read, *cells), (*within, id(value)))


def _literal(name: str, value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        return _literal(name, value.tolist())
    if isinstance(value, float):
        return repr(value) if math.isfinite(value) else f'float("{value}")'
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return f'namedtuple("Fields", {value._fields!r})(*{_literal(name, list(value))})'
    if isinstance(value, tuple | list):
        items = ", ".join(_literal(name, each) for each in value)
        return f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
    try:
        ast.literal_eval(repr(value))
    except (ValueError, SyntaxError):
        raise GpgammonError(f"the primitives use '{name}', which standalone Python cannot have: use numbers") from None
    return repr(value)
