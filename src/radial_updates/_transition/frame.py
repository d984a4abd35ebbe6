"""The frame x = T(y), in which the target looks like a round law with light tails.

    y -> v = inner(y) -> w = lean(v) -> u = w sqrt(expm1(h q) / (h q)) -> x = outer(u)

Both ends are affine. q is the sum of w^2 over a block of coordinates, so the third step is the
paper's substitution for that block's radius: |u|^2 = expm1(h |w|^2) / h. It turns a normal law into
a power law of index 1/h, and h = 0 leaves a block as it is. A funnel may come last.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from radial_updates._transition.affine import Affine
from radial_updates._transition.engine import Engine
from radial_updates._transition.funnel import Funnel
from radial_updates._types import Array, Numeric


def lean(v: Numeric, g: Numeric, xp: Any = np) -> tuple[Numeric, Numeric]:
    """Return w = v + g (sqrt(1 + v^2) - 1) and dw/dv, which goes from 1 - g to 1 + g."""
    root = xp.sqrt(1 + v * v)
    return v + g * (root - 1), 1 + g * v / root


def unlean(w: Numeric, g: Numeric, xp: Any = np) -> Numeric:
    """Return the v of ``lean``."""
    shifted, room = w + g, 1 - g * g
    return (shifted - g * xp.sqrt(shifted * shifted + room)) / room


def swelling(exponent: Numeric, xp: Any = np) -> Numeric:
    """Return |u|^2 / |w|^2 = expm1(t) / t, for t = h |w|^2."""
    exponent = xp.maximum(exponent, 1e-300)
    return xp.expm1(exponent) / exponent


def unswell(squares: Numeric, h: Numeric) -> tuple[Numeric, Numeric]:
    """Return |w|^2 / |u|^2 and t = h |w|^2, given |u|^2."""
    grown = np.maximum(h * squares, 1e-300)
    exponent = np.log1p(grown)
    return exponent / grown, exponent


def swollen_volume(log_swelling: Numeric, exponent: Numeric, size: Numeric) -> Numeric:
    """Return ln|det du/dw| of a block of that size."""
    return (size / 2 - 1) * log_swelling + exponent


class Bend(NamedTuple):
    """The part y -> u of a frame. Each array holds one value for each coordinate."""

    inner: Affine
    leans: Array
    #: The h of the coordinate's block.
    tails: Array
    #: The first coordinate of its block, and how many that block has.
    labels: Numeric
    sizes: Array

    def apply(self, engine: Engine, y: Array) -> tuple[Array, Numeric]:
        """Return u, and ln|det du/dv|."""
        xp = engine.xp
        w, slope = lean(self.inner.point(y), self.leans, xp)
        exponent = self.tails * self._sums(engine, w * w)
        factor = swelling(exponent, xp)
        share = swollen_volume(xp.log(factor), exponent, self.sizes) / self.sizes
        return w * xp.sqrt(factor), (share + xp.log(slope)).sum()

    def pull(self, engine: Engine, y: Array, gradient: Callable[[Array], Array]) -> Array:
        """Return d/dy of V - ln|det du/dv|, given u -> dV/du."""
        xp, v = engine.xp, self.inner.point(y)
        w, slope = lean(v, self.leans, xp)
        exponent = self.tails * self._sums(engine, w * w)
        stretch = xp.sqrt(swelling(exponent, xp))
        by_u = stretch * gradient(w * stretch)
        # The derivative of ln(swelling); its two terms cancel towards t = 0.
        exponent = xp.maximum(exponent, 1e-6)
        rate = -1 / xp.expm1(-exponent) - 1 / exponent
        outward = rate * (self._sums(engine, w * by_u) + 2 - self.sizes) - 2
        by_w = by_u + self.tails * outward * w
        square = 1 + v * v
        return self.inner.pull(by_w * slope - self.leans / (square * xp.sqrt(square) * slope))

    def undo(self, u: Array) -> tuple[Array, Array]:
        """Return v and ln|det du/dv| for each row."""
        squares = u * u
        for label in np.unique(self.labels[self.sizes > 1]):
            block = self.labels == label
            squares[:, block] = squares[:, block].sum(axis=1, keepdims=True)
        factor, exponent = unswell(squares, self.tails)
        v = unlean(u * np.sqrt(factor), self.leans)
        share = swollen_volume(-np.log(factor), exponent, self.sizes) / self.sizes
        return v, (share + np.log(lean(v, self.leans)[1])).sum(axis=1)

    def _sums(self, engine: Engine, values: Array) -> Array:
        return engine.totals(values, self.labels, values.size)[self.labels]


class Frame(NamedTuple):
    """The map x = funnel(outer(bend(y))). With ``outer`` alone it has one radius for all."""

    outer: Affine
    bend: Bend | None = None
    funnel: Funnel | None = None

    def place(self, engine: Engine, y: Array) -> tuple[Array, Numeric]:
        """Return x, and the part of ln|det dx/dy| that depends on y."""
        u, bent = (y, 0.0) if self.bend is None else self.bend.apply(engine, y)
        x = self.outer.point(u)
        x, narrowed = (x, 0.0) if self.funnel is None else self.funnel.apply(engine, x)
        return x, bent + narrowed

    def pull(self, engine: Engine, y: Array, gradient: Callable[[Array], Array]) -> Array:
        """Return d/dy of V - ln|det dx/dy|, given x -> dV/dx."""

        def by_u(u: Array) -> Array:
            x, funnel = self.outer.point(u), self.funnel
            return self.outer.pull(
                gradient(x) if funnel is None else funnel.pull(engine, x, gradient)
            )

        return by_u(y) if self.bend is None else self.bend.pull(engine, y, by_u)

    def unbent(self, x: Array) -> tuple[Array, Array]:
        """Return u for each row, and the funnel's ln|det|."""
        x, narrowed = (x, np.zeros(len(x))) if self.funnel is None else self.funnel.undo(x)
        return self.outer.whiten(x), narrowed

    def locate(self, x: Array) -> tuple[Array, Array]:
        """Undo ``place`` for each row."""
        u, narrowed = self.unbent(x)
        if self.bend is None:
            return u, narrowed
        v, bent = self.bend.undo(u)
        return self.bend.inner.whiten(v), bent + narrowed

    def log_volume(self) -> float:
        """Return the part of ln|det dx/dy| that is constant."""
        return self.outer.log_volume() + (self.bend.inner.log_volume() if self.bend else 0.0)
