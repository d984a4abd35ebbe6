"""The gradient of a function that can only be called, such as one that uses ``math``.

No one step suits every function. Near a pole or the edge of the domain it must be far smaller than
the error of the mean, and beside a large offset far larger. So each slope searches for its own.
"""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from radial_updates._types import Array

# The ratio of one step to the next, so that the error of a fourth-order formula changes 256-fold.
_RATIO = 4
# The search spans a factor of 4^26 = 2^52 each way, which is the precision of a float.
_RUNGS = 26
# From this relative error on a slope is in its smooth range, where only noise can worsen it.
_SETTLED = 1e-2
# A step of fewer spacings between floats is itself rounded by several per cent.
_FEWEST_SPACINGS = 16


@dataclass(frozen=True)
class Gradient:
    """The change of a function for one unit of each argument. NaN where there is none."""

    slopes: Array
    errors: Array
    #: The rounding error of one value of the function.
    noise: float


@dataclass(frozen=True)
class _Slope:
    value: float
    truncation: float
    rounding: float

    @property
    def relative_error(self) -> float:
        if self.value == 0 or not math.isfinite(self.value + self.truncation):
            return math.inf
        return (self.truncation + self.rounding) / abs(self.value)


def gradient(
    function: Callable[[Array], float], point: Array, units: Array, step: float
) -> Gradient:
    """Differentiate a function that is NaN where it is undefined, starting from ``step`` units.

    Slopes are per unit, since that of 1 / x at x = 1e-200 would overflow. A unit of 0 marks an
    argument that does not vary.
    """
    axes = np.flatnonzero(units)
    slopes = np.zeros(len(point))
    errors = np.zeros(len(point))
    noise = sys.float_info.epsilon * abs(function(point))
    # The first pass finds how large the terms are that may cancel within the function.
    for _ in range(2):
        for axis in axes:
            found = _slope(_Line(function, point, int(axis), float(units[axis]), noise), step)
            slopes[axis] = found.value
            errors[axis] = found.truncation + found.rounding
        spacings = sys.float_info.epsilon * np.abs(point[axes] / units[axes])
        noise = max(noise, float(np.nansum(spacings * np.abs(slopes[axes]))))
    return Gradient(slopes, errors, noise)


@dataclass(frozen=True)
class _Line:
    """A function along one of its arguments."""

    function: Callable[[Array], float]
    point: Array
    axis: int
    unit: float
    noise: float

    def slope(self, step: float) -> _Slope:
        """Return Richardson's extrapolation of the central differences over 1, 2 and 4 steps."""
        near, middle, far = (self._difference(factor * step) for factor in (1, 2, 4))
        fine = near + (near - middle) / 3
        coarse = middle + (middle - far) / 3
        return _Slope(fine, abs(fine - coarse), 2 * self.noise / step)

    def _difference(self, step: float) -> float:
        above = self.point.copy()
        below = self.point.copy()
        above[self.axis] += step * self.unit
        below[self.axis] -= step * self.unit
        width = (above[self.axis] - below[self.axis]) / self.unit
        return float((self.function(above) - self.function(below)) / width)


def _slope(line: _Line, step: float) -> _Slope:
    smallest = _FEWEST_SPACINGS * math.ulp(line.point[line.axis]) / line.unit
    step = max(step, smallest)
    first = line.slope(step)
    if first.truncation <= first.rounding:
        return _with_longer_steps(line, step, first)
    return _with_shorter_steps(line, step, first, smallest)


def _with_longer_steps(line: _Line, step: float, best: _Slope) -> _Slope:
    """Lengthen the step for as long as rounding is the larger error."""
    for _ in range(_RUNGS):
        # Beyond this, the step is longer than the argument and than its scatter.
        if step > max(abs(line.point[line.axis]) / line.unit, 1) and best.relative_error < _SETTLED:
            break
        step *= _RATIO
        trial = line.slope(step)
        if not abs(trial.value - best.value) + trial.truncation <= best.rounding:
            break
        best = trial
    return best


def _with_shorter_steps(line: _Line, step: float, best: _Slope, smallest: float) -> _Slope:
    """Shorten the step until the function is defined and smooth over it, and noise takes over."""
    for _ in range(_RUNGS):
        step /= _RATIO
        if step < smallest:
            break
        trial = line.slope(step)
        flat = trial.value == trial.truncation == 0
        if trial.relative_error < best.relative_error:
            best = trial
        elif best.relative_error < _SETTLED:
            break
        elif flat:
            return trial
    return best
