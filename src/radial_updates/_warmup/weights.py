"""Fit the law of fresh draws to a frame, and foresee from the draws so far how well they mix."""

import math
from typing import NamedTuple

import numpy as np

from radial_updates._transition.affine import log_norm
from radial_updates._transition.frame import Frame
from radial_updates._transition.fresh import RadiusLaw
from radial_updates._types import Array

_FAR = RadiusLaw(0.0, 1.0, 0.0).quantile(0.95)
#: Below this acceptance, there are likely to be worse places than any that a draw has seen.
_SAFE = 0.7
#: A weight that is e to this power above the median is a trap.
_TRAP = 3.5
#: About how often a radial step, or the slice step at a trap, frees a chain that is stuck.
_RESCUE = 0.25


class Fit(NamedTuple):
    """A frame with the law of its fresh draws."""

    frame: Frame
    law: RadiusLaw
    #: ln(p / q) at each draw, up to a constant that all frames share.
    log_weights: Array

    def misfit(self) -> float:
        """Return the Kullback-Leibler divergence of q from p, up to that constant."""
        return float(self.log_weights.mean())

    def has_traps(self) -> bool:
        """Tell whether some draw has a weight that would hold a chain for dozens of steps."""
        return bool(self.log_weights.max() - np.median(self.log_weights) > _TRAP)


def fit_fresh(frame: Frame, draws: Array, values: Array) -> Fit:
    """Match three quantiles of ln r, and err on the wide side."""
    y, log_volume = frame.locate(draws)
    count, dim = y.shape
    log_radii = log_norm(y)
    low, middle, high = np.sort(log_radii)[[count // 20, count // 2, -1 - count // 20]]
    width = max((high - low) / (2 * _FAR), 1e-3 / math.sqrt(dim))
    skew = ((high + low) / 2 - middle) / width / (math.sqrt(1 + _FAR**2) - 1)
    law = RadiusLaw(float(middle), float(1.03 * width), float(np.clip(skew, -0.6, 0.6)))
    log_density = law.log_density(log_radii, dim) - log_volume - frame.log_volume()
    return Fit(frame, law, -values - log_density)


def foreseen_worth(fit: Fit, tails: Array, acceptance: float, count: int) -> float:
    """Return the effective draws per step in the slowest tail, with that many fresh draws.

    A chain stays where the weight w = p / q is large, which a short trial seldom sees. From there
    it leaves with a chance a proportional to the mean of min(1/w, 1/w') over the draws, and then
    2 tau_int is the mean of 2 / a - 1 over the tail. ``tails`` has a row for each draw, and a
    column of zeros and ones for each tail.
    """
    order = np.argsort(-fit.log_weights)
    # Where q far exceeds p there are too few draws to tell; the measured acceptance stands in.
    log_weights = np.fmax(fit.log_weights[order], fit.log_weights[order[-1 - len(order) // 20]])
    inverse = np.exp(log_weights[-1] - log_weights)
    chances = np.empty(len(order))
    chances[order] = np.cumsum(inverse) + inverse * np.arange(len(order))[::-1]
    chances = np.minimum(acceptance * chances / chances.mean(), 1.0)
    leaves = 1 - (1 - _RESCUE) ** (1 + fit.has_traps()) * (1 - chances) ** count
    caution = min(acceptance / _SAFE, 1.0) ** 4
    return caution / float(np.max((2 / leaves - 1) @ tails / np.maximum(tails.sum(axis=0), 1)))
