"""Families of potentials, each compiled once for all values of its parameters."""

from functools import cache
from typing import Any

import numba
import numpy as np
from numpy.typing import ArrayLike

from radial_updates._compiler import cached_jit
from radial_updates._pointers import as_pointer
from radial_updates._sampler.model.model import NativeModel
from radial_updates._sampler.model.request import CONTEXT, SIGNATURE, unpack
from scripts.common.storage import Array


def compiled(function: Any) -> Any:
    """Compile a potential (x, parameters) -> V, or a gradient (x, parameters, out) that fills out.

    Keep what it calls in the same file, since the cache watches no other file of an experiment.
    """
    return cached_jit(function, error_model="numpy")


class Model:
    """A compiled potential and gradient, with the numbers that they take beside x."""

    def __init__(self, potential: Any, gradient: Any, parameters: ArrayLike = ()) -> None:
        self._potential = potential
        self._gradient = gradient
        self.parameters = np.array(parameters, dtype=float).ravel()

    def potential(self, x: Array) -> float:
        return self._potential(np.ascontiguousarray(x), self.parameters)

    def gradient(self, x: Array) -> Array:
        gradient = np.empty(x.size)
        self._gradient(np.ascontiguousarray(x), self.parameters, gradient)
        return gradient

    def native(self) -> NativeModel:
        """Return the model as the samplers call it, with no Python between evaluations."""
        context = np.append(self.parameters.size, self.parameters).astype(float)
        model = NativeModel(_c_function(self._potential, self._gradient), context, self.potential)
        model.cost_of_both = 2
        return model


@cache
def _c_function(potential: Any, gradient: Any) -> Any:
    """Return a C function whose context holds the number of parameters, and then their values."""

    def rows(request: Any) -> int:
        points, values, gradients = unpack(request)
        context = as_pointer(request[CONTEXT])
        size = int(numba.carray(context, 1, np.float64)[0])
        parameters = numba.carray(context, 1 + size, np.float64)[1:]
        for row in range(len(values)):
            values[row] = potential(points[row], parameters)
        for row in range(len(gradients)):
            gradient(points[row], parameters, gradients[row])
        return 0

    return numba.cfunc(SIGNATURE)(rows)
