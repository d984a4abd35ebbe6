"""Whether replicas sample the same law: Wolff's Q value."""

import math
from collections.abc import Sequence

import numpy as np

from radial_updates._analysis.replicas import MANY
from radial_updates._analysis.slow_mode import products_with_tail
from radial_updates._analysis.window import WindowedSum
from radial_updates._types import Array

# A bias of C matters from this share of the relative scatter of chi^2 on.
_RESOLVED = 0.3


def q_value(
    deviations: Sequence[Array],
    window_factor: float,
    tau_exp: float,
    gamma: Array,
    pooled: WindowedSum,
) -> float:
    """Return the chance of a larger chi^2 = sum_r n_r (mean_r - mean)^2 / C, with R - 1 degrees.

    C is summed from deviations about each replica's own mean. Taken about the common mean, as
    ``gamma`` and ``pooled`` are, it would grow with the disagreement, and two replicas would keep
    Q near 0.07 however far apart they are. But the own means of short replicas take a share of
    about (2W + 1) / n_r out of C, and many replicas resolve that bias. They get the common C, if
    its window has closed: their disagreement would keep it open.
    """
    lengths = [len(replica) for replica in deviations]
    means = [float(replica.mean()) for replica in deviations]
    scatter = sum(length * mean**2 for length, mean in zip(lengths, means, strict=True))
    count, length = len(lengths), sum(lengths) / len(lengths)
    bias = (2 * pooled.window + 1) / length
    if count >= MANY and pooled.closed and bias * math.sqrt(count / 2) > _RESOLVED:
        # A replica of n_r values has only n_r - t pairs at lag t.
        lags = np.arange(pooled.window + 1)
        total = pooled.unbiased_total(sum(lengths)) - 2 * float(lags @ gamma[lags]) / length
        least = gamma[0] if pooled.anticorrelated else pooled.total / 2
        return chi_squared_tail(scatter / max(total, least), count - 1)
    within = [replica - mean for replica, mean in zip(deviations, means, strict=True)]
    _, summed = products_with_tail(within, window_factor, tau_exp)
    if summed is None:
        return 0.0
    return chi_squared_tail(scatter / summed.unbiased_total(length), count - 1)


def chi_squared_tail(chi_squared: float, freedom: int) -> float:
    """Return P(chi^2 > x) as a finite sum; importing SciPy would take longer than the analysis."""
    x = chi_squared / 2
    if not 0 < x < math.inf:
        return float(x == 0)
    odd = freedom % 2
    powers = (k + odd / 2 for k in range(freedom // 2))
    terms = (math.exp(power * math.log(x) - x - math.lgamma(power + 1)) for power in powers)
    return min(odd * math.erfc(math.sqrt(x)) + sum(terms), 1.0)
