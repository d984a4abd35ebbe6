"""Carry step sizes that were chosen for V = r^2/2 over to any other potential."""

import math
from functools import cache

import numpy as np

from radial_updates import InputError
from radial_updates.exact import Walk

#: A law's width is taken between these quantiles, wide enough apart to span a second well.
_LEVELS = (0.1, 0.9)


@cache
def relative_width(potential: str, dim: int, substitution: str = "exp") -> float:
    """Return the width of the law in z, over that of ln r under V = r^2/2 in this dimension.

    For V = c r^a it tends to sqrt(2/a), whatever c. It has two digits, so that no chain's random
    numbers hang on the last ones of a quadrature.
    """
    return float(f"{_width(potential, dim, substitution) / _width('r^2/2', dim, 'exp'):.2g}")


def unit_step(potential: str, dim: int, substitution: str = "exp") -> float:
    """Return the step that is to this law what the paper's sigma0 = 1/sqrt(d) is to V = r^2/2."""
    return relative_width(potential, dim, substitution) / math.sqrt(dim)


def _width(potential: str, dim: int, substitution: str) -> float:
    walk = Walk(potential, dim, substitution=substitution)
    with np.errstate(all="ignore"):
        width = float(np.ptp(walk.substitution.inverse(walk.law.quantile(_LEVELS))))
    if not math.isfinite(width):
        raise InputError(f"substitution {substitution} does not reach all of V = {potential}")
    return width
