"""Users' arrays of numbers."""

import math

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._errors import InputError
from radial_updates._types import Array


def finite_array(name: str, value: ArrayLike) -> Array:
    """Return a user's numbers as a new array of floats."""
    # This is the quick way for the usual input. Unlike ``dot``, ``vdot`` is silent on overflow.
    if (
        type(value) is np.ndarray
        and value.dtype == float
        and value.size > 0
        and math.isfinite(np.vdot(value, value))
    ):
        return np.array(value)
    try:
        if np.iscomplexobj(value):
            raise TypeError("they are complex")
        array = np.array(value, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold real numbers in a regular array: {error}") from None
    if array.size == 0:
        raise InputError(f"{name} is empty")
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0].tolist()
        raise InputError(f"{name} must be finite, but its element {place} is not")
    return array


def per_coordinate(
    name: str, value: ArrayLike, shape: tuple[int, ...], above: float = -math.inf
) -> Array:
    """Return one number or one per coordinate, spread over ``shape``."""
    array = finite_array(name, value)
    if array.min() <= above:
        raise InputError(f"{name} must be above {above:g}, not {array.min():g}")
    try:
        return np.full(shape, array)
    except ValueError:
        raise InputError(f"{name} has shape {array.shape}, but a point has shape {shape}") from None
