"""The match loop: any player against any player.

A thread plays the games of one job at several tables. Each table waits in the queue of the scorer that it needs next:
there is one for each seat and phase, and one for each stage. The longest queue is served first, so that many plays
are scored together. A game's dice and scores are its own, so the order of service changes no result.
"""

from typing import NamedTuple

import numpy as np

from gpgammon.engine.compiler.jit import inlined, kernel
from gpgammon.engine.compiler.machine import (
    Pointer,
    address_of,
    float64_at,
    int64_at,
    integer,
    pointer_to,
    skip,
    take_ticket,
)
from gpgammon.engine.rules.board import BOARD_FIELDS, Side, in_contact, points_lost, read_board, write_board
from gpgammon.engine.rules.dice import draw, opener, roll, stream_key
from gpgammon.engine.rules.moves import store_plays
from gpgammon.engine.rules.plays import ROLLS_AT_ONCE, Plays, any_best_play, best_play, board_after, move_down, store
from gpgammon.engine.rules.rolls import store_roll
from gpgammon.engine.scorers.scorer import IS_QUICK, MAX_ROLLS, SALTS, SCORER_FIELDS, STAGES, STEPS, score_plays
from gpgammon.engine.scorers.stages import select_stages, stage_row, stage_tally
from gpgammon.engine.scorers.workspace import QUEUE_FIELDS, TABLE_FIELDS, TABLES, Workspace

# A job is a row of int64: the two players, the seed, whether games come in pairs, and a run of games with the
# place of its first result.
PLAYER, OPPONENT, SEED, PAIRED, FIRST_GAME, GAMES, FIRST_RESULT = range(7)
JOB_FIELDS = 7

# A start is a row of int32: a board with the player on roll, a dice stream, and the first roll or zeros.
STREAM, HIGH_DIE, LOW_DIE = range(BOARD_FIELDS, BOARD_FIELDS + 3)
START_FIELDS = BOARD_FIELDS + 3

# A table is a row of int64. TURN is twice the seat on roll, plus one in a race. NEXT is the table behind it in its
# queue.
_TURN, _PLY, _KEY, _RESULT, _NEXT = range(5)
_IDLE = -1

# A queue is a row of int64: its length, its first table, the address of its scorer's row, and that of its tally if
# it is a stage. Queues 0 to 3 are those of the turns. If a turn's scorer has stages, its queue waits for the selector,
# and in place of a tally it names the queue of the first stage.
_LENGTH, _FIRST, _SCORER, _TALLY = range(QUEUE_FIELDS)
_FIRST_STAGE = _TALLY
_TURNS = 4
# More tables fill the stages' queues, and fewer stay in the processor's cache.
_LEAST_TABLES, _TABLES_FOR_A_STAGE, _SELECTOR_WAITS = 96, 20, 4

OPENING = Side((1 << 13) | (1 << 8) | (1 << 6), (1 << 24) | (1 << 8), (1 << 13) | (1 << 6), 0, 167)


class Batch(NamedTuple):
    """The work that threads share, and where they put its results. Each game has its own place."""

    scorers: np.ndarray  # player, phase, field
    jobs: np.ndarray
    next_job: np.ndarray
    starts: np.ndarray  # a row for each game, or no rows to play from the opening
    max_plies: int
    random_ties: bool
    points: np.ndarray  # the player's; 0 if the game was cut off
    plies: np.ndarray
    log: np.ndarray  # game, ply, field: the board after each ply, from its mover's side


@inlined
def _start_game(batch: Batch, job: Pointer, index: int, table: Pointer, position: Pointer) -> None:
    game, result = job[FIRST_GAME] + index, job[FIRST_RESULT] + index
    start = skip(pointer_to(batch.starts), result * START_FIELDS)
    key = stream_key(job[SEED], start[STREAM] if len(batch.starts) else game >> job[PAIRED])
    on_roll, waiting = read_board(start) if len(batch.starts) else (OPENING, OPENING)
    write_board(position, on_roll, waiting)
    seat = 0 if len(batch.starts) else opener(key, game)
    table[_TURN] = 2 * seat + (not in_contact(on_roll, waiting))
    table[_PLY], table[_KEY], table[_RESULT] = 0, key, result


@inlined
def _dice(batch: Batch, table: Pointer) -> tuple[int, int]:
    if table[_PLY] == 0 and len(batch.starts):
        start = skip(pointer_to(batch.starts), table[_RESULT] * START_FIELDS)
        if start[HIGH_DIE]:
            return start[HIGH_DIE] & 7, start[LOW_DIE] & 7
    return roll(table[_KEY], table[_PLY], table[_PLY] == 0 and len(batch.starts) == 0)


@inlined
def _end_ply(batch: Batch, table: Pointer, position: Pointer, mover: Side, enemy: Side) -> None:
    result, ply, seat = table[_RESULT], table[_PLY], table[_TURN] >> 1
    if ply < batch.log.shape[1]:
        write_board(skip(pointer_to(batch.log), (result * batch.log.shape[1] + ply) * BOARD_FIELDS), mover, enemy)
    table[_PLY] = ply + 1
    if mover.pips and ply + 1 < batch.max_plies:
        write_board(position, enemy, mover)
        table[_TURN] = 2 * (1 - seat) + (not in_contact(enemy, mover))
    else:
        pointer_to(batch.points)[result] = 0 if mover.pips else (1 - 2 * seat) * points_lost(enemy)
        pointer_to(batch.plies)[result] = ply + 1
        table[_TURN] = _IDLE


@inlined
def _table(work: Workspace, index: int) -> tuple[Pointer, Pointer]:
    """A table's row and its board."""
    return skip(pointer_to(work.tables), index * TABLE_FIELDS), skip(pointer_to(work.positions), index * BOARD_FIELDS)


@inlined
def _queue(work: Workspace, number: int) -> Pointer:
    return skip(pointer_to(work.queues), number * QUEUE_FIELDS)


@inlined
def _join(queue: Pointer, table: Pointer, index: int) -> None:
    table[_NEXT], queue[_FIRST] = queue[_FIRST], index
    queue[_LENGTH] += 1


@inlined
def _open_queues(batch: Batch, job: Pointer, work: Workspace) -> int:
    """Make an empty queue for each scorer of a job, and return how many there are."""
    queues = integer(_TURNS)
    for turn in range(_TURNS):
        queue = _queue(work, turn)
        scorer = skip(pointer_to(batch.scorers), (2 * job[PLAYER + (turn >> 1)] + (turn & 1)) * SCORER_FIELDS)
        queue[_LENGTH], queue[_SCORER], queue[_FIRST_STAGE] = 0, address_of(scorer), queues if scorer[STAGES] else 0
        for stage in range(scorer[STAGES]):
            queue = _queue(work, queues)
            queue[_LENGTH], queue[_SCORER] = 0, address_of(stage_row(scorer, stage))
            queue[_TALLY] = address_of(skip(stage_tally(scorer), stage))
            queues += 1
    return queues


@inlined
def _longest_queue(work: Workspace, queues: int) -> Pointer:
    best = integer(0)  # the length above the number, so that there is no branch to mispredict
    for number in range(queues):
        queue = _queue(work, number)
        # A selector reads one board for each table where a stage reads twenty, so it waits for a longer queue.
        length = queue[_LENGTH] * (1 if (number < _TURNS) & (queue[_FIRST_STAGE] != 0) else _SELECTOR_WAITS)
        best = max(best, length << 16 | number)
    return _queue(work, best & 0xFFFF)


@inlined
def _send_to_stages(queue: Pointer, work: Workspace) -> None:
    """Move the tables that wait for a selector to the queues of their stages."""
    before, tables = Plays(pointer_to(work.boards), pointer_to(work.scores)), min(queue[_LENGTH], MAX_ROLLS)
    index = queue[_FIRST]
    for place in range(tables):
        table, position = _table(work, index)
        on_roll, waiting = read_board(position)
        store(before, place, on_roll, waiting, 0.0)
        index = table[_NEXT]
    select_stages(int64_at(queue[_SCORER]), before, pointer_to(work.bounds), tables, work.scratch)
    for place in range(tables):
        index = queue[_FIRST]
        table = _table(work, index)[0]
        queue[_FIRST] = table[_NEXT]
        _join(_queue(work, queue[_FIRST_STAGE] + int(before.scores[place])), table, index)
    queue[_LENGTH] -= tables


@inlined
def _roll_dice(batch: Batch, queue: Pointer, tables: int, work: Workspace) -> None:
    """Take the first tables from a queue into `served`, and store their rolls. Doubles go first, and the rest last."""
    served, bounds, doubles = pointer_to(work.served), pointer_to(work.bounds), integer(0)
    index = queue[_FIRST]
    for taken in range(tables):
        table, position = _table(work, index)
        high, low = _dice(batch, table)
        is_double = integer(high == low)
        place = doubles + (tables - 1 - taken & is_double - 1)
        doubles += is_double
        on_roll, waiting = read_board(position)
        store_roll(pointer_to(work.rolls), place, on_roll, waiting, high, low)
        served[place], bounds[SALTS + place], index = index, table[_KEY] + table[_PLY], table[_NEXT]
    queue[_FIRST] = index
    queue[_LENGTH] -= tables


@inlined
def _leave_out_forced(plays: Plays, tables: int, work: Workspace) -> int:
    """Make the forced plays, and move their tables to the end of `served`. Returns how many rolls are left."""
    served, bounds = pointer_to(work.served), pointer_to(work.bounds)
    rolls = start = integer(0)
    for place in range(tables):
        stop, kept = bounds[place + 1], bounds[rolls]
        if stop - start == 1:
            mover, enemy = board_after(plays.boards, start)
            write_board(_table(work, served[place])[1], mover, enemy)
        else:
            if kept < start:
                move_down(plays, start, stop, kept)
            served[rolls], served[place] = served[place], served[rolls]
            bounds[SALTS + rolls], bounds[rolls + 1] = bounds[SALTS + place], kept + stop - start
            rolls += 1
        start = stop
    return rolls


@inlined
def _score_rolls(queue: Pointer, tables: int, work: Workspace) -> int:
    """Score the plays of the rolls in hand. Returns how many of the served tables have a play to choose."""
    plays, bounds = Plays(pointer_to(work.boards), pointer_to(work.scores)), pointer_to(work.bounds)
    scorer = int64_at(queue[_SCORER])
    store_plays(work.generate, pointer_to(work.rolls), tables, float64_at(scorer[STEPS]), plays, bounds)
    rolls = tables if scorer[IS_QUICK] else _leave_out_forced(plays, tables, work)
    score_plays(scorer, plays, bounds, rolls, work.scratch)
    if queue[_TALLY]:
        float64_at(queue[_TALLY])[0] += rolls
    return rolls


@inlined
def _choose_plays(batch: Batch, rolls: int, work: Workspace) -> None:
    """Leave each roll's best play in the bounds, in the place of its first."""
    scores, bounds = pointer_to(work.scores), pointer_to(work.bounds)
    for place in range(rolls):
        start, stop = bounds[place], bounds[place + 1]
        if batch.random_ties:
            table = _table(work, pointer_to(work.served)[place])[0]
            # The dice take the counters from 0 up.
            bounds[place] = any_best_play(scores, start, stop, draw(table[_KEY], -2 - table[_PLY]))
        else:
            bounds[place] = best_play(scores, start, stop)


@inlined
def _play_job(batch: Batch, job: Pointer, work: Workspace) -> None:
    queues, boards, chosen = _open_queues(batch, job, work), pointer_to(work.boards), pointer_to(work.bounds)
    started = min(job[GAMES], TABLES, _LEAST_TABLES + _TABLES_FOR_A_STAGE * (queues - _TURNS))
    for index in range(started):
        table, position = _table(work, index)
        _start_game(batch, job, index, table, position)
        _join(_queue(work, table[_TURN]), table, index)
    while True:
        queue = _longest_queue(work, queues)
        if not queue[_LENGTH]:
            return
        if int64_at(queue[_SCORER])[STAGES]:
            _send_to_stages(queue, work)
            continue
        tables = min(queue[_LENGTH], ROLLS_AT_ONCE)
        _roll_dice(batch, queue, tables, work)
        rolls = _score_rolls(queue, tables, work)
        _choose_plays(batch, rolls, work)
        for place in range(tables):
            index = pointer_to(work.served)[place]
            table, position = _table(work, index)
            mover, enemy = board_after(boards, chosen[place]) if place < rolls else read_board(position)
            _end_ply(batch, table, position, mover, enemy)
            if table[_TURN] == _IDLE and started < job[GAMES]:
                _start_game(batch, job, started, table, position)
                started += 1
            if table[_TURN] != _IDLE:
                _join(_queue(work, table[_TURN]), table, index)


@kernel
def play_jobs(batch: Batch, work: Workspace, quota: int) -> None:
    """Take jobs from the batch and play them, until none is left or at least `quota` games are done."""
    while quota > 0:
        ticket = take_ticket(pointer_to(batch.next_job))
        if ticket >= len(batch.jobs):
            return
        job = skip(pointer_to(batch.jobs), ticket * JOB_FIELDS)
        _play_job(batch, job, work)
        quota -= job[GAMES]
