"""The rule that keeps rounding noise from deciding a Metropolis step."""

import math
import sys

import numpy as np

from radial_updates._types import Numeric

#: The largest error that rounding may cause in an acceptance probability.
NOISE_TOLERANCE = 1e-3


def is_resolved(change: Numeric, noise: Numeric) -> Numeric:
    """Tell whether a change of V_eff, known only up to +-noise, may decide a step.

    Far out, V and d ln r can cancel and leave only rounding error. Such a proposal is rejected
    and counted. The rule is the same for a step and its reverse, so detailed balance holds. A
    large change may carry large noise, as on the way down cosh z from z = 200. NaN is unresolved.
    """
    return noise <= NOISE_TOLERANCE * np.maximum(np.abs(change), 1.0)


def acceptance_probability(old: float, new: float, log_weight: float = 0.0) -> float:
    """Return min(1, exp(old - new + log_weight)) for two values of V, or 0 if it is only noise.

    The weight is the ratio of the Jacobians of a radial step.
    """
    change = new - old - log_weight
    noise = sys.float_info.epsilon * (abs(old) + abs(new) + abs(log_weight))
    # The first test of the noise is the quick one, and nearly always enough.
    if not math.isfinite(change) or not (noise <= NOISE_TOLERANCE or is_resolved(change, noise)):
        return 0.0
    return math.exp(-change) if change > 0 else 1.0
