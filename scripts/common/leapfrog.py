"""The compiled loop behind ``hmc.run_chain``.

It uses no code from other files: numba's cache notices changes to this file only.
"""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import types

_VECTOR = types.float64[::1]
_POTENTIAL = types.float64(_VECTOR, _VECTOR)
_GRADIENT = types.void(_VECTOR, _VECTOR, _VECTOR)

#: Step sizes and the acceptances that warm-up tunes them to; a goal of 0 keeps the size.
UPDATE = np.dtype([(name, float) for name in ("size", "goal", "turns", "error", "accepted")])
SETTINGS = np.dtype(
    [(name, float) for name in ("length", "jitter", "unit", "budget", "goal")]
    + [(name, int) for name in ("trajectories", "radial_steps", "logarithmic", "warmup", "steps")]
)
#: Tuning never divides the mean trajectory into more steps than this.
_MOST_STEPS = 256


def _compiler(signature: Any) -> Callable[[Any], Any]:
    def compiled(function: Any) -> Any:
        try:
            return numba.njit(signature, cache=True, error_model="numpy")(function)
        except RuntimeError:  # numba found no folder in which it may write
            return numba.njit(signature, error_model="numpy")(function)

    return compiled


#: Decorators for a model's (x, parameters) -> V, and for (x, parameters, out) that fills in dV/dx.
compiled_potential, compiled_gradient = _compiler(_POTENTIAL), _compiler(_GRADIENT)


@numba.njit
def _decide(update: Any, change: float, tune: bool, rng: Any) -> bool:
    """Accept with probability min(1, e^-change), and tune as the library's updates do."""
    probability = math.exp(-max(change, 0.0)) if math.isfinite(change) else 0.0
    if tune and update.goal:
        error = probability - update.goal
        update.turns += (error > 0) != (update.error > 0)
        update.error = error
        update.size *= math.exp(2 * error / (update.turns + 2) ** 0.75)
    accepted = rng.random() < probability
    update.accepted += accepted and not tune
    return accepted


@_compiler(
    types.int64(
        types.FunctionType(_POTENTIAL),
        types.FunctionType(_GRADIENT),
        *[_VECTOR] * 4,
        numba.from_dtype(SETTINGS),
        numba.from_dtype(UPDATE)[::1],
        types.npy_rng,
        types.float64[:, ::1],
        _VECTOR,
    )
)
def advance(
    potential: Any,
    gradient: Any,
    model: Any,
    x: Any,
    centre: Any,
    scale: Any,
    s: Any,
    updates: Any,
    rng: Any,
    draws: Any,
    spent: Any,
) -> int:
    """Fill ``draws``, and return their number. ``spent[n]`` is the evaluations before draw n."""
    dim, hmc, radial = x.size, updates[0], updates[1]
    moved, momentum, slope, force = np.empty(dim), np.empty(dim), np.empty(dim), np.empty(dim)
    value, stale, evaluations = potential(x, model), True, 0
    for n in range(-s.warmup, len(draws)):
        if n >= 0:
            spent[n] = evaluations
            if evaluations - spent[0] >= s.budget or abs(x[0]) < s.goal:
                return n
        for _ in range(s.trajectories):
            if stale:
                gradient(x, model, slope)
                stale, evaluations = False, evaluations + 1
            if hmc.goal:
                hmc.size = min(max(hmc.size, s.length / _MOST_STEPS), 2 * s.length)
            duration = s.length * (1 + s.jitter * (2 * rng.random() - 1))
            steps = s.steps or max(math.ceil(duration / hmc.size - 1e-9), 1)
            h, kinetic = duration / steps, 0.0
            for i in range(dim):
                moved[i], force[i], momentum[i] = x[i], slope[i], rng.standard_normal()
                kinetic -= momentum[i] ** 2 / 2
            for leap in range(steps):
                kick = h if leap else h / 2
                for i in range(dim):
                    momentum[i] -= kick * scale[i] * force[i]
                    moved[i] += h * scale[i] * momentum[i]
                gradient(moved, model, force)
            for i in range(dim):
                kinetic += (momentum[i] - h / 2 * scale[i] * force[i]) ** 2 / 2
            proposed, evaluations = potential(moved, model), evaluations + steps + 1
            if _decide(hmc, proposed - value + kinetic, n < 0, rng):
                x, moved, slope, force, value = moved, x, force, slope, proposed
        for _ in range(s.radial_steps):
            # Algorithm 1: ln r takes the step. Algorithm 2: z = asinh(ln r) takes it.
            stretch, log_slopes = radial.size * rng.standard_normal(), 0.0
            if s.logarithmic:
                squares = 0.0
                for i in range(dim):
                    squares += ((x[i] - centre[i]) / (s.unit * scale[i])) ** 2
                z = math.asinh(math.log(squares) / 2)
                log_slopes = math.log(math.cosh(z + stretch) / math.cosh(z))
                stretch = math.sinh(z + stretch) - math.sinh(z)
            factor = math.exp(stretch)
            for i in range(dim):
                moved[i] = centre[i] + factor * (x[i] - centre[i])
            proposed, evaluations = potential(moved, model), evaluations + 1
            if _decide(radial, proposed - value - dim * stretch - log_slopes, n < 0, rng):
                x, moved, value, stale = moved, x, proposed, True
        if n >= 0:
            for i in range(dim):
                draws[n, i] = x[i]
    spent[len(draws)] = evaluations
    return len(draws)
