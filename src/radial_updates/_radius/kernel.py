"""The compiled Metropolis loop.

It uses no code from the rest of this package: numba's cache notices changes to this file only.
"""

import ctypes
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from radial_updates._types import Array


@intrinsic
def _call_compiled(_context: Any, address: Any, z: Any, value: Any, noise: Any, rest: Any) -> Any:
    """Call ``double trial(z, value, noise, double *rest)`` at an address."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(rest)(context, builder, arguments[-1]).data
        kind = ir.FunctionType(ir.DoubleType(), [*[ir.DoubleType()] * 3, data.type])
        function = builder.inttoptr(arguments[0], kind.as_pointer())
        return builder.call(function, [*arguments[1:-1], data])

    return numba.float64(address, z, value, noise, rest), generate


def _call_interpreted(address: int, z: float, value: float, noise: float, rest: Array) -> float:
    kind = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_double] * 3, ctypes.c_void_p)
    return kind(address)(z, value, noise, rest.ctypes.data)


_call = _call_interpreted if numba.config.DISABLE_JIT else _call_compiled


def _compile(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(function, cache=True, nogil=True)
    except RuntimeError:  # numba found no folder in which it may write
        return numba.njit(function, nogil=True)


@_compile
def metropolis(
    trial: int, state: Array, turn: float, steps: Array, rng: np.random.Generator, chain: Array
) -> tuple[int, int]:
    """Fill ``chain`` with z, and return the numbers of accepted and of unresolved proposals.

    ``state`` holds z, V_eff, its noise and sigma, and is advanced. A rejection multiplies sigma
    by ``turn``, which is -1 for a lifted walk and otherwise 1.

    ``trial`` returns the change of V_eff, and writes V_eff, its noise and whether rounding leaves
    the change resolved. That flag has a branch of its own, so that the unpredictable one need not
    wait for the noise bound.

    ``steps`` are in units of sigma. If there are none, normal ones are drawn here, each a step
    ahead: the processor does that while it waits for ``trial``.
    """
    z, value, noise, sigma = state[0], state[1], state[2], state[3]
    proposed = np.empty(3)
    accepted = unresolved = 0
    step = steps[0] if steps.size else rng.standard_normal()
    for t in range(chain.size):
        candidate = z + sigma * step
        change = _call(trial, candidate, value, noise, proposed)
        threshold = rng.standard_exponential()  # e^-change >= u is change <= -ln u
        step = steps[t + 1] if t + 1 < steps.size else rng.standard_normal()
        if not proposed[2]:
            unresolved += 1
            sigma *= turn
        elif change <= threshold:
            z, value, noise = candidate, proposed[0], proposed[1]
            accepted += 1
        else:
            sigma *= turn
        chain[t] = z
    state[0], state[1], state[2], state[3] = z, value, noise, sigma
    return accepted, unresolved
