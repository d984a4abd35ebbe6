"""Where the chains of a translated model start."""

from typing import Any

import numpy as np

from radial_updates._errors import InputError, whole_number
from radial_updates._sampler.hosts.translation import Starter, Translation
from radial_updates._types import Array

#: The share of the host's jitter in each attempt: 100 full ones, as in Stan and NumPyro. The later
#: ones close in on the centre, which may lie in a narrow support.
_SHARES = (*[1.0] * 100, *np.geomspace(0.5, 1e-6, 20), 0.0)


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
    with host.model.watching():
        starts, costs = zip(*(_find(host, starter, rng) for starter in starters), strict=True)
    return np.array(starts), sum(costs)


def _find(host: Translation, starter: Starter, rng: np.random.Generator) -> tuple[Array, int]:
    model, dim = host.model, sum(map(len, host.coordinates.values()))
    value, slope, finite = np.empty(1), np.zeros((1, dim)), []
    for count, share in enumerate(_SHARES, 1):
        x = starter(share * rng.uniform(-1, 1, dim), rng)
        if np.isfinite(x).all():
            model.evaluate(x[None], value, slope if model.has_gradient else None)
            if np.isfinite(value[0]) and np.isfinite(slope).all():
                return x, count
            finite += [x] if np.isfinite(value[0]) else []
    if finite:
        model.has_gradient = False
        return finite[0], count
    owners = [name for name, group in host.coordinates.items() for _ in group]
    if not np.isfinite(x).all():
        name = owners[np.isfinite(x).argmin()]
        raise InputError(f"initvals[{name!r}] is not inside the support")
    raise InputError(
        f"none of {count} starting points will do: {host.blame(x)}. Check the data for NaNs and "
        "for values outside the support, or pass initvals"
    )
