"""The compiled Metropolis loop.

It uses no code from the rest of this package: numba's cache notices changes to this file only.
"""

from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic

from radial_updates._types import Array


@intrinsic
def _call(_context: Any, address: Any, z: Any, value: Any, noise: Any, rest: Any) -> Any:
    """Call ``double trial(z, value, noise, double *rest)`` at an address."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(rest)(context, builder, arguments[-1]).data
        kind = ir.FunctionType(ir.DoubleType(), [*[ir.DoubleType()] * 3, data.type])
        function = builder.inttoptr(arguments[0], kind.as_pointer())
        return builder.call(function, [*arguments[1:-1], data])

    return numba.float64(address, z, value, noise, rest), generate


@numba.njit(cache=True, nogil=True)
def metropolis(
    trial: int, state: Array, steps: Array, thresholds: Array, chain: Array
) -> tuple[int, int]:
    """Fill ``chain`` with z, and return the numbers of accepted and of unresolved proposals.

    ``state`` holds z, V_eff and its noise, and is advanced. ``trial`` gives the change of V_eff,
    or NaN if rounding hides it. For a uniform u, e^-change >= u is change <= -ln u: the
    thresholds are these exponential numbers, so that no step needs an ``exp`` to decide.
    """
    z, value, noise = state[0], state[1], state[2]
    proposed = state[1:]
    accepted = unresolved = 0
    for t in range(chain.size):
        candidate = z + steps[t]
        change = _call(trial, candidate, value, noise, proposed)
        if change <= thresholds[t]:
            z, value, noise = candidate, proposed[0], proposed[1]
            accepted += 1
        else:
            unresolved += change != change
        chain[t] = z
    state[0], state[1], state[2] = z, value, noise
    return accepted, unresolved
