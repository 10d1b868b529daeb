"""What a race count loses on a sample of races, once it has the best limits that it can have."""

from typing import NamedTuple

import numpy as np

from gpgammon.players.count_rules import CountRules, LastRolls, Limits, Tally
from gpgammon.training.races.samples import Races

# A margin beyond this is counted as this. No sensible limit lies so far out.
_WIDEST_MARGIN = 31
_MARGINS = 2 * _WIDEST_MARGIN + 1


class Fitted(NamedTuple):
    """A count with its best limits, and its weighted loss in thousandths of a point."""

    loss: float
    rules: CountRules


class RaceCases:
    """The races that counts are judged on. Long races weigh `long_weight` times as much again as all of them do."""

    def __init__(self, races: Races, long_weight: float, rng: np.random.Generator) -> None:
        weights = 1000 * (1 / len(races.wins) + long_weight * races.is_long / max(1, races.is_long.sum()))
        boards, first, same, times = np.unique(races.boards, True, True, True, axis=0)
        # Every count gets a lopsided race right, so a few of those can stand for many.
        wins = races.wins[first]
        is_close, is_near = (wins > 0.58) & (wins < 0.87), (wins > 0.4) & (wins < 0.96)
        chance = np.where(is_close & races.is_long[first], 1, np.minimum(1, times * np.where(is_near, 0.25, 0.02)))
        kept = rng.random(len(boards)) < chance
        self.tally = Tally(boards[kept])
        self.gains = np.ascontiguousarray(
            (races.gains[:, first] * np.bincount(same.ravel(), weights) / chance)[:, kept]
        )
        self._most_gain = float(np.maximum(self.gains, 0).sum())

    def fitted(self, rules: CountRules) -> Fitted:
        """The gains are added up by margin, and each limit goes where its running total is highest."""
        sums = self.tally.sums(rules)
        bins = sums.margins.clip(-_WIDEST_MARGIN, _WIDEST_MARGIN) + _WIDEST_MARGIN
        bins = (bins + sums.is_last_rolls * np.int16(_MARGINS)).astype(np.intp)
        double, redouble, take = (np.bincount(bins, gain, 2 * _MARGINS).reshape(2, _MARGINS) for gain in self.gains)
        totals = np.array([double.cumsum(axis=1), redouble.cumsum(axis=1), take[:, ::-1].cumsum(axis=1)[:, ::-1]])
        usual, last = (
            Limits.model_construct(**dict(zip(Limits.model_fields, limits, strict=True)))
            for limits in (totals.argmax(axis=2).T - _WIDEST_MARGIN).tolist()
        )
        last_rolls = rules.last_rolls and LastRolls.model_construct(pips=rules.last_rolls.pips, limits=last)
        best = rules.model_copy(update={"limits": usual, "last_rolls": last_rolls})
        return Fitted(self._most_gain - float(totals.max(axis=2).sum()), best)
