"""A race count as a player, so that it is loaded, saved and shown like any other."""

from functools import cached_property

import numpy as np

from gpgammon.engine import JOB_GAMES, Evaluator, PythonScorer, is_race
from gpgammon.errors import GpgammonError
from gpgammon.players.baselines import Pubeval
from gpgammon.players.count_rules import CountRules, Tally
from gpgammon.players.encoding import boards_from
from gpgammon.players.player import Player, lowered
from gpgammon.position import Position, board_of


class RaceCount(Player):
    """A rule for the money cube in a race, which a person can work out at the board.

    It is not made to move checkers. If it is seated, it leaves contact to Pubeval and in a race makes its count small.
    """

    def __init__(self, rules: CountRules, name: str = "a race count", note: str = "") -> None:
        """The note is a last sentence for the card."""
        self.rules, self.name, self.note = rules, name, note

    @property
    def size(self) -> int:
        """Its adjustments."""
        return len(self.rules.adjustments)

    def actions(self, boards: np.ndarray) -> np.ndarray:
        """For races with the side on roll first: whether to double, to redouble and to take, a row for each."""
        return self._tally(boards).actions(self.rules)

    def card(self) -> str:
        """The whole count in a few sentences."""
        return "\n".join(self.rules.card() + [self.note] * bool(self.note))

    def worked(self, position: Position) -> list[str]:
        """The card's arithmetic for one race, a line for each step. X is on roll, and O is the other side."""
        rules, tally = self.rules, self._tally(board_of(position)[None])
        sums = tally.sums(rules)
        (own, other), share = sums.counts[:, 0].tolist(), round(float(sums.share[0]), 2)
        lines = ["Pips: X {}, O {}.".format(*tally.pips[:, 0])]
        for adjustment in rules.adjustments:
            added = zip("XO", tally.added(adjustment, sums.is_last_rolls)[:, 0].tolist(), strict=True)
            if amounts := ", ".join(f"{side} {pips:+}" for side, pips in added if pips):
                lines.append(f"{adjustment.pips} {adjustment.reason}: {amounts}.")
        if len(lines) > 1:
            lines.append(f"Counts: X {own}, O {other}.")
        limits = rules.limits
        if rules.last_rolls and sums.is_last_rolls[0]:
            limits = rules.last_rolls.limits
            lines.append(f"These are the last rolls, as X has {rules.last_rolls.pips} pips or fewer: no division.")
        elif rules.divide_over and own <= rules.divide_over:
            lines.append(f"X's count is not over {rules.divide_over}: no division.")
        else:
            lines.append(f"X adds {own} {rules.division}: {own} + {share:g} = {own + share:g}.")
        return [*lines, f"The margin is {own + share:g} - {other} = {own + share - other:g}: {limits}."]

    def _tally(self, boards: np.ndarray) -> Tally:
        if not is_race(boards).all():
            raise GpgammonError(f"{self.name} is a count for races, and here the sides are still in contact")
        return Tally(boards)

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(lowered(Pubeval()).contact, PythonScorer(self._race_scores, JOB_GAMES))

    def _race_scores(self, player: np.ndarray, enemy: np.ndarray) -> np.ndarray:
        return np.where(player.any(axis=1), -Tally(boards_from(player, enemy)).sums(self.rules).counts[0], 1000.0)
