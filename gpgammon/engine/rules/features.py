"""Things to ask of one side, which several terminals build on."""

from gpgammon.engine.compiler.jit import portable
from gpgammon.engine.rules.bits import count, highest
from gpgammon.engine.rules.board import POINTS, Side, blocks, occupied


@portable
def span(low: int, high: int) -> int:
    """The mask of the points from low to high."""
    return (2 << high) - (1 << low)


@portable
def checkers_on(side: Side, points: int) -> int:
    """The checkers on the points of a mask."""
    low = count(side.ones & points) + 2 * count(side.twos & points)
    return low + 4 * count(side.fours & points) + 8 * count(side.eights & points)


@portable
def pips_on(side: Side, points: int) -> int:
    """The pip count of the checkers on some points. Each mask picks the points with one bit of their number set."""
    low = checkers_on(side, points & 0xAAAAAAA) + 2 * checkers_on(side, points & 0xCCCCCCC)
    low += 4 * checkers_on(side, points & 0x0F0F0F0)
    return low + 8 * checkers_on(side, points & 0xF00FF00) + 16 * checkers_on(side, points & 0xFFF0000)


@portable
def spares(side: Side) -> int:
    """The points with three checkers or more."""
    return ((side.ones & side.twos) | side.fours | side.eights) & POINTS


@portable
def rearmost(side: Side) -> int:
    """The highest point that holds a checker: 25 for the bar, and 0 if all are off."""
    return highest(occupied(side))


@portable
def longest_prime(side: Side) -> int:
    """The longest run of made points, up to 6."""
    starts, length = blocks(side), 0
    for _ in range(6):
        length += starts > 0
        starts &= starts >> 1
    return length
