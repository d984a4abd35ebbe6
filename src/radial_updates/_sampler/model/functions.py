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


def as_model(potential: Potential, gradient: Gradient, vectorized: bool = False) -> "PointModel":
    """Return the model that calls these functions in the fastest way."""
    if not callable(potential):
        raise InputError(f"potential must be a function x -> -ln p(x), not {potential!r}")
    if not (callable(gradient) or gradient is None or isinstance(gradient, bool)):
        raise InputError(f"gradient must be a function x -> dV/dx, True or None, not {gradient!r}")
    if vectorized:
        return RowModel(potential, gradient)
    jitted = is_jitted(potential) and (is_jitted(gradient) or not callable(gradient))
    return (NumbaModel if jitted else PointModel)(potential, gradient)


class PointModel(Model):
    """Python functions of one point, which each get a copy of it."""

    def __init__(self, potential: Potential, gradient: Gradient = None) -> None:
        self.potential, self.gradient = potential, gradient if callable(gradient) else None
        self.returns_both = gradient is True
        self.has_gradient = self.returns_both or self.gradient is not None
        self.cost_of_both = 1 if self.returns_both else 2

    def evaluate(self, points: Array, values: Array | None, slopes: Array | None) -> None:
        for row in range(len(points)):
            x = points[row]
            if values is not None or self.returns_both:
                value, slope = self._potential(x)
                if values is not None:
                    values[row] = value
            if slopes is not None:
                slopes[row] = self._shaped(slope if self.returns_both else self._gradient(x), x)

    def split(self, returned: Any) -> tuple[Any, Any]:
        """Return V and dV/dx, or None for the latter, from what the potential has returned."""
        is_pair = isinstance(returned, tuple | list) and len(returned) == 2
        if self.returns_both and not is_pair:
            if np.ndim(returned) == 0 and returned == math.inf:
                return returned, None
            raise InputError("with gradient=True, the potential must return (V, dV/dx)")
        if isinstance(returned, tuple) and is_pair and not self.returns_both:
            raise InputError("the potential must return V alone, or (V, dV/dx) with gradient=True")
        return tuple(returned) if self.returns_both else (returned, None)

    def _potential(self, x: Array) -> tuple[float, Any]:
        self._overflowed = False
        try:
            value, slope = self.potential(x.copy()), None
        except Exception as error:
            if is_numerical(error, lambda: self.potential(x.copy())):
                return math.nan, None
            self._locate(error, x)
            raise
        if self.returns_both or not isinstance(value, float):
            value, slope = self.split(value)
            value = value if isinstance(value, float) else real_number(value, x)
        return (math.nan if self._overflowed and value == math.inf else value), slope

    def _gradient(self, x: Array) -> Any:
        function: Any = self.gradient
        try:
            return function(x.copy())
        except Exception as error:
            # Trajectories leave the support, where a gradient may refuse to work in any words.
            numerical = is_numerical(error, lambda: function(x.copy()))
            if numerical or not math.isfinite(self._potential(x)[0]):
                return None
            self._locate(error, x)
            raise

    def _shaped(self, slope: Any, x: Array) -> Any:
        """Return a gradient in the shape of x; NaN if there is none, as outside the support."""
        if slope is None:
            return math.nan
        slope = np.asarray(slope, float)
        if slope.shape == x.shape or slope.size == x.size == 1:
            return slope.reshape(x.shape)
        if math.isfinite(self._potential(x)[0]):
            raise InputError(
                f"the gradient must return shape {x.shape}, not {slope.shape}, at x = {shown(x)}"
            )
        return math.nan

    def _locate(self, error: Exception, x: Array) -> None:
        locate(error, x, None if self.distance is None else self.distance(x))


class RowModel(PointModel):
    """Python functions of an array (n, dim). After an exception, they get one row at a time."""

    def __init__(self, potential: Potential, gradient: Gradient = None) -> None:
        self._rows = PointModel(potential, gradient)
        single = _OneRow(gradient) if callable(gradient) else gradient
        super().__init__(_OneRow(potential), single)

    def evaluate(self, points: Array, values: Array | None, slopes: Array | None) -> None:
        rows, self._overflowed = self._rows, False
        try:
            if values is not None or self.returns_both:
                found, slope = rows.split(rows.potential(points.copy()))
            if slopes is not None and rows.gradient is not None:
                slope = rows.gradient(points.copy())
        except Exception:
            return super().evaluate(points, values, slopes)
        if slopes is not None:
            slopes[:] = _of_shape("gradient", slope, slopes.shape)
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

    threads = True

    @contextmanager
    def request(self) -> Iterator[Request]:
        native = _native(self.potential, self.gradient, self.returns_both)
        with super().request() as request:
            if native is not None:
                request[FUNCTION], request[CONTEXT] = native.address, request[FUNCTION]
            yield request


@lru_cache(maxsize=16)
def _native(potential: Any, gradient: Any, returns_both: bool) -> Any:
    """Return a C function, or None if numba cannot call these. Python judges what they raise."""

    def separately(x: Array, values: Array, slopes: Array, row: int) -> None:
        if len(values):
            values[row] = potential(x.copy())
        if len(slopes):
            _store(gradient(x.copy()), slopes[row])

    def together(x: Array, values: Array, slopes: Array, row: int) -> None:
        value, slope = potential(x.copy())
        if len(values):
            values[row] = value
        if len(slopes):
            _store(slope, slopes[row])

    def alone(x: Array, values: Array, slopes: Array, row: int) -> None:
        values[row] = potential(x.copy())

    one = numba.njit(together if returns_both else alone if gradient is None else separately)

    def rows(request: Any) -> int:
        points, values, slopes = unpack(request)
        try:
            for row in range(len(points)):
                one(points[row], values, slopes, row)
        except Exception:
            return call(request[CONTEXT], numba.carray(request, _LENGTH).ctypes.data)
        return 0

    try:
        return numba.cfunc(SIGNATURE)(rows)
    except NumbaError:
        return None


_LENGTH = len(FIELDS)


@numba.njit
def _store(slope: Any, out: Array) -> None:
    if len(slope) != len(out):
        raise ValueError
    for i in range(len(out)):
        out[i] = slope[i]
