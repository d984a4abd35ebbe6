"""Tables that set a chain beside the exact law of its radius."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from radial_updates._analysis.shares import bin_shares, tail_shares
from radial_updates._radius.exact.law import Law
from radial_updates._storage.tables import Row, rows_of
from radial_updates._types import Array

_LN10 = math.log(10)


@dataclass(frozen=True)
class Axis:
    """A histogram's variable, its map to ln r, and the range that it shows."""

    name: str
    to_log_radius: Callable[[Array], Array]
    low: float
    high: float


def choose_axis(law: Law, tail: float = 2e-4) -> Axis:
    """Return the plainest variable that shows all of the law but ``tail`` at either end."""
    low, median, high = law.quantile([tail, 0.5, 1 - tail])
    if high - median < math.log(20) and abs(median) < 600:
        return Axis("r", np.log, math.exp(low), math.exp(high))
    if max(-low, high) - abs(median) < 30 * np.ptp(law.quantile([0.1, 0.9])):
        return Axis("log10 r", lambda y: y * _LN10, low / _LN10, high / _LN10)
    return Axis("asinh(ln r)", np.sinh, math.asinh(low), math.asinh(high))


def histogram(log_radius: Array, law: Law, axis: Axis, bins: int) -> list[Row]:
    """Return the sampled and the exact density, each averaged over a bin."""
    edges, width = np.linspace(axis.low, axis.high, bins + 1, retstep=True)
    shares, errors = bin_shares(log_radius, axis.to_log_radius(edges))
    return rows_of(
        variable=axis.name,
        left=edges[:-1],
        right=edges[1:],
        density=shares / width,
        density_error=errors / width,
        exact=np.diff(law.cdf(axis.to_log_radius(edges))) / width,
    )


def density_curve(law: Law, axis: Axis, points: int = 400) -> list[Row]:
    """Return the exact density, finely enough to draw it."""
    edges, width = np.linspace(axis.low, axis.high, points + 1, retstep=True)
    density = np.diff(law.cdf(axis.to_log_radius(edges))) / width
    return rows_of(variable=axis.name, position=edges[1:] - width / 2, exact=density)


def tail_test(log_radius: Array, law: Law, log10_tails: Sequence[float] = ()) -> list[Row]:
    """Return the sampled and the exact P(R > r) at the exact deciles, and in the given tails."""
    deciles = law.quantile(np.arange(1, 10) / 10)
    tails = [x * _LN10 for x in log10_tails if 0 < law.cdf(x * _LN10) < 1]
    thresholds = np.concatenate([deciles, tails])
    exact = 1 - law.cdf(thresholds)
    shares, errors = tail_shares(log_radius, thresholds, exact)
    return rows_of(
        kind=["decile"] * len(deciles) + ["tail"] * len(tails),
        log10_radius=thresholds / _LN10,
        probability=shares,
        probability_error=errors,
        exact=exact,
    )
