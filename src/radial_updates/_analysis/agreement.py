"""Whether replicas sample the same law: Wolff's Q value."""

import math
from collections.abc import Sequence

from radial_updates._analysis.window import products_to_window
from radial_updates._types import Array

#: Replicas whose Q is below this get a warning.
SMALLEST_Q = 1e-3


def q_value(deviations: Sequence[Array], window_factor: float) -> float:
    """Return the chance of a larger chi^2 = sum_r n_r (mean_r - mean)^2 / C, with R - 1 degrees.

    C is summed from deviations about each replica's own mean. Taken about the common mean it would
    grow with the disagreement, and two replicas would keep Q near 0.07 however far apart they are.
    """
    lengths = [len(replica) for replica in deviations]
    means = [float(replica.mean()) for replica in deviations]
    within = [replica - mean for replica, mean in zip(deviations, means, strict=True)]
    _, summed = products_to_window(within, window_factor, max(lengths) // 2)
    if summed is None:
        return 0.0
    scatter = sum(length * mean**2 for length, mean in zip(lengths, means, strict=True))
    total = summed.unbiased_total(sum(lengths) / len(lengths))
    return chi_squared_tail(scatter / total, len(lengths) - 1)


def chi_squared_tail(chi_squared: float, freedom: int) -> float:
    """Return P(chi^2 > x) as a finite sum; importing SciPy would take longer than the analysis."""
    x = chi_squared / 2
    if not 0 < x < math.inf:
        return float(x == 0)
    odd = freedom % 2
    powers = (k + odd / 2 for k in range(freedom // 2))
    terms = (math.exp(power * math.log(x) - x - math.lgamma(power + 1)) for power in powers)
    return min(odd * math.erfc(math.sqrt(x)) + sum(terms), 1.0)
