"""The fence, which keeps calls of the potential away from places that hold no mass.

It is delayed acceptance (Christen and Fox, 2005). The density is split into exp(-S), with a
stand-in S that costs no call, and the rest. A proposal must pass a Metropolis test on each factor
in turn, so the chain stays exact wherever the fence stands. The second factor is the usual ratio
times exp(S' - S).
"""

from typing import Any

import numpy as np

from radial_updates._types import Numeric

#: S rises by this for each e-fold of the radius: by 21 within 15 % beyond the fence.
STEEPNESS = 150.0
#: The fence stands beyond every radius at which V_eff is within this of its least value.
NEGLIGIBLE = 30.0


def stand_in(log_radius: Numeric, log_fence: Numeric, xp: Any = np) -> Numeric:
    """Return S, which is zero inside the fence and a steep power law outside."""
    return STEEPNESS * xp.maximum(log_radius - log_fence, 0.0)
