"""How one player fares against another."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from gpgammon.analysis.statistics import Interval, points_interval, win_interval
from gpgammon.engine.arena import Arena, Pairing
from gpgammon.errors import GpgammonError, quoted
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.player import Player, lowered

MAX_GAMES = 10**8
MAX_WORKERS = 1024


@dataclass(frozen=True)
class Comparison:
    """Rates are shares of all games, from 0 to 1. Gammon rates include backgammons. Intervals are 95%."""

    player: str
    opponent: str
    games: int
    seed: int
    win_rate: float
    win_rate_ci: Interval
    points_per_game: float
    points_per_game_ci: Interval
    score_share: float
    gammon_win_rate: float
    gammon_loss_rate: float
    backgammon_win_rate: float
    backgammon_loss_rate: float
    unfinished_games: int
    seconds: float


def compare(
    player: PlayerLike,
    against: PlayerLike = "pubeval",
    *,
    games: int = 10_000,
    seed: int = 0,
    workers: int | None = None,
) -> Comparison:
    """Play pairs of games with the same dice and the seats swapped. `workers` never changes the result."""
    check_range("games", games, 1, MAX_GAMES)
    check_range("seed", seed, 0, 2**63 - 1)
    return play_match(load_player(player), load_player(against), games, seed, arena_for(workers))


def play_match(player: Player, opponent: Player, games: int, seed: int, arena: Arena) -> Comparison:
    pairing = Pairing(lowered(player), lowered(opponent), games, seed)
    before = arena.seconds
    points = arena.play([pairing]).points
    total = int(np.abs(points).sum())
    return Comparison(
        player=player.name,
        opponent=opponent.name,
        games=int(games),
        seed=int(seed),
        win_rate=float((points > 0).mean()),
        win_rate_ci=win_interval(points > 0),
        points_per_game=float(points.mean()),
        points_per_game_ci=points_interval(points),
        score_share=int(points[points > 0].sum()) / total if total else 0.5,
        gammon_win_rate=float((points >= 2).mean()),
        gammon_loss_rate=float((points <= -2).mean()),
        backgammon_win_rate=float((points == 3).mean()),
        backgammon_loss_rate=float((points == -3).mean()),
        unfinished_games=int((points == 0).sum()),
        seconds=arena.seconds - before,
    )


def arena_for(workers: int | None) -> Arena:
    if workers is not None:
        check_range("workers", workers, 1, MAX_WORKERS)
    return Arena(workers)


def check_range(name: str, value: object, low: int, high: int) -> None:
    if not isinstance(value, Integral) or not low <= int(value) <= high:
        raise GpgammonError(f"{name} must be a whole number from {low:,} to {high:,}, not {quoted(value)}")
