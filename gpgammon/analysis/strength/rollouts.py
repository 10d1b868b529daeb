"""What a position's best plays are worth, found by playing each to the end many times."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpgammon._util.arguments import arena_for, check_match, check_range
from gpgammon._util.tables import html_table
from gpgammon.analysis.explaining.hints import Play, own_plays, read_decision
from gpgammon.analysis.strength.statistics import Interval, mean_interval, wilson_interval
from gpgammon.engine import JOB_GAMES, Arena, Pairing, points_lost
from gpgammon.players.chance_formulas import ChancesPlayer
from gpgammon.players.defaults import DEFAULT_PLAYER
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.player import Player, lowered
from gpgammon.position import Dice, Position, board_of

MAX_GAMES, MAX_PLAYS = 10**6, 100
_ROLLS = np.array([(first, second) for first in range(1, 7) for second in range(1, 7)])


class Rollout(NamedTuple):
    """How one play fared, for the side that makes it. Rates are from 0 to 1, and intervals are 95%.

    Attributes:
        notation: The play.
        games: The games played from it.
        win_rate: The games won.
        win_rate_ci: Its interval.
        gammon_win_rate: The games won by a gammon or a backgammon.
        gammon_loss_rate: Those lost so.
        points: The points a game, without a cube.
        points_ci: Its interval.
        behind_ci: The interval of its points less the best play's. Shared dice make this the narrowest.
    """

    notation: str
    games: int
    win_rate: float
    win_rate_ci: Interval
    gammon_win_rate: float
    gammon_loss_rate: float
    points: float
    points_ci: Interval
    behind_ci: Interval


class Rollouts(list[Rollout]):
    """A list of rollouts, the best first, that a notebook shows as a table."""

    COLUMNS = "play", "wins", "gammons won", "lost", "points", "behind"

    def rows(self) -> list[tuple[str, ...]]:
        """A row of text for each, under `COLUMNS`."""

        def half(interval: Interval) -> float:
            return (interval[1] - interval[0]) / 2

        return [
            (
                each.notation,
                f"{each.win_rate:.1%} ±{100 * half(each.win_rate_ci):.1f}",
                f"{each.gammon_win_rate:.1%}",
                f"{each.gammon_loss_rate:.1%}",
                f"{each.points:+.3f} ±{half(each.points_ci):.3f}",
                f"{each.points - self[0].points:+.3f} ±{half(each.behind_ci):.3f}" if place else "",
            )
            for place, each in enumerate(self)
        ]

    def _repr_html_(self) -> str:
        return html_table(self.COLUMNS, self.rows())


def rollout(
    position: Position | str,
    dice: Dice | str | None = None,
    player: PlayerLike = DEFAULT_PLAYER,
    *,
    plays: int = 4,
    games: int | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> list[Rollout]:
    """Play each of a player's top plays to the end many times, with the same dice for each and no cube.

    Args:
        position: A `Position`, or pasted text that holds one.
        dice: A pair of numbers, or text such as "31". By default, those in the pasted text.
        player: It picks the plays, and then plays both sides.
        plays: How many of its top plays, up to 100.
        games: The games for each, from 2 to a million. By default, as many as take a few seconds.
        seed: Fixes the dice.
        workers: The cores to use; by default, all. It never changes the result.

    Returns:
        A `Rollout` for each play, the one with the most points first.

    Raises:
        GpgammonError: If the position, the dice or the player is not valid, or a number is out of range.

    Example:
        >>> from gpgammon import rollout
        >>> [each.games for each in rollout("4HPwATDgc/ABMA", "31", "pubeval", plays=2, games=72)]
        [72, 72]
    """
    position, dice = read_decision(position, dice)
    player = load_player(player)
    games = default_games(player) if games is None else games
    check_match(games, seed)
    check_range("games", games, 2, MAX_GAMES)
    check_range("plays", plays, 1, MAX_PLAYS)
    return roll_out(own_plays(position, dice, player)[:plays], player, games, seed, arena_for(workers))


def default_games(player: Player) -> int:
    """As many as take a few seconds."""
    pace = lowered(player).contact.job_games
    if isinstance(player, ChancesPlayer):
        return 432
    return 5184 if pace == JOB_GAMES else 216 if pace == 8 else 36


def roll_out(plays: Sequence[Play], player: Player, games: int, seed: int, arena: Arena) -> Rollouts:
    """`rollout`, for any plays of one roll and for numbers that are checked."""
    outcomes = [(play.notation, _outcomes(play.position, player, games, seed, arena)) for play in plays]
    outcomes.sort(key=lambda entry: -entry[1].mean())
    return Rollouts(
        Rollout(
            notation,
            int(games),
            float((points > 0).mean()),
            wilson_interval(float((points > 0).mean()), games),
            float((points > 1).mean()),
            float((points < -1).mean()),
            float(points.mean()),
            mean_interval(points),
            mean_interval(points - outcomes[0][1]),
        )
        for notation, points in outcomes
    )


def _outcomes(after: Position, player: Player, games: int, seed: int, arena: Arena) -> np.ndarray:
    if after.is_over:
        return np.full(games, points_lost(after.sides()[0]))
    # Each 36 games begin with each roll once, which takes out the luck of the first reply.
    rounds = np.random.default_rng(seed).permuted(np.tile(np.arange(36), (games // 36 + 1, 1)), axis=1)
    pairing = Pairing(lowered(player), lowered(player), games, seed)
    return -arena.play_from(pairing, board_of(after), np.arange(games), _ROLLS[rounds.ravel()[:games]]).points
