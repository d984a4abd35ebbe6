"""The map x = centre + A y, where A is diagonal plus a matrix of low rank."""

from typing import NamedTuple

import numpy as np

from radial_updates._sampler.core.compiler import inner
from radial_updates._sampler.core.vectors import add, assign, dot
from radial_updates._types import Array, Numeric


class Affine(NamedTuple):
    """A y is y stretched along some orthonormal axes, and then scaled in each coordinate.

    The methods are NumPy's, for one point or for rows. The functions below are the core's.
    """

    centre: Array
    scales: Array
    #: A row for each axis, and its factor.
    axes: Array
    stretches: Array

    def stretched(self, y: Array, power: float = 1.0) -> Array:
        """Return y with its parts along the axes multiplied by that power of their stretches."""
        if not self.stretches.size:
            return y
        return y + (y @ self.axes.T * (self.stretches**power - 1)) @ self.axes

    def offset(self, y: Array) -> Array:
        """Return A y."""
        return self.scales * self.stretched(y)

    def whiten(self, x: Array) -> Array:
        """Return y."""
        return self.stretched((x - self.centre) / self.scales, -1)

    def log_volume(self) -> float:
        """Return ln|det A|."""
        return float(np.log(self.scales).sum() + np.log(self.stretches).sum())

    def distance(self, x: Array) -> float:
        """Return about how many standard deviations x is off centre, if the median radius is 1."""
        return float(np.exp(log_norm(self.whiten(x))) / unit_deviation(x.size))


def diagonal(centre: Array, scales: Array) -> Affine:
    """Return the map x = centre + scales y."""
    return Affine(centre, scales, np.zeros((0, centre.size)), np.zeros(0))


def identity(dim: int) -> Affine:
    """Return the map x = y."""
    return diagonal(np.zeros(dim), np.ones(dim))


def from_matrix(centre: Array, matrix: Array) -> Affine:
    """Return the map that takes the unit sphere to the same ellipsoid as a square matrix does."""
    scales = np.exp(log_norm(matrix))
    axes, stretches, _ = np.linalg.svd(matrix / scales[:, None])
    return Affine(centre, scales, np.ascontiguousarray(axes.T), stretches)


def unit_deviation(dim: int) -> float:
    """Return about the standard deviation of the round normal law whose median radius is 1."""
    return (dim - 0.55) ** -0.5


def log_norm(y: Numeric, xp: Numeric = np) -> Numeric:
    """Return ln|y| along the last axis, also where y^2 over- or underflows; NaN for y = 0."""
    if xp is np and y.ndim == 2:
        squares = np.einsum("ij,ij->i", y, y)
        if 1e-290 < squares.min() <= squares.max() < 1e290:
            return 0.5 * np.log(squares)
    size = xp.abs(y).max(axis=-1)
    reduced = y / size[..., None]
    return xp.log(size) + 0.5 * xp.log((reduced * reduced).sum(axis=-1))


def polar(y: Array) -> tuple[Numeric, Array]:
    """Return ln r and the unit direction of one vector, or of each row."""
    log_radius = log_norm(y)
    return log_radius, y * np.exp(-log_radius)[..., None]


@inner
def stretch(axes: Array, stretches: Array, vector: Array) -> None:
    """Stretch a vector along each axis. They are orthogonal, so one does not affect the next."""
    for k in range(stretches.size):
        add(vector, (stretches[k] - 1) * dot(axes[k], vector), axes[k])


@inner
def apply_affine(affine: Affine, y: Array, x: Array) -> None:
    """x = centre + A y."""
    assign(x, 1.0, y)
    stretch(affine.axes, affine.stretches, x)
    for i in range(x.size):
        x[i] = affine.centre[i] + affine.scales[i] * x[i]


@inner
def pull_affine(affine: Affine, slope: Array) -> None:
    """Turn a gradient by x into one by y."""
    for i in range(slope.size):
        slope[i] *= affine.scales[i]
    stretch(affine.axes, affine.stretches, slope)
