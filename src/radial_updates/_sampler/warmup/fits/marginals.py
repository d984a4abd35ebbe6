"""Fit the substitution of a coordinate, or of a block's radius, to draws.

The likelihood is summed over a few quantiles, so a fit costs the same for any number of draws. It
assumes the best width of the normal law, since the frame's affine map will later fit that.
The tail h and the skew g are those of ``core/bend.py``.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, fdtri, ndtr

from radial_updates._sampler.core.bend import block_volume, contraction, expansion, skewed, unskewed
from radial_updates._sampler.warmup.fits.settings import FitSettings
from radial_updates._types import Array

#: The quadrature rule for a mean over the draws. Its nodes are the quantiles at evenly spaced
#: normal scores, and its weights are the normal density there.
_SCORES = np.linspace(-3, 3, 19)
LEVELS = ndtr(_SCORES)
_DENSITIES = np.exp(-(_SCORES**2) / 2)
_WEIGHTS = _DENSITIES / _DENSITIES.sum()
#: The places of the median and of the quartiles among the nodes. Their scores are 0 and +-2/3.
_MEDIAN = 9
_QUARTILES = [7, 11]
#: The nodes of the two tails, whose scores lie beyond +-1.
_LOWER = slice(None, 6)
_UPPER = slice(-6, None)

#: The degrees of freedom that can be reported, from a nearly normal law to an extremely heavy one.
_NUS = np.geomspace(100, 0.05, 60)
#: They are read off at this quantile, which lies in the tail but still has draws beyond it.
_FAR_LEVEL = 0.98


class Marginals(NamedTuple):
    """c, s, h and g of each coordinate, and the log-likelihood per draw that h and g gain."""

    centre: Array
    scales: Array
    tails: Array
    skews: Array
    gains: Array


class _Shapes(NamedTuple):
    """For each coordinate, the h of its heavier side, its g, and their penalised log-likelihood."""

    heavier_tails: Array
    skews: Array
    scores: Array


def fit_marginals(
    draws: Array,
    effective: float,
    settings: FitSettings,
    measured: Mapping[int, Array] | None = None,
) -> Marginals:
    """Fit x = c + s sign(w) sqrt(expm1(h w^2) / h), w = skewed(v, g), to each column.

    ``effective`` is the effective sample size of the draws. ``measured`` holds quantiles at
    ``LEVELS`` that V has shown for some columns. They count where they lie beyond the draws' own.
    """
    quantiles = _quantiles(draws)
    penalty = np.full(len(quantiles), settings.parameter_penalty / effective)
    for column, shown in (measured or {}).items():
        quantiles[column, _LOWER] = np.minimum(quantiles[column], shown)[_LOWER]
        quantiles[column, _UPPER] = np.maximum(quantiles[column], shown)[_UPPER]
        penalty[column] = min(penalty[column], settings.measured_penalty)
    centre = quantiles[:, _MEDIAN]
    spread = np.diff(quantiles[:, _QUARTILES])[:, 0]
    standardised = (quantiles - centre[:, None]) / spread[:, None]

    tail_grid = np.array(settings.tail_grid, float)[:, None]
    skew_grid = np.array(settings.skew_grid, float)[:, None]
    zeros = np.zeros(len(centre))
    # The h of the heavier side hardly depends on g, so the two are found in turn.
    best = _best_shapes(standardised, tail_grid, zeros, penalty)
    best = _best_shapes(standardised, best.heavier_tails, skew_grid, penalty)
    best = _best_shapes(standardised, tail_grid, best.skews, penalty)
    gains = best.scores - _log_likelihood(standardised, zeros, zeros)

    tails = best.heavier_tails / heavier_side_factor(best.skews)
    # A chain sticks where the frame's tail is too light, so a doubtful one errs on the heavy side.
    tails = tails * (1 + settings.tail_error / np.sqrt(effective))
    tails[list(measured or {})] *= settings.measured_tail_margin
    scales = spread / _interquartile_range(tails, best.skews)
    return Marginals(centre, scales, tails, best.skews, gains)


def heavier_side_factor(skews: Array) -> Array:
    """Return (1 + |g|)^2. On its heavier side, a skewed law has the tail of h times this."""
    return (1 + np.abs(skews)) ** 2


def _best_shapes(
    standardised: Array, heavier_tails: Array, skews: Array, penalty: Array
) -> _Shapes:
    """Return each coordinate's best candidate. Tails and skews broadcast to (candidates, d)."""
    heavier_tails, skews = np.broadcast_arrays(heavier_tails, skews)
    scores = _log_likelihood(standardised, heavier_tails / heavier_side_factor(skews), skews)
    parameters = np.count_nonzero([heavier_tails, skews], axis=0)
    scores -= penalty * parameters
    best = np.nan_to_num(scores, nan=-np.inf).argmax(axis=0)
    columns = np.arange(len(standardised))
    return _Shapes(heavier_tails[best, columns], skews[best, columns], scores[best, columns])


def _interquartile_range(tails: Array, skews: Array) -> Array:
    """Return the distance between the quartiles of x, for s = 1."""
    w, _ = skewed(_SCORES[_QUARTILES], skews[..., None])
    quartiles = w * np.sqrt(expansion(tails[..., None] * w * w))
    return np.diff(quartiles)[..., 0]


def _log_likelihood(standardised: Array, tails: Array, skews: Array) -> Array:
    """Return the log-likelihood per draw of each candidate shape of each coordinate.

    ``standardised`` has a row of quantiles for each coordinate, with an interquartile range of 1.
    """
    spread = _interquartile_range(tails, skews)
    u = spread[..., None] * standardised
    factor, exponent = contraction(u * u, tails[..., None])
    v = unskewed(u * np.sqrt(factor), skews[..., None])
    _, skew_derivative = skewed(v, skews[..., None])
    log_volume = block_volume(-np.log(factor), exponent, 1) + np.log(skew_derivative)
    variance = (v * v) @ _WEIGHTS - (v @ _WEIGHTS) ** 2
    return np.log(spread) - 0.5 * np.log(variance) - log_volume @ _WEIGHTS


def fit_radius(radii: Array, size: int, settings: FitSettings) -> tuple[float, float]:
    """Return s and h of r = s sqrt(expm1(h q) / h), for a q like chi^2 with ``size`` degrees."""
    grid = np.array(settings.tail_grid, float)
    light_tails = grid[grid <= settings.max_light_tail] / size
    tails = np.concatenate([light_tails, grid[grid > 0]])[:, None]

    # Each h has the scale that gives r its observed median.
    quantiles = _quantiles(radii[:, None])[0]
    median_q = chdtri(size, 0.5)
    scales = quantiles[_MEDIAN] / np.sqrt(median_q * expansion(tails * median_q))

    squares = (quantiles / scales) ** 2
    factor, exponent = contraction(squares, tails)
    log_volume = block_volume(-np.log(factor), exponent, size) + size * np.log(scales)
    mean_q = (squares * factor) @ _WEIGHTS
    scores = -size / 2 * np.log(mean_q) - log_volume @ _WEIGHTS
    best = np.nan_to_num(scores, nan=-np.inf).argmax()
    return float(scales[best, 0]), float(tails[best, 0])


def degrees_of_freedom(log_radii: Array, size: int) -> float:
    """Return the nu of the Student-t law whose ln r grows as much from its median to its tail."""
    ordered = np.sort(log_radii)
    median = ordered[len(ordered) // 2]
    far = ordered[int(_FAR_LEVEL * len(ordered))]
    return float(np.interp(far - median, _student_spreads(size), _NUS))


@cache
def _student_spreads(size: int) -> Array:
    """Return that growth of ln r for each nu. For a Student-t law, r^2 / size has an F law."""
    return np.log(fdtri(size, _NUS, _FAR_LEVEL) / fdtri(size, _NUS, 0.5)) / 2


def _quantiles(draws: Array) -> Array:
    """Return a row of quantiles for each column."""
    ranks = (LEVELS * len(draws)).astype(int)
    return np.sort(draws.T)[:, ranks]
