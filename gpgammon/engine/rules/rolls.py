"""The buffer of rolls that wait for their plays. As with plays, each field has its own row."""

from gpgammon.engine.compiler.jit import inlined
from gpgammon.engine.compiler.machine import Pointer, skip
from gpgammon.engine.rules.board import BOARD_FIELDS, SIDE_FIELDS, Side, write_side
from gpgammon.engine.rules.plays import ROLLS_AT_ONCE

# A vector may be read from any roll on.
ROLL_ROW = ROLLS_AT_ONCE + 16
# Where the rows begin that follow the board's. The generator fills in the last three, and changes the dice to those
# that can be played. The rest of the buffer is its own.
HIGH, LOW, MOVES, OPEN_POINTS, STOPS_THAT_HIT, SPARE = (ROLL_ROW * (BOARD_FIELDS + row) for row in range(6))
ROLL_WORDS = SPARE + 128


@inlined
def store_roll(rolls: Pointer, roll: int, on_roll: Side, waiting: Side, high: int, low: int) -> None:
    write_side(skip(rolls, roll), ROLL_ROW, on_roll)
    write_side(skip(rolls, SIDE_FIELDS * ROLL_ROW + roll), ROLL_ROW, waiting)
    rolls[HIGH + roll], rolls[LOW + roll] = high, low


@inlined
def store_every_roll(rolls: Pointer, on_roll: Side, waiting: Side) -> None:
    """The 21 rolls of one board, in order of the high die and then the low."""
    for high in range(1, 7):
        for low in range(1, high + 1):
            store_roll(rolls, high * (high - 1) // 2 + low - 1, on_roll, waiting, high, low)
