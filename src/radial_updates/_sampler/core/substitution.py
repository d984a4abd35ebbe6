"""The radial step in z, for any substitution, as a C function that the core can call."""

import ctypes
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import float64, int64
from numba.core import cgutils
from numba.core.types.containers import UniTuple
from numba.extending import intrinsic, overload

from radial_updates._radius.machine import compile_function
from radial_updates._radius.step import radial_proposal
from radial_updates._radius.substitutions import Substitution

_DOUBLE = ctypes.c_double
_SIGNATURE = ctypes.CFUNCTYPE(_DOUBLE, _DOUBLE, _DOUBLE, _DOUBLE, ctypes.POINTER(_DOUBLE))


class Compiled(NamedTuple):
    """The address of a function, and the object that keeps it alive."""

    address: int
    owner: Any
    #: What the user's functions have raised, which ctypes would print and forget.
    errors: list[BaseException]

    def raise_error(self) -> None:
        """Raise what has been caught since the last call."""
        if self.errors:
            error, self.errors[:] = self.errors[0], []
            raise error


@cache  # for ever, since chains hold its address
def compiled_step(substitution: Substitution) -> Compiled:
    """Trace ``radial_proposal`` into machine code, or else have it called back."""
    try:
        code = compile_function(partial(radial_proposal, substitution))
        return Compiled(code.address, code, [])
    except Exception:  # A user's functions may do anything that works on arrays.
        errors = list[BaseException]()
        callback = _SIGNATURE(_called_back(substitution, errors))
        return Compiled(ctypes.cast(callback, ctypes.c_void_p).value or 0, callback, errors)


def _called_back(substitution: Substitution, errors: list[BaseException]) -> Callable[..., float]:
    def step(log_radius: float, step: float, dim: float, rest: Any) -> float:
        try:
            stretch, rest[0] = radial_proposal(substitution, np.float64(log_radius), step, int(dim))
            return float(stretch)
        except (ArithmeticError, ValueError):  # It does not reach this radius.
            pass
        except BaseException as error:
            errors.append(error)
        return np.nan

    return step


def radial_step(address: int, log_radius: float, step: float, dim: int) -> tuple[float, float]:
    """Return ``radial_proposal`` from the function at an address."""
    rest = _DOUBLE(np.nan)
    return _SIGNATURE(int(address))(log_radius, step, dim, rest), rest.value


@overload(radial_step, strict=False)
def _compiled(address: Any, log_radius: Any, step: Any, dim: Any) -> Any:
    return lambda address, log_radius, step, dim: _call(address, log_radius, step, dim)


@intrinsic
def _call(_context: Any, address: Any, log_radius: Any, step: Any, dim: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        double = ir.DoubleType()
        kind = ir.FunctionType(double, [double, double, double, double.as_pointer()])
        rest = cgutils.alloca_once_value(builder, double(np.nan))
        first = builder.call(
            builder.inttoptr(arguments[0], kind.as_pointer()), [*arguments[1:], rest]
        )
        return context.make_tuple(builder, signature.return_type, [first, builder.load(rest)])

    return UniTuple(float64, 2)(int64, float64, float64, float64), generate
