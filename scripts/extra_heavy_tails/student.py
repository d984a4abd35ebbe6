"""An anisotropic, off-centre Student-t law, whose radius has a known distribution."""

import math
from typing import Any

import numpy as np
from scipy import stats

from scripts.common.storage import Array


class StudentT:
    """V = (nu + d)/2 ln(1 + r^2/nu), with r = |(x - centre) / scales|; r^2/d follows F(d, nu).

    The scales rise from 1 to 10, and the centre lies two of them off the origin in each coordinate.
    """

    def __init__(self, dim: int, nu: float) -> None:
        self.dim, self.nu = dim, nu
        self.scales = np.geomspace(1, 10, dim)
        self.centre = 2 * self.scales * (-1) ** np.arange(dim)
        self._law: Any = stats.f(dim, nu, scale=dim)

    def potential(self, x: Array) -> Array:
        """Return V at one point, or at each row."""
        return (self.nu + self.dim) / 2 * np.log1p(self._radius_squared(x) / self.nu)

    def gradient(self, x: Array) -> Array:
        y = (x - self.centre) / self.scales
        return (self.nu + self.dim) / (self.nu + y.dot(y)) * y / self.scales

    def radius(self, x: Array) -> Array:
        return np.sqrt(self._radius_squared(x))

    def tail(self, radius: Array) -> Array:
        """Return P(R > radius)."""
        return self._law.sf(radius**2)

    def radius_at(self, tail: Array) -> Array:
        """Return the radius that is exceeded with the given probability."""
        return np.sqrt(self._law.isf(tail))

    @property
    def widths(self) -> Array:
        """The standard deviations of the normal law with this shape and about this median r."""
        return self.scales * math.sqrt(self._law.median() / self.dim)

    def _radius_squared(self, x: Array) -> Array:
        y = (x - self.centre) / self.scales
        return np.vecdot(y, y)
