"""The buffer of candidate plays. Each field has its own row, so that loops over plays vectorise."""

from typing import NamedTuple

from gpgammon.engine.board import SIDE_FIELDS, Side, read_side, write_side
from gpgammon.engine.jit import inlined
from gpgammon.engine.machine import Pointer, skip

# Four moves of a double, chosen with repeats from at most 15 sources: C(18, 4). The record is 2,220.
MAX_PLAYS = 3060
# Games that one thread plays side by side, so that a tree scores many candidates for each dispatch.
TABLES = 16
# The spare lanes let a loop round its length up to whole vectors.
CAPACITY = TABLES * MAX_PLAYS + 144


class Plays(NamedTuple):
    boards: Pointer  # int32, BOARD_FIELDS rows of CAPACITY
    scores: Pointer  # float64, CAPACITY


@inlined
def board_after(boards: Pointer, play: int) -> tuple[Side, Side]:
    """The player's and the enemy's checkers after a play."""
    first = skip(boards, play)
    return read_side(first, CAPACITY), read_side(skip(first, SIDE_FIELDS * CAPACITY), CAPACITY)


@inlined
def store(plays: Plays, play: int, player: Side, enemy: Side, score: float) -> None:
    write_side(skip(plays.boards, play), CAPACITY, player)
    write_side(skip(plays.boards, SIDE_FIELDS * CAPACITY + play), CAPACITY, enemy)
    plays.scores[play] = score


@inlined
def best_play(scores: Pointer, start: int, stop: int) -> int:
    """The first play with the highest score. NaN ranks last."""
    best = start
    while best < stop - 1 and scores[best] != scores[best]:
        best += 1
    top = scores[best]
    if top != top:
        return start
    for play in range(best + 1, stop):
        best = play if scores[play] > top else best
        top = scores[play] if scores[play] > top else top
    return best
