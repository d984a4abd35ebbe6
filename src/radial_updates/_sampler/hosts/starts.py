"""Where the chains of a translated model start."""

from typing import Any

import numpy as np

from radial_updates._errors import InputError, whole_number
from radial_updates._sampler.hosts.translation import Starter, Translation
from radial_updates._types import Array

#: For each attempt, the factor on the host's random jitter. The first 100 have all of it, as in
#: Stan and NumPyro. The later ones close in on the centre, in case the support is narrow.
_JITTER_FACTORS = (*[1.0] * 100, *np.geomspace(0.5, 1e-6, 20), 0.0)


def find_starts(
    host: Translation, initvals: Any, chains: int, rng: np.random.Generator
) -> tuple[Array, int]:
    """Return for each chain a point at which V is finite, and the evaluations that this took.

    If the gradient is finite at none of a chain's attempts, the model goes on without one.
    """
    chains = whole_number("chains", chains)
    if not isinstance(initvals, list | tuple):
        starters = [host.starter({} if initvals is None else initvals)] * chains
    elif len(initvals) == chains:
        starters = [host.starter({} if given is None else given) for given in initvals]
    else:
        raise InputError(f"initvals holds {len(initvals)} starts, but there are {chains} chains")
    starts = []
    evaluations = 0
    with host.model.watching():
        for starter in starters:
            start, attempts = _find_start(host, starter, rng)
            starts.append(start)
            evaluations += attempts
    return np.array(starts), evaluations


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
