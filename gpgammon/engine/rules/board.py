"""One side's checkers as bit planes.

Each side has its own numbering: it moves from the bar (25) down to 1, and off (0). Bit p of the four planes
spells the number of checkers on point p in binary, so "all blots" or "all blocks" is one or two operations.
"""

from typing import NamedTuple

from gpgammon.engine.compiler.jit import inlined, portable
from gpgammon.engine.compiler.machine import Pointer, skip
from gpgammon.engine.rules.bits import highest

OFF = 0
BAR = 25
CHECKERS = 15
POINTS = 0x1FFFFFE  # points 1 to 24
HOME = 0x7E  # points 1 to 6


class Side(NamedTuple):
    """One side's checkers: four bit planes, and the pips that it needs to bear them all off."""

    ones: int
    twos: int
    fours: int
    eights: int
    pips: int


SIDE_FIELDS = len(Side._fields)
# A board in an array is a row of int32: the player's fields, then the enemy's.
BOARD_FIELDS = 2 * SIDE_FIELDS

# A cell is a place for checkers: the player's points 0 to 25, then the enemy's. It holds 0 to 15 of them.
SIDE_CELLS = 26
CELLS = 2 * SIDE_CELLS
ALL_CELLS = (1 << SIDE_CELLS) - 1  # of one side, as a mask
COUNTS = CHECKERS + 1


@portable
def checkers(side: Side, point: int) -> int:
    """How many checkers a side has on a point (0 is off, 25 the bar)."""
    low = (side.ones >> point & 1) | (side.twos >> point & 1) << 1
    return low | (side.fours >> point & 1) << 2 | (side.eights >> point & 1) << 3


@portable
def occupied(side: Side) -> int:
    """The points where a side has a checker, the bar included."""
    return (side.ones | side.twos | side.fours | side.eights) & ~1


@portable
def blocks(side: Side) -> int:
    """The points where a side has two checkers or more."""
    return (side.twos | side.fours | side.eights) & POINTS


@portable
def blots(side: Side) -> int:
    """The points where a side has exactly one checker."""
    return side.ones & ~(side.twos | side.fours | side.eights) & POINTS


@portable
def in_contact(player: Side, enemy: Side) -> bool:
    """Whether the rearmost checkers have still to pass each other."""
    return highest(occupied(player)) + highest(occupied(enemy)) > BAR


@portable
def points_lost(loser: Side) -> int:
    """What a finished game costs the loser: 1, 2 for a gammon, or 3 for a backgammon."""
    if checkers(loser, OFF):
        return 1
    return 3 if highest(occupied(loser)) >= 19 else 2


@inlined
def differences(one: Side, other: Side) -> int:
    """The points where two sides have different numbers of checkers."""
    return (one.ones ^ other.ones) | (one.twos ^ other.twos) | (one.fours ^ other.fours) | (one.eights ^ other.eights)


@inlined
def read_side(fields: Pointer, stride: int) -> Side:
    """The side whose fields lie `stride` elements apart."""
    # The mask widens to int64, and tells the vectoriser that 32-bit lanes will do.
    used = 0x3FFFFFF
    return Side(
        fields[0] & used,
        fields[stride] & used,
        fields[2 * stride] & used,
        fields[3 * stride] & used,
        fields[4 * stride] & used,
    )


@inlined
def write_side(fields: Pointer, stride: int, side: Side) -> None:
    fields[0] = side.ones
    fields[stride] = side.twos
    fields[2 * stride] = side.fours
    fields[3 * stride] = side.eights
    fields[4 * stride] = side.pips


@inlined
def read_board(row: Pointer) -> tuple[Side, Side]:
    return read_side(row, 1), read_side(skip(row, SIDE_FIELDS), 1)


@inlined
def write_board(row: Pointer, player: Side, enemy: Side) -> None:
    write_side(row, 1, player)
    write_side(skip(row, SIDE_FIELDS), 1, enemy)
