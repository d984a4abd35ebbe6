"""The calling convention: ``int32 function(int64 *request)``.

A request names some rows of x, and where their V and dV/dx go; an address of 0 means that they are
not wanted. V is +inf outside the support, and NaN where it cannot be computed. The function returns
0, or 1 + the row at which it met an error that must stop the run.
"""

import ctypes
from typing import Any, TypeAlias

import numba
import numpy as np
from llvmlite import ir
from numba.core.cgutils import unpack_tuple
from numba.extending import intrinsic, overload, register_jitable
from numpy.typing import NDArray

Request: TypeAlias = NDArray[np.int64]

#: The fields of a request. ``CONTEXT`` is for the function's own use, and the caller keeps what
#: the function returned in ``STATUS``.
FUNCTION, CONTEXT, DIM, COUNT, POINTS, VALUES, GRADIENTS, STATUS = FIELDS = range(8)

C_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.POINTER(ctypes.c_int64))
#: The same for ``numba.cfunc``.
SIGNATURE = numba.int32(numba.types.CPointer(numba.int64))


def call(function: int, request: int) -> int:
    """Call the function at one address with the request at another."""
    return C_SIGNATURE(int(function))(ctypes.cast(int(request), ctypes.POINTER(ctypes.c_int64)))


@overload(call, strict=False)
def _compiled_call(function: Any, request: Any) -> Any:
    return lambda function, request: call_c(function, (request,))


@intrinsic
def call_c(_context: Any, function: Any, words: Any) -> Any:
    """Call a C function that returns an int, with a tuple of addresses and whole numbers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(32), [ir.IntType(64)] * len(words))
        pointer = builder.inttoptr(arguments[0], kind.as_pointer())
        return builder.call(pointer, unpack_tuple(builder, arguments[1]))

    return numba.int32(numba.int64, numba.types.UniTuple(numba.int64, len(words))), generate


@intrinsic
def as_pointer(_context: Any, address: Any) -> Any:
    """Return an address as a ``void *``, for ``numba.carray``."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(numba.types.voidptr))

    return numba.types.voidptr(numba.int64), generate


@register_jitable
def unpack(request: Any) -> tuple[Any, Any, Any]:
    """In compiled code, return x, V and dV/dx. What is not wanted has no rows."""
    count, dim = request[COUNT], request[DIM]
    values, slopes = count if request[VALUES] else 0, count if request[GRADIENTS] else 0
    return (
        numba.carray(as_pointer(request[POINTS]), (count, dim), np.float64),
        numba.carray(as_pointer(request[VALUES]), (values,), np.float64),
        numba.carray(as_pointer(request[GRADIENTS]), (slopes, dim), np.float64),
    )
