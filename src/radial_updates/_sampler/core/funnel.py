"""The part of a frame that removes a funnel, by writing coordinates in non-centred form.

In a funnel, the width of some coordinates, the children, depends on a few others, their parents.
A child has a prior and a likelihood that are both about normal, and the ratio of their widths is
e^t. With cos = 1 / sqrt(1 + e^2t) and sin = e^t cos, its law given the parents has a width in
proportion to cos, and the mean sin^2 a + sin cos b + cos^2 m. So

    x = sin^2 a + sin cos b + cos^2 m + cos u,

where t, a, b and m are linear in the parents. In a centred model, a is the mean of the prior and
m that of the data. The term b is for a model that is written non-centred, though its data
are strong.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.core.compiler import inner
from radial_updates._types import Array, Numeric


@inner
def shares(t: Numeric) -> tuple[Numeric, Numeric]:
    """Return sin = e^t cos and cos = 1 / sqrt(1 + e^2t)."""
    ratio = np.exp(t)
    cos = 1 / np.sqrt(1 + ratio * ratio)
    return ratio * cos, cos


@inner
def _mean(sin: Numeric, cos: Numeric, a: Numeric, b: Numeric, m: Numeric) -> Numeric:
    return sin * sin * a + sin * cos * b + cos * cos * m


class Funnel(NamedTuple):
    """The map u -> x. Each array has a row for each child, and no child is a parent."""

    children: NDArray[np.int64]
    parents: NDArray[np.int64]
    #: The constant terms of t, a, b and m, of shape (children, 4).
    constants: Array
    #: The coefficients of the parents in t, a, b and m, of shape (children, parents, 4).
    coefficients: Array

    def undo(self, x: Array) -> tuple[Array, Array]:
        """Return u and ln|det dx/du| for each row."""
        if not self.children.size:
            return x, np.zeros(len(x))
        parents = x.T[self.parents].swapaxes(1, 2)  # The shape is (children, rows, parents).
        forms = parents @ self.coefficients + self.constants[:, None]
        t, a, b, m = forms.T
        sin, cos = shares(t)
        u = x.copy()
        u[:, self.children] = (x[:, self.children] - _mean(sin, cos, a, b, m)) / cos
        return u, np.log(cos).sum(axis=1)


NO_FUNNEL = Funnel(
    np.zeros(0, np.int64), np.zeros((0, 0), np.int64), np.zeros((0, 4)), np.zeros((0, 0, 4))
)
#: The rows of intermediates that ``apply_funnel`` leaves for ``pull_back_funnel``.
FUNNEL_INTERMEDIATES = 3
_SIN, _COS, _DX_DT = range(FUNNEL_INTERMEDIATES)
#: The places of t, a, b and m along the last axis of the constants and of the coefficients.
_T, _A, _B, _M = range(4)


@inner
def apply_funnel(funnel: Funnel, x: Array, intermediates: Array) -> float:
    """Turn u into x in place, and return ln|det dx/du|."""
    log_volume = 0.0
    for k in range(funnel.children.size):
        t = funnel.constants[k, _T]
        a = funnel.constants[k, _A]
        b = funnel.constants[k, _B]
        m = funnel.constants[k, _M]
        for j in range(funnel.parents.shape[1]):
            parent = x[funnel.parents[k, j]]
            coefficients = funnel.coefficients[k, j]
            t += coefficients[_T] * parent
            a += coefficients[_A] * parent
            b += coefficients[_B] * parent
            m += coefficients[_M] * parent
        sin, cos = shares(t)
        child = funnel.children[k]
        u = x[child]
        x[child] = _mean(sin, cos, a, b, m) + cos * u
        dx_dt = sin * cos * (2 * sin * cos * (a - m) + (cos * cos - sin * sin) * b - sin * u)
        intermediates[_SIN, k] = sin
        intermediates[_COS, k] = cos
        intermediates[_DX_DT, k] = dx_dt
        log_volume += np.log(cos)
    return log_volume


@inner
def pull_back_funnel(funnel: Funnel, gradient: Array, intermediates: Array) -> None:
    """Turn dV/dx into the gradient of V - ln|det dx/du| with respect to u, in place."""
    for k in range(funnel.children.size):
        sin = intermediates[_SIN, k]
        cos = intermediates[_COS, k]
        child = funnel.children[k]
        x_gradient = gradient[child]
        # The second term comes from the volume: -d ln(cos) / dt = sin^2.
        t_gradient = x_gradient * intermediates[_DX_DT, k] + sin * sin
        for j in range(funnel.parents.shape[1]):
            coefficients = funnel.coefficients[k, j]
            mean_derivative = _mean(sin, cos, coefficients[_A], coefficients[_B], coefficients[_M])
            parent = funnel.parents[k, j]
            gradient[parent] += t_gradient * coefficients[_T] + x_gradient * mean_derivative
        gradient[child] = x_gradient * cos
