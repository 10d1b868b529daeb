"""A batch of games that steps on arrays, for a learner that makes its own choices."""

from functools import cached_property
from typing import Any

import numpy as np

from gpgammon._util.arguments import check_range
from gpgammon.engine import MAX_PLIES, OPENING, Turns, play_best, roll_turns, side_counts
from gpgammon.errors import GpgammonError
from gpgammon.players.outside import as_scores

# A game has some twenty plays at a time, and each takes about 300 bytes.
MAX_BATCH = 100_000


class Plays:
    """What `Games.plays` returns: a row for each legal play, with the rows of one game together.

    Attributes:
        player: The mover's 25 counts after the play: its points 1 to 24, and then its bar.
        enemy: The other side's, in its own numbering.
        race: Whether it was a race before the play.
        game: The game's place in the batch.
        side: The mover, 0 or 1.
    """

    def __init__(self, turns: Turns) -> None:
        self._boards, sizes = turns.boards, turns.bounds[1:] - turns.bounds[:-1]
        self.race, self.game, self.side = (each.repeat(sizes) for each in (turns.race, turns.games, turns.sides))

    @property
    def player(self) -> np.ndarray:
        return self._counts[0]

    @property
    def enemy(self) -> np.ndarray:
        return self._counts[1]

    @cached_property
    def _counts(self) -> np.ndarray:
        """Writing these takes as long as all the rest of a turn, so it waits until they are wanted."""
        return side_counts(self._boards)

    def __len__(self) -> int:
        return len(self._boards)

    def __repr__(self) -> str:
        return f"<Plays: {len(self):,} rows>"


class Games:
    """Many games without a cube, in which you choose the plays of both sides. It can be copied and pickled.

    A game's dice, and which side opens it, follow from the seed and its place in the batch. They depend neither on
    the plays nor on the size of the batch. A game that lasts 1,000 turns ends with no points.

    Args:
        count: How many games, up to 100,000.
        seed: Fixes the dice.

    Raises:
        GpgammonError: If either is not a whole number in its range.

    Example:
        >>> from gpgammon import Games
        >>> games = Games(8, seed=1)
        >>> while not games.done.all():
        ...     plays = games.plays()
        ...     rows = games.step((plays.player[:, :6] > 1).sum(axis=1))
        >>> set(abs(games.points).tolist()) <= {1, 2, 3}
        True
    """

    def __init__(self, count: int, seed: int = 0) -> None:
        check_range("count", count, 1, MAX_BATCH)
        check_range("seed", seed, 0, 2**63 - 1)
        self._seed, self._ply, self._points = int(seed), 0, np.zeros(count, np.int64)
        boards = np.tile(np.array([*OPENING, *OPENING], np.int32), (count, 1))
        self._turns = roll_turns(self._seed, np.arange(count), 0, boards)

    @property
    def done(self) -> np.ndarray:
        """Whether each game is over."""
        done = np.ones(len(self._points), bool)
        done[self._turns.games] = False
        return done

    @property
    def points(self) -> np.ndarray:
        """What side 0 has won in each game, from -3 to 3. It is 0 until the game is over."""
        return self._points.copy()

    @property
    def dice(self) -> np.ndarray:
        """The roll that waits in each game, with the larger die first. A finished game has two zeros."""
        dice = np.zeros((len(self._points), 2), np.int64)
        dice[self._turns.games] = self._turns.dice
        return dice

    def plays(self) -> Plays:
        """The distinct legal plays of every unfinished game. A side that cannot move has one row, with no change."""
        return Plays(self._turns)

    def step(self, scores: Any) -> np.ndarray:
        """Make the highest play of each unfinished game, and roll for the other side.

        Args:
            scores: A number for each row of `plays()`, as an array or a tensor. The first of equal plays is made, and
                NaN ranks last.

        Returns:
            The rows that were played: one for each game that was unfinished.

        Raises:
            GpgammonError: If every game is over, or the scores are not one number for each row. Nothing then changes.
        """
        if not len(self._turns.games):
            raise GpgammonError("every game is over, so there is nothing to play. Make new Games, with a new seed")
        scores = np.require(as_scores(scores, len(self._turns.boards), "step needs").ravel(), np.float64, ["C", "W"])
        # Nothing changes in place, so an interrupted step leaves no trace, and a shallow copy is a whole one.
        points, ply = self._points.copy(), self._ply + 1
        rows, live, boards = play_best(self._turns, scores, points)
        kept = len(live) if ply < MAX_PLIES else 0
        self._turns, self._points, self._ply = roll_turns(self._seed, live[:kept], ply, boards[:kept]), points, ply
        return rows

    def __len__(self) -> int:
        return len(self._points)

    def __repr__(self) -> str:
        return f"<Games: {len(self._turns.games):,} of {len(self):,} unfinished, after {self._ply:,} turns>"
