"""A play as one number, and the board that it leads to.

Each move takes a byte, the last move lowest: its source, and above that the pips that it covers. A byte of zero moves
nothing. Boards are made from codes only if a scorer reads them, and then a whole vector of plays at a time.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gpgammon.engine.compiler.jit import inlined, portable
from gpgammon.engine.compiler.lanes import broadcast
from gpgammon.engine.compiler.machine import Pointer, skip
from gpgammon.engine.compiler.tracing import INTS, LEAST, MOST, WIDTH, Traced, Tracer
from gpgammon.engine.rules.board import BAR, BOARD_FIELDS, SIDE_CELLS, SIDE_FIELDS, Side, blots, checkers, read_board
from gpgammon.engine.rules.plays import CAPACITY

_BAR_BIT = 1 << BAR


@inlined
def with_move(code: int, source: int, target: int) -> int:
    return code << 8 | (source - target) << 5 | source


@portable
def _moved(side: Side, leaving: int, landing: int, pips: int) -> Side:
    """Subtract one at a point and add one at another, rippling borrow and carry up the planes."""
    ones = side.ones ^ leaving
    from_twos = leaving & ones
    twos = side.twos ^ from_twos
    from_fours = from_twos & twos
    fours = side.fours ^ from_fours
    eights = side.eights ^ (from_fours & fours)
    to_twos = landing & ones
    to_fours = to_twos & twos
    return Side(ones ^ landing, twos ^ to_twos, fours ^ to_fours, eights ^ (to_fours & fours), side.pips - pips)


@portable
def _after(player: Side, enemy: Side, code: int, moves: int) -> tuple[Side, Side]:
    """The order of the moves does not matter, since a count that passes below zero comes back."""
    standing, on_bar, enemy_pips = blots(enemy), checkers(enemy, BAR), enemy.pips
    for move in range(moves):
        source, pips = code >> 8 * move & 31, code >> 8 * move + 5 & 7
        target = source - pips & 31
        player = _moved(player, _BAR_BIT >> (BAR - source & 31), _BAR_BIT >> (BAR - target & 31), pips)
        hit = standing & _BAR_BIT >> target
        standing, on_bar, enemy_pips = standing ^ hit, on_bar + (hit > 0), enemy_pips + target * (hit > 0)
    ones = (enemy.ones ^ blots(enemy) ^ standing) & ~_BAR_BIT | (on_bar & 1) << BAR
    twos = enemy.twos & ~_BAR_BIT | (on_bar & 2) << BAR - 1
    fours = enemy.fours & ~_BAR_BIT | (on_bar & 4) << BAR - 2
    return player, Side(ones, twos, fours, enemy.eights & ~_BAR_BIT | (on_bar & 8) << BAR - 3, enemy_pips)


@inlined
def board_from_code(board: Pointer, code: int) -> tuple[Side, Side]:
    player, enemy = read_board(board)
    return _after(player, enemy, code, 4 if code >> 16 else 2)


def _vector_writer(moves: int) -> Any:
    @intrinsic
    def write_vector(_typing: Any, board: Any, boards: Any) -> Any:
        def build(_context: Any, builder: Any, _signature: Any, args: Any) -> None:
            tracer, index = Tracer(builder), ir.IntType(64)
            values = (builder.load(builder.gep(args[0], [index(field)])) for field in range(BOARD_FIELDS))
            fields: Any = [Traced(tracer, broadcast(builder, each, WIDTH), 0, 2**SIDE_CELLS - 1) for each in values]
            starts = (builder.gep(args[1], [index(field * CAPACITY)]) for field in range(BOARD_FIELDS))
            rows = [builder.bitcast(start, INTS.as_pointer()) for start in starts]
            codes: Any = Traced(tracer, builder.load(rows[0], align=4), LEAST, MOST)
            player, enemy = _after(Side(*fields[:SIDE_FIELDS]), Side(*fields[SIDE_FIELDS:]), codes, moves)
            for row, field in zip(rows, (*player, *enemy), strict=True):
                builder.store(tracer.lift(field).vector, row, align=4)

        return types.void(board, boards), build

    return write_vector


_write_two_moves, _write_four_moves = _vector_writer(2), _vector_writer(4)


@inlined
def write_boards(board: Pointer, boards: Pointer, start: int, stop: int, is_double: bool) -> None:
    """Turn the codes in the buffer's first row into boards. It spoils the places up to the end of the last vector."""
    if is_double:
        for first in range(start, stop, WIDTH):
            _write_four_moves(board, skip(boards, first))
    else:
        for first in range(start, stop, WIDTH):
            _write_two_moves(board, skip(boards, first))
