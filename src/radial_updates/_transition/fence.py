"""The fence, which keeps calls of the potential away from places that hold no mass.

It is delayed acceptance (Christen and Fox, 2005). The density is split into exp(-S), with a
stand-in S that costs no call, and the rest. A proposal must pass a Metropolis test on each factor
in turn, so the chain stays exact wherever the fence stands. The second factor is the usual ratio
times exp(S' - S).
"""

from typing import Any, NamedTuple

import numpy as np

from radial_updates._types import Array, Numeric

#: S rises by this for each e-fold of the radius: by 21 within 15 % beyond the fence.
STEEPNESS = 150.0
#: The fence stands beyond every radius at which V_eff is within this of its least value.
NEGLIGIBLE = 30.0


def stand_in(log_radius: Numeric, log_fence: Numeric, xp: Any = np) -> Numeric:
    """Return S, which is zero inside the fence and a steep power law outside."""
    return STEEPNESS * xp.maximum(log_radius - log_fence, 0.0)


class Fence(NamedTuple):
    """The ellipsoid |unmixing @ ((x - centre) / scales)| = 1."""

    centre: Array
    scales: Array
    unmixing: Array | None = None

    def height(self, x: Array, xp: Any = np) -> Numeric:
        """Return S at x."""
        y = (x - self.centre) / self.scales
        y = y if self.unmixing is None else self.unmixing.dot(y)
        return stand_in(0.5 * xp.log(y.dot(y)), 0.0, xp)
