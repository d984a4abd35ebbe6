"""Where the chains of a translated model start."""

from collections.abc import Callable
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from radial_updates._errors import InputError, whole_number
from radial_updates._sampler.hosts.translation import Starter, Translation
from radial_updates._types import Array

#: For each attempt, the factor on the host's random jitter. The first 100 have all of it, as in
#: Stan and NumPyro. The later ones close in on the centre, in case the support is narrow.
_JITTER_FACTORS = (*[1.0] * 100, *np.geomspace(0.5, 1e-6, 20), 0.0)


class Starts(NamedTuple):
    """A point for each chain at which V is finite, and a way to more of them."""

    points: Array
    #: Returns a further start, or is None if ``initvals`` leave nothing to chance.
    draw: Callable[[], Array] | None
    #: The evaluations that each start has taken so far.
    attempts: list[int]


def find_starts(host: Translation, initvals: Any, chains: int, rng: np.random.Generator) -> Starts:
    """Return the starts, drawn as the host's own sampler would draw them.

    If the gradient is finite at none of a chain's attempts, the model goes on without one.
    """
    chains = whole_number("chains", chains)
    if not isinstance(initvals, list | tuple):
        starters = [host.starter({} if initvals is None else initvals)] * chains
    elif len(initvals) == chains:
        starters = [host.starter({} if given is None else given) for given in initvals]
    else:
        raise InputError(f"initvals holds {len(initvals)} starts, but there are {chains} chains")
    in_turn = cycle(starters)
    attempts = []

    def draw() -> Array:
        with host.model.watching():
            start, count = _find_start(host, next(in_turn), rng)
        attempts.append(count)
        return start

    points = np.array([draw() for _ in range(chains)])
    is_random = not np.array_equal(draw(), points[0])
    return Starts(points, draw if is_random else None, attempts)


def _find_start(host: Translation, starter: Starter, rng: np.random.Generator) -> tuple[Array, int]:
    """Return one chain's start, and the number of attempts."""
    model = host.model
    dim = sum(map(len, host.coordinates.values()))
    value = np.empty(1)
    gradient = np.zeros((1, dim))
    fallback = None  # This is the first point at which V is finite, but its gradient is not.
    for attempts, factor in enumerate(_JITTER_FACTORS, 1):
        x = starter(factor * rng.uniform(-1, 1, dim), rng)
        if not np.isfinite(x).all():
            continue
        model.evaluate(x[None], value, gradient if model.has_gradient else None)
        if not np.isfinite(value[0]):
            continue
        if np.isfinite(gradient).all():
            return x, attempts
        if fallback is None:
            fallback = x
    if fallback is None:
        raise _no_start(host, x, attempts)
    model.has_gradient = False
    return fallback, attempts


def _no_start(host: Translation, x: Array, attempts: int) -> InputError:
    """Return the error that says why x, the last of the attempts, is no start."""
    if not np.isfinite(x).all():
        variable_of = [name for name, group in host.coordinates.items() for _ in group]
        name = variable_of[np.isfinite(x).argmin()]
        return InputError(f"initvals[{name!r}] is not inside the support")
    return InputError(
        f"none of {attempts} starting points will do: {host.blame(x)}. Check the data for NaNs and "
        "for values outside the support, or pass initvals"
    )
