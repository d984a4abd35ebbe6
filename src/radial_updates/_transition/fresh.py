"""The law of a fresh draw: a uniform direction, and a radius with very heavy tails."""

from typing import Any, NamedTuple

import numpy as np

from radial_updates._transition.frame import lean, unlean
from radial_updates._types import Numeric

_CORE = 3.0


class RadiusLaw(NamedTuple):
    """ln r = middle + width lean(3 sinh(t / 3)), where t has the density 1 / (2 cosh^2 t).

    The sinh makes both ends heavier than any power of r, so that a chain does not stick in a tail
    that warm-up has not seen.
    """

    middle: float
    width: float
    skew: float

    def quantile(self, level: Numeric, xp: Any = np) -> Numeric:
        """Return the ln r below which that share of the law lies."""
        v = _CORE * xp.sinh(0.5 / _CORE * xp.log(level / (1 - level)))
        return self.middle + self.width * lean(v, self.skew, xp)[0]

    def log_density(self, log_radius: Numeric, dim: int, xp: Any = np) -> Numeric:
        """Return ln q(y), up to a constant that depends on d alone."""
        v = unlean((log_radius - self.middle) / self.width, self.skew, xp)
        t = _CORE * xp.arcsinh(v / _CORE)
        slope = self.width * lean(v, self.skew, xp)[1] * xp.cosh(t / _CORE)
        return -xp.log(4 * xp.cosh(t) ** 2 * slope) - dim * log_radius
