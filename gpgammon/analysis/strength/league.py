"""All against all."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from gpgammon._util.arguments import arena_for, check_match
from gpgammon._util.tables import html_table
from gpgammon.analysis.figures import Figure, as_percent, picture
from gpgammon.analysis.strength.comparison import Comparison, play_match
from gpgammon.engine import Arena
from gpgammon.errors import GpgammonError
from gpgammon.players.loading import PlayerLike, load_players
from gpgammon.players.player import Player


class League(NamedTuple):
    """What `league` found.

    Attributes:
        names: The players' names, in the order given. `players` is the same list.
        matches: A `Comparison` of each player with each later one.
        win_rates: The wins of each row's player against each column's, with NaN on the diagonal.
        ratings: On Elo's scale for single games, with a mean of 1500.
    """

    names: list[str]
    matches: list[Comparison]
    win_rates: np.ndarray
    ratings: np.ndarray

    @property
    def players(self) -> list[str]:
        return self.names

    def _repr_html_(self) -> str:
        order = np.argsort(-self.ratings, kind="stable")
        rows = (
            (
                self.names[row],
                f"{self.ratings[row]:.0f}",
                *("" if row == c else f"{self.win_rates[row, c]:.1%}" for c in order),
            )
            for row in order
        )
        return html_table(("wins against", "rating", *(self.names[column] for column in order)), rows)


def league(
    players: Iterable[PlayerLike],
    *,
    games: int = 10_000,
    seed: int = 0,
    workers: int | None = None,
    ties: str = "first",
) -> League:
    """Play all against all, and rate them on Elo's scale for single games.

    Args:
        players: Two or more players, each in any form that `load_player` takes.
        games: The games for each pair.
        seed: Fixes the dice, which are the same for every pair.
        workers: How many cores to use; by default all.
        ties: "first" or "random": which play is made when several have the best score.

    Returns:
        A result with `players` (or `names`), `ratings`, the matrix `win_rates`, and `matches`.

    Raises:
        GpgammonError: If there are fewer than two players, or one cannot be loaded.

    Example:
        >>> from gpgammon import league
        >>> table = league(["random", "pubeval", "first"], games=100)
        >>> table.players[table.ratings.argmax()]
        'pubeval'
    """
    check_match(games, seed)
    return play_league(load_players(players), games, seed, arena_for(workers, ties))


def play_league(players: Sequence[Player], games: int, seed: int, arena: Arena) -> League:
    if len(players) < 2:
        raise GpgammonError("a league needs at least two players")
    rates, matches = np.full((len(players), len(players)), np.nan), []
    for row, column in combinations(range(len(players)), 2):
        match = play_match(players[row], players[column], games, seed, arena)
        rates[row, column], rates[column, row] = (
            match.win_rate,
            1 - match.win_rate - match.unfinished_games / games,
        )
        matches.append(match)
    return League([player.name for player in players], matches, rates, elo_ratings(np.nan_to_num(rates) * games))


def elo_ratings(wins: np.ndarray) -> np.ndarray:
    """The Bradley-Terry fit to a matrix of wins, on Elo's scale for single games, with a mean of 1500."""
    # Half a win for each side keeps a player that never won at a finite rating.
    wins = wins + 0.5 * (1 - np.eye(len(wins)))
    games, strengths = wins + wins.T, np.ones(len(wins))
    for _ in range(5000):
        strengths = np.sqrt(strengths * wins.sum(axis=1) / (games / np.add.outer(strengths, strengths)).sum(axis=1))
    ratings = 400 * np.log10(strengths)
    return np.asarray(1500 + ratings - ratings.mean())


def draw_matrix(panel: Any, rates: np.ndarray, labels: Sequence[str], numbers: bool) -> None:
    reach = max(float(np.nanmax(np.abs(rates - 0.5))), 0.01)
    panel.imshow(rates, cmap="RdBu", vmin=0.5 - reach, vmax=0.5 + reach)
    panel.set_xticks(range(len(labels)), labels, rotation=45, ha="right", fontsize=8)
    panel.set_yticks(range(len(labels)), labels, fontsize=8)
    for (row, column), rate in np.ndenumerate(rates):
        if numbers and row != column:
            colour = "white" if abs(rate - 0.5) > 0.65 * reach else "black"
            panel.text(column, row, f"{100 * rate:.0f}", ha="center", va="center", fontsize=8, color=colour)


def draw_league(league: League) -> Figure:
    order = np.argsort(-league.ratings, kind="stable")
    side = 2.8 + 0.4 * len(order)
    with picture(side + 1.8, side) as figure:
        panel = figure.subplots()
        draw_matrix(panel, league.win_rates[np.ix_(order, order)], [league.names[index] for index in order], True)
        ratings = panel.secondary_yaxis("right")
        ratings.set_yticks(range(len(order)), [f"{league.ratings[index]:.0f}" for index in order], fontsize=8)
        ratings.set_ylabel("rating, on Elo's scale with a mean of 1500", fontsize=9)
        key = figure.colorbar(panel.images[0], ax=panel, shrink=0.6, label="the row's wins")
        as_percent(key.ax.yaxis)
        panel.set_title(f"Row's wins against column, % of {league.matches[0].games:,} games")
    return figure
