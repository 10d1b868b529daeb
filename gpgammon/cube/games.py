"""Matches with the cube. The match loop plays the games, and each side's rule judges all of its turns at once."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpgammon._util.threads import one_thread
from gpgammon.cube.rules import CubeActions, CubeRule
from gpgammon.cube.state import MAX_CUBE
from gpgammon.engine import MAX_PLIES, Arena, Outcomes, Pairing, game_dice, swap_sides, turn_cubes

# Whole games are logged, so this bounds the memory.
_GAMES_AT_ONCE = 2048
_BOARDS_AT_ONCE = 1024


class CubeGames(NamedTuple):
    """Some consecutive games of a match. Seat 0 is the pairing's player."""

    first: int  # the number in the match of the first of them
    games: Outcomes  # as they go without a cube, with their logs
    seats: np.ndarray  # game, ply: the seat on roll
    turns: np.ndarray  # game, ply: TAKEN or PASSED where that seat doubled before its roll, or else 0
    points: np.ndarray  # seat 0's, with the cube


def play_with_cube(pairing: Pairing, rules: tuple[CubeRule, CubeRule], arena: Arena) -> Iterator[CubeGames]:
    """A match of paired games for money, in parts. Its dice and plays are those of the match without a cube."""
    for first in range(0, pairing.games, _GAMES_AT_ONCE):
        count = min(_GAMES_AT_ONCE, pairing.games - first)
        games = arena.play([pairing._replace(games=count, first_game=first)], MAX_PLIES)
        openers = np.array([game_dice(pairing.seed, first + game, 0)[0] for game in range(count)])
        plies = np.arange(games.plies.max())
        seats = (openers[:, None] + plies) % 2
        answers = np.zeros((len(CubeActions._fields), *seats.shape), bool)
        for seat in (0, 1):
            # Nobody doubles before the opening roll.
            game, ply = np.nonzero((seats == seat) & (plies > 0) & (plies < games.plies[:, None]))
            boards = swap_sides(games.log[game, ply - 1])
            double, redouble, take = _actions(rules[seat], boards, arena)
            offered = double | redouble
            take[offered] = _actions(rules[1 - seat], boards[offered], arena)[2]
            answers[:, game, ply] = double, redouble, take
        yield CubeGames(first, games, seats, *turn_cubes(answers, seats, games.points, MAX_CUBE))


def _actions(rule: CubeRule, boards: np.ndarray, arena: Arena) -> np.ndarray:
    """The parts are the same for any number of workers, and so is their rounding."""
    with one_thread():
        return np.hstack(arena.map(rule.actions, np.array_split(boards, 1 + len(boards) // _BOARDS_AT_ONCE)))
