"""Find the place and the widths of the bulk from the gradient, in as many calls for any d."""

import math

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine, diagonal
from radial_updates._sampler.warmup.survey.lines import descend, far_out, line_through
from radial_updates._types import Array

_MOST_ROUNDS = 150
#: The probes of a round, and their length in standard deviations along each axis.
_PROBES, _LENGTH = 4, 0.2
#: A width grows by at most this factor in a round, so that the next probes stay within one.
_GROWTH = 4.0
#: A probe needs a width of so many units in the last place of x.
_RESOLVED = 1e3


def follow_gradient(
    target: Target, x: Array, step: float, rng: np.random.Generator
) -> tuple[Array, Affine | None]:
    """Go downhill by conjugate gradients until no coordinate is clearly far out.

    Only the part of a slope beyond that of a typical point counts, because the mode itself can be
    far from typical, as in a funnel. A wall, a failure or rounding in the way leaves no frame.
    """
    typical = math.sqrt(2 * far_out(x.size))
    deviations = np.full(x.size, step)
    # The start may be a special point, such as a ridge or a kink.
    beside = x + _LENGTH * deviations * rng.uniform(-1, 1, x.size)
    x = beside if target.potential(beside) < math.inf else x
    direction, last = np.zeros(x.size), np.zeros(x.size)
    for _ in range(_MOST_ROUNDS):
        value, slope = target.potential(x), target.gradients(x[None])[0]
        deviations = np.maximum(deviations, _RESOLVED * np.spacing(np.abs(x)))
        factors = _corrections(target, x, slope, deviations, rng)
        if factors is None:
            return x, None
        deviations = deviations * factors
        excess = slope - np.clip(slope, -typical / deviations, typical / deviations)
        if not excess.any():
            if factors.max() < _GROWTH and factors.min() > 1 / _GROWTH:
                break
            continue
        # Polak and Ribiere's rule, which falls back on the steepest descent.
        steepest = -(deviations**2) * excess
        memory = (
            steepest @ (last - excess) / np.sum((deviations * last) ** 2) if last.any() else 0.0
        )
        direction, last = steepest + np.clip(memory, 0, 1) * direction, excess
        length = np.abs(direction / deviations).max()
        way, found, _ = descend(line_through(target, x, direction / length), value, 1.0)
        if not found < value:
            break
        x = x + min(way / length, 1.0) * direction
    if (deviations < _RESOLVED * np.spacing(np.abs(x))).any():
        return x, None
    centre = x - deviations**2 * slope
    centre = centre if target.potential(centre) < value + 1 else x
    return x, diagonal(centre, math.sqrt(2) * deviations)


def _corrections(
    target: Target, x: Array, slope: Array, deviations: Array, rng: np.random.Generator
) -> Array | None:
    """Return the factors that bring each row of the Hessian, in these units, nearer to length 1.

    This is Ruiz's equilibration. Steps with random signs show the lengths of all rows at once.
    """
    probes = x + _LENGTH * deviations * np.where(rng.random((_PROBES, x.size)) < 0.5, -1, 1)
    if target.potentials(probes).max() == np.inf:
        return None
    changes = (target.gradients(probes) - slope) * deviations / _LENGTH
    factors = np.minimum(np.mean(changes**2, axis=0) ** -0.25, _GROWTH)
    return factors if (factors > 0).all() else None
