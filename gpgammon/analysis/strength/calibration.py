"""Whether a player's chances come true: its estimates, set against the results of fresh games."""

from typing import NamedTuple

import numpy as np

from gpgammon._util.threads import one_thread
from gpgammon.analysis.figures import Figure, as_percent, picture
from gpgammon.analysis.strength.statistics import Interval, win_interval
from gpgammon.engine import Arena, is_won, swap_sides
from gpgammon.errors import GpgammonError
from gpgammon.players.chances import chances_of, require_chances
from gpgammon.players.decisions import logged, self_play
from gpgammon.players.player import Player

# For each result, its least points and the edges of its bands. Backgammons are rare, so theirs are narrow.
_RESULTS = {
    "win": (1, np.linspace(0, 1, 11)),
    "gammon": (2, np.linspace(0, 1, 11)),
    "backgammon": (3, np.array([0, 0.005, 0.01, 0.02, 0.04, 0.08, 0.16, 1])),
}


class Band(NamedTuple):
    """The positions for which a player gave much the same chance of one result.

    Attributes:
        result: "win" for the side on roll, or "gammon" or "backgammon" for either side.
        positions: How many there were.
        said: The mean of the chances that it gave.
        happened: The share of them after which that was the result.
        happened_ci: Its 95% interval, in which a game is one sample.
    """

    result: str
    positions: int
    said: float
    happened: float
    happened_ci: Interval


def calibration(player: Player, games: int, seed: int, arena: Arena) -> list[Band]:
    """The player plays itself without a cube, and gives its chances before every roll but the first."""
    require_chances(player)
    played = self_play(player, games, seed, arena)
    game, ply = np.nonzero(logged(played) & ~is_won(played.log) & (played.points != 0)[:, None])
    if not len(game):
        raise GpgammonError(f"{player.name} finished none of its games against itself")
    with one_thread():
        chances = chances_of(player, swap_sides(played.log[game, ply]))
    # The last side to move won, and the side on roll makes the ply after this one.
    points = np.abs(played.points[game]) * np.where((played.plies[game] - ply) % 2, -1, 1)
    bands = []
    for column, (result, (least, edges)) in enumerate(_RESULTS.items()):
        said, happened, sample = chances[:, column], points >= least, game
        if least > 1:
            said, happened = np.append(said, chances[:, column + 2]), np.append(happened, points <= -least)
            sample = np.tile(game, 2)
        places = np.digitize(said, edges[1:-1])
        bands += [_band(result, *(each[places == at] for each in (said, happened, sample))) for at in np.unique(places)]
    return bands


def draw_calibration(bands: list[Band], title: str) -> Figure:
    """A chart for each result. A player whose chances come true lies on the diagonal."""
    with picture(10, 3.7) as figure:
        figure.suptitle(title)
        for axes, result in zip(figure.subplots(1, len(_RESULTS)), _RESULTS, strict=True):
            said, happened, low, high = np.array(
                [(band.said, band.happened, *band.happened_ci) for band in bands if band.result == result]
            ).T
            top = min(1, 1.1 * max(said.max(), high.max()))
            axes.plot((0, top), (0, top), color="0.7", linewidth=1)
            axes.errorbar(said, happened, (happened - low, high - happened), fmt="o", markersize=4, clip_on=False)
            axes.set(title=result, xlabel="the chance that it gave", xlim=(0, top), ylim=(0, top))
            as_percent(axes.xaxis)
            as_percent(axes.yaxis)
        figure.axes[0].set_ylabel("how often it happened (95% interval)")
    return figure


def _band(result: str, said: np.ndarray, happened: np.ndarray, games: np.ndarray) -> Band:
    return Band(result, len(said), float(said.mean()), float(happened.mean()), win_interval(happened, games))
