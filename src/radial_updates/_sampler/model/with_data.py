"""A compiled ln p that takes its data as arguments, so that new data need no new compilation."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from radial_updates._pointers import as_pointer
from radial_updates._sampler.model.functions import PointModel, Potential
from radial_updates._sampler.model.request import (
    CONTEXT,
    COUNT,
    FIELDS,
    FUNCTION,
    GRADIENTS,
    POINTS,
    SIGNATURE,
    VALUES,
    Request,
    call,
    unpack,
)

#: A context starts with the addresses of the Python callback and of ln p. For each array of data
#: there follow its address, its shape and its strides.
_CALLBACK, _DENSITY, _DATA = range(3)
_REQUEST_SIZE = len(FIELDS)


class DataModel(PointModel):
    """A model that the core calls with no Python in between, and so from several threads.

    Args:
        density: A numba function ``(x, *data) -> (ln p, d ln p / dx)`` that returns two arrays.
        data: Arrays that ``density`` only reads.
        potential: The same function for Python, as x -> (V, dV/dx). It also gets each point at
            which ``density`` raises, since compiled code cannot inspect an exception.
    """

    threads = True

    def __init__(self, density: Any, data: Sequence[NDArray[Any]], potential: Potential) -> None:
        super().__init__(potential, True)
        # Ask for the signature that a call from Python would, so that both share one compilation.
        types = tuple(map(numba.typeof, (np.empty(1), *data)))
        # A function of *args gets one tuple, which machine code passes element by element.
        starred = inspect.getfullargspec(density.py_func).varargs
        asked = (numba.types.Tuple(types),) if starred else types
        density.compile(asked)
        compiled = density.overloads[asked]
        address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
        self._native = _native(compiled.signature.return_type(*types))
        self._owners = (density, data)  # They own the memory that the context points to.
        self._context = [0, address]
        for array in data:
            self._context += [array.ctypes.data, *array.shape, *array.strides]

    @contextmanager
    def request(self) -> Iterator[Request]:
        context = np.array(self._context, np.int64)
        with super().request() as request:
            context[_CALLBACK] = request[FUNCTION]
            request[CONTEXT] = context.ctypes.data
            request[FUNCTION] = self._native.address
            yield request


@lru_cache(maxsize=16)
def _native(signature: Any) -> Any:
    """Return a C function that answers requests for any density of this signature."""
    density = _caller(signature)

    @numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)
    def evaluate_row(request: Any, row: int) -> None:
        points, values, gradients = unpack(request)
        log_density, slopes = density(request[CONTEXT], points[row])
        if len(values):
            values[row] = -log_density[()]
        if len(gradients):
            for axis in range(len(slopes)):
                gradients[row, axis] = -slopes[axis]

    def rows(request: Any) -> int:
        points, values, gradients = unpack(request)
        for row in range(len(points)):
            try:
                evaluate_row(request, row)
                continue
            except Exception:
                pass
            # The callback gets this row alone, so that no row depends on those beside it.
            single = np.empty(_REQUEST_SIZE, np.int64)
            for field in range(_REQUEST_SIZE):
                single[field] = request[field]
            single[COUNT] = 1
            single[POINTS] = points[row:].ctypes.data
            if len(values):
                single[VALUES] = values[row:].ctypes.data
            if len(gradients):
                single[GRADIENTS] = gradients[row:].ctypes.data
            context = numba.carray(as_pointer(request[CONTEXT]), _DATA, np.int64)
            failed = call(context[_CALLBACK], single.ctypes.data)
            if failed or single[COUNT] != 1:  # Reading the array keeps it alive during the call.
                return row + 1
        return 0

    return numba.cfunc(SIGNATURE)(rows)


def _caller(signature: Any) -> Callable[..., Any]:
    """Return ``(address of a context, x) -> (ln p, its gradient)``, for use in compiled code.

    It calls the density by its address. A call by name would make numba optimise all of the
    density's code a second time.
    """
    point_type, *data_types = signature.args

    def generate(target: Any, builder: Any, _: Any, arguments: Any) -> Any:
        address, x = arguments
        context = builder.inttoptr(address, address.type.as_pointer())

        def field(index: int) -> Any:
            return builder.load(cgutils.gep_inbounds(builder, context, index))

        arrays = []
        start = _DATA
        for kind in data_types:
            pointer, *sizes = map(field, range(start, start + 1 + 2 * kind.ndim))
            start += 1 + len(sizes)
            array = target.make_array(kind)(target, builder)
            target.populate_array(
                array,
                data=builder.inttoptr(pointer, array.data.type),
                shape=sizes[: kind.ndim],
                strides=sizes[kind.ndim :],
                itemsize=target.get_abi_sizeof(target.get_data_type(kind.dtype)),
                meminfo=None,
            )
            arrays.append(array._getvalue())
        types = (signature.return_type, signature.args)
        convention = target.call_conv
        function_type = convention.get_function_type(*types).as_pointer()
        function = builder.inttoptr(field(_DENSITY), function_type)
        status, result = convention.call_function(builder, function, *types, [x, *arrays])
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    def density(typing: Any, address: Any, x: Any) -> Any:
        return signature.return_type(numba.int64, point_type), generate

    return intrinsic(density)
