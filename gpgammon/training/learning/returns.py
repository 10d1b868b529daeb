"""Lambda-returns: the targets of TD(lambda), which blend a game's later estimates with how it went on."""

from collections.abc import Callable

import numpy as np

from gpgammon.engine import Outcomes
from gpgammon.players.decisions import logged


def lambda_returns(
    estimates: np.ndarray, plies: np.ndarray, decay: float, ply_before: Callable[[np.ndarray, int], np.ndarray]
) -> np.ndarray:
    """The return of each board, for the side that has just moved. A game's last board keeps its estimate.

    Args:
        estimates: By game and ply. Each may be one number or several.
        plies: The number of boards in each game.
        decay: Lambda. At 0 a return is the next board's estimate, and at 1 the last board's.
        ply_before: Given every game's value after a ply, and the ply before that, returns the value there.

    Returns:
        An array of the shape of `estimates`.
    """
    returns = estimates.copy()
    for ply in reversed(range(min(int(plies.max(initial=0)), estimates.shape[1]) - 1)):
        goes_on = plies > ply + 1
        later = (1 - decay) * estimates[:, ply + 1] + decay * returns[:, ply + 1]
        returns[goes_on, ply] = ply_before(later, ply)[goes_on]
    return returns


def returns_in_games(
    games: Outcomes,
    estimates: np.ndarray,
    results: np.ndarray,
    decay: float,
    for_other_side: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
    """`lambda_returns` for logged games, with a row of `estimates` and of the result for each logged board.

    `results` has each game's worth to its winner, who is the last to move.
    """
    entries = logged(games)
    by_game = np.zeros(entries.shape + estimates.shape[1:], estimates.dtype)
    by_game[entries] = estimates
    finished = np.flatnonzero((games.points != 0) & (games.plies <= entries.shape[1]))
    by_game[finished, games.plies[finished] - 1] = results[finished]
    return np.asarray(lambda_returns(by_game, games.plies, decay, lambda later, _: for_other_side(later))[entries])
