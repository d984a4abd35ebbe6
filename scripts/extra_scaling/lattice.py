"""The Hubbard model at half filling on any bipartite graph.

V = sum of phi^2 / (2 U delta) - ln |det(1 + B_1 ... B_Nt)|^2, with B_t = K diag(e^(i phi_t)) and
K = exp(delta kappa h) for the graph's adjacency matrix h.
Element t * sites + x of phi is on site x.
"""

import math
from collections.abc import Mapping
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

from scripts.common.models import Model, compiled
from scripts.common.storage import Array
from scripts.common.walls import Cos2, Hubbard
from scripts.extra_scaling.runs import TOY

Complex = NDArray[np.complex128]


@numba.njit(inline="always")
def _hopped(hop: Array, matrix: Complex, row: int, column: int) -> complex:
    """Return an element of K times a complex matrix, for a flat K."""
    size = len(matrix)
    real = imaginary = 0.0
    for k in range(size):
        real += hop[row * size + k] * matrix[k, column].real
        imaginary += hop[row * size + k] * matrix[k, column].imag
    return complex(real, imaginary)


@numba.njit
def _products(phi: Array, hop: Array, sites: int) -> tuple[Complex, Complex]:
    """Return the transpose of B_1 ... B_t for each t from 0, and each e^(i phi)."""
    products = np.zeros((phi.size // sites + 1, sites, sites), np.complex128)
    phases = np.empty(phi.size, np.complex128)
    for x in range(sites):
        products[0, x, x] = 1
    for t in range(len(products) - 1):
        before = products[t]
        for x in range(sites):
            phase = complex(math.cos(phi[t * sites + x]), math.sin(phi[t * sites + x]))
            phases[t * sites + x] = phase
            for y in range(sites):
                products[t + 1, x, y] = phase * _hopped(hop, before, x, y)
    return products, phases


@numba.njit(error_model="numpy")
def _invert(transposed: Complex) -> tuple[float, Complex]:
    """Return ln |det(1 + B)|^2 and (1 + B)^-1. Unlike LAPACK's wrappers, this never raises."""
    size = len(transposed)
    rows = np.zeros((size, 2 * size), np.complex128)
    for x in range(size):
        for y in range(size):
            rows[x, y] = transposed[y, x]
        rows[x, x] += 1
        rows[x, size + x] = 1
    log_weight = 0.0
    for column in range(size):
        best = column
        largest = 0.0
        for x in range(column, size):
            square = rows[x, column].real ** 2 + rows[x, column].imag ** 2
            if square > largest:
                best = x
                largest = square
        log_weight += np.log(largest)
        reciprocal = rows[best, column].conjugate() * (1 / largest)
        for y in range(2 * size):
            scaled = rows[best, y] * reciprocal
            rows[best, y] = rows[column, y]
            rows[column, y] = scaled
        for x in range(size):
            if x != column:
                factor = rows[x, column]
                for y in range(column, 2 * size):
                    rows[x, y] -= factor * rows[column, y]
    return log_weight, rows[:, size:]


@compiled
def _potential(phi: Array, model: Array) -> float:
    products, _ = _products(phi, model[2:], int(model[1]))
    value = -_invert(products[-1])[0]
    for each in phi:
        value += each * each / (2 * model[0])
    return value


@compiled
def _gradient(phi: Array, model: Array, out: Array) -> None:
    """The determinant adds 2 Im of the diagonal of B_(t+1) ... B_Nt (1 + B)^-1 B_1 ... B_t."""
    sites = int(model[1])
    hop = model[2:]
    products, phases = _products(phi, hop, sites)
    rest = _invert(products[-1])[1]
    turned = np.empty((sites, sites), np.complex128)
    for t in range(len(products) - 2, -1, -1):
        for x in range(sites):
            at = t * sites + x
            force = phi[at] / model[0]
            for y in range(sites):
                force += 2 * (rest[x, y] * products[t + 1, x, y]).imag
                turned[x, y] = phases[at] * rest[x, y]
            out[at] = force
        for x in range(sites):
            for y in range(sites):
                rest[x, y] = _hopped(hop, turned, x, y)


class Lattice(Model):
    """The model of a run that ``runs.cases`` describes."""

    def __init__(self, case: Mapping[str, Any]) -> None:
        self.sites = case["sites"]
        self.slices = case["slices"]
        self.delta = case["beta"] / self.slices
        #: U delta, the variance of a field without the determinant.
        self.variance = case["interaction"] * self.delta
        #: The duration of a trajectory: a quarter period of the Gaussian part.
        self.length = math.pi / 2 * math.sqrt(self.variance)
        adjacency = np.zeros((self.sites, self.sites))
        for x, y in case["bonds"]:
            adjacency[x, y] = adjacency[y, x] = 1
        self.hop = expm(self.delta * case["kappa"] * adjacency)
        #: The orbital of the lowest energy without interaction.
        self.orbital = np.linalg.eigh(adjacency)[1][:, -1]
        super().__init__(_potential, _gradient, [self.variance, self.sites, *self.hop.ravel()])

    def correlator(self, fields: Array) -> Array:
        """Return the estimator of <c(t) c^+(0)> in the orbital: a row for each t < Nt."""
        phases = np.exp(1j * fields.reshape(len(fields), self.slices, self.sites))
        product = np.eye(self.sites)
        for t in range(self.slices):
            product = np.tensordot(product, self.hop, 1) * phases[:, t, None, :]
        vector = np.linalg.inv(np.eye(self.sites) + product) @ self.orbital
        rows = []
        for t in reversed(range(self.slices)):
            rows.append((vector @ self.orbital).real)
            vector = (phases[:, t] * vector) @ self.hop
        return np.array(rows)


def make_model(case: Mapping[str, Any]) -> Cos2 | Hubbard | Lattice:
    """Return a run's model. Two sites have a closed form, which is faster."""
    if case["graph"] == TOY:
        return Cos2(case["sites"])
    if case["sites"] == 2:
        return Hubbard(case["slices"], case["interaction"], case["beta"], case["kappa"])
    return Lattice(case)
