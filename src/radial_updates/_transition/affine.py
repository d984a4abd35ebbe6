"""The map x = centre + A y, and the radius of a vector."""

from typing import Any, NamedTuple

import numpy as np

from radial_updates._types import Array, Numeric


class Affine(NamedTuple):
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
        return scaled if self.mixing is None else scaled @ np.linalg.inv(self.mixing).T

    def log_volume(self) -> float:
        """Return ln|det A|."""
        turned = 0.0 if self.mixing is None else np.linalg.slogdet(self.mixing)[1]
        return float(np.log(self.scales).sum() + turned)


def identity(dim: int) -> Affine:
    """Return the map x = y."""
    return Affine(np.zeros(dim), np.ones(dim))


def unit_deviation(dim: int) -> float:
    """Return about the standard deviation of the round normal law whose median radius is 1."""
    return (dim - 0.55) ** -0.5


def log_norm(y: Numeric, xp: Any = np) -> Numeric:
    """Return ln|y| along the last axis, also where y^2 over- or underflows; NaN for y = 0."""
    if xp is np and y.ndim == 2:
        squares = np.einsum("ij,ij->i", y, y)
        if 1e-290 < squares.min() <= squares.max() < 1e290:
            return 0.5 * np.log(squares)
    largest = xp.abs(y).max(axis=-1)
    reduced = y / largest[..., None]
    return xp.log(largest) + 0.5 * xp.log((reduced * reduced).sum(axis=-1))


def polar(y: Array) -> tuple[Numeric, Array]:
    """Return ln r and the unit direction of one vector, or of each row."""
    log_radius = log_norm(y)
    return log_radius, y * np.exp(-log_radius)[..., None]
