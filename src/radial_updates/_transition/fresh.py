"""The law of a fresh draw: a uniform direction, and a radius with a power law at both ends."""

from typing import Any, NamedTuple

import numpy as np

from radial_updates._transition.frame import lean, unlean
from radial_updates._types import Numeric


class RadiusLaw(NamedTuple):
    """ln r = middle + width lean(t), where t has the density 1 / (2 cosh^2 t)."""

    middle: float
    width: float
    skew: float

    def quantile(self, level: Numeric, xp: Any = np) -> Numeric:
        """Return the ln r below which that share of the law lies."""
        return self.middle + self.width * lean(0.5 * xp.log(level / (1 - level)), self.skew, xp)[0]

    def log_density(self, log_radius: Numeric, dim: int, xp: Any = np) -> Numeric:
        """Return ln q(y), up to a constant that depends on d alone."""
        t = unlean((log_radius - self.middle) / self.width, self.skew, xp)
        slope = self.width * lean(t, self.skew, xp)[1]
        return -2 * xp.logaddexp(t, -t) - xp.log(slope) - dim * log_radius
