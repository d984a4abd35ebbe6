"""Is a gradient that was written by hand that of the potential?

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

#: Steps of the differences, in widths. Noise spoils the short ones, and kinks and walls the long.
_STEPS = np.geomspace(1e-5, 1e-1, 9)
#: A slope is wrong if it is off by this much in a width, beyond so many times the noise.
_TOLERANCE, _NOISES = 0.01, 20.0
#: A wrong component may be right by chance at one point, so there are several.
_POINTS = 4


def check_gradient(target: Target, x: Array, frame: Affine, rng: np.random.Generator) -> None:
    """Raise an error if differences of V near x, a point in the bulk, contradict the gradient."""
    widths = frame.scales * unit_deviation(x.size) * frame.stretches.min(initial=1.0)
    for _ in range(_POINTS):
        point = x + 0.3 * widths * rng.normal(size=x.size)
        point = point if target.potential(point) < math.inf else x
        slope, direction = target.gradients(point[None])[0], widths * rng.uniform(0.5, 1, x.size)
        direction *= rng.choice([-1, 1], x.size)
        if _contradiction(target, point, direction, slope) is None:
            continue
        # Halve the suspects until one component is left.
        while (suspects := np.flatnonzero(direction)).size > 1:
            half = np.where(np.arange(x.size) < suspects[suspects.size // 2], direction, 0.0)
            direction = (
                direction - half if _contradiction(target, point, half, slope) is None else half
            )
        if (measured := _contradiction(target, point, direction, slope)) is not None:
            axis = suspects[0]
            raise InputError(
                f"the gradient disagrees with finite differences of the potential at x = "
                f"{shown(point)}: component {axis} is {slope[axis]:.6g}, but should be "
                f"{measured / direction[axis]:.6g}. It must be the gradient of V = -ln p"
            )


def _contradiction(target: Target, x: Array, direction: Array, slope: Array) -> float | None:
    """Return the derivative along a direction, if it is well known and not the claimed one.

    It is taken from the three successive steps that agree best, and their spread is its noise.
    """
    claimed = slope[direction != 0] @ direction[direction != 0]
    shifts = _STEPS[:, None] * direction
    rises = target.potentials(x + shifts) - target.potentials(x - shifts)
    measured = rises / (2 * _STEPS)
    if (np.abs(measured - claimed) < _TOLERANCE).any():
        return None
    rounding = target.precision * abs(target.potential(x)) + np.abs(slope) @ np.spacing(np.abs(x))
    triples = np.lib.stride_tricks.sliding_window_view(measured, 3)
    noise = np.nan_to_num(
        np.ptp(triples, axis=1) + np.nan_to_num(rounding) / _STEPS[:-2], nan=np.inf, posinf=np.inf
    )
    best = noise.argmin()
    derivative = float(triples[best, 1])
    margin = _TOLERANCE * max(1.0, abs(derivative)) + _NOISES * noise[best]
    return derivative if margin < np.inf and not abs(derivative - claimed) < margin else None
