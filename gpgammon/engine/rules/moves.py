"""The legal plays of many rolls at once.

Any play can be made with its sources in descending order, so only that order is tried. The plays grow a move at a
time, as lists of codes (see `play_codes.py`). Vector code finds where each may move next, and nothing branches on a
board, which a processor could not predict.
"""

from typing import Any

from gpgammon.engine.compiler.bit_lists import list_bits
from gpgammon.engine.compiler.jit import inlined, routine
from gpgammon.engine.compiler.machine import FLOAT64S, INT, INT32S, INT64S, Pointer, call, integer, skip
from gpgammon.engine.compiler.rows import Rows, least, mirrored, step, where
from gpgammon.engine.compiler.tracing import WIDTH
from gpgammon.engine.rules.board import ALL_CELLS, BAR, HOME, POINTS, SIDE_FIELDS, Side, blocks, blots, occupied
from gpgammon.engine.rules.play_codes import HIGH_FIRST, IDLE, SLOT_BITS, SLOTS, Codes, moved, target_of, write_plays
from gpgammon.engine.rules.plays import CAPACITY, Plays
from gpgammon.engine.rules.rolls import HIGH, LOW, MOVES, OPEN_POINTS, ROLL_ROW, STOPS_THAT_HIT


def _legal_sources(present: Any, die: Any, open_points: Any) -> Any:
    """The points from which a checker may move by one die."""
    bears_off = where(present <= HOME, 1 << least(die, present.highest_bit()), 0)
    return where(present >> BAR, 1 << BAR, ALL_CELLS) & present & (open_points << die | bears_off)


def _after_rearmost(side: Side, sources: Any, die: Any) -> Side:
    source = sources.highest_bit()
    return moved(side, source, target_of(source, die))[1]


def _can_play_both(side: Side, first: Any, second: Any, open_points: Any) -> Any:
    """Only the rearmost checker that can move frees others to move. Any other must itself go on."""
    sources = _legal_sources(occupied(side), first, open_points)
    stops = sources >> first & POINTS
    after = occupied(_after_rearmost(side, sources, first))
    going_on = _legal_sources(occupied(side) | stops, second, open_points) & stops
    return where(sources, _legal_sources(after, second, open_points) | going_on, 0)


@step
def _count_moves(rolls: Rows) -> None:
    """A double plays as many moves as it can. If two dice cannot both be played, the larger goes first."""
    fields = [rolls.read(field * ROLL_ROW, ALL_CELLS) for field in range(2 * SIDE_FIELDS)]
    player, enemy = Side(*fields[:SIDE_FIELDS]), Side(*fields[SIDE_FIELDS:])
    high, low, open_points = rolls.read(HIGH, 6), rolls.read(LOW, 6), POINTS & ~mirrored(blocks(enemy))
    both = _can_play_both(player, high, low, open_points) | _can_play_both(player, low, high, open_points)
    die = where(_legal_sources(occupied(player), high, open_points), high, low)
    repeats = 0
    for _ in range(SLOTS):
        sources = _legal_sources(occupied(player), die, open_points)
        player, repeats = _after_rearmost(player, sources, die), repeats + (sources != 0)
    targets = mirrored(blots(enemy)) & POINTS
    rolls.write(MOVES, where(high == low, repeats, where(both, 2, least(repeats, 1))))
    rolls.write(HIGH, where(both, high, die))
    rolls.write(LOW, where(both, low, die))
    rolls.write(OPEN_POINTS, open_points)
    rolls.write(STOPS_THAT_HIT, targets << high | targets << low)


def _goes_on_either_way(codes: Codes, source: Any, present: Any) -> Any:
    """Whether a checker that goes on with the high die, after the low, could as well have used the high one first.

    It must hit at neither stop. To bear off with an oversize low die, it must be the rearmost at the other stop.
    """
    start, stop = occupied(codes.side(0)), target_of(source, codes.high)
    starts = start & codes.of_roll(OPEN_POINTS, POINTS) << codes.high & ~codes.of_roll(STOPS_THAT_HIT)
    others = present & ~(1 << source >> codes.low) | start & 1 << source >> codes.low
    return starts >> source & ((stop >= codes.low) | (others >> stop <= 1))


def _next_sources(codes: Codes) -> Any:
    slot, player, source = len(codes.slots), codes.side(0), 0
    for source, target in codes.moves():
        player = moved(player, source, target)[1]
    sources = _legal_sources(occupied(player), codes.die(slot), codes.of_roll(OPEN_POINTS, POINTS))
    allowed = where(source, (2 << source) - 1, ALL_CELLS) if slot else ALL_CELLS
    # With the low die first, leave out the plays that the other order makes too.
    if slot == 2:
        allowed = where(codes.is_low_first, ALL_CELLS & -(2 << codes.low), allowed)
    if slot == 3:
        repeated = _goes_on_either_way(codes, source, occupied(player)) << source >> codes.low
        allowed = where(codes.is_low_first, allowed >> 1 & ~repeated, allowed)
    return sources & allowed


def _grower(slot: int) -> Any:
    @step
    def find_choices(listed: Rows, rolls: Rows, choices: Rows) -> None:
        """Leave the least code that each may grow to, and a mask of what may be added to that."""
        codes = Codes(listed, rolls, slot)
        sources, is_idle = mirrored(_next_sources(codes)), codes.of_roll(MOVES, SLOTS) < SLOTS - slot
        # A checker on the bar is the only choice, so 24 bits are enough.
        lowest = ~sources & 1
        lowest, mask = where(is_idle, IDLE, lowest), where(is_idle, 1, sources >> lowest)
        if slot == 1:
            lowest, mask = where(codes.high != codes.low, HIGH_FIRST, lowest), where(codes.high != codes.low, 3, mask)
        listed.write(0, codes.numbers << SLOT_BITS | lowest)
        choices.write(0, mask)

    @inlined
    def grow(rolls: Pointer, boards: Pointer, count: int, bounds: Pointer) -> int:
        """Each list of codes takes a row of the boards, which are not yet in use. The last takes the first row."""
        codes, longer = skip(boards, (SLOTS - slot) * CAPACITY), skip(boards, (SLOTS - slot - 1) * CAPACITY)
        choices, total = skip(boards, (SLOTS + 1) * CAPACITY), integer(0)
        for first in range(0, count, WIDTH):
            find_choices((skip(codes, first), skip(rolls, codes[first] >> SLOT_BITS * slot), skip(choices, first)))
        for index in range(count):
            code = codes[index]
            total += list_bits(skip(longer, total), choices[index], code)
            if slot == SLOTS - 1:
                bounds[(code >> SLOT_BITS * SLOTS) + 1] = total
        return total

    return grow


_first_slot, _second_slot, _third_slot, _fourth_slot = map(_grower, range(SLOTS))


@routine(INT(INT32S, INT, FLOAT64S, INT32S, FLOAT64S, INT64S))
def generate(rolls: Pointer, count: int, steps: Pointer, boards: Pointer, scores: Pointer, bounds: Pointer) -> int:
    """See `store_plays`."""
    for first in range(0, count, WIDTH):
        _count_moves((skip(rolls, first),))
        for roll in range(WIDTH):
            boards[SLOTS * CAPACITY + first + roll] = first + roll
    count = _second_slot(rolls, boards, _first_slot(rolls, boards, count, bounds), bounds)
    count = _fourth_slot(rolls, boards, _third_slot(rolls, boards, count, bounds), bounds)
    write_plays(rolls, steps, Plays(boards, scores), count)
    bounds[0] = 0
    return count


@inlined
def store_plays(generator: int, rolls: Pointer, count: int, steps: Pointer, plays: Plays, bounds: Pointer) -> int:
    """Store the distinct legal plays of roll r from bounds[r] to bounds[r + 1], by `generate` at its address.

    A roll that cannot be played has its board as its one play, and 0 for MOVES. Each play is scored by its gain in
    `steps`, which may be a null pointer. It is quickest if the doubles lie together.
    """
    return call(generator, (rolls, count, steps, plays.boards, plays.scores, bounds))
