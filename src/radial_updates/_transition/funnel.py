"""The non-centred form of coordinates whose width is set by others.

    x_i = a_i + w_i u_i,    1 / w_i^2 = exp(floor_i) + exp(t_i)

The anchor a and the exponent t are linear in a few parents, which the map leaves as they are. The
two terms of the precision are those of a prior and a likelihood, of which one has a scale that is
sampled as its logarithm. A coordinate with no parents has w = 1 and a = 0.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from radial_updates._transition.engine import Engine
from radial_updates._types import Array, Numeric

#: The most parents of a coordinate.
PARENTS = 4
#: An exponent or a floor that adds nothing to the precision.
ABSENT = -1e4


class Funnel(NamedTuple):
    """Each array has a row for each coordinate; the linear ones have a constant in front."""

    parents: Numeric
    floors: Array
    exponents: Array
    anchors: Array

    def shape(self, u: Array, xp: Any = np) -> tuple[Array, Array, Array]:
        """Return a, ln w and t, for one point or each row; x will do in place of u."""
        given = u[..., self.parents]
        exponent = self.exponents[:, 0] + (self.exponents[:, 1:] * given).sum(axis=-1)
        anchor = self.anchors[:, 0] + (self.anchors[:, 1:] * given).sum(axis=-1)
        return anchor, -0.5 * xp.logaddexp(self.floors, exponent), exponent

    def apply(self, engine: Engine, u: Array) -> tuple[Array, Numeric]:
        """Return x, and ln|det dx/du|."""
        anchor, log_width, _ = self.shape(u, engine.xp)
        return anchor + engine.xp.exp(log_width) * u, log_width.sum()

    def pull(self, engine: Engine, u: Array, gradient: Callable[[Array], Array]) -> Array:
        """Return d/du of V - ln|det dx/du|, given x -> dV/dx."""
        anchor, log_width, exponent = self.shape(u, engine.xp)
        width = engine.xp.exp(log_width)
        by_x = gradient(anchor + width * u)
        by_exponent = 0.5 * engine.xp.exp(exponent + 2 * log_width) * (1 - by_x * width * u)
        shares = by_exponent[:, None] * self.exponents[:, 1:] + by_x[:, None] * self.anchors[:, 1:]
        return by_x * width + engine.totals(shares.ravel(), self.parents.ravel(), u.size)

    def undo(self, x: Array) -> tuple[Array, Array]:
        """Return u and ln|det dx/du| for each row."""
        anchor, log_width, _ = self.shape(x)
        return (x - anchor) * np.exp(-log_width), log_width.sum(axis=1)


def no_funnel(dim: int) -> Funnel:
    """Return the map x = u."""
    exponents = np.zeros((dim, PARENTS + 1))
    exponents[:, 0] = ABSENT
    return Funnel(np.zeros((dim, PARENTS), int), np.zeros(dim), exponents, 0 * exponents)
