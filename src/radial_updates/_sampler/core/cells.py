"""Divide R^d into a cell for each mode, so that every point has exactly one plan.

A point belongs to the mode under which it is likeliest, if each is taken for a Student-t law on its
ellipse. Local moves never leave a cell, and an independence proposal counts only if it lands in the
cell of the mode that it was drawn from. The chain is therefore exact wherever the borders run.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radial_updates._sampler.core.affine import Affine, diagonal
from radial_updates._sampler.core.compiler import entry, inner
from radial_updates._sampler.core.fence import height, squared_radius
from radial_updates._types import Array


class Cells(NamedTuple):
    """The ellipse and the fence of each mode. With no rows, all of R^d is one cell."""

    #: Of shape (modes, 2, 2 + axes, d): the centre, the scales and the axes of both maps. One with
    #: fewer axes than another is filled up with zeros.
    vectors: Array
    stretches: Array
    #: ln|det| of each ellipse.
    log_volumes: Array
    #: The degrees of freedom of each mode's law.
    degrees: Array


ONE_CELL = Cells(np.zeros((0, 2, 2, 0)), np.zeros((0, 2, 0)), np.zeros(0), np.zeros(0))


def make_cells(
    ellipses: Sequence[Affine], fences: Sequence[Affine], degrees: Sequence[float]
) -> Cells:
    """Return the cells of modes with these ellipses, whose median radius is 1, and fences."""
    if len(ellipses) == 1:
        return ONE_CELL
    dim = ellipses[0].centre.size
    endless = diagonal(np.zeros(dim), np.full(dim, np.inf))
    most_axes = max(one.stretches.size for one in [*ellipses, *fences])
    vectors = np.zeros((len(ellipses), 2, 2 + most_axes, dim))
    stretches = np.ones((len(ellipses), 2, most_axes))
    for mode, (ellipse, fence) in enumerate(zip(ellipses, fences, strict=True)):
        for which, affine in enumerate([ellipse, fence if fence.centre.size else endless]):
            rank = affine.stretches.size
            vectors[mode, which, : 2 + rank] = [affine.centre, affine.scales, *affine.axes]
            stretches[mode, which, :rank] = affine.stretches
    return Cells(
        vectors,
        stretches,
        np.array([one.log_volume() for one in ellipses]),
        np.array(degrees, float),
    )


@inner
def _affine(cells: Cells, mode: int, which: int) -> Affine:
    vectors = cells.vectors[mode, which]
    return Affine(vectors[0], vectors[1], vectors[2:], cells.stretches[mode, which])


@inner
def _score(cells: Cells, mode: int, x: Array, buffer: Array) -> float:
    """Return the log-density of a mode's Student-t law, less the stand-in of its fence.

    No chain would sample mass that lies beyond a mode's fence, so that goes to another mode.
    """
    dim = x.size
    square = dim * squared_radius(_affine(cells, mode, 0), x, buffer)
    nu = cells.degrees[mode]
    log_norm = math.lgamma((dim + nu) / 2) - math.lgamma(nu / 2) - dim / 2 * np.log(nu)
    log_density = log_norm - cells.log_volumes[mode] - (dim + nu) / 2 * np.log1p(square / nu)
    return log_density - height(_affine(cells, mode, 1), x, buffer)


@inner
def cell_of(cells: Cells, x: Array, buffer: Array) -> int:
    """Return the number of the mode that x belongs to."""
    best = 0
    highest = -np.inf
    for mode in range(cells.log_volumes.size):
        score = _score(cells, mode, x, buffer)
        if score > highest:
            best = mode
            highest = score
    return best


def scores(cells: Cells, points: Array) -> Array:
    """Return a row for each point, with a column for each mode. The highest is its own."""
    found = np.zeros((len(points), max(cells.log_volumes.size, 1)))
    if cells.log_volumes.size:
        _scores(cells, np.array(points, order="C"), found, np.empty(points.shape[1]))
    return np.nan_to_num(found, nan=-np.inf, neginf=-np.inf)


@entry
def _scores(cells: Cells, points: Array, found: Array, buffer: Array) -> None:
    for row in range(len(points)):
        for mode in range(cells.log_volumes.size):
            found[row, mode] = _score(cells, mode, points[row], buffer)
