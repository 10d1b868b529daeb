"""Players that live outside the compiled engine: any Python function, and GNU Backgammon."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial
from numbers import Real
from typing import Any

import numpy as np

from gpgammon.engine.board import Side, points_lost
from gpgammon.engine.callback import PythonScorer
from gpgammon.engine.scorer import Evaluator
from gpgammon.engine.survey import is_won, to_counts
from gpgammon.errors import GpgammonError, quoted
from gpgammon.players.player import Player

ScoreFunction = Callable[[Sequence[int], Sequence[int], bool], float]
MAX_GNUBG_PLIES = 2


class OutsidePlayer(Player):
    @abstractmethod
    def _score(self, player: list[int], enemy: list[int], race: bool) -> float:
        """Both sides are 25 counts in their own numbering, after the play."""

    def _score_all(self, boards: np.ndarray, race: bool) -> np.ndarray:
        return np.array([self._score(player, enemy, race) for player, enemy in to_counts(boards)[:, :, 1:].tolist()])

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(*(PythonScorer(partial(self._score_all, race=race)) for race in (False, True)))


class FunctionPlayer(OutsidePlayer):
    """Seats `score(player, enemy, race)`, the function that `show --format python` prints."""

    def __init__(self, score: ScoreFunction, name: str | None = None) -> None:
        self._function, self.name = score, name or str(getattr(score, "__name__", "function"))

    def _score(self, player: list[int], enemy: list[int], race: bool) -> float:
        score = self._function(player, enemy, race)
        if not isinstance(score, Real | np.bool_):
            raise GpgammonError(f"{self.name} must return a number, but returned {quoted(score)}")
        return float(score)


class Gnubg(OutsidePlayer):
    """GNU Backgammon's networks, scoring by cubeless equity."""

    learned_from = "GNU Backgammon's own training"

    def __init__(self, plies: int = 0) -> None:
        _gnubg_nn()
        self._plies = plies
        self.name = f"gnubg:{plies}" if plies else "gnubg"

    def _score(self, player: list[int], enemy: list[int], race: bool) -> float:
        if not any(player):
            return 0.0
        # The enemy is on roll now, so these are its chances.
        win, gammon, backgammon, lose_gammon, lose_backgammon = _gnubg_nn().probabilities([player, enemy], self._plies)
        return float(1 - 2 * win - gammon - backgammon + lose_gammon + lose_backgammon)

    def _score_all(self, boards: np.ndarray, race: bool) -> np.ndarray:
        scores = super()._score_all(boards, race)
        for index in np.flatnonzero(is_won(boards)):
            scores[index] = points_lost(Side(*boards[index, len(Side._fields) :].tolist()))
        return scores


@cache
def _gnubg_nn() -> Any:
    try:
        import gnubg_nn
    except ImportError:
        raise GpgammonError(
            "GNU Backgammon's networks are not installed. Run: pip install gnubg-nn (the extra 'gpgammon[gnubg]')"
        ) from None
    return gnubg_nn
