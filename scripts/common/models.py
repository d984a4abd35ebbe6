"""Families of potentials, each compiled once for all values of its parameters."""

from functools import cache
from typing import Any

import numba
import numpy as np
from numpy.typing import ArrayLike

from radial_updates._sampler.model.model import NativeModel
from radial_updates._sampler.model.request import CONTEXT, SIGNATURE, as_pointer, unpack
from scripts.common.storage import Array


def compiled(function: Any) -> Any:
    """Compile (x, parameters) -> V, or (x, parameters, out) that fills in dV/dx."""
    try:
        return numba.njit(function, cache=True, error_model="numpy")
    except RuntimeError:  # numba found no folder in which it may write
        return numba.njit(function, error_model="numpy")


class Model:
    """A compiled potential and gradient, with the numbers that they take beside x."""

    def __init__(self, potential: Any, gradient: Any, parameters: ArrayLike = ()) -> None:
        self._potential, self._gradient = potential, gradient
        self.parameters = np.array(parameters, dtype=float).ravel()

    def potential(self, x: Array) -> float:
        return self._potential(np.ascontiguousarray(x), self.parameters)

    def gradient(self, x: Array) -> Array:
        slope = np.empty(x.size)
        self._gradient(np.ascontiguousarray(x), self.parameters, slope)
        return slope

    def native(self) -> NativeModel:
        """Return it as the samplers call it, with no Python between evaluations."""
        context = np.append(self.parameters.size, self.parameters).astype(float)
        model = NativeModel(_c_function(self._potential, self._gradient), context, self.potential)
        model.cost_of_both = 2
        return model


@cache
def _c_function(potential: Any, gradient: Any) -> Any:
    def rows(request: Any) -> int:
        points, values, slopes = unpack(request)
        size = int(numba.carray(as_pointer(request[CONTEXT]), 1, np.float64)[0])
        parameters = numba.carray(as_pointer(request[CONTEXT]), 1 + size, np.float64)[1:]
        for row in range(len(values)):
            values[row] = potential(points[row], parameters)
        for row in range(len(slopes)):
            gradient(points[row], parameters, slopes[row])
        return 0

    return numba.cfunc(SIGNATURE)(rows)
