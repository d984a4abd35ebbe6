"""Type aliases shared by the whole package."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]

#: Whatever NumPy's ufuncs accept: a float, an array, or an ``Overloaded`` stand-in for one.
Numeric: TypeAlias = Any
