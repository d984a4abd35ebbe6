"""The two kinds of model: native code, and Python that is called back."""

import copy
import ctypes
import math
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np

from radial_updates._sampler.model.request import (
    C_SIGNATURE,
    CONTEXT,
    COUNT,
    DIM,
    FIELDS,
    FUNCTION,
    GRADIENTS,
    POINTS,
    STATUS,
    Request,
)
from radial_updates._types import Array

#: ctypes keeps every array type for ever, so this huge one stands for memory of any length.
_Memory: Any = ctypes.c_char * 2**60


class Model:
    """A potential, and perhaps its gradient. By default, the core calls back ``evaluate``."""

    has_gradient = True
    #: How many evaluations V and dV/dx at one point count as: 2 if each has its own function.
    cost_of_both = 1
    #: Whether chains should run in threads of their own. If not they step together, so that one
    #: call serves them all.
    threads = False
    _overflowed = False

    def evaluate(self, points: Array, values: Array | None, gradients: Array | None) -> None:
        """Fill in V and dV/dx for each row. An array that is not wanted is None.

        The caller reuses the memory of all three arrays, so keep no reference to them.
        """
        raise NotImplementedError

    def watching(self) -> np.errstate:
        """Silence NumPy's warnings about far proposals, but take note of overflows."""
        return np.errstate(all="ignore", over="call", call=self._note_overflow)

    @contextmanager
    def request(self) -> Iterator[Request]:
        """Yield a request for one thread to hand to the core. Then raise any error it met."""
        own = copy.copy(self)  # Each thread needs its own flag for overflows.
        errors = list[BaseException]()
        server = _serve(own, errors)
        next(server)
        callback = C_SIGNATURE(server.send)
        address = ctypes.cast(callback, ctypes.c_void_p).value or 0
        with own.watching():
            yield _request(address, context=0)
        if errors:
            raise errors.pop()

    def _note_overflow(self, kind: str, flag: int) -> None:
        self._overflowed = True


class NativeModel(Model):
    """A compiled function with the signature in ``request.py``.

    Args:
        function: A ``numba.cfunc``, or anything else with its ``address``.
        context: The array whose address the function finds in its request. Threads share it.
        explain: Evaluates the model at a point from Python. It is called where the function has
            failed, to raise the error with its message.
    """

    def __init__(
        self,
        function: Any,
        context: Any,
        explain: Callable[[Array], object],
        *,
        has_gradient: bool = True,
        threads: bool = False,
    ) -> None:
        self.has_gradient = has_gradient
        self.threads = threads
        self._explain = explain
        # These two own the memory that the addresses below point to.
        self._function = function
        self._context = context
        self._addresses = (function.address, context.ctypes.data)
        self._call = C_SIGNATURE(function.address)

    def evaluate(self, points: Array, values: Array | None, gradients: Array | None) -> None:
        points = np.ascontiguousarray(points)
        count, dim = points.shape
        arrays = (0 if one is None else one.ctypes.data for one in (points, values, gradients))
        request = (ctypes.c_int64 * len(FIELDS))(*self._addresses, dim, count, *arrays)
        status = self._call(request)
        if status:
            self._raise(points[status - 1])

    @contextmanager
    def request(self) -> Iterator[Request]:
        request = _request(*self._addresses)
        yield request
        if request[STATUS]:
            points = _view(int(request[POINTS]), int(request[COUNT]), int(request[DIM]))
            self._raise(points[request[STATUS] - 1])

    def _raise(self, x: Array) -> None:
        self._explain(x.copy())
        raise RuntimeError(f"the model failed at x = {x}, but not when it was called again")


def _request(function: int, context: int) -> Request:
    request = np.zeros(len(FIELDS), np.int64)
    request[FUNCTION] = function
    request[CONTEXT] = context
    return request


def _serve(model: Model, errors: list[BaseException]) -> Generator[int, Any, None]:
    """Answer each request that is sent in. After an exception, keep it and report failure.

    ctypes prints and forgets an exception that leaves a callback, so all must be caught here. That
    is why this is a generator. A Ctrl-C during compiled code is raised as soon as Python runs
    again: a function has not yet entered its ``try`` by then, but a generator resumes inside it.
    """
    try:
        while True:
            request = yield 0
            dim, count, points, values, gradients = request[DIM : GRADIENTS + 1]
            model.evaluate(
                _view(points, count, dim),
                _view(values, count) if values else None,
                _view(gradients, count, dim) if gradients else None,
            )
    except GeneratorExit:
        raise
    except BaseException as error:
        errors.append(error)
    while True:
        yield 1


@lru_cache(maxsize=64)
def _view(address: int, *shape: int) -> Array:
    """Return the memory at an address as an array. The core uses the same few again and again."""
    return np.frombuffer(_Memory.from_address(address), float, math.prod(shape)).reshape(shape)
