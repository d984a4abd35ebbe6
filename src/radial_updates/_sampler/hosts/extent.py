"""Where an ensemble's fence stands: beyond the walkers, and beyond the mass found along rays."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from radial_updates._sampler.chains.rays import Ray, walk
from radial_updates._sampler.core.fence import NEGLIGIBLE, stand_in
from radial_updates._types import Array

#: The least ratio of successive distances on a ray, so that it advances where V is steep.
_LEAST_STRIDE = 1.12
#: The largest ratio, so that no call lands far beyond the mass where V is flat at first.
_MOST_STRIDE = 1.5
#: A ray that still meets mass after this many calls has no end. It can cross 35 decades in them.
_MOST_CALLS = 200
#: Besides the axes, rays pass through this many of the outermost walkers, for oblique tails.
_OBLIQUE = 4
#: The fence encloses the walkers that stand still, and this many times their median radius, so
#: that the ensemble can always expand.
_MARGIN = 1.5


@dataclass(frozen=True)
class Extent:
    """How far below and above the centre rays met mass, in each coordinate."""

    centre: Array
    below: Array
    above: Array

    def stand_in(self, points: Array, others: Array) -> Array:
        """Return S at each point, for a fence that is widened to enclose the other walkers."""
        radii = np.sort(self._radii(others))
        fence = max(1.0, radii[-1], _MARGIN * radii[len(radii) // 2])
        return stand_in(np.log(self._radii(points)), np.log(fence))

    def _radii(self, points: Array) -> Array:
        """Return radii that are 1 on an ellipsoid with its own axes in each orthant."""
        offsets = points - self.centre
        return _radii(offsets, np.where(offsets > 0, self.above, self.below))


def find_extent(log_prob: Callable[[Array], Array], walkers: Array, centre: Array) -> Extent:
    """Walk outward along rays until V_eff = V - d ln r has risen by ``NEGLIGIBLE`` on each.

    The walkers may be a tiny ball and say nothing of the law's widths, so the strides follow V.
    """
    steps = _steps(walkers - centre)
    # emcee refuses a point that has overflowed. On such a ray the mass counts as endless.
    finite = np.isfinite(centre + steps).all(axis=1)
    rays = walk(
        lambda points: -log_prob(points),
        centre,
        steps[finite],
        first_distances=[1.0],
        next_distance=partial(_next_distance, centre=centre),
        has_ended=_has_ended,
    )
    ends = [_end(ray) for ray in rays] + [_endless(step) for step in steps[~finite]]
    offsets = np.array([np.zeros(centre.size), *ends])
    return Extent(centre, below=np.abs(offsets.min(axis=0)), above=offsets.max(axis=0))


def _steps(offsets: Array) -> Array:
    """Return the first point of each ray: both ways along each axis, and the outermost walkers."""
    spread = np.abs(offsets).max(axis=0)
    outermost = offsets[np.argsort(_radii(offsets, spread))[-_OBLIQUE:]]
    steps = np.concatenate([np.diag(spread), -np.diag(spread), outermost])
    return steps[steps.any(axis=1)]


def _has_ended(ray: Ray) -> bool:
    """Tell whether the last point on a ray had no mass."""
    # Far from the bulk, V can be so large that adding NEGLIGIBLE to it changes nothing.
    is_lowest = ray.effective[-1] == ray.least < math.inf
    return ray.last_mass < ray.distances[-1] and not is_lowest


def _next_distance(ray: Ray, centre: Array) -> float | None:
    """Return the next distance on a ray, or None if its calls are used up or x would overflow."""
    if len(ray.distances) >= _MOST_CALLS:
        return None
    distance = ray.distances[-1] * _stride(ray)
    return distance if np.isfinite(centre + distance * ray.step).all() else None


def _stride(ray: Ray) -> float:
    """Return the ratio of distances over which V = a r^2 would rise by twice ``NEGLIGIBLE``."""
    if len(ray.distances) < 2:
        return _LEAST_STRIDE
    rise = ray.values[-1] - ray.values[-2]
    last_stride = ray.distances[-1] / ray.distances[-2]
    # This is a r^2 at the last point, for the parabola that has the same rise.
    height = max(rise / (1 - last_stride**-2), 1.0)
    stride = math.sqrt(1 + 2 * NEGLIGIBLE / height)
    return min(max(stride, _LEAST_STRIDE), _MOST_STRIDE)


def _end(ray: Ray) -> Array:
    """Return the offset from the centre at which the mass on a ray has ended."""
    return ray.distances[-1] * ray.step if ray.ended else _endless(ray.step)


def _endless(step: Array) -> Array:
    """Return the offset that lies infinitely far along a step."""
    return np.where(step == 0, 0, np.copysign(math.inf, step))


def _radii(offsets: Array, axes: Array) -> Array:
    """Return the length of each row in units of the axes, some of which may be zero."""
    reduced = offsets / axes
    radii = np.sqrt(np.vecdot(reduced, reduced))
    if np.isfinite(radii).all():
        return radii
    # A square has overflowed, or an offset of zero was divided by an axis of zero.
    return np.hypot.reduce(np.where(offsets == 0, 0, np.abs(reduced)), axis=-1)
