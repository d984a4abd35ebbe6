"""The non-centred form of coordinates whose width a few others, their parents, set.

Such a coordinate has a prior and a likelihood that are both about normal, and the ratio of their
widths is e^t. With cos = 1 / sqrt(1 + e^2t) and sin = e^t cos, its law given the parents has a
width in proportion to cos, and the mean sin^2 a + sin cos b + cos^2 m. So

    x = sin^2 a + sin cos b + cos^2 m + cos u,

where t, a, b and m are linear in the parents. A centred model has the prior's mean for a and the
data's for m. One that is written non-centred, though its data are strong, needs b.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.core.compiler import inner
from radial_updates._types import Array, Numeric


@inner
def shares(t: Numeric) -> tuple[Numeric, Numeric]:
    """Return sin and cos."""
    ratio = np.exp(t)
    cos = 1 / np.sqrt(1 + ratio * ratio)
    return ratio * cos, cos


@inner
def _mean(sin: Numeric, cos: Numeric, a: Numeric, b: Numeric, m: Numeric) -> Numeric:
    return sin * sin * a + sin * cos * b + cos * cos * m


class Funnel(NamedTuple):
    """Each array has a row for each child. No child is a parent."""

    children: NDArray[np.int64]
    parents: NDArray[np.int64]
    #: The constants of t, a, b and m, and their coefficients, of shape (children, parents, 4).
    constants: Array
    coefficients: Array

    def undo(self, x: Array) -> tuple[Array, Array]:
        """Return u and ln|det dx/du| for each row."""
        if not self.children.size:
            return x, np.zeros(len(x))
        forms = x.T[self.parents].swapaxes(1, 2) @ self.coefficients + self.constants[:, None]
        t, a, b, m = forms.T
        (sin, cos), u = shares(t), x.copy()
        u[:, self.children] = (x[:, self.children] - _mean(sin, cos, a, b, m)) / cos
        return u, np.log(cos).sum(axis=1)


NO_FUNNEL = Funnel(
    np.zeros(0, np.int64), np.zeros((0, 0), np.int64), np.zeros((0, 4)), np.zeros((0, 0, 4))
)
#: The rows of the notes that ``apply_funnel`` leaves for ``pull_funnel``.
_SIN, _COS, _BY_T = FUNNEL_NOTES = range(3)


@inner
def apply_funnel(funnel: Funnel, x: Array, notes: Array) -> float:
    """Turn u into x in place, and return ln|det dx/du|."""
    volume = 0.0
    for k in range(funnel.children.size):
        constants, child = funnel.constants[k], funnel.children[k]
        t, a, b, m = constants[0], constants[1], constants[2], constants[3]
        for j in range(funnel.parents.shape[1]):
            parent, by = x[funnel.parents[k, j]], funnel.coefficients[k, j]
            t, a, b, m = (
                t + by[0] * parent,
                a + by[1] * parent,
                b + by[2] * parent,
                m + by[3] * parent,
            )
        (sin, cos), u = shares(t), x[child]
        x[child] = _mean(sin, cos, a, b, m) + cos * u
        by_t = sin * cos * (2 * sin * cos * (a - m) + (cos * cos - sin * sin) * b - sin * u)
        notes[_SIN, k], notes[_COS, k], notes[_BY_T, k] = sin, cos, by_t
        volume += np.log(cos)
    return volume


@inner
def pull_funnel(funnel: Funnel, slope: Array, notes: Array) -> None:
    """Turn dV/dx into d/du of V - ln|det dx/du|."""
    for k in range(funnel.children.size):
        sin, cos, by_x = notes[_SIN, k], notes[_COS, k], slope[funnel.children[k]]
        by_t = by_x * notes[_BY_T, k] + sin * sin
        for j in range(funnel.parents.shape[1]):
            by = funnel.coefficients[k, j]
            slope[funnel.parents[k, j]] += by_t * by[0] + by_x * _mean(
                sin, cos, by[1], by[2], by[3]
            )
        slope[funnel.children[k]] = by_x * cos
