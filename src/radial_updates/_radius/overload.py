"""Let a function written with NumPy's ufuncs run on something other than NumPy.

Each formula of the package is written once, with ``np.exp``, ``np.where`` and operators. Called
on an ``Overloaded`` value, the same function emits machine code, bounds its own rounding error or
is traced by JAX.
"""

from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin


class Overloaded(NDArrayOperatorsMixin):
    """A value that hands every operator, ufunc and ``np.where`` to ``apply``."""

    def apply(self, operation: str, *operands: Any) -> Any:
        """Return NumPy's function ``operation`` of operands that are constants or of this class."""
        raise NotImplementedError

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        if method != "__call__" or options:
            return NotImplemented
        return self.apply(ufunc.__name__, *operands)

    def __array_function__(self, function: Any, types: Any, operands: Any, options: Any) -> Any:
        return self.apply("where", *operands) if function is np.where else NotImplemented

    def __bool__(self) -> bool:
        raise TypeError("a traced value has no truth value; use np.where instead of if")
