"""Two potentials with infinite barriers, from Temmen et al., arXiv:2504.01575."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from scripts.common.storage import Array


@dataclass(frozen=True)
class Cos2:
    """V = sum of x_i^2/8 - ln cos^2 x_i, with a wall wherever an x_i is an odd multiple of pi/2."""

    dim: int

    #: The duration of a trajectory: a little over a quarter period in the central well.
    length = 1.0

    def potential(self, x: Array) -> float:
        return x.dot(x) / 8 - np.log(np.cos(x) ** 2).sum()

    def gradient(self, x: Array) -> Array:
        return x / 4 + 2 * np.tan(x)

    def side(self, x: Array) -> int:
        """Return a sign that changes at every wall."""
        return 1 if np.cos(x).prod() > 0 else -1

    def observables(self, x: Array) -> dict[str, Array]:
        """Return sum of x_i^2 and sum of |x_i|, for points along the last axis."""
        return {"norm_squared": np.sum(x * x, axis=-1), "abs_sum": np.abs(x).sum(axis=-1)}


@dataclass(frozen=True)
class Hubbard:
    """The two-site Hubbard model in the particle/hole basis, with the exponential discretisation.

    V = sum of phi^2 / (2 U delta) - ln |det(1 + prod_t K diag(e^(i phi_t)))|^2, where
    K = exp(delta kappa sigma_x) and delta = beta / Nt. Element 2 t + x of phi is on site x.

    With s = sum of phi / 2 and a_t = (phi_t0 - phi_t1) / 2, the determinant is 2 e^(i s) D, where
    D = cos s + Re (prod_t K e^(i a_t sigma_z))_00. D is real, so its zeros are walls.
    """

    slices: int
    interaction: float
    beta: float
    kappa: float

    @property
    def dim(self) -> int:
        return 2 * self.slices

    @property
    def variance(self) -> float:
        """U delta, the variance of a field without the determinant."""
        return self.interaction * self.beta / self.slices

    @property
    def hopping(self) -> float:
        """delta kappa."""
        return self.kappa * self.beta / self.slices

    @property
    def length(self) -> float:
        """The duration of a trajectory: a quarter period of the Gaussian part."""
        return math.pi / 2 * math.sqrt(self.variance)

    def potential(self, phi: Array) -> float:
        return phi.dot(phi) / (2 * self.variance) - np.log(4 * self._determinant(phi)[0] ** 2)

    def gradient(self, phi: Array) -> Array:
        value, slopes = self._determinant(phi)
        return phi / self.variance - 2 / value * np.array(slopes)

    def side(self, phi: Array) -> int:
        """Return a sign that changes at every wall."""
        return 1 if self._determinant(phi)[0] > 0 else -1

    def observables(self, phi: Array) -> dict[str, Array]:
        """Return sum of phi^2 and O = sqrt(sum_x (sum_t phi)^2), for fields along the last axis."""
        summed = np.hypot(phi[..., 0::2].sum(axis=-1), phi[..., 1::2].sum(axis=-1))
        return {"norm_squared": np.sum(phi * phi, axis=-1), "summed_radius": summed}

    def _determinant(self, phi: Array) -> tuple[float, list[float]]:
        """Return D and its gradient. On 2 x 2 matrices, plain Python is faster than NumPy."""
        fields = phi.tolist()
        stay, hop = math.cosh(self.hopping), math.sinh(self.hopping)
        # The first row of the product up to each slice ...
        left, right, rows = 1 + 0j, 0j, []
        for t in range(0, len(fields), 2):
            phase = cmath.rect(1.0, (fields[t] - fields[t + 1]) / 2)
            left, right = (stay * left + hop * right) * phase, (hop * left + stay * right) / phase
            rows.append((left, right, phase))
        total = cmath.rect(1.0, sum(fields) / 2)
        value = total.real + left.real
        # ... meets the first column of the product after it.
        upper, lower, slopes = 1 + 0j, 0j, []
        for left, right, phase in reversed(rows):
            by_angle = (right * lower - left * upper).imag
            slopes += [(-total.imag - by_angle) / 2, (-total.imag + by_angle) / 2]
            upper, lower = upper * phase, lower / phase
            upper, lower = stay * upper + hop * lower, hop * upper + stay * lower
        return value, slopes[::-1]


Model = Cos2 | Hubbard


def make_model(run: Mapping[str, Any]) -> Model:
    """Return the model of a run that ``simulate.runs`` describes."""
    if run["model"] == "cos2":
        return Cos2(run["dim"])
    return Hubbard(run["slices"], run["interaction"], run["beta"], run["kappa"])
