"""What a run is worth: its effective draws, and whether its law allows us to believe them."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from scripts.common.analysis import autocovariance, estimate_from_autocovariance
from scripts.common.storage import Array

#: For n independent draws, sqrt(n) times the KS distance exceeds this less than once in 100,000.
_KOLMOGOROV = 2.5


def effective_draws(series: ArrayLike) -> float:
    """Return n / (2 tau_int), with a chain in each row. A series that never changes has 1."""
    values = np.asarray(series, dtype=float)
    if values.min() == values.max():
        return 1.0
    gamma = autocovariance(list(values), values.shape[1] // 2)
    return values.size / (2 * estimate_from_autocovariance(gamma, values.size, 0.0).tau_int)


def least_effective_draws(observable: Array) -> float:
    """Return the least for the observable's ranks and its two 5 % tails, which need no moments."""
    low, high = np.quantile(observable, [0.05, 0.95])
    ranks = stats.rankdata(observable).reshape(observable.shape)
    return min(map(effective_draws, (ranks, observable <= low, observable >= high)))


def ks_distance(tails: Array) -> float:
    """Return the largest error of the sampled distribution, given the exact P(R > r) of each r."""
    return stats.ks_1samp(tails.ravel(), np.asarray, method="asymp").statistic


def law_is_right(distance: float, effective: float, largest_distance: float) -> bool:
    """Tell whether the distance is small, and no more than so many effective draws explain."""
    return distance <= min(largest_distance, _KOLMOGOROV / math.sqrt(effective))
