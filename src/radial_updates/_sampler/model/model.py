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

# One type for arrays of every length, since ctypes never forgets a type.
_Memory: Any = ctypes.c_char * 2**60


class Model:
    """A potential, and perhaps its gradient. This class calls ``evaluate`` back from the core."""

    has_gradient = True
    #: The evaluations that V and dV/dx at one point count as: 2 if each has its own function.
    cost_of_both = 1
    #: Whether chains should run in threads of their own. If not they step together, so that one
    #: call serves them all.
    threads = False
    #: x -> its distance from the bulk in widths, for messages, once warm-up knows the bulk.
    distance: Callable[[Array], float] | None = None
    _overflowed = False

    def evaluate(self, points: Array, values: Array | None, slopes: Array | None) -> None:
        """Fill in V and dV/dx, as far as they are wanted, for each row. Keep no argument."""
        raise NotImplementedError

    def watching(self) -> np.errstate:
        """Silence NumPy's warnings about far proposals, but take note of overflows."""
        return np.errstate(all="ignore", over="call", call=self._note_overflow)

    @contextmanager
    def request(self) -> Iterator[Request]:
        """Yield a request for one thread to hand to the core; then raise what stopped it."""
        own, errors = copy.copy(self), list[BaseException]()
        server = _serve(own, errors)
        next(server)
        callback = C_SIGNATURE(server.send)
        with own.watching():
            yield _request(ctypes.cast(callback, ctypes.c_void_p).value or 0, 0)
        if errors:
            raise errors.pop()

    def _note_overflow(self, kind: str, flag: int) -> None:
        self._overflowed = True


class NativeModel(Model):
    """A compiled function with the signature in ``request.py``.

    Args:
        function: A ``numba.cfunc``, or anything else with its ``address``.
        context: The array whose address the function finds in its request. Threads share it.
        explain: Raises the error that the function has met at a point.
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
        self.has_gradient, self.threads = has_gradient, threads
        self._function, self._context, self._explain = function, context, explain
        self._call = C_SIGNATURE(function.address)
        self._fields = function.address, context.ctypes.data

    def evaluate(self, points: Array, values: Array | None, slopes: Array | None) -> None:
        points = np.ascontiguousarray(points)
        addresses = (0 if one is None else one.ctypes.data for one in (points, values, slopes))
        request = (ctypes.c_int64 * len(FIELDS))(*self._fields, *points.shape[::-1], *addresses)
        if status := self._call(request):
            self._raise(points[status - 1])

    @contextmanager
    def request(self) -> Iterator[Request]:
        request = _request(*self._fields)
        yield request
        if request[STATUS]:
            points = _view(int(request[POINTS]), int(request[COUNT]), int(request[DIM]))
            self._raise(points[request[STATUS] - 1])

    def _raise(self, x: Array) -> None:
        self._explain(x.copy())
        raise RuntimeError(f"the model failed at x = {x}, but not when it was called again")


def _request(function: int, context: int) -> Request:
    request = np.zeros(len(FIELDS), np.int64)
    request[FUNCTION], request[CONTEXT] = function, context
    return request


def _serve(model: Model, errors: list[BaseException]) -> Generator[int, Any, None]:
    """Answer each request that is sent, and keep the exception that ends this.

    ctypes prints and forgets an exception that leaves a callback. Ctrl-C strikes as soon as Python
    runs again, which in a function is before its ``try``; a generator resumes inside it.
    """
    try:
        while True:
            request = yield 0
            dim, count, points, values, slopes = request[DIM : GRADIENTS + 1]
            model.evaluate(
                _view(points, count, dim),
                _view(values, count) if values else None,
                _view(slopes, count, dim) if slopes else None,
            )
    except GeneratorExit:
        raise
    except BaseException as error:
        errors.append(error)
    while True:
        yield 1


@lru_cache(maxsize=64)
def _view(address: int, *shape: int) -> Array:
    """Return the memory at an address as an array. The core names the same few again and again."""
    return np.frombuffer(_Memory.from_address(address), float, math.prod(shape)).reshape(shape)
