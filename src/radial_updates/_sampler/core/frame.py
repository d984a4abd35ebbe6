"""The frame x = rotation(funnel(bend(affine(y)))), in which the target is round and light."""

from typing import NamedTuple

import numpy as np

from radial_updates._sampler.core.affine import Affine, apply_affine, pull_affine
from radial_updates._sampler.core.bend import BEND_NOTES, NO_BEND, Bend, apply_bend, pull_bend
from radial_updates._sampler.core.compiler import entry, inner
from radial_updates._sampler.core.funnel import (
    FUNNEL_NOTES,
    NO_FUNNEL,
    Funnel,
    apply_funnel,
    pull_funnel,
)
from radial_updates._sampler.core.rotation import NO_ROTATION, Rotation, multiply
from radial_updates._sampler.core.vectors import assign
from radial_updates._types import Array

#: ``place`` leaves this many rows of intermediate values for ``pull_back``, the bend's first, and needs
#: the last one as room.
_OF_BEND = len(BEND_NOTES)
INTERMEDIATES = _OF_BEND + len(FUNNEL_NOTES) + 1


class Frame(NamedTuple):
    """With the affine map alone, it has one radius for all coordinates."""

    affine: Affine
    bend: Bend = NO_BEND
    funnel: Funnel = NO_FUNNEL
    rotation: Rotation = NO_ROTATION

    def locate(self, x: Array) -> tuple[Array, Array]:
        """Return y and ln|det dx/dy| for each row."""
        u, narrowed = self.funnel.undo(self.rotation.undo(x))
        v, bent = self.bend.undo(u)
        return self.affine.whiten(v), narrowed + bent + self.affine.log_volume()

    def log_volume(self) -> float:
        """Return the part of ln|det dx/dy| that is constant."""
        return self.affine.log_volume() + self.bend.outer.log_volume()

    def points(self, y: Array) -> Array:
        """Return x for each row."""
        return self._map(y, np.zeros_like(y))[0]

    def gradients(self, y: Array, by_x: Array) -> Array:
        """Return d/dy of V - ln|det dx/dy| for each row, given dV/dx there."""
        return self._map(y, by_x)[1]

    def _map(self, y: Array, by_x: Array) -> Array:
        both = np.array([y, by_x], order="C")
        _map_rows(self, both[0], both[1], np.empty((INTERMEDIATES, y.shape[1])))
        return both


@inner
def place(frame: Frame, radius: float, direction: Array, x: Array, notes: Array) -> float:
    """Set x for y = radius direction, and return the part of ln|det dx/dy| that depends on y."""
    assign(x, radius, direction)
    apply_affine(frame.affine, x, x)
    volume = apply_bend(frame.bend, x, notes) if frame.bend.tails.size else 0.0
    volume += apply_funnel(frame.funnel, x, notes[_OF_BEND:])
    multiply(frame.rotation.members, frame.rotation.matrix, x, notes[-1])
    return volume


@inner
def pull_back(frame: Frame, slope: Array, notes: Array) -> None:
    """Turn dV/dx into d/dy of V - ln|det dx/dy|, at the point for which ``place`` left notes."""
    multiply(frame.rotation.members, frame.rotation.matrix.T, slope, notes[-1])
    pull_funnel(frame.funnel, slope, notes[_OF_BEND:])
    if frame.bend.tails.size:
        pull_bend(frame.bend, slope, notes)
    pull_affine(frame.affine, slope)


@entry
def _map_rows(frame: Frame, points: Array, slopes: Array, notes: Array) -> None:
    for row in range(len(points)):
        place(frame, 1.0, points[row], points[row], notes)
        pull_back(frame, slopes[row], notes)
