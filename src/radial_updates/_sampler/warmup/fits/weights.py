"""The one measure of a frame: the spread of ln(p / q) on draws that it was not fitted to.

q is the law of the independence proposals. The spread is 0 if the frame makes the target round, and
the cost of an effective draw grows about as 1 + spread.
"""

import math
from typing import NamedTuple

import numpy as np

from radial_updates._sampler.core.affine import log_norm
from radial_updates._sampler.core.frame import Frame
from radial_updates._sampler.core.plan import RadiusLaw, log_proposal, radius_quantile
from radial_updates._types import Array

#: Above this spread, p / q varies by over a factor e from draw to draw.
POOR = 1.0
_FAR = radius_quantile(RadiusLaw(0.0, 1.0, 0.0), 0.95)
#: Below this spread, the law of ln r is fitted to the weights. It errs this much on the wide side.
_GOOD, _MARGIN = 0.5, 0.03
#: The noise of a comparison is taken from so many batches of successive draws.
_BATCHES = 8
#: A richer frame costs time, and must gain this much to be taken, or lose it to be given up.
_WORTHWHILE = 0.01


class Fit(NamedTuple):
    """A frame, with the law of ln r in it."""

    frame: Frame
    law: RadiusLaw

    def log_weights(self, draws: Array, values: Array) -> Array:
        """Return ln(p / q) at each draw, about its mean."""
        y, log_volume = self.frame.locate(draws)
        found = log_volume - values - log_proposal(self.law, log_norm(y), y.shape[1])
        return np.nan_to_num(found - found.mean(), nan=1e100)


def with_law(frame: Frame, draws: Array, values: Array) -> Fit:
    """Match three quantiles of ln r. In a good frame V tells more, and refines the match."""
    (y, log_volume), (count, dim) = frame.locate(draws), draws.shape
    log_radii = log_norm(y)
    low, middle, high = np.sort(log_radii)[[count // 20, count // 2, -1 - count // 20]]
    width = max((high - low) / (2 * _FAR), 1e-3 / math.sqrt(dim))
    skew = ((high + low) / 2 - middle) / width / (math.sqrt(1 + _FAR**2) - 1)

    def law(changes: Array) -> RadiusLaw:
        shift, wider, skewer = changes
        return RadiusLaw(
            middle + width * shift, width * np.exp(wider), np.clip(skew + skewer, -0.7, 0.7)
        )

    def log_weights(changes: Array) -> Array:
        found = log_volume - values - log_proposal(law(changes.T[..., None]), log_radii, dim)
        return found - found.mean(axis=1, keepdims=True)

    changes = np.zeros(3)
    for _ in range(3):  # of Gauss and Newton's steps
        here, *beside = log_weights(changes + 1e-4 * np.eye(4, 3, -1))
        slopes = np.nan_to_num((np.array(beside) - here) / 1e-4)
        changes -= np.clip(
            np.linalg.solve(slopes @ slopes.T + 0.1 * np.eye(3), slopes @ here), -0.5, 0.5
        )
    changes = changes if here.std() < _GOOD else np.zeros(3)
    return Fit(frame, RadiusLaw(*map(float, law(changes + np.array([0, _MARGIN, 0])))))


def best_kind(weights: dict[str, Array], present: str) -> str:
    """Return the kind of frame with the best log weights; they go from plain to rich."""
    best = next(iter(weights))
    for kind, found in weights.items():
        if gain(weights[best], found) > (-_WORTHWHILE if kind == present else _WORTHWHILE):
            best = kind
    return best


def gain(old: Array, new: Array) -> float:
    """Return ln of the factor in cost between two sets of log weights, less its standard error."""
    size = max(len(old) // _BATCHES, 1)
    squares = np.array([old, new])[:, : len(old) // size * size].reshape(2, -1, size) ** 2
    before, after = np.log1p(np.sqrt(squares.mean(axis=2)))
    return float(np.mean(before - after) - np.std(before - after) / math.sqrt(len(before)))
