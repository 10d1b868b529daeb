"""How one player fares against another."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpgammon._util.arguments import arena_for, check_match
from gpgammon._util.tables import html_table
from gpgammon.analysis.strength.statistics import Interval, Z, paired_error, points_interval, win_interval
from gpgammon.cube.decisions import RuleLike, rule_for
from gpgammon.cube.games import play_with_cube
from gpgammon.cube.rules import CubeRule
from gpgammon.cube.state import MAX_CUBE
from gpgammon.engine import PASSED, Arena, Pairing, working_seconds
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.player import Player, lowered


@dataclass(frozen=True)
class Comparison:
    """The result of a match, for its first player. Rates are shares of all games, from 0 to 1.

    Attributes:
        player: The player's name.
        opponent: The opponent's name.
        games: The games played.
        seed: The seed of the dice.
        win_rate: The games that the player won.
        win_rate_ci: Its 95% interval.
        points_per_game: The points that it won less those that it lost, for each game.
        points_per_game_ci: Its 95% interval.
        score_share: The player's share of all the points that were scored.
        gammon_win_rate: The games that it won by a gammon or a backgammon.
        gammon_loss_rate: Those that it lost so.
        backgammon_win_rate: The games that it won by a backgammon.
        backgammon_loss_rate: Those that it lost so.
        unfinished_games: The games that were cut off at 1,000 plies, and scored nothing.
        seconds: The time spent in playing.
        ties: Which of equal plays was made: "first" or "random".

    Example:
        >>> from gpgammon import compare
        >>> compare("pubeval", "random", games=200).win_rate > 0.9
        True
    """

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
    ties: str = "first"

    def _repr_html_(self) -> str:
        rows = [
            ("wins", f"{self.win_rate:.1%}", "{:.1%} to {:.1%}".format(*self.win_rate_ci)),
            ("points a game", f"{self.points_per_game:+.3f}", "{:+.3f} to {:+.3f}".format(*self.points_per_game_ci)),
            ("score share", f"{self.score_share:.1%}", ""),
            ("gammons won", f"{self.gammon_win_rate:.1%}", ""),
            ("gammons lost", f"{self.gammon_loss_rate:.1%}", ""),
        ]
        return html_table((f"{self.player} against {self.opponent}", f"{self.games:,} games", "95% interval"), rows)


@dataclass(frozen=True, kw_only=True)
class CubeComparison(Comparison):
    """The result of a match with the cube. Points include the cube, and a game that ends in a pass is no gammon.

    Attributes:
        cube_rule: The name of the rule that turned the player's cube.
        opponent_cube_rule: The opponent's.
        doubles: The player's doubles and redoubles.
        doubles_passed: Those of them that the opponent passed.
        opponent_doubles: The opponent's doubles and redoubles.
        opponent_doubles_passed: Those of them that the player passed.
    """

    cube_rule: str
    opponent_cube_rule: str
    doubles: int
    doubles_passed: int
    opponent_doubles: int
    opponent_doubles_passed: int


def compare(
    player: PlayerLike,
    against: PlayerLike = "pubeval",
    *,
    games: int = 10_000,
    seed: int = 0,
    workers: int | None = None,
    ties: str = "first",
    cube: bool = False,
    cube_rule: RuleLike | None = None,
    against_cube_rule: RuleLike | None = None,
) -> Comparison:
    """Play a match, in pairs of games with the same dice and the seats swapped.

    Args:
        player: Anything that `load_player` takes.
        against: The opponent.
        games: How many games, up to 100 million.
        seed: Fixes the dice.
        workers: The cores to use; by default, all. It never changes the result.
        ties: Which of equal plays is made: "first" or "random".
        cube: Whether to play for money with the doubling cube. Naming either rule turns it on too.
        cube_rule: Who turns the player's cube: a player that knows its chances, or "never" for one that never doubles
            and always takes. By default the player itself, or `td-large` if it does not know its chances.
        against_cube_rule: The same for the opponent.

    Returns:
        The result. With the cube it also has `cube_rule`, `doubles` and `doubles_passed`, and the same three for the
        opponent, such as `opponent_doubles`.

    Raises:
        GpgammonError: If a player or a rule cannot be loaded, or a number is out of range.

    Example:
        >>> from gpgammon import compare
        >>> result = compare("gp-100", "pubeval", games=200, seed=1)
        >>> result.games, result.opponent
        (200, 'pubeval')
    """
    check_match(games, seed)
    first, second, arena = load_player(player), load_player(against), arena_for(workers, ties)
    if not cube and cube_rule is None and against_cube_rule is None:
        return play_match(first, second, games, seed, arena)
    rules = rule_for(first, cube_rule), rule_for(second, against_cube_rule)
    return play_cube_match(first, second, rules, games, seed, arena)


def play_match(player: Player, opponent: Player, games: int, seed: int, arena: Arena) -> Comparison:
    """`compare` without a cube, for players that are loaded and numbers that are checked."""
    before = arena.seconds
    points = arena.play([Pairing(lowered(player), lowered(opponent), games, seed)]).points
    return Comparison(
        player.name,
        opponent.name,
        int(games),
        int(seed),
        **_rates(points, points),
        points_per_game_ci=points_interval(points),
        seconds=arena.seconds - before,
        ties=arena.ties,
    )


def play_cube_match(
    player: Player, opponent: Player, rules: tuple[CubeRule, CubeRule], games: int, seed: int, arena: Arena
) -> CubeComparison:
    """The same games as `play_match` plays, with the cube turned by the player's rule and by the opponent's."""
    started, points, endings = working_seconds(), np.zeros(games, np.int16), np.zeros(games, np.int8)
    doubles, passes = np.zeros(2, int), np.zeros(2, int)
    for part in play_with_cube(Pairing(lowered(player), lowered(opponent), games, seed), rules, arena):
        places = slice(part.first, part.first + len(part.points))
        points[places], endings[places] = part.points, part.games.points * ~(part.turns == PASSED).any(axis=1)
        doubles += np.bincount(part.seats[part.turns > 0], minlength=2)
        passes += np.bincount(part.seats[part.turns == PASSED], minlength=2)
    mean, half = float(points.mean()), min(Z * paired_error(points), 3.0 * MAX_CUBE)
    return CubeComparison(
        player.name,
        opponent.name,
        int(games),
        int(seed),
        **_rates(points, endings),
        points_per_game_ci=(mean - half, mean + half),
        seconds=working_seconds() - started,
        ties=arena.ties,
        cube_rule=rules[0].name,
        opponent_cube_rule=rules[1].name,
        doubles=int(doubles[0]),
        doubles_passed=int(passes[0]),
        opponent_doubles=int(doubles[1]),
        opponent_doubles_passed=int(passes[1]),
    )


def _rates(points: np.ndarray, endings: np.ndarray) -> dict[str, Any]:
    """`endings` are the points, before the cube multiplies them, of the games that were played to the end."""
    total = int(np.abs(points).sum())
    return {
        "win_rate": float((points > 0).mean()),
        "win_rate_ci": win_interval(points > 0),
        "points_per_game": float(points.mean()),
        "score_share": int(points[points > 0].sum()) / total if total else 0.5,
        "gammon_win_rate": float((endings >= 2).mean()),
        "gammon_loss_rate": float((endings <= -2).mean()),
        "backgammon_win_rate": float((endings == 3).mean()),
        "backgammon_loss_rate": float((endings == -3).mean()),
        "unfinished_games": int((points == 0).sum()),
    }
