"""Matches for a user's own code: a DEAP script, or a part of a run."""

from collections.abc import Iterable, Sequence
from random import Random

import numpy as np

from gpgammon._util.arguments import arena_for, check_match
from gpgammon.engine import Pairing
from gpgammon.players.loading import PlayerLike, load_players
from gpgammon.players.player import lowered
from gpgammon.training.refereeing import run_arena, seated
from gpgammon.training.schemes.base import Referee
from gpgammon.training.schemes.generational import knock_out


def play_matches(
    pairs: Iterable[Sequence[PlayerLike]],
    games: int = 50,
    seed: int = 0,
    *,
    workers: int | None = None,
    ties: str = "first",
) -> np.ndarray:
    """Play a match for each pair of players, all in one batch.

    Inside a run's part, the games count toward the run's budget, and the run sets `workers` and `ties`.

    Args:
        pairs: Pairs of players, each in any form that `load_player` takes.
        games: The games for each pair.
        seed: Fixes the dice. Every pair gets those that `compare` has with this seed, so pass a new seed for new dice.
        workers: How many cores to use; by default all.
        ties: "first" or "random": which play is made when several have the best score.

    Returns:
        The first player's points, from -3 to 3: a row for each pair, and a column for each game.

    Raises:
        GpgammonError: If an entry is not a pair of players, or a number is out of range.

    Example:
        >>> from gpgammon import play_matches
        >>> play_matches([("gp-tiny", "pubeval"), ("random", "pubeval")], games=20).shape
        (2, 20)
    """
    check_match(games, seed)
    pairings = [Pairing(lowered(one), lowered(other), games, seed) for one, other in seated(pairs, games)]
    points = (run_arena.get() or arena_for(workers, ties)).play(pairings).points
    return points.reshape(len(pairings), games).astype(np.int64)


def knockout(
    players: Iterable[PlayerLike], games: int = 50, seed: int = 0, *, workers: int | None = None, ties: str = "first"
) -> np.ndarray:
    """Rate players by a single-elimination tournament, as GP-Gammon does.

    The fitness is relative to this field, so it means nothing beside the fitness of another generation.

    Args:
        players: The players, each in any form that `load_player` takes.
        games: The games in each match. The side with more points goes on.
        seed: Fixes the draw and the dice.
        workers: How many cores to use; by default all.
        ties: "first" or "random": which play is made when several have the best score.

    Returns:
        Each player's fitness: 1 for the winner, and 1 / n for losing in the round of n.

    Raises:
        GpgammonError: If a player cannot be loaded, or a number is out of range.

    Example:
        >>> from gpgammon import knockout
        >>> knockout(["random", "pubeval"]).tolist()
        [0.5, 1.0]
    """
    check_match(games, seed)
    referee = Referee(run_arena.get() or arena_for(workers, ties), "points", Random(int(seed)))
    return knock_out(load_players(players), int(games), 1.0, referee)[0]
