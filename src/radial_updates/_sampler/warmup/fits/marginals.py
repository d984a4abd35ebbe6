"""Fit the substitution of a coordinate, or of a block's radius, to draws.

The likelihood is summed over a few quantiles, so a fit costs the same for any number of draws. It
takes the best width of the normal law, as the frame's inner map will.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, fdtri, ndtr

from radial_updates._sampler.core.bend import block_volume, contraction, expansion, skewed, unskewed
from radial_updates._types import Array

_SCORES = np.linspace(-3, 3, 19)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
#: The levels of the quantiles; the middle one is the median, and the second beside it a quartile.
_LEVELS, _MEDIAN, _QUARTILES = ndtr(_SCORES), 9, [7, 11]
_TAILS = np.r_[0, np.geomspace(0.02, 0.2, 6), np.geomspace(0.25, 9, 18)]
_SKEWS = np.array([0, *(sign * g for g in (0.07, 0.15, 0.25, 0.4, 0.55, 0.7) for sign in (-1, 1))])
_NUS = np.geomspace(100, 0.05, 60)
#: What a parameter must add to the log-likelihood of the effective draws.
_PENALTY = 3.0
#: About the relative error of h, for one effective draw.
_CAUTION = 3.0


class Marginals(NamedTuple):
    """c, s, h and g of each coordinate, and the log-likelihood per draw that they gain."""

    centre: Array
    scales: Array
    tails: Array
    skews: Array
    gains: Array


def fit_marginals(draws: Array, effective: float) -> Marginals:
    """Fit x = c + s sign(w) sqrt(expm1(h w^2) / h), w = skewed(v, g), to each column."""
    quantiles = _quantiles(draws)
    centre, spread = quantiles[:, _MEDIAN], np.diff(quantiles[:, _QUARTILES])[:, 0]
    standard = (quantiles - centre[:, None]) / spread[:, None]

    def best(heavier: Array, skews: Array) -> tuple[Array, Array, Array]:
        heavier, skews = np.broadcast_arrays(heavier, skews)
        scores = _likelihood(standard, heavier / (1 + np.abs(skews)) ** 2, skews)
        scores -= _PENALTY / effective * (1.0 * (heavier > 0) + (skews != 0))
        pick = np.nan_to_num(scores, nan=-np.inf).argmax(axis=0), np.arange(len(centre))
        return heavier[pick], skews[pick], scores[pick]

    # The h of the heavier side hardly depends on g, so the two are found in turn.
    zeros = np.zeros(len(centre))
    heavier = best(_TAILS[:, None], zeros)[0]
    skews = best(heavier, _SKEWS[:, None])[1]
    heavier, skews, scores = best(_TAILS[:, None], skews)
    tails, gains = heavier / (1 + np.abs(skews)) ** 2, scores - _likelihood(standard, zeros, zeros)
    # A chain sticks where the frame's tail is too light, so a doubtful one errs on the heavy side.
    tails = tails * (1 + _CAUTION / np.sqrt(effective))
    return Marginals(centre, spread / _span(tails, skews), tails, skews, gains)


def _span(tails: Array, skews: Array) -> Array:
    """Return the distance between the quartiles, for s = 1."""
    w = skewed(_SCORES[_QUARTILES], skews[..., None])[0]
    return np.diff(w * np.sqrt(expansion(tails[..., None] * w * w)))[..., 0]


def _likelihood(standard: Array, tails: Array, skews: Array) -> Array:
    """Return the mean log-likelihood of each row of quantiles, for each row of shapes."""
    span = _span(tails, skews)
    u, skews = span[..., None] * standard, skews[..., None]
    factor, exponent = contraction(u * u, tails[..., None])
    v = unskewed(u * np.sqrt(factor), skews)
    volume = block_volume(-np.log(factor), exponent, 1) + np.log(skewed(v, skews)[1])
    variance = (v * v) @ _WEIGHTS - (v @ _WEIGHTS) ** 2
    return np.log(span) - 0.5 * np.log(variance) - volume @ _WEIGHTS


def fit_radius(radii: Array, size: int) -> tuple[float, float]:
    """Return s and h of r = s sqrt(expm1(h q) / h), for a q like chi^2 with ``size`` degrees."""
    quantiles, median = _quantiles(radii[:, None])[0], chdtri(size, 0.5)
    tails = np.r_[_TAILS[:7] / size, _TAILS[1:]][:, None]
    scales = quantiles[_MEDIAN] / np.sqrt(median * expansion(tails * median))
    squares = (quantiles / scales) ** 2
    factor, exponent = contraction(squares, tails)
    volume = block_volume(-np.log(factor), exponent, size) + size * np.log(scales)
    scores = -size / 2 * np.log((squares * factor) @ _WEIGHTS) - volume @ _WEIGHTS
    best = np.nan_to_num(scores, nan=-np.inf).argmax()
    return float(scales[best, 0]), float(tails[best, 0])


def degrees_of_freedom(log_radii: Array, size: int) -> float:
    """Return the nu of the Student-t law whose radius spreads as much from 50 % to 98 %."""
    middle, far = np.sort(log_radii)[[len(log_radii) // 2, int(0.98 * len(log_radii))]]
    return float(np.interp(far - middle, _spreads(size), _NUS))


@cache
def _spreads(size: int) -> Array:
    return np.log(fdtri(size, _NUS, 0.98) / fdtri(size, _NUS, 0.5)) / 2


def _quantiles(draws: Array) -> Array:
    """Return a row of quantiles for each column."""
    return np.sort(draws.T)[:, (_LEVELS * len(draws)).astype(int)]
