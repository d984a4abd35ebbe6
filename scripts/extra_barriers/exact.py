"""The models' expectation values, without sampling."""

import math

import numpy as np
from scipy.integrate import quad
from scipy.linalg import block_diag, expm

from scripts.common.storage import Array
from scripts.common.walls import Cos2, Hubbard, cos2_moment

# One species on two sites has the states: empty, site 0, site 1, both.
_OCCUPATIONS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
#: Particles minus holes on each site, in the 16 states of both species.
_CHARGES = (_OCCUPATIONS[:, None] - _OCCUPATIONS[None, :]).reshape(16, 2)


def exact_means(model: Cos2 | Hubbard) -> dict[str, float]:
    """Return the mean of each of the model's observables."""
    if isinstance(model, Cos2):
        norm, first, second = (cos2_moment(power) for power in range(3))
        return {"norm_squared": model.dim * second / norm, "abs_sum": model.dim * first / norm}
    return {"norm_squared": _norm_squared(model), "summed_radius": _summed_radius(model)}


def plane_quadrature(model: Cos2 | Hubbard, half_width: float, points: int) -> tuple[Array, Array]:
    """Return a square grid of points in d = 2, and the normalised density at each of them."""
    axis = np.linspace(-half_width, half_width, points)
    grid = np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1).reshape(-1, 2)
    weights = np.exp([-model.potential(point) for point in grid])
    return grid, weights / (weights.sum() * (axis[1] - axis[0]) ** 2)


def _state_weights(model: Hubbard, shift: Array) -> Array:
    """Return the diagonal of T^Nt for the transfer matrix T = (K x K) e^(-U delta (q + k)^2 / 2).

    A determinant is a trace over the states of one species, in which a field enters as
    e^(i phi n). Averaging e^(i phi (q + k)) over the Gaussian gives the diagonal factor of T. So
    with the shift k, tr T^Nt is proportional to the mean of e^(i k . sum_t phi_t).
    """
    hop = block_diag(1, expm(model.hopping * np.array([[0, 1], [1, 0]])), 1)
    energies = model.variance / 2 * np.sum((_CHARGES + shift[..., None, :]) ** 2, axis=-1)
    transfer = np.kron(hop, hop) * np.exp(-energies)[..., None, :]
    return np.linalg.matrix_power(transfer, model.slices).diagonal(axis1=-2, axis2=-1)


def _norm_squared(model: Hubbard) -> float:
    """In a state of charge q, the square of a field averages to U delta - (U delta q)^2."""
    weights = _state_weights(model, np.zeros(2))
    squares = np.sum(model.variance - (model.variance * _CHARGES) ** 2, axis=1)
    return model.slices * np.average(squares, weights=weights)


def _summed_radius(model: Hubbard) -> float:
    """Integrate the characteristic function: <O> = int_0^inf (1 - its mean over angles) dk/k^2."""
    angles = np.linspace(0, math.pi, 128, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    norm = _state_weights(model, np.zeros(2)).sum()

    def integrand(k: float) -> float:
        return (1 - _state_weights(model, k * circle).sum(axis=-1).mean() / norm) / k**2

    # The function peaks at minus each charge, with the width 1 / sqrt(U beta), and then dies out.
    edge = math.sqrt(2) + 8 / math.sqrt(model.interaction * model.beta)
    return quad(integrand, 0, edge, points=[1, math.sqrt(2)])[0] + 1 / edge
