"""The chances of a position, for the players that know them."""

from typing import NamedTuple

import numpy as np

from gpgammon.engine import ROLL_CHANCES, ROLLS, Arena, Meter, Pairing, is_race, is_won, swap_sides, to_counts
from gpgammon.errors import GpgammonError
from gpgammon.players.activation import forward, inputs_of
from gpgammon.players.chance_arrays import consistent, for_other_side, points_of
from gpgammon.players.chance_formulas import ChancesPlayer
from gpgammon.players.defaults import DEFAULT_JUDGE
from gpgammon.players.lookahead import LookaheadPlayer
from gpgammon.players.networks import NetworkPlayer
from gpgammon.players.outside import Gnubg
from gpgammon.players.player import Player, lowered

_BOARDS_AT_ONCE = 1024


class Chances(NamedTuple):
    """How a game without a cube may end for the side on roll, before it rolls. Each chance is from 0 to 1.

    For a batch of positions, each field and `points` is an array.

    Attributes:
        win: The chance of any win.
        win_gammon: Of winning a gammon or a backgammon.
        win_backgammon: Of winning a backgammon.
        lose_gammon: Of losing a gammon or a backgammon.
        lose_backgammon: Of losing a backgammon.

    Example:
        >>> from gpgammon import Position, chances
        >>> odds = chances(Position.opening(), "td-terminals")
        >>> odds.win_backgammon <= odds.win_gammon <= odds.win
        True
    """

    win: float
    win_gammon: float
    win_backgammon: float
    lose_gammon: float
    lose_backgammon: float

    @property
    def points(self) -> float:
        """The points that the side on roll can expect, from -3 to 3: its cubeless equity."""
        points = points_of(np.transpose(self))
        return points if points.ndim else float(points)  # type: ignore[return-value]


def knows_chances(player: Player) -> bool:
    """Whether a player can say who is winning. If so, its scores for plays are the points that it expects."""
    if isinstance(player, NetworkPlayer):
        return player.outputs > 1
    return isinstance(player, ChancesPlayer | LookaheadPlayer | Gnubg)


def require_chances(player: Player) -> None:
    """Raise GpgammonError unless a player knows its chances."""
    if not knows_chances(player):
        raise GpgammonError(
            f"{player.name} does not know its chances, since its scores only rank plays. "
            f"{DEFAULT_JUDGE}, gp-chances and gnubg do"
        )


def chances_of(player: Player, boards: np.ndarray) -> np.ndarray:
    """A player's own estimates for the side on roll, which comes first in each board. They are always consistent."""
    require_chances(player)
    parts = np.array_split(boards, 1 + len(boards) // _BOARDS_AT_ONCE)
    return consistent(np.concatenate([_estimates(player, part) for part in parts]), boards)


def _estimates(player: Player, boards: np.ndarray) -> np.ndarray:
    if isinstance(player, LookaheadPlayer):
        return _looking_ahead(player.network, boards, player.plies)
    if isinstance(player, Gnubg):
        sides = to_counts(boards)[:, :, 1:].tolist()
        return np.array([player.chances(*pair) if all(map(any, pair)) else [0] * 5 for pair in sides]).reshape(-1, 5)
    # Formulas and networks judge a board for the side that has just moved.
    if isinstance(player, ChancesPlayer):
        return for_other_side(player.chances_after(swap_sides(boards)))
    assert isinstance(player, NetworkPlayer)
    inputs = inputs_of(player.shape, swap_sides(boards))
    if player.inputs == 197:
        inputs[:, 196] = is_race(boards)
    return for_other_side(forward(player.shape, player.weights, inputs).outputs)


def _looking_ahead(network: NetworkPlayer, boards: np.ndarray, plies: int) -> np.ndarray:
    """The mean, over the 21 rolls, of the chances after the network's play."""
    if not plies:
        return chances_of(network, boards)
    chances, goes_on = np.zeros((len(boards), 5)), ~(is_won(boards) | is_won(swap_sides(boards)))
    starts = np.repeat(boards[goes_on], len(ROLLS), axis=0)
    if len(starts):
        pairing, rolls = Pairing(lowered(network), lowered(network), len(starts), 0), np.tile(ROLLS, (sum(goes_on), 1))
        played = Arena(1, meter=Meter()).play_from(pairing, starts, np.zeros(len(starts)), rolls, plies=1, log_plies=1)
        later = for_other_side(_looking_ahead(network, swap_sides(played.log[:, 0]), plies - 1))
        chances[goes_on] = ROLL_CHANCES @ later.reshape(-1, len(ROLLS), 5)
    return consistent(chances, boards)
