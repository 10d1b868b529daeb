"""A sample of real decisions: positions from self-play, each with a roll that leaves a choice."""

from typing import NamedTuple

import numpy as np

from gpgammon.engine import Arena, Candidates, Outcomes, Pairing, is_race, is_won, legal_plays, swap_sides
from gpgammon.players.player import Player, lowered, scores_of

LOGGED_PLIES = 160


class Decisions(NamedTuple):
    before: np.ndarray  # boards, the mover on roll
    dice: np.ndarray
    game: np.ndarray  # the game that each came from
    plays: Candidates

    @property
    def race(self) -> np.ndarray:
        return is_race(self.before)

    @property
    def owner(self) -> np.ndarray:
        """For each play, the decision that it belongs to."""
        return np.repeat(np.arange(len(self.before)), self.plays.sizes)

    def scores(self, player: Player) -> np.ndarray:
        owner = self.owner
        return scores_of(player, self.plays.boards, self.race[owner], self.before[owner])

    def subset(self, kept: np.ndarray) -> "Decisions":
        """The decisions for which `kept` is true."""
        sizes = self.plays.sizes
        plays = Candidates(self.plays.boards[np.repeat(kept, sizes)], np.append(0, np.cumsum(sizes[kept])))
        return Decisions(self.before[kept], self.dice[kept], self.game[kept], plays)

    def ranked(self, scores: np.ndarray) -> np.ndarray:
        """All plays, decision by decision, the best first. Ties go as in a game."""
        return np.lexsort((-scores, self.owner))

    def choices(self, scores: np.ndarray) -> np.ndarray:
        """The play that these scores pick in each decision."""
        scores, starts = np.where(np.isnan(scores), -np.inf, scores), self.plays.bounds[:-1]
        best = np.flatnonzero(scores == np.repeat(np.maximum.reduceat(scores, starts), self.plays.sizes))
        return np.asarray(best[np.searchsorted(best, starts)])

    def centred(self, scores: np.ndarray) -> np.ndarray:
        """Scores less their decision's mean: the part that can sway a choice."""
        means = np.add.reduceat(scores, self.plays.bounds[:-1]) / self.plays.sizes
        return np.asarray(scores - np.repeat(means, self.plays.sizes))


def self_play(player: Player, games: int, seed: int, arena: Arena) -> Outcomes:
    """Logged games. Both games of a pair would be the same, so each has dice of its own."""
    evaluator = lowered(player)
    return arena.play([Pairing(evaluator, evaluator, games, seed, paired=False)], LOGGED_PLIES)


def logged(games: Outcomes) -> np.ndarray:
    """Which entries of the log hold a board."""
    return np.asarray(np.arange(games.log.shape[1]) < games.plies[:, None])


def unfinished_boards(games: Outcomes, race: bool | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The logged boards after which play went on, in one phase or in both, and the game of each."""
    game, ply = np.nonzero(logged(games))
    boards = games.log[game, ply]
    kept = ~is_won(boards) if race is None else ~is_won(boards) & (is_race(boards) == race)
    return boards[kept], game[kept]


def draw_decisions(games: Outcomes, count: int, rng: np.random.Generator, race: bool | None = None) -> Decisions:
    """Up to `count` logged positions, with new dice. Those that leave no choice are dropped."""
    boards, game = unfinished_boards(games, race)
    drawn = rng.permutation(len(boards))[:count]
    return decisions_at(swap_sides(boards[drawn]), rng.integers(1, 7, (len(drawn), 2)), game[drawn])


def decisions_at(before: np.ndarray, dice: np.ndarray, game: np.ndarray) -> Decisions:
    plays = legal_plays(before, dice)
    return Decisions(before, dice, game, plays).subset(plays.sizes > 1)
