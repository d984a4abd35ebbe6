"""Find the place and the widths of the bulk from the gradient, at a cost that hardly grows with d.

The widths are kept as the standard deviations of a normal law with the same curvatures.
"""

import math

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine, diagonal
from radial_updates._sampler.warmup.survey.lines import descend, far_out, line_through
from radial_updates._sampler.warmup.survey.settings import SurveySettings
from radial_updates._types import Array


def follow_gradient(
    target: Target, x: Array, step: float, rng: np.random.Generator, settings: SurveySettings
) -> tuple[Array, Affine | None]:
    """Go downhill by conjugate gradients until no coordinate is clearly far out.

    Only the part of the gradient beyond that of a typical point counts, because the mode itself
    can be far from typical, as in a funnel. The result is the point and a frame of the widths.
    The frame is None if a wall, a failure of V or rounding got in the way.
    """
    typical = math.sqrt(2 * far_out(x.size, settings))
    deviations = np.full(x.size, step)
    # The start may be a special point, such as a ridge or a kink.
    beside = x + settings.probe_length * deviations * rng.uniform(-1, 1, x.size)
    if target.potential(beside) < math.inf:
        x = beside
    direction = np.zeros(x.size)
    last_excess = np.zeros(x.size)
    for _ in range(settings.most_descent_steps):
        value = target.potential(x)
        gradient = target.gradients(x[None])[0]
        deviations = np.maximum(deviations, _resolved(x, settings))
        factors = _corrections(target, x, gradient, deviations, rng, settings)
        if factors is None:
            return x, None
        deviations = deviations * factors
        excess = gradient - np.clip(gradient, -typical / deviations, typical / deviations)
        if not excess.any():
            if 1 / settings.width_growth < factors.min() and factors.max() < settings.width_growth:
                break
            # The point looks typical, but by widths that are still changing fast.
            continue
        direction = _conjugate(direction, excess, last_excess, deviations)
        last_excess = excess
        length = np.abs(direction / deviations).max()
        lowest = descend(line_through(target, x, direction / length, settings), value, settings)
        if not lowest.value < value:
            break
        # The whole direction removes the excess; a longer step would lead on to the mode.
        x = x + min(lowest.t / length, 1.0) * direction
    if (deviations < _resolved(x, settings)).any():
        return x, None
    # One step of Newton's method estimates the centre.
    centre = x - deviations**2 * gradient
    if not target.potential(centre) < value + 1:
        centre = x
    return x, diagonal(centre, math.sqrt(2) * deviations)


def _resolved(x: Array, settings: SurveySettings) -> Array:
    """Return the least standard deviations that probes can measure at x."""
    return settings.resolved_ulps * np.spacing(np.abs(x))


def _conjugate(direction: Array, excess: Array, last_excess: Array, deviations: Array) -> Array:
    """Return the next direction by Polak and Ribiere's rule, or else the steepest descent."""
    steepest = -(deviations**2) * excess
    if not last_excess.any():
        return steepest
    weight = steepest @ (last_excess - excess) / np.sum((deviations * last_excess) ** 2)
    return steepest + np.clip(weight, 0, 1) * direction


def _corrections(
    target: Target,
    x: Array,
    gradient: Array,
    deviations: Array,
    rng: np.random.Generator,
    settings: SurveySettings,
) -> Array | None:
    """Return factors that improve the standard deviations, or None if a probe fails.

    This is Ruiz's equilibration: it brings each row of the Hessian, in units of the deviations,
    nearer to length 1. Steps with random signs show the lengths of all rows at once.
    """
    signs = np.where(rng.random((settings.gradient_probes, x.size)) < 0.5, -1, 1)
    probes = x + settings.probe_length * deviations * signs
    if target.potentials(probes).max() == np.inf:
        return None
    changes = (target.gradients(probes) - gradient) * deviations / settings.probe_length
    squared_lengths = np.mean(changes**2, axis=0)
    factors = np.minimum(squared_lengths**-0.25, settings.width_growth)
    return factors if (factors > 0).all() else None
