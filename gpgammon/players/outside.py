"""Players that live outside the compiled engine: any Python function or model, and GNU Backgammon."""

import inspect
import logging
import os
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from numbers import Real
from typing import Any

import numpy as np

from gpgammon.engine import CHECKERS, JOB_GAMES, Evaluator, PythonScorer
from gpgammon.errors import GpgammonError, quoted
from gpgammon.players.player import Player

ScoreFunction = Callable[[Sequence[int], Sequence[int], bool], float]
BatchFunction = Callable[[np.ndarray, np.ndarray, bool], Any]
MAX_GNUBG_PLIES = 2

# A player that has given this many scores, and no number among them, gets a warning.
_NAN_PATIENCE = 10

log = logging.getLogger("gpgammon")


class OutsidePlayer(Player):
    _job_games = 16
    _nans = 0  # or -1, once it has given a number or had its warning

    @abstractmethod
    def _score_all(self, player: np.ndarray, enemy: np.ndarray, race: bool) -> np.ndarray:
        """Each row is a side's 25 counts in its own numbering, after the play."""

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(*(PythonScorer(partial(self._watched, race), self._job_games) for race in (False, True)))

    def _watched(self, race: bool, player: np.ndarray, enemy: np.ndarray) -> np.ndarray:
        scores = self._score_all(player, enemy, race)
        if self._nans >= 0:
            self._nans = self._nans + len(scores) if np.isnan(scores).all() else -1
            if self._nans >= _NAN_PATIENCE:
                self._nans = -1
                log.warning("%s has given only NaN so far, so it is not choosing among its plays", self.name)
        return scores


class FunctionPlayer(OutsidePlayer):
    """A Python function, called for each play."""

    def __init__(self, score: Callable[..., Any], name: str | None = None) -> None:
        self._function = score
        self.name = name or str(getattr(score, "__name__", type(score).__name__))
        try:
            inspect.signature(score).bind(1, 2, 3)
        except TypeError:
            raise GpgammonError(f"{self.name} must be a function of three arguments: player, enemy and race") from None
        except ValueError:
            pass  # Compiled functions may not say what they take.

    def _score_all(self, player: np.ndarray, enemy: np.ndarray, race: bool) -> np.ndarray:
        try:
            scores = [self._function(*sides, race) for sides in zip(player.tolist(), enemy.tolist(), strict=True)]
            for score in scores:
                if not isinstance(score, float | Real | np.bool_):
                    raise GpgammonError(f"{self.name} must return a number, but returned {quoted(score)}")
        except Exception as error:
            if self._takes_batches(player, enemy, race):
                raise GpgammonError(
                    f"{self.name} scores arrays of plays, but a plain function gets one play at a time. "
                    "Wrap it in batch_player"
                ) from error
            raise
        return np.array(scores, float)

    def _takes_batches(self, player: np.ndarray, enemy: np.ndarray, race: bool) -> bool:
        try:
            BatchPlayer(self._function)._score_all(player, enemy, race)
        except Exception:
            return False
        return True


class BatchPlayer(FunctionPlayer):
    """A Python function, called for many plays at once."""

    _job_games = JOB_GAMES

    def _score_all(self, player: np.ndarray, enemy: np.ndarray, race: bool) -> np.ndarray:
        return as_scores(self._function(player, enemy, race), len(player), f"{self.name} must return")


def as_scores(given: Any, plays: int, demand: str) -> np.ndarray:
    """From a list, an array or a tensor, flat or of one column. `demand` opens the message if it is none of those."""
    try:
        scores = np.asarray(given.detach().cpu() if hasattr(given, "detach") else given)
    except ValueError:
        scores = np.array(None)  # Its rows differ in length.
    if scores.dtype.kind not in "biuf" or scores.shape not in ((plays,), (plays, 1)):
        found = f"the shape {scores.shape}" if scores.ndim and scores.dtype.kind in "biuf" else quoted(given)
        raise GpgammonError(f"{demand} a number for each of {plays} plays, not {found}")
    return scores


def batch_player(score: BatchFunction, name: str | None = None) -> Player:
    """Make a player of a function that scores many plays at once, such as a PyTorch or scikit-learn model.

    Args:
        score: `score(player, enemy, race)`. The first two are integer arrays with a row of 25 counts for each play:
            that side's points 1 to 24, then its bar, after the play. `race` says whether it was a race before. It
            returns a number for each row, and the highest is played.
        name: The player's name; by default the function's.

    Returns:
        A `Player`.

    Raises:
        GpgammonError: If `score` is not a function of three arguments; and in play, if it returns the wrong shape.

    Example:
        >>> from gpgammon import batch_player, hint
        >>> point_maker = batch_player(lambda player, enemy, race: (player[:, :6] > 1).sum(axis=1))
        >>> hint("4HPwATDgc/ABMA", "31", point_maker)[0].notation
        '8/5 6/5'
    """
    return BatchPlayer(score, name)


class Gnubg(OutsidePlayer):
    """GNU Backgammon's networks, scoring by cubeless equity."""

    learned_from = "GNU Backgammon's own training"

    def __init__(self, plies: int = 0) -> None:
        _gnubg_nn()
        self._plies, self._job_games = plies, 1 if plies else 16
        self.name = f"gnubg:{plies}" if plies else "gnubg"

    def _score_all(self, player: np.ndarray, enemy: np.ndarray, race: bool) -> np.ndarray:
        return np.array([self._equity(*sides) for sides in zip(player.tolist(), enemy.tolist(), strict=True)])

    def chances(self, on_roll: list[int], waiting: list[int]) -> list[float]:
        """The five chances of the side on roll, in a game that is not over."""
        return list(_gnubg_nn().probabilities([waiting, on_roll], self._plies))

    def _equity(self, player: list[int], enemy: list[int]) -> float:
        if not any(player):
            return 1.0 if sum(enemy) < CHECKERS else 3.0 if any(enemy[18:]) else 2.0
        # The enemy is on roll now, so these are its chances.
        win, gammon, backgammon, lose_gammon, lose_backgammon = self.chances(enemy, player)
        return float(1 - 2 * win - gammon - backgammon + lose_gammon + lose_backgammon)


def _gnubg_nn() -> Any:
    try:
        import gnubg_nn
    except ModuleNotFoundError:
        raise GpgammonError(
            "GNU Backgammon's networks are not installed. Run: pip install gnubg-nn (the extra 'gpgammon[gnubg]')"
        ) from None
    except ImportError as error:
        # It looks there for its bear-off databases, and otherwise uses those that it ships with.
        home = os.environ.get("GNUBGHOME")
        cause = f"GNUBGHOME is set to {home}. Unset it, or put gnubg-nn's data files there" if home else error
        raise GpgammonError(f"GNU Backgammon's networks are installed, but did not load: {cause}") from None
    return gnubg_nn
