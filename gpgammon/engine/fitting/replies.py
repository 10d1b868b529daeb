"""The enemy's best reply to each of its 21 rolls, found cheaply: a small network shortlists, and a large one picks."""

import numpy as np

from gpgammon.engine.compiler.jit import inlined, kernel
from gpgammon.engine.compiler.lanes import LANES
from gpgammon.engine.compiler.machine import Pointer, float64_at, integer, pointer_to, skip
from gpgammon.engine.rules.board import BOARD_FIELDS, read_board, write_board
from gpgammon.engine.rules.moves import store_plays
from gpgammon.engine.rules.plays import MAX_PLAYS, Plays, best_play, board_after, store
from gpgammon.engine.rules.rolls import store_every_roll
from gpgammon.engine.scorers.scorer import STEPS, Scorer, score_plays
from gpgammon.engine.scorers.workspace import Workspace, workspace

# The rolls, high die first, and the chance of each.
ROLLS = np.array([(high, low) for high in range(1, 7) for low in range(1, high + 1)])
ROLL_CHANCES = np.where(ROLLS[:, 0] == ROLLS[:, 1], 1, 2) / 36
_ROLLS = len(ROLLS)
# The shortlist lies in the buffer of plays, past the most replies that a board can have.
_SHORTLIST = (_ROLLS + 1) * MAX_PLAYS // LANES * LANES


def best_replies(
    boards: np.ndarray, screen: Scorer, judge: Scorer, most: int, margin: float
) -> tuple[np.ndarray, np.ndarray]:
    """Answer each board after a play with each of `ROLLS`.

    Args:
        boards: Unfinished games, from the side that has just moved.
        screen: A network's scorer, which sees every reply.
        judge: A network's scorer, which sees the shortlist.
        most: The longest shortlist for a roll.
        margin: How far behind the screen's best a reply on the shortlist may be.

    Returns:
        The boards after the replies, from the enemy's side, and the judge's scores, both by board and roll.
    """
    replies, scores = np.empty((len(boards), _ROLLS, BOARD_FIELDS), np.int32), np.empty((len(boards), _ROLLS))
    scorers = np.array([screen.rough_row, judge.rough_row], np.int64)
    with workspace() as work:
        _reply(np.ascontiguousarray(boards, np.int32), scorers, most, margin, replies, scores, work)
    return replies, scores


@inlined
def _all_replies(board: Pointer, steps: Pointer, plays: Plays, bounds: Pointer, work: Workspace) -> None:
    player, enemy = read_board(board)
    store_every_roll(pointer_to(work.rolls), enemy, player)
    store_plays(work.generate, pointer_to(work.rolls), integer(_ROLLS), steps, plays, bounds)


@inlined
def _score_all(scorer: Pointer, plays: Plays, bounds: Pointer, work: Workspace) -> None:
    # A network's first layer is updated from play to play within a roll, and all of these are much alike.
    as_one_roll = skip(bounds, _ROLLS + 1)
    as_one_roll[0], as_one_roll[1] = 0, bounds[_ROLLS]
    score_plays(scorer, plays, as_one_roll, integer(1), work.scratch)


@inlined
def _shortlist(plays: Plays, bounds: Pointer, kept: Plays, most: int, margin: float) -> None:
    """Copy each roll's best plays to `kept`, and leave their bounds there in `bounds`."""
    start = count = integer(0)
    for roll in range(_ROLLS):
        stop, floor = bounds[roll + 1], -np.inf
        for place in range(min(most, stop - start)):
            best = best_play(plays.scores, start, stop)
            if place == 0:
                floor = plays.scores[best] - margin
            if plays.scores[best] < floor:
                break
            player, enemy = board_after(plays.boards, best)
            store(kept, count, player, enemy, 0.0)
            plays.scores[best] = -np.inf
            count += 1
        start, bounds[roll + 1] = stop, count


@kernel
def _reply(
    boards: np.ndarray,
    scorers: np.ndarray,
    most: int,
    margin: float,
    replies: np.ndarray,
    scores: np.ndarray,
    work: Workspace,
) -> None:
    plays, bounds = Plays(pointer_to(work.boards), pointer_to(work.scores)), pointer_to(work.bounds)
    kept = Plays(skip(plays.boards, _SHORTLIST), skip(plays.scores, _SHORTLIST))
    screen, judge = pointer_to(scorers), skip(pointer_to(scorers), scorers.shape[1])
    for index in range(len(boards)):
        _all_replies(skip(pointer_to(boards), index * BOARD_FIELDS), float64_at(screen[STEPS]), plays, bounds, work)
        _score_all(screen, plays, bounds, work)
        _shortlist(plays, bounds, kept, most, margin)
        _score_all(judge, kept, bounds, work)
        for roll in range(_ROLLS):
            best = best_play(kept.scores, bounds[roll], bounds[roll + 1])
            player, enemy = board_after(kept.boards, best)
            write_board(skip(pointer_to(replies), (index * _ROLLS + roll) * BOARD_FIELDS), player, enemy)
            scores[index, roll] = kept.scores[best]
