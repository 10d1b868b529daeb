"""95% intervals. A pair of games with the same dice is one sample."""

import math
from collections.abc import Sequence

import numpy as np

from gpgammon._util.standard_errors import Z, clustered_error

Interval = tuple[float, float]

# Student's t at 97.5% for 1 to 10 degrees of freedom.
_T = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228)


def student_t(freedom: int) -> float:
    if freedom <= len(_T):
        return _T[freedom - 1]
    return Z + (Z**3 + Z) / (4 * freedom) + (5 * Z**5 + 16 * Z**3 + 3 * Z) / (96 * freedom**2)


def paired_error(values: np.ndarray) -> float:
    """The standard error of a mean over games that were played in pairs."""
    return clustered_error(values.astype(float), np.arange(len(values)) // 2)


def win_interval(wins: np.ndarray, clusters: np.ndarray | None = None) -> Interval:
    """Wilson's interval, for the number of independent games that the clusters are worth. By default they are pairs."""
    clusters = np.arange(len(wins)) // 2 if clusters is None else clusters
    rate, error = float(wins.mean()), clustered_error(wins.astype(float), clusters)
    samples = rate * (1 - rate) / error**2 if 0 < error < math.inf else len(np.unique(clusters))
    return wilson_interval(rate, samples)


def wilson_interval(rate: float, samples: float) -> Interval:
    centre = (rate + Z**2 / (2 * samples)) / (1 + Z**2 / samples)
    half = Z * math.sqrt(rate * (1 - rate) / samples + Z**2 / (4 * samples**2)) / (1 + Z**2 / samples)
    return max(0.0, min(rate, centre - half)), min(1.0, max(rate, centre + half))


def points_interval(points: np.ndarray) -> Interval:
    mean, half = float(points.mean()), Z * paired_error(points)
    return max(-3.0, mean - half), min(3.0, mean + half)


def mean_interval(values: Sequence[float] | np.ndarray) -> Interval:
    """For independent figures, such as the results of several seeds."""
    mean = float(np.mean(values))
    half = student_t(len(values) - 1) * float(np.std(values, ddof=1)) / math.sqrt(len(values))
    return mean - half, mean + half
