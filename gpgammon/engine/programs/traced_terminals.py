"""The built-in terminals as vector code: one at a time for the interpreter, or many in one loop that shares their work.

A terminal is traced (see `compiler/tracing.py`) as it is written, except that a few helpers are replaced by forms
that suit vectors. So a built-in terminal must not branch.
"""

import builtins
import inspect
import math
import operator
import types
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial, reduce
from typing import Any, NamedTuple, Protocol
from weakref import WeakValueDictionary

import numpy as np
from llvmlite import ir

from gpgammon.engine.compiler.cache import remembered
from gpgammon.engine.compiler.numba_internals import MachineCode, cgutils, machine_code
from gpgammon.engine.compiler.tracing import FLOATS, INTS, LEAST, MOST, WIDTH, Traced, Tracer
from gpgammon.engine.programs.freezing import names_in
from gpgammon.engine.rules import bits, board, features
from gpgammon.engine.rules.board import ALL_CELLS, BAR, CHECKERS, SIDE_FIELDS, Side
from gpgammon.engine.rules.plays import CAPACITY

_INDEX = ir.IntType(64)
SIGNATURE = ir.FunctionType(_INDEX, [ir.DoubleType().as_pointer(), ir.IntType(32).as_pointer(), _INDEX])
_FIELD_LIMITS = (*[ALL_CELLS] * 4, CHECKERS * BAR)
_EVERY_FOURTH = 0x1111111


class Source(NamedTuple):
    function: Callable[..., Any]
    key: str  # changes with anything that the function depends on; empty if its code is not worth keeping


class Traceable(Protocol):
    source: Source


# By the address of each one's loop. An entry goes when its code is freed, so an address is never taken for an old one.
TRACEABLE: WeakValueDictionary[int, Traceable] = WeakValueDictionary()
_tables: dict[object, np.ndarray] = {}


@contextmanager
def terminal_function(module: Any, name: str) -> Iterator[tuple[Any, Any]]:
    """A builder and the arguments of a new function that is called as a terminal is."""
    function = ir.Function(module, SIGNATURE, name)
    function.attributes.add("nounwind")
    builder = ir.IRBuilder(function.append_basic_block())
    yield builder, function.args
    builder.ret(_INDEX(0))


def compile_sources(sources: Sequence[Source]) -> tuple[MachineCode, list[int]] | None:
    """Their code and the address of each one's loop, if machine code can be made. It is kept if all have keys."""
    names, keys = [f"terminal_{number}" for number in range(len(sources))], [source.key for source in sources]

    def write_module() -> str:
        module = ir.Module()
        for name, source in zip(names, sources, strict=True):
            with terminal_function(module, name) as (builder, arguments):
                write_loop(Tracer(builder, "keep"), {0: source}, *arguments)
        return str(module)

    code = machine_code(write_module, names[0], (__name__, "terminal", " ".join(keys)) if all(keys) else None)
    return (code, list(map(code.owner.get_function_address, names))) if code else None


class Vector(NamedTuple):
    """The plays that one round of a loop works on."""

    tracer: Tracer
    lane: Any
    sides: tuple[Side, Side]

    def place(self, pointer: Any, offset: int = 0) -> Any:
        """Where these plays' floats lie, in a row that begins `offset` past the pointer."""
        return _place(self.tracer.builder, pointer, self.lane, offset, FLOATS)

    def value(self, source: Source) -> Any:
        return self.tracer.lift(for_tracing(source.function, source.key)(*self.sides)).as_float().vector


def _place(builder: Any, pointer: Any, lane: Any, offset: int, kind: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [builder.add(lane, _INDEX(offset))]), kind.as_pointer())


@contextmanager
def each_vector(tracer: Tracer, boards: Any, lanes: Any) -> Iterator[Vector]:
    """Write a loop over the first `lanes` plays, or the few more that fill its last vector."""
    builder = tracer.builder
    with cgutils.for_range_slice(builder, _INDEX(0), lanes, _INDEX(WIDTH)) as (lane, _):
        fields: Any = [
            Traced(tracer, builder.load(_place(builder, boards, lane, field * CAPACITY, INTS), align=4), 0, limit)
            for field, limit in enumerate(2 * _FIELD_LIMITS)
        ]
        yield Vector(tracer, lane, (Side(*fields[:SIDE_FIELDS]), Side(*fields[SIDE_FIELDS:])))


def write_loop(tracer: Tracer, sources: dict[int, Source], out: Any, boards: Any, lanes: Any) -> None:
    """out[offset + lane] = the terminal's value after that play, for each offset and terminal in `sources`."""
    with each_vector(tracer, boards, lanes) as plays:
        for offset, source in sources.items():
            value = plays.value(source)
            tracer.builder.store(value, plays.place(out, offset), align=8)


def for_tracing(value: Any, key: str = "", copies: dict[Any, Any] | None = None) -> Any:
    """A copy of a function, and of those that it calls, that uses the replacements."""
    copies = {} if copies is None else copies
    if value is math:
        return types.SimpleNamespace(**vars(math) | {"sqrt": _traced_or(math.sqrt, _square_root)})
    if isinstance(value, partial) or not (inspect.isroutine(value) or inspect.isclass(value)):
        return value
    if value in _REPLACEMENTS:
        return _traced_or(value, _REPLACEMENTS[value])
    if hasattr(value, "tabulated"):
        return _traced_or(value, partial(_tabulated, value, f"{value.__name__}_{key}"))
    if inspect.isfunction(value) and value not in copies:
        names: dict[str, Any] = {"__builtins__": builtins}
        copies[value] = types.FunctionType(value.__code__, names, None, value.__defaults__, value.__closure__)
        known = vars(builtins) | value.__globals__
        names |= {name: for_tracing(known[name], key, copies) for name in names_in(value.__code__) if name in known}
    return copies.get(value, value)


def _traced_or(plain: Callable[..., Any], replacement: Callable[..., Any]) -> Callable[..., Any]:
    def either(*arguments: Any) -> Any:
        parts = [part for each in arguments for part in (each if isinstance(each, tuple) else [each])]
        return (replacement if any(isinstance(part, Traced) for part in parts) else plain)(*arguments)

    return either


def _extreme(relation: str, first: Any, second: Any) -> Traced:
    tracer: Tracer = (first if isinstance(first, Traced) else second).tracer
    return tracer.lift(first).or_else(second, relation)


def _square_root(number: Traced) -> Traced:
    return number.as_float().after("llvm.sqrt", -math.inf, math.inf)


def _tabulated(function: Any, name: str, mask: Traced) -> Traced:
    """With a copy of the table in each stage's code, the copies would crowd each other out of the processor's cache."""
    if function not in _tables:
        _tables.setdefault(function, remembered(__name__, name, function.table))
    return look_up(_tables[function], name, mask, is_lasting=True)


def look_up(table: np.ndarray, name: str, mask: Traced, is_lasting: bool = False) -> Traced:
    """`table[mask]`, for floats whose number is a power of two. If the module needs a copy, it gets this name."""
    builder, entry = mask.tracer.builder, ir.FloatType() if table.itemsize == 4 else ir.DoubleType()
    if is_lasting and mask.tracer.purpose == "run":
        entries = builder.inttoptr(_INDEX(table.ctypes.data), entry.as_pointer())
    else:
        if name not in builder.module.globals:
            data = ir.ArrayType(ir.IntType(8), table.nbytes)(bytearray(table.tobytes()))
            cgutils.global_constant(builder.module, name, data).align = table.itemsize
        entries = builder.bitcast(builder.module.globals[name], entry.as_pointer())
    indices, values = (mask & len(table) - 1).vector, ir.VectorType(entry, WIDTH)(ir.Undefined)
    for lane in map(ir.IntType(32), range(WIDTH)):
        index = builder.zext(builder.extract_element(indices, lane), _INDEX)
        values = builder.insert_element(values, builder.load(builder.gep(entries, [index])), lane)
    return Traced(mask.tracer, builder.fpext(values, FLOATS), float(table.min()), float(table.max()))


def _digits(side: Side, first: int) -> Any:
    """A hexadecimal digit for every fourth point from `first` on: the checkers there."""
    shifted = [
        plane >> first - power if first >= power else plane << power - first for power, plane in enumerate(side[:4])
    ]
    return reduce(operator.or_, (plane & _EVERY_FOURTH << power for power, plane in enumerate(shifted)))


def _digits_on(side: Side, points: Any) -> list[Any]:
    chosen = [points >> first & _EVERY_FOURTH for first in range(4)]
    return [_digits(side, first) & (lowest << 4) - lowest for first, lowest in enumerate(chosen)]


def _running_sums(digits: Any) -> Any:
    """Each digit plus all those below it. There are only 15 checkers, so none carries."""
    return digits.after("mul", LEAST, MOST, 0x11111111)


def _digit_sum(digits: Any) -> Any:
    return _running_sums(digits).after("lshr", 0, CHECKERS, 28)


def _checkers(side: Side, point: int) -> Any:
    return _digits(side, point % 4) >> point // 4 * 4 & CHECKERS


def _checkers_on(side: Side, points: Any) -> Any:
    return _digit_sum(sum(_digits_on(side, points)))


def _pips_on(side: Side, points: Any) -> Any:
    """Point 4k + j is digit k of word j. The eight running sums count a checker in digit k exactly 8 - k times."""
    words = _digits_on(side, points)
    running = _running_sums(sum(words))
    in_bytes = (running & 0x0F0F0F0F) + (running >> 4 & 0x0F0F0F0F)
    counted = in_bytes.after("mul", LEAST, MOST, 0x01010101).after("lshr", 0, 8 * CHECKERS, 24)
    within = _digit_sum(words[1] + words[3]) + 2 * _digit_sum(words[2] + words[3])
    return (32 * _digit_sum(sum(words)) + within).after("sub", 0, CHECKERS * BAR, 4 * counted)


_REPLACEMENTS: dict[Any, Callable[..., Any]] = {
    min: partial(_extreme, "<"),
    max: partial(_extreme, ">"),
    int: Traced.as_int,
    float: Traced.as_float,
    bits.highest: Traced.highest_bit,
    bits.mirror: Traced.mirrored,
    board.checkers: _checkers,
    features.checkers_on: _checkers_on,
    features.pips_on: _pips_on,
}
