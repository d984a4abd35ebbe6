"""Check that the chains have mixed.

Each coordinate, and V, is judged by a few events of the form "the draw lies below this quantile".
Unlike the coordinate itself, an event has a variance however heavy the tail is.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from radial_updates._analysis.window import WINDOW_FACTOR, products_to_window
from radial_updates._names import listed
from radial_updates._sampler.checks.scans import quantiles, shares_below, sorted_sample
from radial_updates._sampler.checks.wording import Wording
from radial_updates._types import Array

#: The effective draws that each chain should hold. They give a mean to a tenth of a deviation.
ENOUGH = 100
_MEDIAN = 0.5
#: The quantiles that are always judged. A chain may mix well in the bulk, and slowly in a tail.
_LEVELS = (0.05, _MEDIAN, 0.95)
#: A slow tail is slower still further out, so long runs are judged at these quantiles too.
_FAR_LEVELS = (0.01, 0.99)
#: That is done from this many draws on, of which 40 lie in each far tail.
_DRAWS_FOR_FAR_LEVELS = 4000
#: The largest split R-hat of chains that agree. Their means then differ by a third of a deviation.
_LARGEST_R_HAT = 1.05
#: Each chain is cut into this many batches. The number is even, so that they form two halves.
_BATCHES = 20
#: Batch means rank all events cheaply but roughly. The Gamma method is costly, so it measures only
#: this many of those that seem slowest.
_SLOWEST = 12
#: It sees a longer chain as at most this many bins, which bounds its cost. A chain with too few
#: effective draws is correlated over 40 such bins, so they hide nothing.
_MOST_BINS = 4096


def poor_mixing(draws: Array, values: Array, wording: Wording) -> list[str]:
    """Return a warning if the chains disagree, and one if they hold too few effective draws."""
    others = []
    names = list(wording.names)
    if values.size and values.min() < values.max():
        others.append(-values if wording.is_log_density else values)
        names.append(f"the {wording.function}")
    return _doubts(draws, others, names, wording)


def poor_series(series: Mapping[str, Array], wording: Wording) -> list[str]:
    """Judge named series as ``poor_mixing`` judges coordinates, and warn of those with NaNs.

    Each has the shape (chains, draws, *shape of one value). Constant elements are not judged.
    """
    columns = []
    names = []
    undefined = []
    for name, column in _real_elements(series):
        least = column.min()
        if np.isnan(least):
            undefined.append(name)
        elif least < column.max():
            columns.append(column)
            names.append(name)
    doubts = _doubts(None, columns, names, wording) if columns else []
    if undefined:
        doubts.append(f"Some values of {listed(undefined)} are NaN, so their mixing is not judged.")
    return doubts


def _real_elements(series: Mapping[str, Array]) -> Iterator[tuple[str, Array]]:
    """Yield the name and a view of each element, or of its two parts if it is complex."""
    for name, values in series.items():
        if values.size == 0:
            continue
        for index in np.ndindex(values.shape[2:]):
            label = f"{name}[{', '.join(map(str, index))}]" if index else name
            element = values[(..., *index)]
            if np.iscomplexobj(element):
                yield f"Re {label}", element.real
                yield f"Im {label}", element.imag
            else:
                yield label, element


def _doubts(
    draws: Array | None, others: list[Array], names: Sequence[str], wording: Wording
) -> list[str]:
    """Return the warnings about each coordinate, and other columns of shape (chains, draws)."""
    columns = others if draws is None else [*np.moveaxis(draws, 2, 0), *others]
    chains, length = columns[0].shape
    if length < ENOUGH:
        return [
            f"Too few effective draws: chains of length {length} cannot be judged. Raise draws."
        ]
    levels = list(_LEVELS)
    if chains * length >= _DRAWS_FOR_FAR_LEVELS:
        levels += _FAR_LEVELS
    estimates = [] if draws is None else [_batch_estimates(draws, sorted_sample(draws), levels)]
    estimates += [_batch_estimates(one[..., None], _sorted(one), levels) for one in others]
    taus, r_hats = np.concatenate(estimates, axis=1)

    doubts = []
    r_hats = r_hats[:, : len(_LEVELS)]
    if r_hats.max() > _LARGEST_R_HAT:
        column, level = divmod(int(r_hats.argmax()), len(_LEVELS))
        doubts.append(
            f"The chains disagree, with each other or with their own past: R-hat of "
            f"{names[column]} is {r_hats.max():.2f}, for its {_part(levels[level])}. Raise warmup "
            "and draws; if that does not help, look for separate modes."
        )
    effective, column, level = _fewest_effective_draws(columns, levels, taus)
    if effective < ENOUGH * chains:
        doubts.append(
            f"Too few effective draws: {effective:.0f} for the {_part(levels[level])} of "
            f"{names[column]}, where {ENOUGH * chains} are needed."
            f"{_beside_the_bulk(columns[column], levels[level])} {wording.advice.few_draws}"
        )
    return doubts


def _part(level: float) -> str:
    """Name the part of a law that the event at a level judges."""
    if level == _MEDIAN:
        return "median"
    return f"lower {level:.0%} tail" if level < _MEDIAN else f"upper {1 - level:.0%} tail"


def _beside_the_bulk(series: Array, level: float) -> str:
    """Return, for a slow tail, a sentence on the bulk, which is what most summaries report."""
    if level == _MEDIAN:
        return ""
    return f" Its median has {_effective_draws(_event(series, _MEDIAN)):.0f}."


def _sorted(series: Array) -> Array:
    """Return all values of a series in order, as one row."""
    ordered = series.astype(float, order="C").reshape(1, -1)
    ordered.sort()
    return ordered


def _limits(ordered: Array, levels: list[float]) -> Array:
    """Return, for each level and each sorted row, the largest value that belongs to the event."""
    found = quantiles(ordered, levels)
    # Draws that equal a quantile count as below it, unless all draws would then be below it.
    return np.where(found < ordered[:, -1], found, np.nextafter(found, -np.inf))


def _event(series: Array, level: float) -> NDArray[np.bool_]:
    """Return which draws of each chain lie below that quantile."""
    series = np.ascontiguousarray(series)
    return series <= _limits(_sorted(series), [level])[0]


def _batch_estimates(draws: Array, ordered: Array, levels: list[float]) -> Array:
    """Return 2 tau_int by batch means, and the split R-hat, each for every coordinate and level.

    The quantiles are those of ``ordered``. Both results are infinite if the event never occurs.
    """
    chains, length, _ = draws.shape
    limits = _limits(ordered, levels)
    batch_means = shares_below(draws, limits, _BATCHES).reshape(-1, *limits.shape)
    mean = batch_means.mean(axis=0)
    half_means = batch_means.reshape(2 * chains, -1, *limits.shape).mean(axis=1)
    between = half_means.var(axis=0, ddof=1)
    within = (half_means * (1 - half_means)).mean(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        tau = length // _BATCHES * batch_means.var(axis=0) / (mean * (1 - mean))
        r_hat = np.sqrt(1 + between / within)
    occurs = limits >= ordered[:, 0]
    return np.where(occurs, np.nan_to_num([tau, r_hat], posinf=np.inf), math.inf).swapaxes(1, 2)


def _fewest_effective_draws(
    columns: list[Array], levels: list[float], taus: Array
) -> tuple[float, int, int]:
    """Return the effective draws of the slowest event, its column, and the index of its level.

    ``taus`` holds a rough autocorrelation time for each column and level.
    """
    slowest = np.argsort(-taus, axis=None)[:_SLOWEST]
    measured = []
    for column, level in zip(*np.unravel_index(slowest, taus.shape), strict=True):
        event = _event(columns[column], levels[level])
        measured.append((_effective_draws(event), int(column), int(level)))
    return min(measured)


def _effective_draws(event: NDArray[np.bool_]) -> float:
    """Return n / (2 tau_int) by the Gamma method, without the costly checks of ``gamma_method``."""
    chains, length = event.shape
    size = math.ceil(length / _MOST_BINS)
    bins = event[:, : length - length % size].reshape(chains, -1, size).mean(axis=2)
    mean = bins.mean()
    _, summed = products_to_window(list(bins - mean), WINDOW_FACTOR, bins.shape[1] // 2)
    if summed is None:
        # All bins are alike: the event never changes, or changes so evenly that its mean is exact.
        return event.size if 0 < mean < 1 else 1.0
    return bins.size * mean * (1 - mean) / summed.unbiased_total(bins.size)
