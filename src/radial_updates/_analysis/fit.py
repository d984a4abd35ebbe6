"""Fits of tau_int over the step size sigma, and of the best sigma over the dimension."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import Polynomial, polyvander

from radial_updates._types import Array

#: How the points of a fit are weighted: 1/tau_int^2, 1/error^2, or all alike.
WEIGHTS = ("relative", "errors", "equal")


@dataclass(frozen=True)
class LinearFit:
    """Coefficients, their covariance from the points' errors, and chi^2 by those errors."""

    coefficients: Array
    covariance: Array
    chi2: float
    dof: int

    def error_of(self, gradient: Array) -> float:
        """Return the error of a function of the coefficients, from its gradient."""
        return math.sqrt(gradient @ self.covariance @ gradient)


@dataclass(frozen=True)
class Minimum:
    """The best step size, and tau_int there."""

    sigma: float = math.nan
    sigma_error: float = math.nan
    tau_int: float = math.nan
    tau_int_error: float = math.nan


def linear_fit(design: Array, values: Array, errors: Array, scales: Array) -> LinearFit:
    """Minimise the residuals in units of ``scales``. With too few points, all is NaN."""
    points, size = design.shape
    if points < size:
        return LinearFit(np.full(size, np.nan), np.full((size, size), np.nan), math.nan, 0)
    solver = np.linalg.pinv(design / scales[:, None]) / scales
    coefficients = solver @ values
    chi2 = float(np.sum(((design @ coefficients - values) / errors) ** 2))
    return LinearFit(coefficients, (solver * errors**2) @ solver.T, chi2, points - size)


def ansatz_terms(sigma: Array) -> Array:
    """Return the terms of the paper's ansatz tau_int = a/sigma^2 + b sigma + c, as columns."""
    return np.column_stack([sigma**-2.0, sigma, np.ones_like(sigma)])


def fit_ansatz(sigma: Array, tau_int: Array, errors: Array, weights: str) -> LinearFit:
    """Fit (a, b, c)."""
    scales = dict(zip(WEIGHTS, (tau_int, errors, np.ones_like(errors)), strict=True))[weights]
    return linear_fit(ansatz_terms(sigma), tau_int, errors, scales)


def ansatz_minimum(fit: LinearFit) -> tuple[float, float]:
    """Return sigma_min = (2a/b)^(1/3) and its error. The paper prints (a/b)^(1/3)."""
    a, b, _ = fit.coefficients
    if not (a > 0 and b > 0):
        return math.nan, math.nan
    sigma = (2 * a / b) ** (1 / 3)
    return sigma, fit.error_of(sigma / 3 * np.array([1 / a, -1 / b, 0]))


def local_minimum(sigma: Array, tau_int: Array, errors: Array) -> Minimum:
    """Return the minimum without the ansatz; all is NaN if the points do not bracket one.

    A quartic in ln sigma is fitted to ln tau_int at the points within 60 % of the lowest one. On
    the exact curves, its bias is below half of the statistical error of 1e6 steps a point.
    """
    near = tau_int < 1.6 * np.min(tau_int, initial=math.inf)
    if near.sum() < 5:
        return Minimum()
    centre = sigma[np.argmin(tau_int)]
    u, relative = np.log(sigma[near] / centre), (errors / tau_int)[near]
    fit = linear_fit(polyvander(u, 4), np.log(tau_int[near]), relative, relative)
    curve = Polynomial(fit.coefficients)
    roots = curve.deriv().roots()
    inside = [x.real for x in roots if x.imag == 0 and u.min() < x.real < u.max()]
    best = min(inside, key=curve, default=None)
    if best is None or curve.deriv(2)(best) <= 0:
        return Minimum()
    powers = best ** np.arange(5)
    shift = fit.error_of(np.append(0, np.arange(1, 5) * powers[:-1])) / curve.deriv(2)(best)
    at, least = centre * math.exp(best), math.exp(curve(best))
    return Minimum(at, at * shift, least, least * fit.error_of(powers))


def fit_power_law(x: Array, y: Array, errors: Array) -> LinearFit:
    """Fit (p, ln A) of y = A x^p."""
    return linear_fit(np.vander(np.log(x), 2), np.log(y), errors / y, errors / y)


def fit_inverse_root(dim: Array, sigma: Array, errors: Array) -> LinearFit:
    """Fit (sigma*,) of sigma = sigma* / sqrt(d) (Theorem 5)."""
    return linear_fit(dim[:, None] ** -0.5, sigma, errors, errors)
