"""Find the oblique valleys of a potential from its second derivatives."""

from itertools import combinations_with_replacement

import numpy as np

from radial_updates._samplers.frame import Frame
from radial_updates._samplers.target import Target
from radial_updates._types import Array

#: Warm-up learns by itself the shapes whose longest and shortest axes differ by less than this.
_ELONGATED = 5.0
#: The most dimensions for which the Hessian is affordable, with and without a gradient.
_WITH_GRADIENT, _WITHOUT_GRADIENT = 1000, 200
#: The step of the differences, in units of the target's width. It must survive single precision.
_STEP = 0.1


def principal_axes(target: Target, frame: Frame) -> Array | None:
    """Return the Hessian's eigenvectors at the centre, as columns in the frame's coordinates.

    The result is None if the frame is round enough already, or if the Hessian cannot be had.
    """
    dim = frame.centre.size
    if dim > (_WITHOUT_GRADIENT if target.user_gradient is None else _WITH_GRADIENT):
        return None
    shifts = np.array([frame.push(step) for step in _STEP / np.sqrt(dim) * np.eye(dim)])
    differences = _of_potential if target.user_gradient is None else _of_gradient
    hessian = differences(target, frame.centre, shifts)
    # A unit diagonal leaves only the couplings, which is all that a rotation can remove.
    widths = np.abs(np.diag(hessian)) ** -0.5
    hessian = (hessian + hessian.T) * np.outer(widths, widths)
    if not np.isfinite(hessian).all():
        return None
    curvatures, axes = np.linalg.eigh(hessian)
    if np.abs(curvatures).max() < _ELONGATED**2 * np.abs(curvatures).min():
        return None
    return widths[:, None] / np.median(widths) * axes


def _of_gradient(target: Target, x: Array, shifts: Array) -> Array:
    """Return the second derivatives along the rows of ``shifts``, from 2 d gradients."""
    changes = np.array([target.gradient(x + one) - target.gradient(x - one) for one in shifts])
    return changes @ shifts.T / 2


def _of_potential(target: Target, x: Array, shifts: Array) -> Array:
    """Return the same from d^2 potentials."""
    middle = target.potential(x)

    def bend(shift: Array) -> float:
        return target.potential(x + shift) + target.potential(x - shift) - 2 * middle

    single = [bend(shift) for shift in shifts]
    hessian = np.empty((x.size, x.size))
    for i, j in combinations_with_replacement(range(x.size), 2):
        hessian[i, j] = hessian[j, i] = (bend(shifts[i] + shifts[j]) - single[i] - single[j]) / 2
    return hessian
