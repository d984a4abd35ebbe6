"""The part of a frame that makes heavy and skewed laws from a normal one.

    v -> w = skewed(v) -> u = w sqrt(expm1(h q) / (h q)) -> x = outer(u)

q is the sum of w^2 over a block of coordinates, so the second step is the paper's substitution for
that block's radius: |u|^2 = expm1(h |w|^2) / h. It turns a normal law into a power law of index
1/h, and h = 0 leaves a block as it is.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.core.affine import Affine, apply_affine, identity, pull_back_affine
from radial_updates._sampler.core.compiler import inner
from radial_updates._types import Array, Numeric

#: This stands in for t = 0, where expm1(t) / t would be 0 / 0.
_TINY = 1e-300
#: Below this t, the derivative of ln(expm1(t) / t) is taken as its limit 1/2, since the two terms
#: of its formula cancel.
_SMALL_EXPONENT = 1e-6


@inner
def skewed(v: Numeric, g: Numeric) -> tuple[Numeric, Numeric]:
    """Return w = v + g (sqrt(1 + v^2) - 1) and dw/dv, which goes from 1 - g to 1 + g."""
    root = np.sqrt(1 + v * v)
    return v + g * (root - 1), 1 + g * v / root


@inner
def unskewed(w: Numeric, g: Numeric) -> Numeric:
    """Return the v that ``skewed`` maps to w."""
    shifted = w + g
    denominator = 1 - g * g
    return (shifted - g * np.sqrt(shifted * shifted + denominator)) / denominator


@inner
def expansion(exponent: Numeric) -> Numeric:
    """Return |u|^2 / |w|^2 = expm1(t) / t, for t = h |w|^2."""
    exponent = np.maximum(exponent, _TINY)
    return np.expm1(exponent) / exponent


def contraction(squares: Numeric, h: Numeric) -> tuple[Numeric, Numeric]:
    """Return |w|^2 / |u|^2 and t = h |w|^2, given |u|^2."""
    grown = np.maximum(h * squares, _TINY)
    exponent = np.log1p(grown)
    return exponent / grown, exponent


@inner
def block_volume(log_expansion: Numeric, exponent: Numeric, size: Numeric) -> Numeric:
    """Return ln|det du/dw| of a block of that size."""
    return (size / 2 - 1) * log_expansion + exponent


class Bend(NamedTuple):
    """The map v -> x. Its arrays have a value for each coordinate, or are empty in the identity."""

    outer: Affine
    #: The skew g of each coordinate.
    skews: Array
    #: The h of the coordinate's block.
    tails: Array
    #: The index of the first coordinate of its block.
    labels: NDArray[np.int64]
    #: The number of coordinates in its block.
    sizes: Array

    def undo(self, x: Array) -> tuple[Array, Array]:
        """Return v and ln|det dx/dv| for each row."""
        log_volume = np.zeros(len(x))
        if not self.tails.size:
            return x, log_volume
        rows = self.outer.whiten(x)
        log_volume += self.outer.log_volume()
        log_volume += self._undo_tails(rows)
        log_volume += self._undo_skews(rows)
        return rows, log_volume

    def _undo_tails(self, rows: Array) -> Array:
        """Turn u into w in place, and return ln|det du/dw| for each row."""
        heavy = np.flatnonzero(self.tails)
        sizes = self.sizes[heavy]
        squares = rows[:, heavy] ** 2
        for label in np.unique(self.labels[heavy][sizes > 1]):
            block = self.labels[heavy] == label
            squares[:, block] = squares[:, block].sum(axis=1, keepdims=True)
        factor, exponent = contraction(squares, self.tails[heavy])
        rows[:, heavy] *= np.sqrt(factor)
        # Each coordinate carries an equal share of its block's volume.
        return (block_volume(-np.log(factor), exponent, sizes) / sizes).sum(axis=1)

    def _undo_skews(self, rows: Array) -> Array:
        """Turn w into v in place, and return ln|det dw/dv| for each row."""
        skew = np.flatnonzero(self.skews)
        rows[:, skew] = unskewed(rows[:, skew], self.skews[skew])
        _, derivatives = skewed(rows[:, skew], self.skews[skew])
        return np.log(derivatives).sum(axis=1)


NO_BEND = Bend(identity(0), np.zeros(0), np.zeros(0), np.zeros(0, np.int64), np.zeros(0))
#: The rows of intermediates. ``apply_bend`` fills the first four, and the last is a buffer of
#: ``pull_back_bend``. A block's t = h |w|^2 and |u| / |w| are stored at its first coordinate.
BEND_INTERMEDIATES = 5
_V, _W, _EXPONENT, _FACTOR, _RADIAL = range(BEND_INTERMEDIATES)


@inner
def apply_bend(bend: Bend, x: Array, intermediates: Array) -> float:
    """Turn v into x in place, and return ln|det du/dv|."""
    v = intermediates[_V]
    w = intermediates[_W]
    exponents = intermediates[_EXPONENT]
    factors = intermediates[_FACTOR]
    log_volume = 0.0
    for i in range(x.size):
        v[i] = x[i]
        w[i] = x[i]
        exponents[i] = 0.0
        factors[i] = 1.0
        if bend.skews[i] != 0:
            w[i], derivative = skewed(v[i], bend.skews[i])
            log_volume += np.log(derivative)
        exponents[bend.labels[i]] += bend.tails[i] * w[i] * w[i]
    for i in range(x.size):
        if bend.labels[i] == i and bend.tails[i] > 0:
            square = expansion(exponents[i])
            log_volume += block_volume(np.log(square), exponents[i], bend.sizes[i])
            factors[i] = np.sqrt(square)
        x[i] = w[i] * factors[bend.labels[i]]
    apply_affine(bend.outer, x, x)
    return log_volume


@inner
def pull_back_bend(bend: Bend, gradient: Array, intermediates: Array) -> None:
    """Turn dV/dx into the gradient of V - ln|det du/dv| with respect to v, in place."""
    v = intermediates[_V]
    w = intermediates[_W]
    exponents = intermediates[_EXPONENT]
    factors = intermediates[_FACTOR]
    radial = intermediates[_RADIAL]
    pull_back_affine(bend.outer, gradient)
    # First hold each block's t fixed, and sum u dV/du over the block.
    for i in range(gradient.size):
        gradient[i] *= factors[bend.labels[i]]
        radial[i] = 0.0
        radial[bend.labels[i]] += w[i] * gradient[i]
    # Then add what w changes through t, and go back from w to v.
    for i in range(gradient.size):
        if bend.labels[i] == i and bend.tails[i] > 0:
            # ``rate`` is d ln(expansion) / dt, and ``radial`` becomes 2 d(V - ln|det du/dw|) / dt.
            t = exponents[i]
            rate = 0.5 if t < _SMALL_EXPONENT else 1 + (1 / factors[i] ** 2 - 1) / t
            radial[i] = rate * (radial[i] + 2 - bend.sizes[i]) - 2
        gradient[i] += bend.tails[i] * radial[bend.labels[i]] * w[i]
        if bend.skews[i] != 0:
            _, derivative = skewed(v[i], bend.skews[i])
            square = 1 + v[i] * v[i]
            volume_gradient = bend.skews[i] / (square * np.sqrt(square) * derivative)
            gradient[i] = gradient[i] * derivative - volume_gradient
