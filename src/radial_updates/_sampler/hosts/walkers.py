"""Calls of an emcee sampler's log-probability, at points where it may fail."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from radial_updates._sampler.model.faults import is_numerical, locate, real_number
from radial_updates._types import Array


@dataclass(frozen=True)
class Bulk:
    """Where the walkers stand: the centre, and the width of each coordinate."""

    centre: Array
    widths: Array

    def distance(self, x: Array) -> float:
        """Return how many widths x lies from the centre."""
        return math.hypot(*((x - self.centre) / self.widths))


class _AllFailedError(Exception):
    """No point gave a result from which emcee could learn the shape of the blobs."""


def evaluate(model: Any, points: Array, bulk: Bulk) -> tuple[Array, Any]:
    """Return ln p and the blobs at finite points; ln p is NaN where the call failed numerically.

    emcee prints a traceback for each exception, and refuses a whole batch for one NaN. So a twin
    of the sampler, which still names the parameters and gathers the blobs, calls our function.
    """
    sampler = model.compute_log_prob_fn.__self__
    wrapper = model.log_prob_fn
    function = partial(_call, wrapper.f, wrapper.args, wrapper.kwargs)
    failed = np.ones(len(points), dtype=bool)

    def batch(arguments: Any) -> list[Any]:
        if sampler.vectorize:
            half = math.ceil(sampler.nwalkers / 2)
            results = _vectorized(function, arguments, points, bulk, half)
        else:
            pairs = list(zip(arguments, points, strict=True))
            results = list(model.map_fn(partial(_guarded, function, bulk), pairs))
        failed[:] = [result is None for result in results]
        if failed.all():
            raise _AllFailedError
        # emcee needs a result for every point, so a good one fills the gaps until it returns.
        filler = results[failed.argmin()]
        return [filler if result is None else result for result in results]

    # copy.copy would go through emcee's __getstate__, which drops the original's pool.
    twin = object.__new__(type(sampler))
    vars(twin).update(vars(sampler), vectorize=True, log_prob_fn=batch)
    try:
        log_prob, blobs = twin.compute_log_prob(points.copy())
    except _AllFailedError:
        return np.full(len(points), math.nan), None
    return np.where(failed, math.nan, log_prob), blobs


def _call(function: Callable[..., Any], args: Any, kwargs: Any, argument: Any) -> Any:
    """Call the user's function with its extra arguments. A pool can pickle this, not a closure."""
    return function(argument, *args, **kwargs)


def _guarded(function: Callable[[Any], Any], bulk: Bulk, pair: tuple[Any, Array]) -> Any:
    """Return the function's result at one point, or None for a NaN or an overflow."""
    argument, x = pair
    try:
        result = function(argument)
    except Exception as error:
        if is_numerical(error, lambda: function(argument)):
            return None
        locate(error, x, bulk.distance(x), "-inf")
        raise
    return _usable(result, x)


def _usable(result: Any, x: Array) -> Any:
    """Return the result unchanged, with any blobs, or None if its ln p is NaN or +inf."""
    value = result
    if not isinstance(value, float):
        is_sequence = isinstance(value, tuple | list) or bool(getattr(value, "shape", None))
        if is_sequence and len(value) > 1:
            value = value[0]
        value = real_number(value, x, "the log-probability", "-inf")
    return result if value < math.inf else None


def _vectorized(
    function: Callable[[Any], Any], arguments: Any, points: Array, bulk: Bulk, size: int
) -> list[Any]:
    """Return a vectorized function's result at each point, or None where it failed numerically.

    Every batch is padded to the size that emcee's moves use, for which the function may be
    compiled. A batch that raises is repeated point by point, to find the points at fault.
    """

    def on_rows(rows: Any) -> Any:
        rows = np.resize(rows, size)
        named = isinstance(arguments, list)
        return function([arguments[row] for row in rows] if named else arguments[rows])

    def alone(row: int) -> Any:
        results = on_rows([row])
        return next(iter(results)) if np.iterable(results) else results

    results = []
    for begin in range(0, len(points), size):
        rows = range(begin, min(begin + size, len(points)))
        try:
            batch = on_rows(rows)
            results += [_usable(batch[row - begin], points[row]) for row in rows]
        except Exception:
            batch = None
        # This stands outside the handler, so that the user's error is not chained to the batch's.
        if batch is None:
            results += [_guarded(alone, bulk, (row, points[row])) for row in rows]
    return results
