"""The fence, which keeps calls of the potential away from places that hold no mass.

It is delayed acceptance (Christen and Fox, 2005). The density is split into exp(-S), with a
stand-in S that costs no call, and the rest. A proposal must pass a Metropolis test on each factor
in turn, so the chain stays exact wherever the fence stands. The second factor is the usual ratio
times exp(S' - S).

A fence is the ellipsoid |y| = 1 of an affine map. A map of no dimensions means that there is none.
"""

import numpy as np

from radial_updates._sampler.core.affine import Affine, identity
from radial_updates._sampler.core.compiler import entry, inner
from radial_updates._sampler.core.vectors import dot
from radial_updates._types import Array, Numeric

#: S rises by this for each e-fold of the radius. At 15 % beyond the fence it has reached 21, so
#: about one in a billion of the proposals that go so far leads to a call.
STEEPNESS = 150.0
#: The fence stands beyond every radius at which V_eff is within this of its least value. The
#: density of the radius has fallen by a factor of 1e13 there.
NEGLIGIBLE = 30.0
NO_FENCE = identity(0)


@inner
def stand_in(log_radius: Numeric, log_fence: Numeric) -> Numeric:
    """Return S, which is zero inside the fence and a steep power law outside."""
    return STEEPNESS * np.maximum(log_radius - log_fence, 0.0)


@inner
def squared_radius(affine: Affine, x: Array, buffer: Array) -> float:
    """Return |y|^2 for the y that is mapped to x. The buffer must have the size of x."""
    for i in range(x.size):
        buffer[i] = (x[i] - affine.centre[i]) / affine.scales[i]
    square = dot(buffer, buffer)
    for k in range(affine.stretches.size):
        square += (1 / affine.stretches[k] ** 2 - 1) * dot(affine.axes[k], buffer) ** 2
    return square


@inner
def height(fence: Affine, x: Array, buffer: Array) -> float:
    """Return S at x."""
    if fence.centre.size == 0:
        return 0.0
    square = squared_radius(fence, x, buffer)
    return 0.0 if square <= 1 else stand_in(0.5 * np.log(square), 0.0)


def heights(fence: Affine, points: Array) -> Array:
    """Return S at each row."""
    buffer = np.empty(points.shape[1])
    found = np.empty(len(points))
    _heights(fence, np.array(points, order="C"), found, buffer)
    return found


@entry
def _heights(fence: Affine, points: Array, found: Array, buffer: Array) -> None:
    for row in range(len(points)):
        found[row] = height(fence, points[row], buffer)
