"""Chances and scores as they are reported: a player's estimates, with what the rules settle put in their place.

A certain result is certain for every player. The default judge also leaves the bear-off to the databases. None of this
touches how a player plays, or what it teaches.
"""

import numpy as np

from gpgammon.cube.certainty import result_bounds
from gpgammon.cube.last_rolls import is_solved, solved_equities
from gpgammon.engine import CHECKERS, swap_sides
from gpgammon.players.bearoff import gammon_chances, homes_of, roller_wins
from gpgammon.players.chance_arrays import consistent, points_of
from gpgammon.players.chances import chances_of
from gpgammon.players.defaults import DEFAULT_JUDGE
from gpgammon.players.player import Player

DATABASE = "the bear-off database"
# Sums that are equal but for rounding must tie.
_DECIMALS = 12


def reported_chances(player: Player, boards: np.ndarray) -> np.ndarray:
    """Like `chances_of`, for boards with the side on roll first."""
    chances, looked_up = np.zeros((len(boards), 5)), uses_database(player, boards)
    if not looked_up.all():
        chances[~looked_up] = chances_of(player, boards[~looked_up])
    chances[looked_up] = _bear_off_chances(boards[looked_up])
    certain, possible = result_bounds(boards)
    return consistent(np.clip(chances, certain, possible), boards)


def reported_scores(player: Player, before: np.ndarray, after: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """The points of plays, given the player's own. `before` and `after` hold a board for each, the mover first."""
    replies = swap_sides(after)
    known = uses_database(player, before) | is_decided(replies)
    scores = np.array(scores, float)
    scores[known] = 0 - points_of(reported_chances(player, replies[known])).round(_DECIMALS)
    return scores


def is_default_judge(player: Player) -> bool:
    """With or without a look-ahead."""
    return player.name.partition(":")[0] == DEFAULT_JUDGE


def uses_database(player: Player, boards: np.ndarray) -> np.ndarray:
    """Where the answers come from the bear-off: for the default judge, once both sides are home."""
    return np.asarray(homes_of(boards)[0] & is_default_judge(player))


def uses_solution(player: Player, boards: np.ndarray) -> np.ndarray:
    """Where they come from the solution of the last rolls, which has the cube's equities too."""
    found = uses_database(player, boards)
    found[found] = _are_last_rolls(homes_of(boards[found])[1])
    return found


def is_decided(boards: np.ndarray) -> np.ndarray:
    """Where the winner and its points are certain."""
    return np.asarray(np.equal(*result_bounds(boards)).all(axis=1))


def is_exact(player: Player, boards: np.ndarray) -> np.ndarray:
    """Where the reported chances and equities hold no estimate."""
    return np.asarray(uses_solution(player, boards) | is_decided(boards))


def _are_last_rolls(homes: np.ndarray) -> np.ndarray:
    return np.asarray((is_solved(homes) & (homes.sum(axis=-1) < CHECKERS)).all(axis=1))


def _bear_off_chances(boards: np.ndarray) -> np.ndarray:
    homes, chances = homes_of(boards)[1], np.zeros((len(boards), 5))
    solved = _are_last_rolls(homes)
    if solved.any():
        chances[solved, 0] = (1 + solved_equities(homes[solved])[0]) / 2
    if not solved.all():
        roller, other = homes[~solved].transpose(1, 0, 2)
        chances[~solved, 0] = roller_wins(roller, other)
        if (homes.sum(axis=-1) == CHECKERS).any():
            chances[~solved, 1], chances[~solved, 3] = gammon_chances(roller, other)
    return chances
