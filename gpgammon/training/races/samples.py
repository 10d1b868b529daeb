"""Races as they arise in self-play, with what each cube action costs in them."""

from typing import NamedTuple

import numpy as np

from gpgammon.cube.janowski import Equities
from gpgammon.engine import OFF, SIDE_FIELDS, Arena, swap_sides, to_counts
from gpgammon.players.bearoff import homes_of, roller_wins
from gpgammon.players.chances import chances_of
from gpgammon.players.decisions import self_play, unfinished_boards
from gpgammon.players.player import Player
from gpgammon.training.races.equities import race_equities

# A count says nothing of gammons, so a race in which they are likelier than this is left out.
MAX_GAMMONS = 0.005
LONG_RACE_PIPS = 20
_GAMES_AT_ONCE = 2000


class Races(NamedTuple):
    """Positions before the roll. One that arose in several games is there several times."""

    boards: np.ndarray  # the side on roll first
    games: np.ndarray  # the game that each came from
    wins: np.ndarray  # the roller's chance without a cube
    gains: np.ndarray  # what doubling, redoubling and taking gain over not doing so, a row for each

    @property
    def is_long(self) -> np.ndarray:
        """Whether each side has `LONG_RACE_PIPS` or more."""
        return np.asarray(np.minimum(self.boards[:, SIDE_FIELDS - 1], self.boards[:, -1]) >= LONG_RACE_PIPS)

    def losses(self, actions: np.ndarray) -> np.ndarray:
        """Thousandths of a point that are lost in each race, over its three decisions. `actions` is like `gains`."""
        return np.asarray(1000 * (np.maximum(self.gains, 0) - self.gains * actions).sum(axis=0))


def self_play_races(player: Player, judge: Player, games: int, seed: int, arena: Arena) -> Races:
    """Every race without gammons that is on roll in the player's games against itself.

    The judge gives the chances wherever a checker is not yet home, and says where a gammon is possible.
    """
    boards, origins = [], []
    for first in range(0, games, _GAMES_AT_ONCE):
        played = self_play(player, min(_GAMES_AT_ONCE, games - first), seed + first, arena)
        after, game = unfinished_boards(played, race=True)
        boards.append(swap_sides(after))
        origins.append(first + game)
    every, game = np.concatenate(boards), np.concatenate(origins)
    wins, gammons = _chances(every, judge)
    kept = gammons <= MAX_GAMMONS
    return Races(every[kept], game[kept], wins[kept], gains_of(race_equities(every[kept], wins[kept])))


def gains_of(equities: Equities) -> np.ndarray:
    """What doubling and redoubling gain for the side on roll, and what taking gains for the other."""
    doubled = np.minimum(equities.taken, 1)
    return np.array([doubled - equities.centred, doubled - equities.owned, 1 - equities.taken])


def _chances(boards: np.ndarray, judge: Player) -> tuple[np.ndarray, np.ndarray]:
    """The roller's chance to win, and the chance of a gammon for either side."""
    both_home, homes = homes_of(boards)
    needs_judge = ~both_home | (to_counts(boards)[:, :, OFF] == 0).any(axis=1)
    chances = np.zeros((len(boards), 5))
    chances[needs_judge] = chances_of(judge, boards[needs_judge])
    chances[both_home, 0] = roller_wins(homes[:, 0], homes[:, 1])
    return chances[:, 0], chances[:, 1] + chances[:, 3]
