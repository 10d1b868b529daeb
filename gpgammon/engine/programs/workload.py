"""The work that a terminal's vector code does, instruction by instruction. It is the same on every machine."""

from functools import lru_cache
from typing import Any

from llvmlite import ir

from gpgammon.engine.compiler.tracing import FLOATS, WIDTH, Tracer
from gpgammon.engine.programs.traced_terminals import Source, terminal_function, write_loop

# Where a simple instruction on whole numbers takes 1, as with AVX2. One on floats takes two registers, and so 2.
_TIMES = {"llvm.ctpop": 6, "llvm.bitreverse": 8, "llvm.sqrt": 16, "fdiv": 16, "udiv": 8, "mul": 3, "bitcast": 0}
# A look-up in a table goes a lane at a time, and takes this long for all the lanes.
_LOOK_UP = 24


def instructions_of(routine: object) -> dict[int, float] | None:
    """The time of each instruction, by a key that is equal wherever terminals share it. None if it is not traced."""
    source = getattr(routine, "source", None)
    return _instructions(source) if source else None


@lru_cache(maxsize=1024)
def _instructions(source: Source) -> dict[int, float]:
    with terminal_function(ir.Module(), "counted") as (builder, (out, boards, lanes)):
        write_loop(Tracer(builder, "count"), {0: source}, out, boards, lanes)
    body = [each for block in builder.function.blocks for each in block.instructions]
    keys: dict[int, int] = {}
    for each in body:
        operands = (keys.get(id(operand)) or str(operand) for operand in each.operands if each.opname != "br")
        keys[id(each)] = hash((each.opname, getattr(each, "op", ""), *operands))
    needed, times = set[int](), dict[int, float]()
    for each in reversed(body):
        if each.opname == "store" or id(each) in needed:
            needed.update(map(id, each.operands))
            times[keys[id(each)]] = _time(each)
    return times


def _time(instruction: Any) -> float:
    name = instruction.callee.name.rpartition(".")[0] if instruction.opname == "call" else instruction.opname
    if name == "insertelement":
        return _LOOK_UP / WIDTH
    if name == "store":
        return 2
    if not isinstance(instruction.type, ir.VectorType):
        return 0
    return _TIMES.get(name, 2 if instruction.type == FLOATS else 1)
