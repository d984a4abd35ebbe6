"""The power with which a potential grows."""

import math

import numpy as np

from radial_updates._radius.formula import parse


def growth_exponent(potential: str, dim: int) -> float:
    """Return the a of V ~ c r^a as r -> infinity, or NaN if V grows in another way."""
    log_radius = np.array([1e4, 2e4, 3e4])
    with np.errstate(all="ignore"):
        near, far = np.diff(parse(potential).evaluate(log_radius, dim).log) / np.diff(log_radius)
    return float(far) if 0 < far < math.inf and math.isclose(near, far, rel_tol=1e-6) else math.nan
