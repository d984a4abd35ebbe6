"""A user's functions as a model: of one point, of rows, or compiled by numba."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, TypeAlias

import numba
import numpy as np
from numba.core.errors import NumbaError
from numba.extending import is_jitted

from radial_updates._errors import InputError
from radial_updates._sampler.model.faults import is_numerical, locate, real_number, shown
from radial_updates._sampler.model.model import Model
from radial_updates._sampler.model.request import (
    CONTEXT,
    FIELDS,
    FUNCTION,
    SIGNATURE,
    Request,
    call,
    unpack,
)
from radial_updates._types import Array

Potential: TypeAlias = Callable[[Any], Any]
#: A function x -> dV/dx, or True if the potential returns (V, dV/dx).
Gradient: TypeAlias = Callable[[Any], Any] | bool | None

_REQUEST_SIZE = len(FIELDS)


def as_model(potential: Potential, gradient: Gradient, vectorized: bool = False) -> "PointModel":
    """Return the model that calls these functions in the fastest way."""
    if not callable(potential):
        raise InputError(f"potential must be a function x -> -ln p(x), not {potential!r}")
    if not (callable(gradient) or gradient is None or isinstance(gradient, bool)):
        raise InputError(f"gradient must be a function x -> dV/dx, True or None, not {gradient!r}")
    if vectorized:
        return RowModel(potential, gradient)
    jitted = is_jitted(potential) and (is_jitted(gradient) or not callable(gradient))
    if jitted:
        return NumbaModel(potential, gradient)
    return PointModel(potential, gradient)


class PointModel(Model):
    """Python functions of one point. Each call gets a copy of the point, which it may change."""

    def __init__(self, potential: Potential, gradient: Gradient = None) -> None:
        self.potential = potential
        self.gradient = gradient if callable(gradient) else None
        self.returns_both = gradient is True
        self.has_gradient = self.returns_both or self.gradient is not None
        self.cost_of_both = 1 if self.returns_both else 2

    def evaluate(self, points: Array, values: Array | None, gradients: Array | None) -> None:
        for row in range(len(points)):
            x = points[row]
            if values is not None or self.returns_both:
                value, gradient = self._potential(x)
                if values is not None:
                    values[row] = value
            if gradients is not None:
                if not self.returns_both:
                    gradient = self._gradient(x)
                gradients[row] = self._shaped(gradient, x)

    def split(self, returned: Any) -> tuple[Any, Any]:
        """Split what the potential has returned into V and dV/dx, which is None if absent."""
        is_pair = isinstance(returned, tuple | list) and len(returned) == 2
        if self.returns_both and not is_pair:
            # Outside the support, a bare +inf will do.
            if np.ndim(returned) == 0 and returned == math.inf:
                return returned, None
            raise InputError("with gradient=True, the potential must return (V, dV/dx)")
        if isinstance(returned, tuple) and is_pair and not self.returns_both:
            raise InputError("the potential must return V alone, or (V, dV/dx) with gradient=True")
        return tuple(returned) if self.returns_both else (returned, None)

    def _potential(self, x: Array) -> tuple[float, Any]:
        """Return V, or NaN if it cannot be computed, and dV/dx if the potential gives it too."""
        self._overflowed = False
        gradient = None
        try:
            value = self.potential(x.copy())
        except Exception as error:
            if is_numerical(error, lambda: self.potential(x.copy())):
                return math.nan, None
            locate(error, x, None)
            raise
        if self.returns_both or not isinstance(value, float):
            value, gradient = self.split(value)
            value = value if isinstance(value, float) else real_number(value, x)
        if self._overflowed and value == math.inf:
            value = math.nan  # An overflow is a failure, not the edge of the support.
        return value, gradient

    def _gradient(self, x: Array) -> Any:
        function: Any = self.gradient
        try:
            return function(x.copy())
        except Exception as error:
            # Trajectories leave the support, where a gradient may raise any kind of exception.
            numerical = is_numerical(error, lambda: function(x.copy()))
            if numerical or not math.isfinite(self._potential(x)[0]):
                return None
            locate(error, x, None)
            raise

    def _shaped(self, gradient: Any, x: Array) -> Any:
        """Return a gradient in the shape of x; NaN if there is none, as outside the support."""
        if gradient is None:
            return math.nan
        gradient = np.asarray(gradient, float)
        if gradient.shape == x.shape or gradient.size == x.size == 1:
            return gradient.reshape(x.shape)
        if math.isfinite(self._potential(x)[0]):
            raise InputError(
                f"the gradient must return shape {x.shape}, not {gradient.shape}, at x = {shown(x)}"
            )
        return math.nan


class RowModel(PointModel):
    """Python functions of an array (n, dim). After an exception, they get one row at a time."""

    def __init__(self, potential: Potential, gradient: Gradient = None) -> None:
        self._rows = PointModel(potential, gradient)
        single = _OneRow(gradient) if callable(gradient) else gradient
        super().__init__(_OneRow(potential), single)

    def evaluate(self, points: Array, values: Array | None, gradients: Array | None) -> None:
        rows = self._rows
        self._overflowed = False
        try:
            if values is not None or self.returns_both:
                found, gradient = rows.split(rows.potential(points.copy()))
            if gradients is not None and rows.gradient is not None:
                gradient = rows.gradient(points.copy())
        except Exception:
            return super().evaluate(points, values, gradients)
        if gradients is not None:
            gradients[:] = _of_shape("gradient", gradient, gradients.shape)
        if values is not None:
            values[:] = _of_shape("potential", found, values.shape)
            if self._overflowed:
                values[values == math.inf] = math.nan


class _OneRow:
    """A function of rows, as a function of one point."""

    def __init__(self, function: Potential) -> None:
        self._function = function

    def __call__(self, x: Array) -> Any:
        returned = self._function(x[None])
        if isinstance(returned, tuple):
            return tuple(np.asarray(part)[0] for part in returned)
        if np.shape(returned)[:1] != (1,):
            _of_shape("potential", returned, (1,))
        return np.asarray(returned)[0]


def _of_shape(name: str, returned: Any, shape: tuple[int, ...]) -> Any:
    array = np.asarray(returned)
    if array.shape != shape or array.dtype.kind not in "fiu":
        raise InputError(
            f"with vectorized=True, the {name} must return real numbers of shape {shape} for "
            f"{shape[0]} rows of x, not {array.dtype} of shape {array.shape}"
        )
    return array


class NumbaModel(PointModel):
    """Functions that numba has compiled, which the core calls with no Python in between."""

    @property
    def threads(self) -> bool:  # type: ignore[override]
        """False once numba runs parallel code on its layer "workqueue".

        That layer aborts the process if two threads enter it. Any function that the model calls
        may be the parallel one, and compiling it is what makes numba choose a layer.
        """
        try:
            return bool(numba.threading_layer() != "workqueue")
        except ValueError:  # Nothing parallel has been compiled.
            return True

    @contextmanager
    def request(self) -> Iterator[Request]:
        native = _native(self.potential, self.gradient, self.returns_both)
        with super().request() as request:
            if native is not None:
                # The compiled function falls back on the Python callback, its context.
                request[CONTEXT] = request[FUNCTION]
                request[FUNCTION] = native.address
            yield request


@lru_cache(maxsize=16)
def _native(potential: Any, gradient: Any, returns_both: bool) -> Any:
    """Return a C function that answers requests, or None if numba cannot compile one.

    Compiled code cannot inspect an exception. So after one, the request is passed on to the
    Python callback, which meets the exception again and decides what it means.
    """

    def separately(x: Array, values: Array, gradients: Array, row: int) -> None:
        if len(values):
            values[row] = potential(x.copy())
        if len(gradients):
            _store(gradient(x.copy()), gradients[row])

    def together(x: Array, values: Array, gradients: Array, row: int) -> None:
        value, returned = potential(x.copy())
        if len(values):
            values[row] = value
        if len(gradients):
            _store(returned, gradients[row])

    def alone(x: Array, values: Array, gradients: Array, row: int) -> None:
        values[row] = potential(x.copy())

    if returns_both:
        evaluate_row = numba.njit(together)
    elif gradient is None:
        evaluate_row = numba.njit(alone)
    else:
        evaluate_row = numba.njit(separately)

    def rows(request: Any) -> int:
        points, values, gradients = unpack(request)
        try:
            for row in range(len(points)):
                evaluate_row(points[row], values, gradients, row)
        except Exception:
            return call(request[CONTEXT], numba.carray(request, _REQUEST_SIZE).ctypes.data)
        return 0

    try:
        return numba.cfunc(SIGNATURE)(rows)
    except NumbaError:
        return None


@numba.njit
def _store(gradient: Any, out: Array) -> None:
    """Copy a gradient, which may be an array, a list or a tuple."""
    if len(gradient) != len(out):
        raise ValueError
    for i in range(len(out)):
        out[i] = gradient[i]
