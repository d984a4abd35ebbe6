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


def start_values(target: Target, starts: Array) -> Array:
    """Return V at each start, which must be finite."""
    values = np.empty(len(starts))
    with _blaming("potential", starts):
        target.model.evaluate(starts, values, None)
    target.findings.evaluations += len(starts)
    for value in values:
        check_start_value(value, "x0")
    if target.model.has_gradient:
        with _blaming("gradient", starts):
            target.gradients(starts[:1])
    return values


def check_start_value(value: float, name: str) -> None:
    """Refuse a start at which V is not finite."""
    if not math.isfinite(value):
        raise InputError(f"the potential is {value} at {name}: start where it is finite")


def blame_shape(error: Exception, function: str, name: str, shape: tuple[int, ...]) -> None:
    """Name the start's shape if the first call fails, since a wrong shape is the usual cause."""
    if isinstance(error, IndexError | ValueError) and not isinstance(error, InputError):
        raise InputError(f"the {function} fails at {name}, of shape {shape}: {error!r}") from error


@contextmanager
def _blaming(function: str, starts: Array) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        blame_shape(error, function, "x0", starts.shape[1:])
        raise
