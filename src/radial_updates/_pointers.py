"""Call a C function by its address, from compiled code or from Python.

An address is a plain integer, so one compiled and cached loop serves every function that it is
given. Each Python function here is followed by what numba puts in its place: a rule for the type
of the result, and the instructions, which go straight into the caller.
"""

import ctypes
import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, type_callable


def call_pointer(address: int, result_type: Any, arguments: tuple[Any, ...]) -> Any:
    """Call the C function at an address, whose result has a NumPy type such as ``np.int32``.

    A float is passed as a ``double``, an integer or an address as an ``int64``, and the result of
    ``output_buffer`` as a ``double *``.
    """
    result = np.ctypeslib.as_ctypes_type(result_type)
    prototype = ctypes.CFUNCTYPE(result, *map(_ctypes_type, arguments))
    return prototype(int(address))(*arguments)


def _ctypes_type(argument: Any) -> Any:
    if isinstance(argument, ctypes.Array):
        return ctypes.c_void_p
    return ctypes.c_double if isinstance(argument, float | np.floating) else ctypes.c_int64


@type_callable(call_pointer)
def _type_call(_context: Any) -> Any:
    return lambda address, result_type, arguments: result_type.instance_type


@lower_builtin(call_pointer, types.Integer, types.NumberClass, types.BaseTuple)
def _emit_call(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
    address, _, packed = operands
    arguments = []
    for value, kind in zip(cgutils.unpack_tuple(builder, packed), signature.args[2], strict=True):
        arguments.append(context.cast(builder, value, kind, _numba_type(kind)))
    result = context.get_value_type(signature.return_type)
    prototype = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(builder.inttoptr(address, prototype.as_pointer()), arguments)


def _numba_type(kind: Any) -> Any:
    if isinstance(kind, types.CPointer):
        return kind
    return types.float64 if isinstance(kind, types.Float) else types.int64


def output_buffer(size: int) -> Any:
    """Return that many doubles, all NaN, for a C function to write its further results to.

    In compiled code the size must be a constant. The buffer is on the stack there, so it must not
    be returned from the function that made it.
    """
    return (ctypes.c_double * size)(*[math.nan] * size)


@type_callable(output_buffer)
def _type_buffer(_context: Any) -> Any:
    def result_type(size: Any) -> Any:
        return types.CPointer(types.float64) if isinstance(size, types.IntegerLiteral) else None

    return result_type


@lower_builtin(output_buffer, types.IntegerLiteral)
def _emit_buffer(_context: Any, builder: Any, signature: Any, _operands: Any) -> Any:
    size = signature.args[0].literal_value
    double = ir.DoubleType()
    filled = ir.ArrayType(double, size)([math.nan] * size)
    return builder.bitcast(cgutils.alloca_once_value(builder, filled), double.as_pointer())


@intrinsic
def as_pointer(_context: Any, address: Any) -> Any:
    """In compiled code only, return an address as a ``void *``, for ``numba.carray``."""

    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        return builder.inttoptr(operands[0], context.get_value_type(types.voidptr))

    return types.voidptr(types.int64), emit
