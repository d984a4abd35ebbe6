"""The frame: coordinates y in which the target is about isotropic and has light tails.

x = rotation(funnel(bend(affine(y))))
"""

from typing import NamedTuple

import numpy as np

from radial_updates._sampler.core.affine import Affine, apply_affine, pull_back_affine
from radial_updates._sampler.core.bend import (
    BEND_INTERMEDIATES,
    NO_BEND,
    Bend,
    apply_bend,
    pull_back_bend,
)
from radial_updates._sampler.core.compiler import entry, inner
from radial_updates._sampler.core.funnel import (
    FUNNEL_INTERMEDIATES,
    NO_FUNNEL,
    Funnel,
    apply_funnel,
    pull_back_funnel,
)
from radial_updates._sampler.core.rotation import NO_ROTATION, Rotation, multiply
from radial_updates._sampler.core.vectors import assign
from radial_updates._types import Array

#: ``place`` leaves this many rows of intermediate values for ``pull_back``: the bend's, then the
#: funnel's, and last a buffer for the rotation.
INTERMEDIATES = BEND_INTERMEDIATES + FUNNEL_INTERMEDIATES + 1


class Frame(NamedTuple):
    """The map y -> x. Every part but the affine map is the identity by default."""

    affine: Affine
    bend: Bend = NO_BEND
    funnel: Funnel = NO_FUNNEL
    rotation: Rotation = NO_ROTATION

    def locate(self, x: Array) -> tuple[Array, Array]:
        """Return y and ln|det dx/dy| for each row."""
        u, funnel_volume = self.funnel.undo(self.rotation.undo(x))
        v, bend_volume = self.bend.undo(u)
        return self.affine.whiten(v), funnel_volume + bend_volume + self.affine.log_volume()

    def log_volume(self) -> float:
        """Return the part of ln|det dx/dy| that is constant."""
        return self.affine.log_volume() + self.bend.outer.log_volume()

    def points(self, y: Array) -> Array:
        """Return x for each row."""
        points, _ = self._map(y, np.zeros_like(y))
        return points

    def gradients(self, y: Array, x_gradients: Array) -> Array:
        """Return d/dy of V - ln|det dx/dy| for each row, given dV/dx there."""
        _, y_gradients = self._map(y, x_gradients)
        return y_gradients

    def _map(self, y: Array, x_gradients: Array) -> tuple[Array, Array]:
        # The compiled loop overwrites both arrays, so it gets copies.
        points, gradients = np.array([y, x_gradients], order="C")
        intermediates = np.empty((INTERMEDIATES, y.shape[1]))
        _map_rows(self, points, gradients, intermediates)
        return points, gradients


@inner
def place(frame: Frame, radius: float, direction: Array, x: Array, intermediates: Array) -> float:
    """Set x for y = radius direction, and return the part of ln|det dx/dy| that depends on y."""
    assign(x, radius, direction)
    apply_affine(frame.affine, x, x)
    log_volume = 0.0
    if frame.bend.tails.size:
        log_volume = apply_bend(frame.bend, x, intermediates)
    log_volume += apply_funnel(frame.funnel, x, intermediates[BEND_INTERMEDIATES:])
    multiply(frame.rotation.members, frame.rotation.matrix, x, intermediates[-1])
    return log_volume


@inner
def pull_back(frame: Frame, gradient: Array, intermediates: Array) -> None:
    """Turn dV/dx into d/dy of V - ln|det dx/dy|, at the point that ``place`` was last given."""
    multiply(frame.rotation.members, frame.rotation.matrix.T, gradient, intermediates[-1])
    pull_back_funnel(frame.funnel, gradient, intermediates[BEND_INTERMEDIATES:])
    if frame.bend.tails.size:
        pull_back_bend(frame.bend, gradient, intermediates)
    pull_back_affine(frame.affine, gradient)


@entry
def _map_rows(frame: Frame, points: Array, gradients: Array, intermediates: Array) -> None:
    for row in range(len(points)):
        place(frame, 1.0, points[row], points[row], intermediates)
        pull_back(frame, gradients[row], intermediates)
