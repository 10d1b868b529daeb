"""Which of several settings differ, going by a few runs of each."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import fmean, variance
from typing import NamedTuple

import numpy as np

from gpgammon.analysis.strength.statistics import Interval

LEVEL = 0.05
_BISECTIONS = 30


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
    names = sorted((name for name in samples if len(samples[name])), key=lambda name: -fmean(samples[name]))
    # The squared standard error of each mean that has one.
    errors = {
        name: variance(map(float, samples[name])) / len(samples[name]) for name in names if len(samples[name]) > 1
    }
    found = {
        (a, b): Difference(a, b, fmean(samples[a]) - fmean(samples[b]), None, None) for a, b in combinations(names, 2)
    }
    pairs = [(a, b) for a, b in combinations(errors, 2) if errors[a] or errors[b]]
    if pairs:
        squares = np.array([[errors[name] for name in pair] for pair in pairs])
        seeds = np.array([[len(samples[name]) for name in pair] for pair in pairs])
        gaps, scales = np.array([found[pair].difference for pair in pairs]), np.sqrt(squares.sum(axis=1) / 2)
        freedom = squares.sum(axis=1) ** 2 / (squares**2 / (seeds - 1)).sum(axis=1)
        distribution = _StudentizedRange(len(errors), freedom)
        margins, p_values = scales * distribution.critical_values(LEVEL), distribution.tail(gaps / scales)
        for pair, gap, margin, p_value in zip(pairs, gaps.tolist(), margins.tolist(), p_values.tolist(), strict=True):
            found[pair] = Difference(*pair, gap, (gap - margin, gap + margin), p_value)
    return list(found.values())


class _StudentizedRange:
    """The range of some normal means over an estimate of their standard error, for many degrees of freedom at once.

    SciPy integrates afresh for each value, and takes minutes over the 2,016 pairs of 64 settings. Here the inner
    integral, which depends only on the number of means, is tabulated once.
    """

    def __init__(self, means: int, freedom: np.ndarray) -> None:
        from scipy.special import ndtr

        # The chance that the range exceeds each width: given the lowest mean, the others do not all lie within it.
        self.widths, lowest = np.linspace(0, 14, 4001), np.linspace(-8.5, 8.5, 171)
        within = (ndtr(lowest + self.widths[:, None]) - ndtr(lowest)) ** (means - 1)
        density = means * np.exp(-(lowest**2) / 2)
        self.exceeds = 1 - (within * density).sum(axis=1) / (ndtr(-lowest) ** (means - 1) * density).sum()

        # The estimate over the true error, on a grid of its logarithm that narrows as the freedom grows.
        logs = np.linspace(-26, 7, 331) / np.sqrt(2 * freedom[:, None])
        weights = np.exp(freedom[:, None] * (logs - np.expm1(2 * logs) / 2))
        self.estimates, self.weights = np.exp(logs), weights / weights.sum(axis=1, keepdims=True)

    def tail(self, values: np.ndarray) -> np.ndarray:
        chances = np.interp(values[:, None] * self.estimates, self.widths, self.exceeds)
        return np.asarray(np.clip((chances * self.weights).sum(axis=1), 0, 1))

    def critical_values(self, level: float) -> np.ndarray:
        low, high = np.zeros(len(self.weights)), np.full(len(self.weights), 128.0)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_low = self.tail(middle) > level
            low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
        return (low + high) / 2
