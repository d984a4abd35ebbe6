"""The Metropolis kernel between the cells of a grid in z.

The chance of a move from cell i to cell j is q_ij min(1, p_j / p_i). The chance q_ij to propose
it is the step's law integrated over a cell, and the density p is taken at the midpoints. The
error is of second order in the cell width, so two grids give both a better value and its error.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from radial_updates._radius.proposals import BACTRIAN_HUMP
from radial_updates._radius.target import Target
from radial_updates._types import Array, Numeric


def _bactrian(x: Array) -> Array:
    width = math.sqrt(1 - BACTRIAN_HUMP**2)
    return (ndtr((x - BACTRIAN_HUMP) / width) + ndtr((x + BACTRIAN_HUMP) / width)) / 2


#: Distribution functions of the steps, for sigma = 1. A lifted step has one half of its law.
STEP_LAWS: dict[str, Callable[[Array], Array]] = {
    "normal": ndtr,
    "uniform": lambda x: np.clip(0.5 + x / math.sqrt(12), 0, 1),
    "bactrian": _bactrian,
    "lifted": _bactrian,
    "discrete": lambda x: 0.5 * (x > -1) + 0.5 * (x > 1),
}


class Exact(NamedTuple):
    """A value extrapolated to cells of zero width, and a cautious discretisation error."""

    value: Numeric
    error: Numeric

    @property
    def resolved(self) -> bool:
        """Whether the grid was fine enough for a positive value to be good to 5 %."""
        return bool(self.error < 0.05 * self.value)


def extrapolate(coarse: Numeric, fine: Numeric) -> Exact:
    """Richardson's extrapolation from widths 2h and h. The error is the whole correction."""
    correction = (fine - coarse) / 3
    return Exact(fine + correction, np.abs(correction))


def energy(target: Target, z: Array) -> Array:
    """Return -ln of the density of z, up to a constant."""
    with np.errstate(all="ignore"):
        if target.on_line:
            return target.formula(z)
        x = target.substitution.log_radius(z)
        log_slope = target.substitution.log_derivative(z)
        return target.formula(x, target.dim) - target.dim * x - log_slope


def landing(proposal: str, sigma: float, distance: Array, width: Numeric) -> Array:
    """Return the chance that a step ends in a cell of that width, centred that far away."""
    law, near = STEP_LAWS[proposal], -np.abs(distance)  # the lower tail keeps its digits
    return law((near + width / 2) / sigma) - law((near - width / 2) / sigma)


def chance_to_accept(rise: Numeric) -> Array:
    """Return min(1, e^-rise)."""
    return np.exp(-np.maximum(rise, 0))
