"""Have the chains mixed? Each coordinate is judged by whether draws lie beyond a few quantiles."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from radial_updates._analysis.window import WINDOW_FACTOR, products_to_window
from radial_updates._types import Array

#: Effective draws that each chain should hold.
ENOUGH = 100
#: From this many draws on, that holds for the 1 % tails too: a slow tail is slower further out.
_FOR_FAR_TAILS = 4000
#: The largest split R-hat of chains that agree.
_AGREEMENT = 1.05
#: Batch means rank all events at little cost, and the Gamma method judges the slowest.
_BATCHES, _SLOWEST = 20, 12


def poor_mixing(draws: Array, values: Array, names: Sequence[str]) -> list[str]:
    """Return a warning if the chains disagree, and one if they hold too few effective draws."""
    chains, length = values.shape
    if length < ENOUGH:
        return [
            f"Too few effective draws: chains of length {length} cannot be judged. Raise draws."
        ]
    columns = [*np.moveaxis(draws, 2, 0), *([values] if values.min() < values.max() else [])]
    names = [*names, "the potential"]
    levels = [0.05, 0.5, 0.95] + [0.01, 0.99] * (values.size >= _FOR_FAR_TAILS)
    taus, r_hats = np.stack([_screen(_events(column, levels)) for column in columns], axis=1)
    doubts, r_hats = [], r_hats[:, :3].max(axis=1)
    if r_hats.max() > _AGREEMENT:
        doubts.append(
            f"The chains disagree, with each other or with their own past: R-hat of "
            f"{names[r_hats.argmax()]} is {r_hats.max():.2f}. Raise warmup and draws; if that does "
            "not help, look for separate modes."
        )
    slowest = np.unravel_index(np.argsort(-taus, axis=None)[:_SLOWEST], taus.shape)
    effective, column = min(
        (_effective_size(_events(columns[column], levels)[level]), column)
        for column, level in zip(*slowest, strict=True)
    )
    if effective < ENOUGH * chains:
        doubts.append(
            f"Too few effective draws: {effective:.0f} for {names[column]}, where "
            f"{ENOUGH * chains} are needed. Raise draws, or reparametrise the target to be closer "
            "to elliptical."
        )
    return doubts


def _events(series: Array, levels: list[float]) -> NDArray[np.bool_]:
    """Return, for each level, which draws of each chain lie below that quantile."""
    series = np.ascontiguousarray(series)
    ordered = np.sort(series, axis=None)
    quantiles = ordered[[int(level * series.size) for level in levels]]
    # Where many draws share the least value, they are the tail.
    limits = np.where(quantiles < ordered[-1], quantiles, np.nextafter(quantiles, -np.inf))
    return series <= limits[:, None, None]


def _screen(events: NDArray[np.bool_]) -> Array:
    """Return each event's 2 tau_int by batch means and its split R-hat; inf if it never occurs."""
    count, chains, length = events.shape
    size = length // _BATCHES
    batches = events[..., : size * _BATCHES].reshape(count, -1, size).sum(axis=2) / size
    halves, share = batches.reshape(count, 2 * chains, -1).mean(axis=2), batches.mean(axis=1)
    tau = size * batches.var(axis=1) / (share * (1 - share))
    r_hat = np.sqrt(1 + halves.var(axis=1, ddof=1) / (halves * (1 - halves)).mean(axis=1))
    return np.where(events.any(axis=(1, 2)), np.nan_to_num([tau, r_hat], posinf=np.inf), math.inf)


def _effective_size(event: NDArray[np.bool_]) -> float:
    """Return n / (2 tau_int) by the Gamma method, without the costly checks of ``gamma_method``."""
    deviations = list(event - event.mean())
    gamma, summed = products_to_window(deviations, WINDOW_FACTOR, event.shape[1] // 2)
    return 1.0 if summed is None else event.size * gamma[0] / summed.unbiased_total(event.size)
