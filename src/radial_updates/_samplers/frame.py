"""Whitened coordinates y, with x = centre + A y, and the radius of a vector."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._errors import InputError
from radial_updates._types import Array, Numeric


@dataclass(frozen=True)
class Frame:
    """The map x = centre + scales * (mixing @ y); ``mixing=None`` keeps it diagonal."""

    centre: Array
    scales: Array
    mixing: Array | None = None

    def point(self, y: Array) -> Array:
        """Return x."""
        return self.centre + self.push(y)

    def push(self, y: Array) -> Array:
        """Return the offset A y from the centre."""
        return self.scales * (y if self.mixing is None else self.mixing.dot(y))

    def pull(self, gradient: Array) -> Array:
        """Return a gradient in x as the gradient A^T g in y."""
        scaled = self.scales * gradient
        return scaled if self.mixing is None else scaled.dot(self.mixing)

    def whiten(self, x: Array) -> Array:
        """Return y for one point x, or for each row."""
        scaled = (x - self.centre) / self.scales
        if self.mixing is None:
            return scaled
        return np.asarray(np.linalg.solve(self.mixing, scaled.T).T, dtype=float)


def log_norm(y: Numeric, xp: Any = np) -> Numeric:
    """Return ln|y| along the last axis, also where y^2 over- or underflows; NaN for y = 0."""
    largest = xp.abs(y).max(axis=-1)
    reduced = y / largest[..., None]
    return xp.log(largest) + 0.5 * xp.log((reduced * reduced).sum(axis=-1))


def polar(y: Array) -> tuple[Numeric, Array]:
    """Return ln r and the unit direction of one vector, or of each row."""
    log_radius = log_norm(y)
    return log_radius, y * np.exp(-log_radius)[..., None]


def finite_array(name: str, value: ArrayLike) -> Array:
    """Return a user's numbers as a new array of floats."""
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
