"""Further laws with exact draws, each of which asks warm-up for another kind of plan."""

import numpy as np
from scipy import stats

from tests.laws import Law


def student_product(dim, nu):
    """Independent Student-t coordinates, whose far mass lies along the axes."""
    return Law(
        dim,
        lambda x: (nu + 1) / 2 * np.log1p(x * x / nu).sum(axis=-1),
        lambda x: (nu + 1) * x / (nu + x * x),
        lambda rng, count: rng.standard_t(nu, (count, dim)),
        lambda x: stats.t.cdf(x, nu),
    )


def mixed(law, matrix):
    """The law of ``matrix @ y``, where y follows the given law."""
    inverse = np.linalg.inv(matrix)
    return Law(
        law.dim,
        lambda x: law.potential(x @ inverse.T),
        lambda x: law.gradient(inverse @ x) @ inverse,
        lambda rng, count: law.draw(rng, count) @ matrix.T,
        lambda x: law.uniforms(x @ inverse.T),
    )


def banana(dim, curvature=0.5):
    """Pairs of coordinates along a parabola, which no kind of frame makes straight."""

    def shifted(x, sign):
        y = x.copy()
        y[..., 1::2] += sign * curvature * x[..., ::2] ** 2
        return y

    def gradient(x):
        y = shifted(x, -1)
        y[::2] -= 2 * curvature * x[::2] * y[1::2]
        return y

    return Law(
        dim,
        lambda x: (shifted(x, -1) ** 2).sum(axis=-1) / 2,
        gradient,
        lambda rng, count: shifted(rng.standard_normal((count, dim)), 1),
        lambda x: stats.norm.cdf(shifted(x, -1)),
    )
