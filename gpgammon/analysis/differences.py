"""Which of several settings differ, going by a few runs of each."""

import warnings
from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

import numpy as np

from gpgammon.analysis.statistics import Interval

LEVEL = 0.05


class Difference(NamedTuple):
    """The interval and the p-value hold for all the comparisons together. Both are None without two seeds of each."""

    better: str
    worse: str
    difference: float
    interval: Interval | None
    p_value: float | None

    @property
    def is_clear(self) -> bool:
        return self.p_value is not None and self.p_value < LEVEL

    @property
    def verdict(self) -> str:
        return f"{self.better} is better" if self.is_clear else "these seeds cannot tell them apart"


def differences(samples: Mapping[str, Sequence[float]]) -> list[Difference]:
    """Games and Howell's test: Welch's, which lets the spreads differ, corrected for the number of pairs."""
    from scipy import stats

    names = sorted((name for name in samples if len(samples[name])), key=lambda name: -fmean(samples[name]))
    tested = [name for name in names if len(samples[name]) > 1]
    if len(tested) > 1:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            test = stats.tukey_hsd(*(samples[name] for name in tested), equal_var=False)
            bounds = test.confidence_interval(1 - LEVEL)
    found = []
    for better, worse in combinations(names, 2):
        interval, p_value = None, None
        if better in tested and worse in tested and (np.ptp(samples[better]) or np.ptp(samples[worse])):
            pair = tested.index(better), tested.index(worse)
            interval, p_value = (float(bounds.low[pair]), float(bounds.high[pair])), float(test.pvalue[pair])
        found.append(Difference(better, worse, fmean(samples[better]) - fmean(samples[worse]), interval, p_value))
    return found
