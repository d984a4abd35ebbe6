"""The user's potential and gradient, counted and made safe to call anywhere."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._types import Array

Potential: TypeAlias = Callable[[Any], Any]
Gradient: TypeAlias = Callable[[Any], ArrayLike]

#: Beyond this size x^2 overflows, with or without a signal from NumPy.
_SQUARE_OVERFLOWS = 1e150
#: How the math module, SciPy and emcee word a ValueError that stands for a NaN.
_DOMAIN_ERRORS = ("math domain error", "must not contain infs or NaNs", "returned NaN")


class Target:
    """Evaluates V and its gradient on copies of x, inside ``with target.watching():``.

    V = +inf marks the end of the support. A NaN, a -inf or an overflow is a failure: it is
    counted, and returned as +inf so that every update rejects it.
    """

    def __init__(self, potential: Potential, gradient: Gradient | None = None) -> None:
        self.user_potential = potential
        self.user_gradient = gradient
        self.evaluations = 0
        self.failures = 0
        self.last_failure: Array | None = None
        self._overflowed = False

    def watching(self) -> np.errstate:
        """Silence NumPy's warnings about far proposals, but take note of overflows."""
        return np.errstate(all="ignore", over="call", call=self._note_overflow)

    def potential(self, x: Array) -> float:
        """Return V(x), which is finite or +inf."""
        if not all_finite(x):
            return self._fail(x)
        self.evaluations += 1
        self._overflowed = False
        try:
            result = self.user_potential(x.copy())
        except (ArithmeticError, ValueError) as error:
            if not is_numerical(error):
                raise
            return self._fail(x)
        value = float(result if isinstance(result, float) else np.asarray(result).item())
        if math.isfinite(value):
            return value
        if value > 0 and not self._overflowed and np.abs(x).max() < _SQUARE_OVERFLOWS:
            return math.inf
        return self._fail(x)

    def gradient(self, x: Array) -> Array:
        """Return the gradient of V, or zero where there is none.

        HMC is exact with any force that depends on x alone, so a trajectory may coast through a
        region where the gradient fails.
        """
        if self.user_gradient is None or not all_finite(x):
            return np.zeros_like(x)
        self.evaluations += 1
        try:
            slope = np.array(self.user_gradient(x.copy()), dtype=float, ndmin=1)
        except (ArithmeticError, ValueError) as error:
            # Trajectories leave the support, where a gradient may refuse to work in any words.
            if not is_numerical(error) and self.potential(x) < math.inf:
                raise
            return np.zeros_like(x)
        return slope if slope.shape == x.shape and all_finite(slope) else np.zeros_like(x)

    def _note_overflow(self, kind: str, flag: int) -> None:
        self._overflowed = True

    def _fail(self, x: Array) -> float:
        self.failures += 1
        self.last_failure = x
        return math.inf


def is_numerical(error: Exception) -> bool:
    """Tell whether an exception stands for a NaN or an overflow, rather than for a bug.

    Radial steps probe far beyond the bulk, where a Cholesky factorisation, say, breaks down.
    """
    return isinstance(error, ArithmeticError | np.linalg.LinAlgError) or any(
        words in str(error) for words in _DOMAIN_ERRORS
    )


def all_finite(vector: Array) -> bool:
    """Tell whether every element is finite; the dot product is the fast way to a yes."""
    return math.isfinite(vector.dot(vector)) or bool(np.isfinite(vector).all())
