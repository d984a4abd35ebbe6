"""Means in another law than the one sampled: <a w> / <w>, with a factor w for each step."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from radial_updates._analysis.derived import Linearised, check_lengths, checked_value, linearise
from radial_updates._analysis.gamma import LENGTH_IN_TAU
from radial_updates._analysis.replicas import centre
from radial_updates._errors import InputError
from radial_updates._types import Array

# Weights that keep more than this share of the steps are not why a chain is too short.
_EVEN = 0.5
# The largest weight is 1, so a mean below this is what rounding leaves of weights that cancel.
_CANCELLED = 1e-14


@dataclass(frozen=True)
class Weights:
    """The factors of each replica, of either sign, on a common scale on which the largest is 1."""

    replicas: list[Array]

    @property
    def n(self) -> int:
        """The number of steps."""
        return sum(map(len, self.replicas))

    @property
    def total(self) -> float:
        """The sum of all weights."""
        return float(sum(replica.sum() for replica in self.replicas))

    @property
    def effective_steps(self) -> float:
        """(sum w)^2 / sum w^2: the number of steps of equal weight that would be worth as much."""
        return self.total**2 / float(sum(np.square(replica).sum() for replica in self.replicas))

    def warnings(self, tau_int: float) -> list[str]:
        """Warn if the weights leave too few steps for an observable with this tau_int."""
        needed = LENGTH_IN_TAU * float(np.fmax(tau_int, 0.5))
        if self.effective_steps >= min(needed, _EVEN * self.n):
            return []
        return [
            f"uneven weights: the {self.n} steps are worth only {self.effective_steps:.3g} of "
            "equal weight, so neither the mean nor its error can be trusted; sample closer to the "
            "target, or run longer"
        ]


def weights_from_logs(signs: list[Array], logs: list[Array]) -> Weights:
    """Return the weights sign * exp(log), which may lie far outside the range of a float."""
    largest = max(replica.max() for replica in logs)
    if largest == -np.inf:
        raise InputError("every weight is 0")
    weights = Weights([sign * np.exp(log - largest) for sign, log in zip(signs, logs, strict=True)])
    if abs(weights.total) < _CANCELLED * weights.n:
        raise InputError("the weights sum to 0, so no reweighted mean exists")
    return weights


def linearise_reweighted(
    function: Callable[..., Any], series: Mapping[str, list[Array]], weights: Weights
) -> Linearised:
    """Expand a function of the reweighted means of some series about the plain means of a w and w.

    Each series is measured from its reweighted mean. Otherwise a large offset would make a w and
    w fluctuate alike, and the result would be the small difference of the two.
    """
    check_lengths({"the weight": weights.replicas, **series})
    origins = []
    products = {}
    for name, replicas in series.items():
        chain = centre(replicas)
        pairs = list(zip(chain.deviations, weights.replicas, strict=True))
        shift = sum((deviations * w).sum() for deviations, w in pairs) / weights.total
        origins.append(chain.mean + chain.unit * shift)
        products[name] = [chain.unit * ((deviations - shift) * w) for deviations, w in pairs]

    def of_plain_means(weight: float, *means: float) -> Any:
        return function(*(np.array(origins) + np.array(means) / weight))

    checked_value(function, dict(zip(series, origins, strict=True)))
    return linearise(of_plain_means, {"the weight": weights.replicas, **products})
