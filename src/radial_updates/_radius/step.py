"""The radial step of Algorithms 1 and 2, which every sampler and adapter in R^d takes."""

import math

from radial_updates._radius.substitutions import Substitution, log_jacobian
from radial_updates._types import Numeric


def default_sigma(dim: int, exponent: float = 2.0) -> float:
    """Return sigma = sqrt(2 / (a d)) for V ~ r^a (Algorithm 1, from Theorem 5)."""
    return math.sqrt(2 / (exponent * dim))


def radial_proposal(
    substitution: Substitution, log_radius: Numeric, step: Numeric, dim: int
) -> tuple[Numeric, Numeric]:
    """Return ln(r'/r) and ln|det J'/det J| for the step z' = z + step of Algorithm 2.

    The step is accepted with probability min(1, exp(V - V') |det J'/det J|). Both values are NaN
    if the substitution does not reach r or r'. Radii are taken in units of r, so that no large
    d ln r has to cancel.
    """
    z = substitution.inverse(log_radius)
    moved = z + step
    stretch = substitution.log_radius(moved) - substitution.log_radius(z)
    before = log_jacobian(substitution, z, 0.0, dim)
    return stretch, log_jacobian(substitution, moved, stretch, dim) - before
