"""Check a gradient that the user wrote against finite differences of the potential.

One derivative along a random direction tests all components at once, so the cost does not grow
with d. It is taken in the bulk, where V is of ordinary size and each width is known.
"""

import math

import numpy as np

from radial_updates._errors import InputError
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine, unit_deviation
from radial_updates._sampler.model.faults import shown
from radial_updates._types import Array

#: The steps of the differences, in widths. They span a wide range, because noise spoils the short
#: ones, and kinks and walls spoil the long ones.
_STEPS = np.geomspace(1e-5, 1e-1, 9)
#: A derivative may be off by 1 %, or by 0.01 per width if that is more. So small an error hardly
#: changes a trajectory, and the Metropolis test corrects it.
_TOLERANCE = 0.01
#: It may be off by this many times the noise besides. The margin is wide, because the noise is
#: estimated from only three numbers, and a false alarm would stop the run.
_NOISE_MARGIN = 20.0
#: A wrong component may be right by chance at one point, so several points are tested.
_POINTS = 4
#: They are scattered by this many widths: off a mode, where the gradient is 0, but in the bulk.
_SCATTER = 0.3


def check_gradient(target: Target, x: Array, frame: Affine, rng: np.random.Generator) -> None:
    """Raise an error if differences of V near x, a point in the bulk, contradict the gradient."""
    widths = frame.scales * unit_deviation(x.size) * frame.stretches.min(initial=1.0)
    for _ in range(_POINTS):
        point = x + _SCATTER * widths * rng.normal(size=x.size)
        if target.potential(point) == math.inf:
            point = x
        # No component of the direction is small, so that an error in any of them shows.
        direction = widths * rng.uniform(0.5, 1, x.size)
        direction *= rng.choice([-1, 1], x.size)
        _check_along(target, point, direction)


def _check_along(target: Target, x: Array, direction: Array) -> None:
    """Raise an error that names a wrong component, if the derivative along a direction is wrong."""
    gradient = target.gradients(x[None])[0]
    if _contradiction(target, x, direction, gradient) is None:
        return
    direction = _narrowed(target, x, direction, gradient)
    measured = _contradiction(target, x, direction, gradient)
    if measured is None:
        return
    axis = np.flatnonzero(direction)[0]
    raise InputError(
        f"the gradient disagrees with finite differences of the potential at x = "
        f"{shown(x)}: component {axis} is {gradient[axis]:.6g}, but should be "
        f"{measured / direction[axis]:.6g}. It must be the gradient of V = -ln p"
    )


def _narrowed(target: Target, x: Array, direction: Array, gradient: Array) -> Array:
    """Return the direction with all components set to 0 but one, found by bisection to be wrong."""
    while np.count_nonzero(direction) > 1:
        suspects = np.flatnonzero(direction)
        middle = suspects[suspects.size // 2]
        first_half = np.where(np.arange(x.size) < middle, direction, 0.0)
        if _contradiction(target, x, first_half, gradient) is None:
            direction = direction - first_half
        else:
            direction = first_half
    return direction


def _contradiction(target: Target, x: Array, direction: Array, gradient: Array) -> float | None:
    """Return the measured derivative along a direction, if it clearly contradicts the gradient."""
    involved = direction != 0
    claimed = gradient[involved] @ direction[involved]
    shifts = _STEPS[:, None] * direction
    rises = target.potentials(x + shifts) - target.potentials(x - shifts)
    quotients = rises / (2 * _STEPS)
    if (np.abs(quotients - claimed) < _TOLERANCE).any():
        return None
    rounding_of_value = target.precision * abs(target.potential(x))
    rounding_of_point = np.abs(gradient) @ np.spacing(np.abs(x))
    derivative, noise = _best_estimate(quotients, rounding_of_value + rounding_of_point)
    margin = _TOLERANCE * max(1.0, abs(derivative)) + _NOISE_MARGIN * noise
    if not math.isfinite(margin) or abs(derivative - claimed) < margin:
        return None
    return derivative


def _best_estimate(quotients: Array, rounding: float) -> tuple[float, float]:
    """Return a derivative and its noise, from the three successive steps that agree best.

    The noise is the range of their difference quotients, plus what the rounding of V adds.
    """
    triples = np.lib.stride_tricks.sliding_window_view(quotients, 3)
    noises = np.ptp(triples, axis=1) + np.nan_to_num(rounding) / _STEPS[:-2]
    noises = np.nan_to_num(noises, nan=np.inf, posinf=np.inf)
    best = noises.argmin()
    return float(triples[best, 1]), float(noises[best])
