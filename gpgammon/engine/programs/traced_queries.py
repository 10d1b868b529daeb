"""A program's queries as vector code, where they share the work of reading the board."""

from typing import Any

import numpy as np

from gpgammon.engine.compiler.tracing import LEAST, MOST, Traced
from gpgammon.engine.programs import interpreter as ops
from gpgammon.engine.programs.traced_terminals import Source, look_up
from gpgammon.engine.rules.board import COUNTS, SIDE_CELLS, Side, checkers


def query_source(row: list[int], constants: np.ndarray) -> Source:
    seat, point = divmod(row[ops.OPERAND], SIDE_CELLS)
    table, name = constants[row[ops.NUMBERS] :][:COUNTS], f"query_{row[ops.NUMBERS]}"

    def by_few(*sides: Any) -> Traced:
        side, (none, one, more) = sides[seat], table[:3].tolist()
        few = none if repr(none) == repr(one) else _where(side.ones, point, one, none)
        return _where(side.twos | side.fours | side.eights, point, more, few)

    def by_count(*sides: Side) -> Any:
        count: Any = checkers(sides[seat], point)
        # The paper's Player-Tower and Player-Position need no table.
        for kept in (0, 2):
            if table.tobytes() == np.maximum(np.arange(COUNTS) - kept, 0.0).tobytes():
                return max(count - kept, 0)
        return look_up(table, name, count)

    return Source(by_few if row[ops.OP] == ops.SHORT_QUERY else by_count, name)


def _where(mask: Traced, point: int, then: Any, otherwise: Any) -> Traced:
    """A blend reads the sign bit, so the point's bit is moved there."""
    tracer, signed = mask.tracer, mask.after("shl", LEAST, MOST, 31 - point)
    is_set = tracer.emit("icmp_signed", "<", signed.vector, tracer.lift(0).vector)
    chosen = tracer.emit("select", is_set, tracer.lift(then).vector, tracer.lift(otherwise).vector)
    return Traced(tracer, chosen, -np.inf, np.inf)
