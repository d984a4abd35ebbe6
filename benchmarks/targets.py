"""The densities on which the samplers are measured, and the measure of effective draws."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import stats

#: A peer with fewer effective draws has not converged, and no ratio is taken over it.
ENOUGH = 100
SEEDS = range(1, 6)
# Rubin's (1981) coaching effects and their standard errors.
EFFECTS = np.array([28.0, 8, -3, 7, -1, 1, 18, 12])
ERRORS = np.array([15.0, 10, 16, 11, 9, 11, 10, 18])


@dataclass(frozen=True)
class Density:
    """A potential written for NumPy or jax.numpy (``xp``), and its gradient for NumPy."""

    dim: int
    potential: Callable[..., Any]
    #: Only those that run under NumPy need one.
    gradient: Callable[[np.ndarray], np.ndarray] | None = None
    #: Points -> the squared radius; for an elliptical density, that of its own metric.
    radius_squared: Callable[[np.ndarray], np.ndarray] = lambda x: np.sum(x * x, axis=-1)
    #: Points -> numbers that are each uniform on (0, 1) under the exact law, where that is known.
    uniforms: Callable[[np.ndarray], np.ndarray] | None = None
    #: If not, ``sample`` is measured on the potential alone.
    differentiable: bool = True


def _placement(dim: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a centre up to 20 off the origin in each coordinate, and scales from 1 to 10."""
    rng = np.random.default_rng(dim)
    return rng.uniform(-20, 20, dim), rng.permutation(np.geomspace(1, 10, dim))


def student_t(dim: int, nu: float) -> Density:
    """An off-centre Student-t with unequal scales; r^2 / d has the law F(d, nu)."""
    centre, scales = _placement(dim)

    def potential(x, xp=np):
        y = (x - centre) / scales
        return (nu + dim) / 2 * xp.log1p(y.dot(y) / nu)

    def gradient(x):
        y = (x - centre) / scales
        return (nu + dim) / (nu + y.dot(y)) * y / scales

    def radius_squared(x):
        return np.sum(((x - centre) / scales) ** 2, -1)

    def uniforms(x):
        radial = stats.f.cdf(radius_squared(x)[..., None] / dim, dim, nu)
        return np.concatenate([radial, stats.t.cdf((x - centre) / scales, nu)], axis=-1)

    return Density(dim, potential, gradient, radius_squared, uniforms)


def gaussian(dim: int) -> Density:
    """A normal law, placed like ``student_t``."""
    centre, scales = _placement(dim)

    def potential(x, xp=np):
        y = (x - centre) / scales
        return y.dot(y) / 2

    return Density(
        dim,
        potential,
        lambda x: (x - centre) / scales**2,
        lambda x: np.sum(((x - centre) / scales) ** 2, -1),
        lambda x: stats.norm.cdf(x, centre, scales),
    )


def correlated_cauchy(dim: int) -> Density:
    """A Cauchy law with correlations 0.8^|i - j|."""
    precision = np.linalg.inv(0.8 ** np.abs(np.subtract.outer(range(dim), range(dim))))
    return Density(
        dim,
        lambda x, xp=np: (1 + dim) / 2 * xp.log1p(x @ precision @ x),
        radius_squared=lambda x: np.sum(x @ precision * x, -1),
        uniforms=stats.cauchy.cdf,
    )


def student_product(dim: int, nu: float) -> Density:
    """Independent Student-t coordinates, whose far mass lies along the axes."""
    return Density(
        dim,
        lambda x, xp=np: (nu + 1) / 2 * xp.log1p(x * x / nu).sum(),
        uniforms=stats.t(nu).cdf,
    )


def joined(first: Density, second: Density) -> Density:
    """Two independent groups of coordinates."""
    cut = first.dim
    return Density(
        cut + second.dim,
        lambda x, xp=np: first.potential(x[:cut], xp) + second.potential(x[cut:], xp),
        uniforms=lambda x: np.concatenate(
            [first.uniforms(x[..., :cut]), second.uniforms(x[..., cut:])], axis=-1
        ),
    )


def rotated(density: Density) -> Density:
    """The same law after a random rotation."""
    rotation = stats.ortho_group.rvs(density.dim, random_state=0)
    return Density(
        density.dim,
        lambda x, xp=np: density.potential(x @ rotation, xp),
        uniforms=lambda x: density.uniforms(x @ rotation),
    )


def without_gradient(density: Density) -> Density:
    """The same law as a black box, which gives V and nothing else."""
    return replace(density, gradient=None, differentiable=False)


def funnel(dim: int) -> Density:
    """Neal's: x[0] is normal with a width of 3, and the logarithm of the others' variance."""
    return Density(
        dim,
        lambda x, xp=np: x[0] ** 2 / 18 + (dim - 1) * x[0] / 2 + x[1:] @ x[1:] / 2 * xp.exp(-x[0]),
        uniforms=lambda x: stats.norm.cdf(
            np.concatenate([x[..., :1] / 3, x[..., 1:] * np.exp(-x[..., :1] / 2)], axis=-1)
        ),
    )


def centred_schools() -> Density:
    """In x = (mu, ln tau, theta). Given tau the rest is normal, so its law is a quadrature."""
    grid = np.linspace(-20, 8, 5601)
    variances = ERRORS**2 + np.exp(2 * grid)[:, None]
    precision = (1 / variances).sum(axis=1) + 1 / 25
    misfit = (EFFECTS**2 / variances).sum(1) - (EFFECTS / variances).sum(1) ** 2 / precision
    logs = grid - np.log1p(np.exp(2 * grid) / 25)
    mass = np.exp(logs - (misfit + np.log(variances).sum(axis=1) + np.log(precision)) / 2)

    def potential(x, xp=np):
        eta = (x[2:] - x[0]) * xp.exp(-x[1])
        return eight_schools().potential(xp.concatenate([x[:2], eta]), xp) + 8 * x[1]

    levels = (np.cumsum(mass) - mass / 2) / mass.sum()
    return Density(10, potential, uniforms=lambda x: np.interp(x[..., 1:2], grid, levels))


def eight_schools() -> Density:
    """Non-centred, in x = (mu, ln tau, eta), with mu ~ N(0, 5^2) and tau ~ half-Cauchy(5)."""

    def potential(x, xp=np):
        mu, tau, eta = x[0], xp.exp(x[1]), x[2:]
        misfit = (mu + tau * eta - EFFECTS) / ERRORS
        prior = mu * mu / 50 + xp.log1p(tau * tau / 25) - x[1]
        return prior + (eta.dot(eta) + misfit.dot(misfit)) / 2

    def gradient(x):
        mu, tau, eta = x[0], np.exp(x[1]), x[2:]
        pull = (mu + tau * eta - EFFECTS) / ERRORS**2
        by_log_tau = 2 * tau * tau / (25 + tau * tau) - 1 + tau * pull.dot(eta)
        return np.concatenate([[mu / 25 + pull.sum(), by_log_tau], eta + tau * pull])

    return Density(10, potential, gradient)


def start(density: Density, seed: int) -> np.ndarray:
    """Return a point near the origin."""
    return np.random.default_rng(seed).uniform(-1, 1, density.dim)


def effective_draws(density: Density, draws: np.ndarray) -> float:
    """Return ArviZ's least bulk or tail effective size, over coordinates and the squared radius."""
    import arviz

    series = [*np.moveaxis(draws, -1, 0), density.radius_squared(draws)]
    return min(float(arviz.ess(one, method=kind)) for one in series for kind in ("bulk", "tail"))


def rounded(value: float) -> str:
    """Return a whole number, or two significant digits below 10."""
    return f"{value:.0f}" if value >= 10 else f"{value:.2g}"


def ratio_cell(own: float, peer: float, peer_effective: float) -> str:
    """Return the ratio of two rates, unless the peer has not converged."""
    return rounded(own / peer) if peer_effective >= ENOUGH else "the peer failed"
