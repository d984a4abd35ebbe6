"""Check that the tails of the draws hold as much mass as the potential puts there.

Along a line through a draw, V gives the chance of lying beyond a threshold, whether or not a chain
ever went there. Averaged over draws, it must equal the share of the draws beyond it.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import pdtri

from radial_updates._names import listed
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.scans import (
    log_radii,
    outer_quantiles,
    quantiles,
    rows_at,
    sorted_sample,
)
from radial_updates._sampler.checks.wording import Wording
from radial_updates._sampler.core.affine import polar
from radial_updates._types import Array

#: The share of the draws beyond each threshold. A run of the default length has 40 draws there.
_TAIL_SHARE = 0.005
#: The check runs from this many draws on, which puts ten in each tail.
_FEWEST_DRAWS = 2000
#: A tail is too thin only if parallel lines through this many draws all say so. Where coordinates
#: depend on each other, a few lines give far more mass than the average, but most do not.
_LINES = 6
#: A line says so if V gives the tail at least this many times its share. The mass is estimated
#: only roughly, so a smaller gap means little.
_LEAST_FACTOR = 2.2
#: Chance alone may thin one of all the tails beyond the limit in this share of sound runs.
_FALSE_ALARMS = 0.01

#: Heavy directions are sought among this many of the farthest draws, so that each has several.
_FARTHEST = 60
#: At most this many of those directions are tested, which bounds the cost.
_DIRECTIONS = 6
#: Far draws belong to one direction if their cosine exceeds this, which is an angle of 26 degrees.
_SAME_DIRECTION = 0.9
#: A direction whose cosine with an axis reaches this is skipped, since each axis is tested anyway.
_SAME_AS_AXIS = 0.99
#: Directions are tested in groups whose vectors hold this many numbers, and so fit in the cache.
_GROUP_NUMBERS = 2**15
_QUARTILES = [0.25, 0.5, 0.75]

#: The mass on a line is about this many times its highest density times its interquartile range.
#: The exact number is 1.86 for a normal law, and 1.57 for a Cauchy law.
_MASS_PER_RANGE = 1.85
#: Each cell of the integral over a tail ends this many times further out than it begins. A power
#: law changes little over such a cell.
_CELL_RATIO = 1.3
#: The integral ends at a cell that holds less than this share of the mass that is sought, as
#: another 50 such cells would be needed.
_NEGLIGIBLE_CELL = 0.02
#: It has at most this many cells, which reach nearly seven orders of magnitude past the threshold.
_CELLS = 60


class _Directions(NamedTuple):
    """Some directions to test, with a row for each."""

    names: Sequence[str]
    vectors: Array
    #: The quartiles of the draws' positions along it, and the thresholds of its two tails.
    quartiles: Array
    thresholds: Array
    #: The positions of the draws through which the lines pass.
    positions: Array


def thin_tails(draws: Array, target: Target, wording: Wording) -> list[str]:
    """Test each axis, and the directions of the farthest draws, of (chains, draws, dim) numbers."""
    chains, length, dim = draws.shape
    count = chains * length
    if count < _FEWEST_DRAWS:
        return []
    factor = _alarming_factor(count, dim)
    chosen = np.linspace(0, count - 1, _LINES).astype(int)
    points = rows_at(draws, chosen)
    thin = [
        directions.names[row]
        for directions in _directions(draws, chosen, wording.names)
        for row in _thin_rows(target, points, directions, factor)
    ]
    if not thin:
        return []
    distinct = list(dict.fromkeys(thin))
    return [
        f"The tail along {listed(distinct)} is too thin: the {wording.function} puts over "
        f"{factor:.1f} times as much mass where the last {_TAIL_SHARE:.1%} of the draws are. "
        f"{wording.advice.thin_tail}"
    ]


def _alarming_factor(count: int, dim: int) -> float:
    """Return how many times its share of ``count`` draws a tail's mass must be to raise a warning.

    With few draws or many coordinates, chance alone can thin a tail, so the factor is then larger.
    The number of draws in a tail is taken to be Poissonian, and half the draws to be effective.
    """
    effective = int(_TAIL_SHARE * count / 2)
    largest_plausible_mean = pdtri(effective, _FALSE_ALARMS / (2 * dim))
    return max(_LEAST_FACTOR, largest_plausible_mean / effective)


def _directions(
    draws: Array, chosen: NDArray[np.intp], names: Sequence[str]
) -> Iterator[_Directions]:
    """Yield the axes in groups, and then the far directions. Lines pass through chosen draws."""
    dim = len(names)
    of_axes = _summary(draws, chosen)
    size = max(_GROUP_NUMBERS // dim, 1)
    for first in range(0, dim, size):
        group = slice(first, first + size)
        vectors = np.eye(len(names[group]), dim, first)
        yield _Directions(names[group], vectors, *(part[group] for part in of_axes))

    low, centre, high = of_axes[0].T.copy()
    widths = np.where(high > low, high - low, 1.0)
    far = _far_directions(draws, centre, widths)
    units = np.array([unit for unit in far if np.abs(unit).max() < _SAME_AS_AXIS])
    if units.size:
        main_axes = np.argsort(-np.abs(units))[:, :2].tolist()
        labels = [" with ".join(names[axis] for axis in pair) for pair in main_axes]
        yield _Directions(labels, widths * units, *_summary(draws @ (units / widths).T, chosen))


def _summary(positions: Array, chosen: NDArray[np.intp]) -> tuple[Array, Array, Array]:
    """Return the last three fields of ``_Directions``, from the positions of all draws."""
    quartiles = quantiles(sorted_sample(positions), _QUARTILES).T
    thresholds = np.column_stack(outer_quantiles(positions, _TAIL_SHARE))
    return quartiles, thresholds, rows_at(positions, chosen).T


def _far_directions(draws: Array, centre: Array, widths: Array) -> list[Array]:
    """Return the distinct directions of the farthest draws, as unit vectors in units of widths."""
    nearness = -log_radii(draws, centre, widths)
    indices = np.argpartition(nearness, _FARTHEST)[:_FARTHEST]
    farthest = rows_at(draws, indices[np.argsort(nearness[indices])])
    _, candidates = polar((farthest - centre) / widths)
    found: list[Array] = []
    for candidate in candidates:
        if all(abs(candidate @ other) < _SAME_DIRECTION for other in found):
            # A heavy direction can be a narrow ridge, which a line through one draw soon leaves.
            # The mean direction of all far draws on the ridge follows it better.
            cosines = candidates @ candidate
            signs = np.where(np.abs(cosines) > _SAME_DIRECTION, np.sign(cosines), 0.0)
            _, unit = polar(signs @ candidates)
            found.append(unit)
        if len(found) == _DIRECTIONS:
            break
    return found


def _thin_rows(target: Target, points: Array, directions: _Directions, factor: float) -> list[int]:
    """Return the directions along which V gives either tail over ``factor`` times its share."""
    low, medians, high = directions.quartiles.T
    limits = factor * _TAIL_SHARE * _MASS_PER_RANGE * (high - low)
    thresholds = directions.thresholds - medians[:, None]
    # Each line clears most of the tails that are still suspect, so few need a second one.
    suspect = np.column_stack([high > low] * 2)
    for x, positions in zip(points, directions.positions.T, strict=True):
        rows = np.flatnonzero(suspect.any(axis=1))
        if rows.size == 0:
            break
        vectors = directions.vectors[rows]
        centres = x - (positions - medians)[rows, None] * vectors
        suspect[rows] = _tails_exceed(
            target, x, centres, vectors, thresholds[rows], limits[rows], suspect[rows]
        )
    return np.flatnonzero(suspect.any(axis=1)).tolist()


def _tails_exceed(
    target: Target,
    x: Array,
    centres: Array,
    vectors: Array,
    thresholds: Array,
    limits: Array,
    suspect: NDArray[np.bool_],
) -> NDArray[np.bool_]:
    """Tell which suspect tails of the lines centre + t vector hold more mass than their limit.

    The two tails of a line lie beyond t = ``thresholds``, the first of which is negative. Each line
    passes through the draw x, and its unit of density is that at x or at its centre, whichever is
    higher.
    """
    inside, at_centres = _within_fence(target, centres)
    least_values = np.minimum(at_centres, target.potential(x))
    masses = np.zeros(suspect.shape)
    lines, sides = np.nonzero(suspect & inside[:, None])
    for cell in range(_CELLS):
        if lines.size == 0:
            break
        # This is the midpoint rule in ln|t|.
        t = thresholds[lines, sides] * _CELL_RATIO ** (cell + 0.5)
        points = vectors[lines]
        points *= t[:, None]
        points += centres[lines]
        _, values = _within_fence(target, points)
        densities = np.exp(np.minimum(least_values[lines] - values, 0.0))
        cell_masses = densities * np.abs(t) * math.log(_CELL_RATIO)
        masses[lines, sides] += cell_masses
        is_small = masses[lines, sides] <= limits[lines]
        going = is_small & (cell_masses >= _NEGLIGIBLE_CELL * limits[lines])
        lines = lines[going]
        sides = sides[going]
    return masses > limits[:, None]


def _within_fence(target: Target, points: Array) -> tuple[NDArray[np.bool_], Array]:
    """Return which points lie within the fence, and V, which counts as +inf at the others."""
    inside = ~target.is_fenced_off(points)
    if inside.all():
        return inside, target.potentials(points)
    values = np.full(len(points), np.inf)
    values[inside] = target.potentials(points[inside])
    return inside, values
