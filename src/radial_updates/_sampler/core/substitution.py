"""The radial step in z, for any substitution, as a C function that the core can call."""

import ctypes
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from radial_updates._pointers import call_pointer, output_buffer
from radial_updates._radius.machine import compile_function
from radial_updates._radius.step import radial_proposal
from radial_updates._radius.substitutions import Substitution
from radial_updates._sampler.core.compiler import inner

_DOUBLE = ctypes.c_double
#: ``double step(log_radius, step, dim, double *log_weight)``, which returns ln(r'/r).
_SIGNATURE = ctypes.CFUNCTYPE(_DOUBLE, _DOUBLE, _DOUBLE, _DOUBLE, ctypes.POINTER(_DOUBLE))


class Compiled(NamedTuple):
    """The address of a function, and the object that keeps it alive."""

    address: int
    owner: Any
    #: What the user's functions have raised, which ctypes would print and forget.
    errors: list[BaseException]

    def raise_error(self) -> None:
        """Raise the first exception that has been caught since the last call, if there is one."""
        if self.errors:
            first = self.errors[0]
            self.errors.clear()
            raise first


@cache  # Nothing is ever dropped from this cache, since chains hold the addresses.
def compiled_step(substitution: Substitution) -> Compiled:
    """Return ``radial_proposal`` as machine code or, if it cannot be traced, as a callback."""
    try:
        code = compile_function(partial(radial_proposal, substitution))
        return Compiled(code.address, code, [])
    except Exception:  # A user's functions may do anything that works on arrays.
        errors = list[BaseException]()
        callback = _SIGNATURE(_python_step(substitution, errors))
        address = ctypes.cast(callback, ctypes.c_void_p).value or 0
        return Compiled(address, callback, errors)


def _python_step(substitution: Substitution, errors: list[BaseException]) -> Callable[..., float]:
    def propose(log_radius: float, step: float, dim: float, log_weight: Any) -> float:
        try:
            log_factor, log_weight[0] = radial_proposal(
                substitution, np.float64(log_radius), step, int(dim)
            )
            return float(log_factor)
        except (ArithmeticError, ValueError):  # The substitution does not reach this radius.
            pass
        except BaseException as error:
            errors.append(error)
        return np.nan

    return propose


@inner
def radial_step(address: int, log_radius: float, step: float, dim: int) -> tuple[float, float]:
    """Return ln(r'/r) and the log of the Jacobians' ratio, from a ``compiled_step``'s address."""
    log_weight = output_buffer(1)
    arguments = (float(log_radius), float(step), float(dim), log_weight)
    log_factor = call_pointer(address, np.float64, arguments)
    return log_factor, log_weight[0]
