"""Boards to and from plain counts, and the steps of a batch of games whose choices are made outside the engine."""

from typing import NamedTuple

import numpy as np

from gpgammon.engine.compiler.jit import kernel
from gpgammon.engine.compiler.machine import pointer_to, skip
from gpgammon.engine.rules.board import (
    BAR,
    BOARD_FIELDS,
    CHECKERS,
    OFF,
    SIDE_CELLS,
    SIDE_FIELDS,
    checkers,
    in_contact,
    points_lost,
    read_board,
    read_side,
    write_board,
)
from gpgammon.engine.rules.dice import opener, roll, stream_key
from gpgammon.engine.scorers.batches import legal_plays
from gpgammon.engine.scorers.callback import write_counts


class Turns(NamedTuple):
    """The rolls that wait in some games. Game i's plays are the boards from bounds[i] to bounds[i + 1]."""

    games: np.ndarray
    sides: np.ndarray
    dice: np.ndarray
    race: np.ndarray
    bounds: np.ndarray
    boards: np.ndarray  # from the mover's side; one that cannot move has its board as it is


def roll_turns(seed: int, games: np.ndarray, ply: int, before: np.ndarray) -> Turns:
    """Roll for the side that is first in each board. The seats and the dice are those of a match without pairs."""
    count = len(games)
    sides, dice, race = np.empty(count, np.int64), np.empty((count, 2), np.int64), np.empty(count, bool)
    _roll(seed, ply, before, games, sides, dice, race)
    plays = legal_plays(before, dice, with_passes=True)
    return Turns(games, sides, dice, race, plays.bounds, plays.boards)


@kernel
def _roll(
    seed: int, ply: int, before: np.ndarray, games: np.ndarray, sides: np.ndarray, dice: np.ndarray, race: np.ndarray
) -> None:
    for index in range(len(before)):
        key = stream_key(seed, games[index])
        mover, enemy = read_board(skip(pointer_to(before), index * BOARD_FIELDS))
        sides[index], race[index] = opener(key, games[index]) ^ (ply & 1), not in_contact(mover, enemy)
        dice[index, 0], dice[index, 1] = roll(key, ply, ply == 0)


@kernel
def side_counts(boards: np.ndarray) -> np.ndarray:
    """The checkers on points 1 to 24 and the bar, by side and then board. The boards must be contiguous."""
    # The allocator would hand two smaller arrays back to the system after every turn, and pay to get them again.
    counts = np.empty((2, len(boards), BAR), np.int32)
    for row in range(len(boards)):
        player, enemy = read_board(skip(pointer_to(boards), row * BOARD_FIELDS))
        write_counts(player, skip(pointer_to(counts), row * BAR))
        write_counts(enemy, skip(pointer_to(counts), (len(boards) + row) * BAR))
    return counts


@kernel
def play_best(turns: Turns, scores: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Make each game's first play with the highest score, where NaN ranks last, and enter side 0's points if it ends.

    Returns the plays, the games that go on, and their boards from the side that is now on roll.
    """
    rows, games, live = turns.bounds[:-1].copy(), turns.games.copy(), 0
    boards = np.empty((len(rows), BOARD_FIELDS), np.int32)
    for index in range(len(rows)):
        best, top = rows[index], scores[rows[index]]
        for row in range(best + 1, turns.bounds[index + 1]):
            if not (scores[row] <= top or np.isnan(scores[row])):
                best, top = row, scores[row]
        rows[index] = best
        mover, enemy = read_board(skip(pointer_to(turns.boards), best * BOARD_FIELDS))
        if mover.pips:
            write_board(skip(pointer_to(boards), live * BOARD_FIELDS), enemy, mover)
            games[live], live = turns.games[index], live + 1
        else:
            points[turns.games[index]] = (1 - 2 * turns.sides[index]) * points_lost(enemy)
    return rows, games[:live], boards[:live]


@kernel
def fill_queries(
    values: np.ndarray, rows: np.ndarray, cells: np.ndarray, by_count: np.ndarray, boards: np.ndarray
) -> None:
    """Fill some rows of `values` with each query's value for the checkers in its cell, board by board."""
    for query in range(len(rows)):
        seat, point = divmod(cells[query], SIDE_CELLS)
        first, out, table = skip(pointer_to(boards), seat * SIDE_FIELDS), values[rows[query]], by_count[query]
        for index in range(len(boards)):
            out[index] = table[checkers(read_side(skip(first, index * BOARD_FIELDS), 1), point)]


@kernel
def packed(counts: np.ndarray) -> tuple[np.ndarray, int]:
    """Boards from counts of the shape (n, 2, 25), and how many of them come before the first that is no position."""
    boards = np.zeros((len(counts), 2, SIDE_FIELDS), np.int32)
    for index in range(len(counts)):
        sides, is_legal = counts[index], True
        for seat in range(2):
            ones = twos = fours = eights = pips = 0
            off = CHECKERS
            for point in range(BAR, OFF - 1, -1):
                here = sides[seat, point - 1] if point else off
                off, pips, is_legal = off - here, pips + point * here, is_legal & (0 <= here <= CHECKERS)
                ones, twos = 2 * ones + (here & 1), 2 * twos + (here >> 1 & 1)
                fours, eights = 2 * fours + (here >> 2 & 1), 2 * eights + (here >> 3 & 1)
            for field, value in enumerate((ones, twos, fours, eights, pips)):
                boards[index, seat, field] = value
        for point in range(1, BAR):
            is_legal &= not (sides[0, point - 1] and sides[1, BAR - point - 1])
        if not (is_legal and boards[index, 0, -1] + boards[index, 1, -1]):
            return boards.reshape(-1, BOARD_FIELDS), index
    return boards.reshape(-1, BOARD_FIELDS), len(counts)
