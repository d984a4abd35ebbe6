"""A user's observables, measured at every draw."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numba
import numpy as np
from numba.core.errors import NumbaError
from numba.extending import is_jitted
from numpy.typing import NDArray

from radial_updates._errors import InputError
from radial_updates._sampler.model.faults import shown
from radial_updates._types import Array


class Observable:
    """A function of one point, whose values all have the shape of the first."""

    def __init__(self, name: str, function: Callable[[Any], Any], start: Array) -> None:
        self.name = name
        self._function = function
        try:
            example = self._at(start)
        except ArithmeticError:
            # A start such as 0 may be a point at which a ratio is undefined, and that no draw has.
            example = self._at(start + np.random.default_rng(0).uniform(0, 1e-3, start.size))
        self.shape = example.shape
        self.dtype = np.dtype(complex if example.dtype.kind == "c" else float)
        self._compiled = is_jitted(function)

    def __call__(self, points: Array) -> NDArray[Any]:
        """Return the value at each point. The coordinates are the last axis."""
        rows = np.ascontiguousarray(points).reshape(-1, points.shape[-1])
        values = np.empty((len(rows), *self.shape), self.dtype)
        if not (self._compiled and self._fill_compiled(rows, values)):
            for row, x in enumerate(rows):
                values[row] = self._checked(x)
        return values.reshape(*points.shape[:-1], *self.shape)

    def _fill_compiled(self, rows: Array, values: NDArray[Any]) -> bool:
        """Tell whether compiled code did it. If not, Python does, and can say what is wrong."""
        try:
            _loop_over(self._function)(rows, values)
        except NumbaError:
            self._compiled = False
            return False
        except Exception:
            return False
        return True

    def _checked(self, x: Array) -> NDArray[Any]:
        value = self._at(x)
        if value.shape != self.shape or not np.can_cast(value.dtype, self.dtype, "same_kind"):
            raise InputError(
                f"the observable {self.name!r} gave {value.dtype} of shape {value.shape} at "
                f"x = {shown(x)}, but {self.dtype} of shape {self.shape} at the start"
            )
        return value

    def _at(self, x: Array) -> NDArray[Any]:
        try:
            with np.errstate(all="ignore"):
                returned = self._function(x.copy())
        except Exception as error:
            error.add_note(f"The observable {self.name!r} raised this at x = {shown(x)}.")
            raise
        try:
            value = np.asarray(returned)
        except ValueError:
            value = np.asarray(None)
        if value.dtype.kind not in "biufc" or not value.size:
            raise InputError(
                f"the observable {self.name!r} must return a number or an array of numbers, "
                f"not {returned!r}"
            )
        return value


@lru_cache(maxsize=32)
def _loop_over(function: Any) -> Any:
    def loop(rows: Array, values: NDArray[Any]) -> None:
        for row in range(len(rows)):
            values[row] = function(rows[row].copy())

    return numba.njit(loop)


def observables(observe: Any, start: Array) -> list[Observable]:
    """Return the observables in ``observe``, each tried once, before the run has cost anything."""
    if observe is None:
        return []
    usage = 'observe must map names to functions of x, as in {"m": magnetisation}'
    if not isinstance(observe, Mapping):
        raise InputError(f"{usage}, not {observe!r}")
    for name, function in observe.items():
        if not (isinstance(name, str) and name and callable(function)):
            raise InputError(f"{usage}, but has {name!r}: {function!r}")
    return [Observable(name, function, start) for name, function in observe.items()]
