"""Check that the tails of the draws hold as much mass as the potential puts there.

Along a line through a draw, V gives the chance of lying beyond a threshold, whether or not a chain
ever went there. Averaged over draws, it must equal the share of the draws beyond it.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import pdtri

from radial_updates._names import listed
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.wording import Wording
from radial_updates._sampler.core.affine import log_norm, polar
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
#: Quartiles come from about this many draws, as they only set the units of the radius.
_DRAWS_FOR_QUARTILES = 500
#: The radii are computed in this many parts, so that no copy of all the draws is made.
_PARTS = 32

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


def thin_tails(draws: Array, target: Target, wording: Wording) -> list[str]:
    """Test each axis, and the directions of the farthest draws; ``draws`` has one in each row."""
    if len(draws) < _FEWEST_DRAWS:
        return []
    factor = _alarming_factor(*draws.shape)
    thin = [
        name
        for name, direction, positions in _directions(draws, wording.names)
        if _is_thin(target, draws, direction, positions, factor)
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


def _directions(draws: Array, names: Sequence[str]) -> Iterator[tuple[str, Array, Array]]:
    """Yield for each direction to test a name, its vector, and the draws' positions along it."""
    for axis, name in enumerate(names):
        yield name, np.eye(1, len(names), axis)[0], draws[:, axis]
    stride = len(draws) // _DRAWS_FOR_QUARTILES
    low, centre, high = np.quantile(draws[::stride], [0.25, 0.5, 0.75], axis=0)
    widths = np.where(high > low, high - low, 1.0)
    for unit in _far_directions(draws, centre, widths):
        if np.abs(unit).max() < _SAME_AS_AXIS:
            main_axes = np.argsort(-np.abs(unit))[:2].tolist()
            name = " with ".join(names[axis] for axis in main_axes)
            yield name, widths * unit, draws @ (unit / widths)


def _far_directions(draws: Array, centre: Array, widths: Array) -> list[Array]:
    """Return the distinct directions of the farthest draws, as unit vectors in units of widths."""
    parts = np.array_split(draws, _PARTS)
    log_radii = np.hstack([log_norm((part - centre) / widths) for part in parts])
    farthest = draws[np.argsort(-log_radii)[:_FARTHEST]]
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


def _is_thin(
    target: Target, draws: Array, direction: Array, positions: Array, factor: float
) -> bool:
    """Tell whether V gives either tail along a direction over ``factor`` times its share."""
    levels = np.array([_TAIL_SHARE, 0.25, 0.5, 0.75, 1 - _TAIL_SHARE])
    quantiles = np.sort(positions)[(levels * len(positions)).astype(int)]
    low, first_quartile, median, third_quartile, high = quantiles
    if not third_quartile > first_quartile:
        return False
    limit = factor * _TAIL_SHARE * _MASS_PER_RANGE * (third_quartile - first_quartile)
    chosen = np.linspace(0, len(draws) - 1, _LINES).astype(int)
    points = draws[chosen]
    centres = points - (positions[chosen] - median)[:, None] * direction
    for threshold in (low - median, high - median):
        if all(
            _tail_exceeds(target, x, centre, direction, threshold, limit)
            for x, centre in zip(points, centres, strict=True)
        ):
            return True
    return False


def _tail_exceeds(
    target: Target, x: Array, centre: Array, direction: Array, threshold: float, limit: float
) -> bool:
    """Tell whether the line centre + t direction holds more mass than ``limit`` in one tail.

    The tail lies beyond t = ``threshold``, which may be negative. The line passes through the draw
    x, and the unit of density is that at x or at the centre, whichever is higher.
    """
    if target.is_fenced_off(centre[None]):
        return False
    least_value = min(target.potential(x), target.potential(centre))
    mass = 0.0
    cell_start = threshold
    for _ in range(_CELLS):
        # This is the midpoint rule in ln|t|.
        t = cell_start * math.sqrt(_CELL_RATIO)
        point = centre + t * direction
        if target.is_fenced_off(point[None]):
            break
        density = math.exp(min(least_value - target.potential(point), 0.0))
        cell_mass = density * abs(t) * math.log(_CELL_RATIO)
        mass += cell_mass
        if mass > limit or cell_mass < _NEGLIGIBLE_CELL * limit:
            break
        cell_start *= _CELL_RATIO
    return mass > limit
