"""The part of a frame that makes heavy and skewed laws from a normal one.

    v -> w = skewed(v) -> u = w sqrt(expm1(h q) / (h q)) -> x = outer(u)

q is the sum of w^2 over a block of coordinates, so the second step is the paper's substitution for
that block's radius: |u|^2 = expm1(h |w|^2) / h. It turns a normal law into a power law of index
1/h, and h = 0 leaves a block as it is.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.core.affine import Affine, apply_affine, identity, pull_affine
from radial_updates._sampler.core.compiler import inner
from radial_updates._types import Array, Numeric


@inner
def skewed(v: Numeric, g: Numeric) -> tuple[Numeric, Numeric]:
    """Return w = v + g (sqrt(1 + v^2) - 1) and dw/dv, which goes from 1 - g to 1 + g."""
    root = np.sqrt(1 + v * v)
    return v + g * (root - 1), 1 + g * v / root


@inner
def unskewed(w: Numeric, g: Numeric) -> Numeric:
    """Return the v of ``skewed``."""
    shifted, room = w + g, 1 - g * g
    return (shifted - g * np.sqrt(shifted * shifted + room)) / room


@inner
def expansion(exponent: Numeric) -> Numeric:
    """Return |u|^2 / |w|^2 = expm1(t) / t, for t = h |w|^2."""
    exponent = np.maximum(exponent, 1e-300)
    return np.expm1(exponent) / exponent


def contraction(squares: Numeric, h: Numeric) -> tuple[Numeric, Numeric]:
    """Return |w|^2 / |u|^2 and t = h |w|^2, given |u|^2."""
    grown = np.maximum(h * squares, 1e-300)
    exponent = np.log1p(grown)
    return exponent / grown, exponent


@inner
def block_volume(log_expansion: Numeric, exponent: Numeric, size: Numeric) -> Numeric:
    """Return ln|det du/dw| of a block of that size."""
    return (size / 2 - 1) * log_expansion + exponent


class Bend(NamedTuple):
    """Each array holds one value for each coordinate. One of no dimensions is the identity."""

    outer: Affine
    #: g, and the h of the coordinate's block.
    skews: Array
    tails: Array
    #: The first coordinate of its block, and how many that block has.
    labels: NDArray[np.int64]
    sizes: Array

    def undo(self, x: Array) -> tuple[Array, Array]:
        """Return v and ln|det dx/dv| for each row."""
        if not self.tails.size:
            return x, np.zeros(len(x))
        v, volume = self.outer.whiten(x), np.full(len(x), self.outer.log_volume())
        heavy, skew = np.flatnonzero(self.tails), np.flatnonzero(self.skews)
        squares, sizes = v[:, heavy] ** 2, self.sizes[heavy]
        for label in np.unique(self.labels[heavy][sizes > 1]):
            block = self.labels[heavy] == label
            squares[:, block] = squares[:, block].sum(axis=1, keepdims=True)
        factor, exponent = contraction(squares, self.tails[heavy])
        volume += (block_volume(-np.log(factor), exponent, sizes) / sizes).sum(axis=1)
        v[:, heavy] *= np.sqrt(factor)
        v[:, skew] = unskewed(v[:, skew], self.skews[skew])
        return v, volume + np.log(skewed(v[:, skew], self.skews[skew])[1]).sum(axis=1)


NO_BEND = Bend(identity(0), np.zeros(0), np.zeros(0), np.zeros(0, np.int64), np.zeros(0))
#: The rows of the notes that ``apply_bend`` leaves for ``pull_bend``.
_V, _W, _EXPONENT, _FACTOR, _SUM = BEND_NOTES = range(5)


@inner
def apply_bend(bend: Bend, x: Array, notes: Array) -> float:
    """Turn v into x in place, and return ln|det du/dv|."""
    v, w, exponents, factors = notes[_V], notes[_W], notes[_EXPONENT], notes[_FACTOR]
    volume = 0.0
    for i in range(x.size):
        v[i], w[i], exponents[i], factors[i] = x[i], x[i], 0.0, 1.0
        if bend.skews[i] != 0:
            w[i], slope = skewed(v[i], bend.skews[i])
            volume += np.log(slope)
        exponents[bend.labels[i]] += bend.tails[i] * w[i] * w[i]
    for i in range(x.size):
        if bend.labels[i] == i and bend.tails[i] > 0:
            square = expansion(exponents[i])
            volume += block_volume(np.log(square), exponents[i], bend.sizes[i])
            factors[i] = np.sqrt(square)
        x[i] = w[i] * factors[bend.labels[i]]
    apply_affine(bend.outer, x, x)
    return volume


@inner
def pull_bend(bend: Bend, slope: Array, notes: Array) -> None:
    """Turn dV/dx into d/dv of V - ln|det du/dv|."""
    v, w, exponents, factors = notes[_V], notes[_W], notes[_EXPONENT], notes[_FACTOR]
    outward = notes[_SUM]
    pull_affine(bend.outer, slope)
    for i in range(slope.size):
        slope[i] *= factors[bend.labels[i]]
        outward[i] = 0.0
        outward[bend.labels[i]] += w[i] * slope[i]
    for i in range(slope.size):
        if bend.labels[i] == i and bend.tails[i] > 0:
            # The derivative of ln(expansion) by t; its two terms cancel towards t = 0.
            t = exponents[i]
            rate = 0.5 if t < 1e-6 else 1 + (1 / factors[i] ** 2 - 1) / t
            outward[i] = rate * (outward[i] + 2 - bend.sizes[i]) - 2
        slope[i] += bend.tails[i] * outward[bend.labels[i]] * w[i]
        if bend.skews[i] != 0:
            steepness, square = skewed(v[i], bend.skews[i])[1], 1 + v[i] * v[i]
            slope[i] = slope[i] * steepness - bend.skews[i] / (square * np.sqrt(square) * steepness)
