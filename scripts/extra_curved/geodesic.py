"""A random walk along geodesics of hyperbolic space, for many chains at once.

A point is its distance r from the origin and a unit direction. The step is isotropic, and so
symmetric: it needs no volume element, which makes it an independent test of the library's.
"""

import numpy as np

from scripts.common.storage import Array


def geodesic_step(radius: Array, direction: Array, tangent: Array) -> tuple[Array, Array]:
    """Follow each row of ``tangent``, whose part along ``direction`` points outwards.

    On the hyperboloid the new point is cosh(l) X + sinh(l) T. Its spatial part is taken in units
    of e^r, so that nothing overflows.
    """
    length = np.linalg.norm(tangent, axis=1)
    outward = (tangent * direction).sum(axis=1)
    sideways = tangent - outward[:, None] * direction
    shrink, stretch = np.exp(-radius), np.sinh(length) / length
    along = (np.cosh(length) * (1 - shrink**2) + stretch * outward * (1 + shrink**2)) / 2
    spatial = along[:, None] * direction + (stretch * shrink)[:, None] * sideways
    size = np.linalg.norm(spatial, axis=1)  # sinh(r') / e^r
    return radius + np.log(size + np.hypot(size, shrink)), spatial / size[:, None]
