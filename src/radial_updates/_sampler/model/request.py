"""The calling convention: ``int32 function(int64 *request)``.

A request is an array of integers. It holds the address of some rows of x, and the addresses to
which their V and dV/dx are to be written; an address of 0 means that they are not wanted. V is +inf
outside the support, and NaN where it cannot be computed. The function returns 0, or 1 + the row at
which it met an error that must stop the run.
"""

import ctypes
from typing import Any, TypeAlias

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from radial_updates._pointers import as_pointer, call_pointer

Request: TypeAlias = NDArray[np.int64]

#: The fields of a request. ``FUNCTION`` is the address of the function, and ``CONTEXT`` is for its
#: own use. The caller keeps what the function returned in ``STATUS``.
FIELDS = range(8)
FUNCTION, CONTEXT, DIM, COUNT, POINTS, VALUES, GRADIENTS, STATUS = FIELDS

#: The function's signature for ctypes.
C_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.POINTER(ctypes.c_int64))
#: Its signature for ``numba.cfunc``.
SIGNATURE = numba.int32(numba.types.CPointer(numba.int64))


@register_jitable
def call(function: int, request: int) -> int:
    """Call the function at one address with the request at another, and return its status."""
    return call_pointer(function, np.int32, (request,))


@register_jitable
def unpack(request: Any) -> tuple[Any, Any, Any]:
    """In compiled code, return x, V and dV/dx as arrays. One that is not wanted has no rows."""
    count = request[COUNT]
    dim = request[DIM]
    value_count = count if request[VALUES] else 0
    gradient_count = count if request[GRADIENTS] else 0
    points = numba.carray(as_pointer(request[POINTS]), (count, dim), np.float64)
    values = numba.carray(as_pointer(request[VALUES]), (value_count,), np.float64)
    gradients = numba.carray(as_pointer(request[GRADIENTS]), (gradient_count, dim), np.float64)
    return points, values, gradients
