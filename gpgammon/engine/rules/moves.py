"""The legal plays of a roll.

Any play can be made with its sources in descending order, so only that order is tried, which leaves few
duplicates to weed out. The generator also scores as it goes: `steps[cell * COUNTS + n]` is what a player's
table gains when that cell goes from n checkers to n + 1. For Pubeval that is the whole evaluation.
"""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from gpgammon.engine.compiler.jit import inlined, routine
from gpgammon.engine.compiler.lanes import spread_counts
from gpgammon.engine.compiler.machine import FLOAT64S, INT, INT32S, Pointer, call, integer
from gpgammon.engine.rules.bits import highest, mirror
from gpgammon.engine.rules.board import (
    BAR,
    COUNTS,
    HOME,
    OFF,
    POINTS,
    SIDE_CELLS,
    blocks,
    blots,
    checkers,
    occupied,
    read_board,
)
from gpgammon.engine.rules.play_codes import with_move, write_boards
from gpgammon.engine.rules.plays import Plays

_ANY_SOURCE = (2 << BAR) - 1
_ENEMY_BAR = (SIDE_CELLS + BAR) * COUNTS


class Turn(NamedTuple):
    """What stays the same for all the plays of a roll. Masks are in the mover's numbering."""

    open_points: int
    steps: Pointer
    next_step: Pointer  # for each point, where in `steps` one more checker's gain lies. It follows the play so far
    plays: Plays


class Partial(NamedTuple):
    """A play part of the way through."""

    present: int
    enemy_blots: int
    enemy_bar_step: int
    code: int
    gain: float


@inlined
def _legal_sources(present: int, die: int, open_points: int) -> int:
    """The points from which a checker may move by one die."""
    movable = present & (open_points << die)
    if present >> BAR:
        return movable & (1 << BAR)
    if present <= HOME:
        return movable | (present & (1 << min(die, highest(present))))
    return movable


@inlined
def _advance(turn: Turn, partial: Partial, source: int, die: int) -> Partial:
    target, steps = max(source - die, OFF), turn.steps
    leaving, hit = turn.next_step[source] - 1, partial.enemy_blots >> target & 1
    # A hit is multiplied in, since a branch on it would be mispredicted.
    to_bar = steps[partial.enemy_bar_step] - steps[_ENEMY_BAR - target * COUNTS]
    return Partial(
        (partial.present ^ (leaving & COUNTS - 1 == 0) << source | 1 << target) & ~(1 << OFF),
        partial.enemy_blots ^ hit << target,
        partial.enemy_bar_step + hit,
        with_move(partial.code, source, target),
        partial.gain + (steps[turn.next_step[target]] - steps[leaving] + hit * to_bar),
    )


@inlined
def _count_move(turn: Turn, source: int, die: int, checkers_moved: int) -> None:
    turn.next_step[source] -= checkers_moved
    turn.next_step[max(source - die, OFF)] += checkers_moved


@inlined
def _last_moves(turn: Turn, partial: Partial, die: int, allowed: int, _moves: int, play: int) -> int:
    """Store each play that one more move completes. Returns the next free place."""
    sources = _legal_sources(partial.present, die, turn.open_points) & allowed
    while sources:
        source = highest(sources)
        sources ^= 1 << source
        after = _advance(turn, partial, source, die)
        turn.plays.boards[play], turn.plays.scores[play] = after.code, after.gain
        play += 1
    return play


def _one_move_then(rest: Callable[..., int], level: int) -> Callable[..., int]:
    """One level of a recursion that is unrolled when it is compiled. A play of fewer moves skips the top ones."""

    @inlined
    def repeat_die(turn: Turn, partial: Partial, die: int, allowed: int, moves: int, play: int) -> int:
        idle = moves < level
        sources = 1 << BAR if idle else _legal_sources(partial.present, die, turn.open_points) & allowed
        while sources:
            source = highest(sources)
            sources ^= 1 << source
            after = partial if idle else _advance(turn, partial, source, die)
            _count_move(turn, source, die, 1 - idle)
            play = rest(turn, after, die, (2 << source) - 1, moves, play)
            _count_move(turn, source, die, idle - 1)
        return play

    return repeat_die


_repeat_die = reduce(_one_move_then, (2, 3, 4), _last_moves)


@inlined
def _both_dice(turn: Turn, start: Partial, high: int, low: int, play: int) -> int:
    # A checker that moves by both dice, and hits at neither stop, ends the same in either order.
    stops_that_hit = (start.enemy_blots << high) | (start.enemy_blots << low)
    same_either_way = _legal_sources(start.present, high, turn.open_points) & ~stops_that_hit & (POINTS << (high + low))
    for low_first in range(2):
        first, second = (low, high) if low_first else (high, low)
        sources = _legal_sources(start.present, first, turn.open_points)
        while sources:
            source = highest(sources)
            bit = 1 << source
            sources ^= bit
            partial = _advance(turn, start, source, first)
            allowed = (bit - 1) & ~((bit & same_either_way) >> low) if low_first else 2 * bit - 1
            _count_move(turn, source, first, 1)
            play = _last_moves(turn, partial, second, allowed, 1, play)
            _count_move(turn, source, first, -1)
    return play


@inlined
def _outcome(code: int, enemy_blots: int) -> int:
    """Equal for two plays of two moves, from below the 13-point, just if they lead to the same board."""
    change = landed = 0
    for shift in (0, 8):
        source = code >> shift & 31
        target = source - (code >> shift + 5 & 7)
        change, landed = change + (1 << 3 * source) - (1 << 3 * target), landed | 1 << target
    return change << 12 | (landed & enemy_blots) >> 1


@inlined
def _drop_repeats(plays: Plays, start: int, stop: int, enemy_blots: int) -> int:
    kept = start
    for play in range(start, stop):
        # The outcomes so far wait behind the scores. A float holds one exactly.
        outcome, seen = float(_outcome(plays.boards[play], enemy_blots)), False
        for other in range(stop, stop + kept - start):
            seen |= plays.scores[other] == outcome
        plays.boards[kept], plays.scores[kept] = plays.boards[play], plays.scores[play]
        plays.scores[stop + kept - start] = outcome
        kept += not seen
    return kept


@inlined
def _list_plays(turn: Turn, partial: Partial, high: int, low: int, start: int) -> int:
    if high != low:
        stop = _both_dice(turn, partial, high, low, start)
        if stop > start:
            outside = partial.present & ~HOME
            # Oversize dice let different moves bear off to the same position.
            may_bear_off = outside & (outside - 1) == 0 and outside < (1 << 13)
            return _drop_repeats(turn.plays, start, stop, partial.enemy_blots) if may_bear_off else stop
    # A double plays as many moves as it can. Otherwise one die is played: the larger if it can be.
    for attempt in range(4 if high == low else 2):
        die, moves = (high, 4 - attempt) if high == low else (low if attempt else high, 1)
        stop = _repeat_die(turn, partial, die, _ANY_SOURCE, moves, start)
        if stop > start:
            return stop
    return start


@routine(INT(INT32S, INT, INT, FLOAT64S, INT32S, FLOAT64S, INT, INT))
def generate(
    board: Pointer, high: int, low: int, steps: Pointer, boards: Pointer, scores: Pointer, start: int, as_boards: int
) -> int:
    """Store the distinct legal plays from `start` on, each scored by its gain. Returns where they stop."""
    player, enemy = read_board(board)
    next_step = spread_counts(player.ones, player.twos, player.fours, player.eights)
    turn = Turn(POINTS & ~mirror(blocks(enemy)), steps, next_step, Plays(boards, scores))
    partial = Partial(occupied(player), mirror(blots(enemy)), _ENEMY_BAR + checkers(enemy, BAR), 0, 0.0)
    stop = _list_plays(turn, partial, high, low, start)
    if as_boards:
        write_boards(board, boards, start, stop, high == low)
    return stop


@inlined
def store_plays(
    generator: int,
    board: Pointer,
    high: int,
    low: int,
    steps: Pointer,
    plays: Plays,
    start: int,
    as_boards: bool = True,
) -> int:
    """Call `generate` at its address. If not as boards, the plays are left as codes, in the buffer's first row."""
    return call(generator, (board, high, low, steps, plays.boards, plays.scores, start, integer(as_boards)))
