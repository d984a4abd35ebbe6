"""The map x = centre + A y, where A is diagonal plus a matrix of low rank."""

from typing import NamedTuple

import numpy as np

from radial_updates._sampler.core.compiler import inner
from radial_updates._sampler.core.vectors import add, assign, dot
from radial_updates._types import Array, Numeric


class Affine(NamedTuple):
    """A y is y stretched along some orthonormal axes, and then scaled in each coordinate.

    The methods use NumPy, and take one point or rows of points. Compiled code calls
    ``apply_affine`` and ``pull_back_affine`` instead.
    """

    centre: Array
    scales: Array
    #: The axes as rows, and the factor by which each is stretched.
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
        """Return the y that is mapped to x."""
        return self.stretched((x - self.centre) / self.scales, -1)

    def log_volume(self) -> float:
        """Return ln|det A|."""
        return float(np.log(self.scales).sum() + np.log(self.stretches).sum())

    def distance(self, x: Array) -> float:
        """Return roughly how many standard deviations x lies from the centre.

        This assumes that the map is scaled so that the median of |y| is 1.
        """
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
    """Return the standard deviation of the isotropic normal law whose median radius is 1."""
    # The median of chi^2 is about dim - 0.55: it is 0.455 in one dimension, dim - 2/3 in many.
    return (dim - 0.55) ** -0.5


def log_norm(y: Numeric, xp: Numeric = np) -> Numeric:
    """Return ln|y| along the last axis, also where y^2 over- or underflows; NaN for y = 0.

    ``xp`` is the array library: NumPy, or ``jax.numpy``.
    """
    if xp is np and y.ndim == 2:
        # The plain sum of squares is faster, and is safe well inside the range of floats.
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
    """Set x = centre + A y. The two may be the same array."""
    assign(x, 1.0, y)
    stretch(affine.axes, affine.stretches, x)
    for i in range(x.size):
        x[i] = affine.centre[i] + affine.scales[i] * x[i]


@inner
def pull_back_affine(affine: Affine, gradient: Array) -> None:
    """Turn a gradient with respect to x into one with respect to y, in place."""
    for i in range(gradient.size):
        gradient[i] *= affine.scales[i]
    stretch(affine.axes, affine.stretches, gradient)
