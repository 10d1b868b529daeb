"""The published race counts, and finding a count by what a user calls it."""

import os

from gpgammon.players.count_rules import Adjustment, CountRules, Limits
from gpgammon.players.counts import RaceCount
from gpgammon.players.loading import load_player


def _stacked(pips: int, point: int, over: int) -> Adjustment:
    return Adjustment(pips=pips, each="checker", first=point, last=point, over=over)


def _published() -> list[RaceCount]:
    """Tom Keith's, Axel Reichert's (Isight) and Edward Thorp's."""
    high_gaps = Adjustment(pips=1, each="gap", first=4, last=6)
    keith = CountRules(
        adjustments=(_stacked(2, 1, over=1), _stacked(1, 2, over=1), _stacked(1, 3, over=3), high_gaps),
        divisor=7,
        limits=Limits(double=4, redouble=3, take=2),
    )
    isight = CountRules(
        adjustments=(
            _stacked(2, 1, over=2),
            _stacked(1, 2, over=2),
            _stacked(1, 3, over=3),
            high_gaps.model_copy(update={"surplus": True}),
            Adjustment(pips=1, each="checker", surplus=True),
            Adjustment(pips=1, each="crossover", surplus=True),
        ),
        divisor=6,
        rounding="none",
        limits=Limits(double=6, redouble=5, take=2),
    )
    thorp = CountRules(
        adjustments=(
            Adjustment(pips=2, each="checker"),
            _stacked(1, 1, over=0),
            Adjustment(pips=-1, each="occupied-point", last=6),
        ),
        divisor=10,
        rounding="none",
        divide_over=30,
        limits=Limits(double=2, redouble=1, take=-2),
    )
    as_a_chance = (
        "Isight is usually put as a winning chance, which is 80% less twice the margin: "
        "double from 68%, redouble from 70%, and pass over 76%."
    )
    return [RaceCount(keith, "keith"), RaceCount(isight, "isight", as_a_chance), RaceCount(thorp, "thorp")]


PUBLISHED = {count.name: count for count in _published()}


def race_count(rule: object) -> RaceCount | None:
    """The count that a name, a file, a run or a player stands for. It is None for any other kind of player."""
    if isinstance(rule, str) and rule.strip().lower() in PUBLISHED:
        return PUBLISHED[rule.strip().lower()]
    player = load_player(rule) if isinstance(rule, str | os.PathLike) else rule
    return player if isinstance(player, RaceCount) else None
