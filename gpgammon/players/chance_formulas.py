"""A GP player that knows its chances: a tree for the log-odds of each, in contact and in a race."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gpgammon.engine import Evaluator, PythonScorer, is_race, score_with
from gpgammon.gp.nodes import Phase
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.tree import Tree
from gpgammon.players.activation import logistic
from gpgammon.players.chance_arrays import consistent, points_of
from gpgammon.players.encoding import boards_from
from gpgammon.players.player import Player

# It is scored from Python, so its jobs are short enough for Ctrl-C.
JOB_GAMES = 128


class Logits(NamedTuple):
    """Trees for log-odds. Each chance is taken given the one before, so none can exceed it.

    Like any tree, they read a board for the side that has just moved. A race tree's terminals count only that side's
    checkers, which is too little to say who is winning, so these have the contact tree's terminals in both phases.
    """

    win: Tree
    win_gammon: Tree  # given a win
    win_backgammon: Tree  # given a gammon won
    lose_gammon: Tree  # given a loss
    lose_backgammon: Tree  # given a gammon lost


class ChancesPlayer(Player):
    """Picks the play after which it expects the most points."""

    def __init__(self, contact: Logits, race: Logits) -> None:
        self.logits: dict[Phase, Logits] = {"contact": contact, "race": race}

    @property
    def trees(self) -> list[Tree]:
        """All ten, those for contact first."""
        return [tree for logits in self.logits.values() for tree in logits]

    @property
    def size(self) -> int:
        return sum(map(len, self.trees))

    def chances_after(self, boards: np.ndarray) -> np.ndarray:
        """The five chances of the side that comes first in each board, with the other side on roll."""
        sums, race = np.empty((5, len(boards))), is_race(boards)
        for logits, chosen in zip(self.logits.values(), (~race, race), strict=True):
            if len(some := boards[chosen]):
                sums[:, chosen] = [score_with(tree.scorer, some) for tree in logits]
        return consistent(chances_from(sums), boards)

    @property
    def _pset(self) -> PrimitiveSet:
        return self.logits["contact"].win.pset

    @cached_property
    def _evaluator(self) -> Evaluator:
        scorer = PythonScorer(self._points, JOB_GAMES)
        return Evaluator(scorer, scorer)

    def _points(self, player: np.ndarray, enemy: np.ndarray) -> np.ndarray:
        return points_of(self.chances_after(boards_from(player, enemy)))


def chances_from(sums: Sequence[np.ndarray] | np.ndarray) -> np.ndarray:
    """Five columns of chances, from the values of the five trees. A value that is no number counts as even odds."""
    win, gammon, backgammon, lose_gammon, lose_backgammon = logistic(np.nan_to_num(sums))
    gammon, lose_gammon = win * gammon, (1 - win) * lose_gammon
    return np.column_stack([win, gammon, gammon * backgammon, lose_gammon, lose_gammon * lose_backgammon])


def conditions_of(chances: np.ndarray) -> np.ndarray:
    """For each of the five chances, that of the event which its tree takes as given."""
    win, gammon, _, lose_gammon, _ = chances.T
    return np.column_stack([np.ones(len(win)), win, gammon, 1 - win, lose_gammon])
