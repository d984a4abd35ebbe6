"""Substitutions r = f(z) of Algorithm 2, held as z -> ln r so that r itself is never formed."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from radial_updates._errors import InputError, one_of
from radial_updates._types import Numeric


@dataclass(frozen=True)
class Substitution:
    """An increasing change of variable r = f(z); a radial update takes additive steps in z.

    Write the three functions with operators, NumPy's ufuncs and ``np.where``: they then also
    serve the compiled walk and JAX.

    Attributes:
        log_radius: z -> ln r. It returns NaN for a z that stands for no radius.
        inverse: ln r -> z. It returns NaN for a radius that the substitution does not reach.
        log_derivative: z -> ln(d ln r / dz).
        name: What results and messages call it.
    """

    log_radius: Callable[[Numeric], Numeric]
    inverse: Callable[[Numeric], Numeric]
    log_derivative: Callable[[Numeric], Numeric]
    name: str = "custom"


def log_jacobian(substitution: Substitution, z: Numeric, log_radius: Numeric, dim: int) -> Numeric:
    """Return ln|det J| = (d - 1) ln f(z) + ln f'(z) = d ln r + ln(d ln r / dz).

    The effective potential (Definition 3.13) is V_eff = V - ln|det J|.
    """
    return dim * log_radius + substitution.log_derivative(z)


def log_cosh(z: Numeric) -> Numeric:
    """Return ln cosh z, also where cosh z overflows."""
    return np.logaddexp(z, -z) - math.log(2)


# Named functions rather than lambdas, so that substitutions can be sent to other processes.
def _same(z: Numeric) -> Numeric:
    return z


def _zero(z: Numeric) -> Numeric:
    return 0.0 * z


def _minus_log(z: Numeric) -> Numeric:
    return -np.log(z)


def _z_minus_exp(z: Numeric) -> Numeric:
    return z - np.exp(-z)


def _z_minus_exp_inverse(log_radius: Numeric) -> Numeric:
    """Solve z - e^-z = ln r by Newton's method, from a guess that is right at both ends."""
    z = np.where(log_radius > 0, log_radius, -np.log1p(np.abs(log_radius)))
    for _ in range(6):
        z = z + (log_radius - _z_minus_exp(z)) / (1 + np.exp(-z))
    return z


def _z_minus_exp_log_derivative(z: Numeric) -> Numeric:
    return np.logaddexp(0.0, -z)


def _sinh_sinh(z: Numeric) -> Numeric:
    return np.sinh(np.sinh(z))


def _sinh_sinh_inverse(log_radius: Numeric) -> Numeric:
    return np.arcsinh(np.arcsinh(log_radius))


def _sinh_sinh_log_derivative(z: Numeric) -> Numeric:
    return log_cosh(np.sinh(z)) + log_cosh(z)


SUBSTITUTIONS = {
    substitution.name: substitution
    for substitution in (
        # r = z: the corollary's r -> r + gamma, for exponential potentials.
        Substitution(np.log, np.exp, _minus_log, "identity"),
        # r = e^z: Algorithm 1, for polynomial potentials.
        Substitution(_same, _same, _zero, "exp"),
        # r = exp(e^z): the corollary's r -> r^(e^gamma). It reaches r > 1 only.
        Substitution(np.exp, np.log, _same, "exp_exp"),
        # r = exp(z - e^-z): polynomial potentials, with exponential growth towards r = 0 too.
        Substitution(
            _z_minus_exp, _z_minus_exp_inverse, _z_minus_exp_log_derivative, "exp_z_minus_exp"
        ),
        # r = exp(sinh z): logarithmic potentials, that is power-law tails.
        Substitution(np.sinh, np.arcsinh, log_cosh, "exp_sinh"),
        # r = exp(sinh sinh z): potentials like d ln r + 2 ln ln r.
        Substitution(_sinh_sinh, _sinh_sinh_inverse, _sinh_sinh_log_derivative, "exp_sinh_sinh"),
    )
}


def as_substitution(substitution: str | Substitution) -> Substitution:
    """Return the substitution of that name, or the user's own once it is found consistent."""
    if not isinstance(substitution, Substitution):
        return one_of("substitution", substitution, SUBSTITUTIONS)
    if substitution not in _consistent:
        _check_consistent(substitution)
        _consistent.add(substitution)
    return substitution


_consistent = set(SUBSTITUTIONS.values())


def _check_consistent(substitution: Substitution) -> None:
    """Refuse a wrong inverse or derivative, which would bias every chain without a sign."""
    z, h = np.array([-1.3, -0.4, 0.3, 0.9, 1.7]), 1e-6
    with np.errstate(all="ignore"):
        try:
            log_radius = substitution.log_radius(z)
            slope = (substitution.log_radius(z + h) - substitution.log_radius(z - h)) / (2 * h)
            misses = {
                "inverse is not the inverse of log_radius": substitution.inverse(log_radius) - z,
                "log_derivative is not ln of the derivative of log_radius": (
                    substitution.log_derivative(z) - np.log(slope)
                ),
            }
        except TypeError as error:
            raise InputError(
                f"substitution {substitution.name!r} must accept arrays: "
                f"write it with NumPy's functions, not those of math ({error})"
            ) from None
    for fault, miss in misses.items():
        wrong = np.isfinite(log_radius) & ~(np.abs(miss) < 1e-4)
        if wrong.any():
            raise InputError(f"substitution {substitution.name!r}: {fault} at z = {z[wrong][0]}")
