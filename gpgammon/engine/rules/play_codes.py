"""A play as one number, and the board and the table's gain that it leads to, for a vector of plays at a time.

A code is the number of its roll, followed by a slot of five bits for each of four moves. A slot holds the move's source
in the enemy's numbering, so codes rise in the order of the plays. A play of fewer moves leaves its first slots idle. If
it uses two different dice, its second slot says which is first.
"""

from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np

from gpgammon.engine.compiler.jit import inlined
from gpgammon.engine.compiler.machine import Pointer, address_of, skip
from gpgammon.engine.compiler.rows import Rows, least, step, where
from gpgammon.engine.compiler.tracing import WIDTH
from gpgammon.engine.rules.board import ALL_CELLS, BAR, CELLS, COUNTS, SIDE_CELLS, SIDE_FIELDS, Side, blots, checkers
from gpgammon.engine.rules.plays import CAPACITY, Plays
from gpgammon.engine.rules.rolls import HIGH, LOW, ROLL_ROW, SPARE

SLOTS, SLOT_BITS = 4, 5
IDLE, HIGH_FIRST, LOW_FIRST = BAR, BAR + 1, BAR + 2
_BAR_BIT = 1 << BAR


def with_hits(steps: np.ndarray) -> np.ndarray:
    """A table of steps, and after it the whole gain of a hit: by the enemy's point, and its checkers on the bar."""
    landing, leaving = steps[:SIDE_CELLS, 0][::-1], steps[SIDE_CELLS:, 0]
    return np.concatenate([steps, (landing - leaving)[:, None] + steps[CELLS - 1]])


def target_of(source: Any, die: Any) -> Any:
    """Where a checker stops, which is 0 if it is borne off."""
    return (source - least(source, die)).within(0, BAR)


def moved(side: Side, source: Any, target: Any) -> tuple[Side, Side]:
    """With the checker lifted, and then put down. Borrow and carry ripple up the planes."""
    leaving, landing = 1 << source, 1 << target
    ones = side.ones ^ leaving
    from_twos = leaving & ones
    twos = side.twos ^ from_twos
    from_fours = from_twos & twos
    fours = side.fours ^ from_fours
    lifted = Side(ones, twos, fours, side.eights ^ (from_fours & fours), side.pips - source)
    to_twos = landing & ones
    to_fours = to_twos & twos
    eights = lifted.eights ^ (to_fours & fours)
    return lifted, Side(ones ^ landing, twos ^ to_twos, fours ^ to_fours, eights, lifted.pips + target)


class Codes:
    """A vector of codes with so many slots filled, and their rolls, of which `rolls` begins with the first.

    Every roll has a code in every list, so the others' rolls all lie within a vector of that one.
    """

    def __init__(self, codes: Rows, rolls: Rows, filled: int) -> None:
        self.numbers, self._rolls = codes.read(0, (64 << SLOT_BITS * filled) - 1), rolls
        self._places = (self.numbers >> SLOT_BITS * filled) - (codes.first() >> SLOT_BITS * filled)
        self.slots = [self.numbers >> SLOT_BITS * later & 31 for later in reversed(range(filled))]
        self.high, self.low = self.of_roll(HIGH, 6), self.of_roll(LOW, 6)
        self.is_low_first = self.slots[1] == LOW_FIRST if filled > 1 else 0

    def of_roll(self, row: int, most: int = ALL_CELLS) -> Any:
        return self._rolls.pick(row, self._places, most)

    def side(self, seat: int) -> Side:
        return Side(*(self.of_roll((seat * SIDE_FIELDS + field) * ROLL_ROW) for field in range(SIDE_FIELDS)))

    def die(self, slot: int) -> Any:
        first, second = (self.high, self.low) if slot == 2 else (self.low, self.high)
        return where(self.is_low_first, second, first) if slot >= 2 else self.high

    def moves(self, first_slot: int = 0) -> Iterator[tuple[Any, Any]]:
        """Each source and target. An idle slot moves a checker from off the board to off the board."""
        for slot in range(first_slot, len(self.slots)):
            source = BAR - least(self.slots[slot], IDLE)
            yield source, target_of(source, self.die(slot))


def _next_step(side: Side, point: Any) -> Any:
    """Where a table of steps has the gain of one more checker on a point."""
    bit = 1 << point
    count = reduce(lambda higher, plane: higher + higher | plane & bit, reversed(side[:3]), side.eights & bit)
    return point * COUNTS + (count >> point)


def _board_writer(moves: int) -> Any:
    @step
    def write(boards: Rows, rolls: Rows, cells: Rows) -> None:
        """For each move, `cells` gets a vector of the steps that it gains, and then of those that it loses."""
        codes = Codes(boards, rolls, SLOTS)
        player, enemy = codes.side(0), codes.side(1)
        standing, on_bar, enemy_pips = blots(enemy), checkers(enemy, BAR), enemy.pips
        for move, (source, target) in enumerate(codes.moves(SLOTS - moves)):
            lifted, player = moved(player, source, target)
            hit = standing & _BAR_BIT >> target
            hitting = (CELLS + BAR - target) * COUNTS + on_bar
            cells.write(2 * move * WIDTH, where(hit, hitting, _next_step(lifted, target)))
            cells.write((2 * move + 1) * WIDTH, _next_step(lifted, source))
            standing, on_bar, enemy_pips = standing ^ hit, on_bar + (hit != 0), enemy_pips + where(hit, target, 0)
        planes = enumerate((enemy.ones ^ blots(enemy) ^ standing, *enemy[1:4]))
        with_bar = (plane & ~_BAR_BIT | (on_bar & 1 << power) << BAR - power for power, plane in planes)
        for field, values in enumerate((*player, *with_bar, enemy_pips)):
            boards.write(field * CAPACITY, values)

    return write


_write_two_moves, _write_four_moves = _board_writer(2), _board_writer(SLOTS)


@step
def _has_more_than_two_moves(codes: Rows) -> Any:
    return codes.read(0) >> 2 * SLOT_BITS & 31 < IDLE


@inlined
def _add_up(steps: Pointer, cells: Pointer, moves: int, scores: Pointer) -> None:
    for lane in range(WIDTH):
        gain = steps[cells[lane]] - steps[cells[WIDTH + lane]]
        for move in range(1, moves):
            gain += steps[cells[2 * move * WIDTH + lane]] - steps[cells[(2 * move + 1) * WIDTH + lane]]
        scores[lane] = gain


@inlined
def write_plays(rolls: Pointer, steps: Pointer, plays: Plays, count: int) -> None:
    """Turn the codes in the buffer's first row into boards and gains. It spoils the rest of the last vector."""
    cells = skip(rolls, SPARE)
    for first in range(0, count, WIDTH):
        codes, scores = skip(plays.boards, first), skip(plays.scores, first)
        rows = codes, skip(rolls, codes[0] >> SLOTS * SLOT_BITS), cells
        if _has_more_than_two_moves((codes,)):
            _write_four_moves(rows)
            if address_of(steps):
                _add_up(steps, cells, SLOTS, scores)
        else:
            _write_two_moves(rows)
            if address_of(steps):
                _add_up(steps, cells, 2, scores)
        if not address_of(steps):
            for lane in range(WIDTH):
                scores[lane] = 0.0
