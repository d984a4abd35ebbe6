"""Checks of the start, made before any sampling."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._arrays import finite_array
from radial_updates._errors import InputError, whole_number
from radial_updates._sampler.chains.target import Target
from radial_updates._types import Array


def shaped_starts(x0: ArrayLike, chains: int) -> Array:
    """Return the start of each chain as a row, from one start for all or one for each."""
    chains = whole_number("chains", chains)
    points = np.atleast_1d(finite_array("x0", x0))
    if points.ndim > 2 or (points.ndim == 2 and len(points) != chains):
        raise InputError(
            f"x0 must have shape (dim,), or ({chains}, dim) for one start per chain, "
            f"not {points.shape}"
        )
    return np.full((chains, points.shape[-1]), points)


def start_values(target: Target, starts: Array, name: str = "x0") -> Array:
    """Return V at each start, which must be finite. Messages call the start by ``name``."""
    values = np.empty(len(starts))
    with _blaming("potential", name, starts):
        target.model.evaluate(starts, values, None)
    target.findings.evaluations += len(starts)
    for value in values:
        if not math.isfinite(value):
            raise InputError(f"the potential is {value} at {name}: start where it is finite")
    if target.model.has_gradient:
        with _blaming("gradient", name, starts):
            target.gradients(starts[:1])
    return values


@contextmanager
def _blaming(function: str, name: str, starts: Array) -> Iterator[None]:
    """Name the start's shape if the first call fails, since a wrong shape is the usual cause."""
    try:
        yield
    except InputError:
        raise
    except (IndexError, ValueError) as error:
        shape = starts.shape[1:]
        raise InputError(f"the {function} fails at {name}, of shape {shape}: {error!r}") from error
