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
from radial_updates._sampler.warmup.fits.settings import FitSettings
from radial_updates._types import Array

#: It stands in for a log weight that is not a number. It loses any comparison, and can be squared.
_HUGE = 1e100
#: The step of the finite differences by the parameters of a law, which are all of order 1.
_DIFFERENCE = 1e-4


class Fit(NamedTuple):
    """A frame, with the law of ln r in it."""

    frame: Frame
    law: RadiusLaw

    def log_weights(self, draws: Array, values: Array) -> Array:
        """Return ln(p / q) at each draw, less its mean. The values are those of V."""
        y, log_volume = self.frame.locate(draws)
        log_weights = log_volume - values - log_proposal(self.law, log_norm(y), y.shape[1])
        return np.nan_to_num(log_weights - log_weights.mean(), nan=_HUGE)


def with_law(frame: Frame, draws: Array, values: Array, settings: FitSettings) -> Fit:
    """Return the frame with the law of ln r that fits the draws and their values of V.

    The law first matches three quantiles of ln r. In a good frame V tells more, and refines it.
    """
    dim = draws.shape[1]
    y, log_volume = frame.locate(draws)
    log_radii = log_norm(y)
    matched = _match_quantiles(log_radii, dim, settings)
    changes = _refinement(matched, log_radii, log_volume - values, dim, settings)
    margin = np.array([0, settings.radius_width_margin, 0])
    law = _changed(matched, changes + margin, settings)
    return Fit(frame, RadiusLaw(*map(float, law)))


def _match_quantiles(log_radii: Array, dim: int, settings: FitSettings) -> RadiusLaw:
    """Return the law with the same median, and the same quantile on each side of it."""
    ordered = np.sort(log_radii)
    outside = int(settings.radius_tail_share * len(ordered))
    low = ordered[outside]
    median = ordered[len(ordered) // 2]
    high = ordered[-1 - outside]
    # The law's quantiles are median + width (+-far + skew (sqrt(1 + far^2) - 1)).
    far = radius_quantile(RadiusLaw(0.0, 1.0, 0.0), 1 - settings.radius_tail_share)
    width = max((high - low) / (2 * far), settings.min_radius_width / math.sqrt(dim))
    skew = ((high + low) / 2 - median) / width / (math.sqrt(1 + far**2) - 1)
    return RadiusLaw(median, width, skew)


def _changed(law: RadiusLaw, changes: Array, settings: FitSettings) -> RadiusLaw:
    """Return the law after changes of its middle in widths, of ln(width), and of its skew."""
    shift, log_widening, added_skew = changes
    return RadiusLaw(
        law.middle + law.width * shift,
        law.width * np.exp(log_widening),
        np.clip(law.skew + added_skew, -settings.max_radius_skew, settings.max_radius_skew),
    )


def _refinement(
    law: RadiusLaw, log_radii: Array, log_densities: Array, dim: int, settings: FitSettings
) -> Array:
    """Return the changes to the law that minimise the spread of ln(p / q), by Gauss-Newton steps.

    ``log_densities`` is ln p of the draws in the frame. If the spread stays large, all are 0.
    """
    # Four laws are evaluated at once: the present one, and one with a step in each parameter.
    offsets = _DIFFERENCE * np.eye(4, 3, -1)
    damping = settings.refinement_damping * np.eye(3)
    changes = np.zeros(3)
    spread = math.inf
    for _ in range(settings.refinement_steps):
        laws = _changed(law, (changes + offsets).T[..., None], settings)
        log_weights = log_densities - log_proposal(laws, log_radii, dim)
        log_weights = log_weights - log_weights.mean(axis=1, keepdims=True)
        residuals = log_weights[0]
        jacobian = np.nan_to_num((log_weights[1:] - residuals) / _DIFFERENCE)
        step = np.linalg.solve(jacobian @ jacobian.T + damping, jacobian @ residuals)
        changes -= np.clip(step, -settings.max_refinement_step, settings.max_refinement_step)
        spread = residuals.std()
    return changes if spread < settings.good_spread else np.zeros(3)


def best_kind(weights: dict[str, Array], present: str, settings: FitSettings) -> str:
    """Return the kind of frame with the best log weights. They are given from plain to rich.

    A richer kind must gain on the best plainer one, but the kind in use need only not lose.
    """
    best = next(iter(weights))
    for kind, log_weights in weights.items():
        needed = -settings.worthwhile_gain if kind == present else settings.worthwhile_gain
        if gain(weights[best], log_weights, settings) > needed:
            best = kind
    return best


def gain(old: Array, new: Array, settings: FitSettings) -> float:
    """Return ln(old cost / new cost) for two sets of log weights, less its standard error."""
    gains = _log_costs(old, settings) - _log_costs(new, settings)
    return float(np.mean(gains) - np.std(gains) / math.sqrt(len(gains)))


def _log_costs(log_weights: Array, settings: FitSettings) -> Array:
    """Return ln(1 + spread) in each batch of successive draws."""
    size = max(len(log_weights) // settings.comparison_batches, 1)
    count = len(log_weights) // size
    batches = log_weights[: count * size].reshape(count, size)
    return np.log1p(np.sqrt(np.mean(batches**2, axis=1)))
