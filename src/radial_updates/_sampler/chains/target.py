"""A model as the searches and checks in Python see it: counted, and safe to call anywhere."""

import math

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.core.fence import NO_FENCE, heights
from radial_updates._sampler.model.model import Model
from radial_updates._types import Array

_SINGLE, _DOUBLE = (float(np.finfo(kind).eps) for kind in (np.float32, np.float64))


class Target:
    """Evaluates V and its gradient, inside ``with target.model.watching():``.

    V is finite, or +inf both outside the support and where it cannot be computed.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.evaluations = 0
        #: The relative precision of V: single, until a value has shown more digits than that.
        self.precision = _SINGLE
        #: Whether V has had two values. One alone, such as 1e6, says nothing of the precision.
        self.varied = False
        #: The fence that checks and searches keep to, once warm-up has one.
        self.fence = NO_FENCE
        #: The least V so far, and where it was.
        self.lowest: tuple[float, Array] = math.inf, np.zeros(0)

    def potential(self, x: Array) -> float:
        """Return V(x)."""
        if not (math.isfinite(x.dot(x)) or np.isfinite(x).all()):
            return math.inf
        self.model.evaluate(x[None], found := np.empty(1), None)
        self.evaluations += 1
        return self._noted(float(found[0]), x)

    def potentials(self, points: Array) -> Array:
        """Return V at each row, from one call."""
        finite, values = np.isfinite(points).all(axis=1), np.full(len(points), np.inf)
        found = np.empty(int(finite.sum()))
        if found.size:
            self.model.evaluate(points[finite], found, None)
            self.evaluations += found.size
            values[finite] = np.where(np.isfinite(found), found, np.inf)
            self._noted(float(values.min()), points[values.argmin()])
        return values

    def gradients(self, points: Array) -> Array:
        """Return dV/dx at each row, which may not be finite."""
        slopes = np.full(points.shape, np.nan)
        if np.isfinite(points).all():
            self.model.evaluate(np.array(points, order="C"), None, slopes)
            self.evaluations += len(points)
        return slopes

    def is_fenced_off(self, points: Array) -> NDArray[np.bool_]:
        """Tell which rows lie beyond all the mass, where a call might hang or fail."""
        return heights(self.fence, points) > 0

    def _noted(self, value: float, x: Array) -> float:
        if not math.isfinite(value):
            return math.inf
        if self.precision == _SINGLE:
            self.precision = _DOUBLE if (math.frexp(value)[0] * 2**24) % 1 else _SINGLE
            self.varied |= value != self.lowest[0] < math.inf
        if value < self.lowest[0]:
            self.lowest = value, x.copy()
        return value
