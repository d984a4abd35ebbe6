"""The fence, which keeps calls of the potential away from places that hold no mass.

It is delayed acceptance (Christen and Fox, 2005). The density is split into exp(-S), with a
stand-in S that costs no call, and the rest. A proposal must pass a Metropolis test on each factor
in turn, so the chain stays exact wherever the fence stands. The second factor is the usual ratio
times exp(S' - S).

A fence is the ellipsoid |y| = 1 of an affine map, and one of no dimensions is none.
"""

import numpy as np

from radial_updates._sampler.core.affine import Affine, identity
from radial_updates._sampler.core.compiler import entry, inner
from radial_updates._sampler.core.vectors import dot
from radial_updates._types import Array, Numeric

#: S rises by this for each e-fold of the radius: by 21 within 15 % beyond the fence.
STEEPNESS = 150.0
#: The fence stands beyond every radius at which V_eff is within this of its least value.
NEGLIGIBLE = 30.0
NO_FENCE = identity(0)


@inner
def stand_in(log_radius: Numeric, log_fence: Numeric) -> Numeric:
    """Return S, which is zero inside the fence and a steep power law outside."""
    return STEEPNESS * np.maximum(log_radius - log_fence, 0.0)


@inner
def height(fence: Affine, x: Array, spare: Array) -> float:
    """Return S at x."""
    if fence.centre.size == 0:
        return 0.0
    for i in range(x.size):
        spare[i] = (x[i] - fence.centre[i]) / fence.scales[i]
    square = dot(spare, spare)
    for k in range(fence.stretches.size):
        square += (1 / fence.stretches[k] ** 2 - 1) * dot(fence.axes[k], spare) ** 2
    return 0.0 if square <= 1 else stand_in(0.5 * np.log(square), 0.0)


def heights(fence: Affine, points: Array) -> Array:
    """Return S at each row."""
    spare = np.empty(points.shape[1])
    _heights(fence, np.array(points, order="C"), found := np.empty(len(points)), spare)
    return found


@entry
def _heights(fence: Affine, points: Array, found: Array, spare: Array) -> None:
    for row in range(len(points)):
        found[row] = height(fence, points[row], spare)
