"""Two potentials with infinite barriers, from Temmen et al., arXiv:2504.01575."""

import math

import numba
import numpy as np
from scipy.integrate import quad

from scripts.common.models import Model, compiled
from scripts.common.storage import Array


@compiled
def _cos2_potential(x: Array, _: Array) -> float:
    value = 0.0
    for each in x:
        value += each * each / 8 - math.log(math.cos(each) ** 2)
    return value


@compiled
def _cos2_gradient(x: Array, _: Array, out: Array) -> None:
    for i in range(x.size):
        out[i] = x[i] / 4 + 2 * math.tan(x[i])


class Cos2(Model):
    """V = sum of x_i^2/8 - ln cos^2 x_i, with a wall wherever an x_i is an odd multiple of pi/2."""

    #: The duration of a trajectory: a little over a quarter period in the central well.
    length = 1.0

    def __init__(self, dim: int) -> None:
        super().__init__(_cos2_potential, _cos2_gradient)
        self.dim = dim

    def side(self, x: Array) -> Array:
        """Return a sign that changes at every wall, for points along the last axis."""
        return np.where(np.cos(x).prod(axis=-1) > 0, 1, -1)

    def observables(self, x: Array) -> dict[str, Array]:
        """Return sum of x_i^2 and sum of |x_i|, for points along the last axis."""
        return {"norm_squared": np.sum(x * x, axis=-1), "abs_sum": np.abs(x).sum(axis=-1)}


@numba.njit
def _first_row(
    phi: Array, stay: float, hop: float, phases: Array
) -> tuple[complex, complex, float]:
    """Return the first row of prod_t K e^(i a_t sigma_z), and s; leave each e^(i a_t) in phases."""
    left, right, total = 1 + 0j, 0j, 0.0
    for t in range(0, phi.size, 2):
        angle, total = (phi[t] - phi[t + 1]) / 2, total + (phi[t] + phi[t + 1]) / 2
        phase = complex(math.cos(angle), math.sin(angle))
        left, right = stay * left + hop * right, hop * left + stay * right
        left, right = left * phase, right * phase.conjugate()
        phases[t], phases[t + 1] = phase.real, phase.imag
    return left, right, total


@compiled
def _hubbard_potential(phi: Array, model: Array) -> float:
    left, _, total = _first_row(phi, model[1], model[2], np.empty(phi.size))
    value = -math.log(4 * (math.cos(total) + left.real) ** 2)
    for each in phi:
        value += each * each / (2 * model[0])
    return value


@compiled
def _hubbard_gradient(phi: Array, model: Array, out: Array) -> None:
    variance, stay, hop = model[0], model[1], model[2]
    left, right, total = _first_row(phi, stay, hop, out)
    inverse, sine = 1 / (math.cos(total) + left.real), math.sin(total)
    # Going back, the first row of the product up to a slice meets the first column of the rest.
    upper, lower = 1 + 0j, 0j
    for t in range(phi.size - 2, -1, -2):
        phase, by_angle = complex(out[t], out[t + 1]), (right * lower - left * upper).imag
        out[t] = phi[t] / variance + (sine - by_angle) * inverse
        out[t + 1] = phi[t + 1] / variance + (sine + by_angle) * inverse
        upper, lower = upper * phase, lower * phase.conjugate()
        upper, lower = stay * upper + hop * lower, hop * upper + stay * lower
        left, right = left * phase.conjugate(), right * phase
        left, right = stay * left - hop * right, stay * right - hop * left


class Hubbard(Model):
    """The two-site Hubbard model in the particle/hole basis, with the exponential discretisation.

    V = sum of phi^2 / (2 U delta) - ln |det(1 + prod_t K diag(e^(i phi_t)))|^2, where
    K = exp(delta kappa sigma_x) and delta = beta / Nt. Element 2 t + x of phi is on site x.

    With s = sum of phi / 2 and a_t = (phi_t0 - phi_t1) / 2, the determinant is 2 e^(i s) D, where
    D = cos s + Re (prod_t K e^(i a_t sigma_z))_00. D is real, so its zeros are walls.
    """

    def __init__(self, slices: int, interaction: float, beta: float, kappa: float) -> None:
        self.slices, self.interaction, self.beta, self.kappa = slices, interaction, beta, kappa
        self.dim, self.hopping = 2 * slices, kappa * beta / slices
        #: U delta, the variance of a field without the determinant.
        self.variance = interaction * beta / slices
        #: The duration of a trajectory: a quarter period of the Gaussian part.
        self.length = math.pi / 2 * math.sqrt(self.variance)
        numbers = self.variance, math.cosh(self.hopping), math.sinh(self.hopping)
        super().__init__(_hubbard_potential, _hubbard_gradient, numbers)

    def side(self, phi: Array) -> Array:
        """Return the sign of D, for fields along the last axis."""
        _, stay, hop = self.parameters
        left, right = 1, 0
        for phase in np.exp(0.5j * (phi[..., 0::2] - phi[..., 1::2])).T:
            left, right = (stay * left + hop * right) * phase, (hop * left + stay * right) / phase
        return np.where(np.cos(phi.sum(axis=-1) / 2) + np.real(left) > 0, 1, -1)

    def observables(self, phi: Array) -> dict[str, Array]:
        """Return sum of phi^2 and O = sqrt(sum_x (sum_t phi)^2), for fields along the last axis."""
        summed = np.hypot(phi[..., 0::2].sum(axis=-1), phi[..., 1::2].sum(axis=-1))
        return {"norm_squared": np.sum(phi * phi, axis=-1), "summed_radius": summed}


def cos2_moment(power: int) -> float:
    """Return the integral of x^power e^-V over x > 0, for one coordinate of the toy model."""
    return quad(lambda x: x**power * math.exp(-x * x / 8) * math.cos(x) ** 2, 0, 30, limit=200)[0]
