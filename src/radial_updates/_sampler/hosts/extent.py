"""Where an ensemble's fence stands: beyond the walkers, and beyond the mass found along rays."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from radial_updates._sampler.core.fence import NEGLIGIBLE, stand_in
from radial_updates._types import Array

#: From one call to the next, a ray's radius grows by a factor within these limits.
_LEAST_GROWTH, _MOST_GROWTH = 1.12, 1.5
#: A ray that still meets mass after so many calls has no end.
_MOST_CALLS = 200
#: Besides the axes, rays pass through so many of the outermost walkers, for oblique tails.
_OBLIQUE = 4
#: The fence encloses the walkers that stand still, and this many times their median radius.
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


def survey(log_prob: Callable[[Array], Array], walkers: Array, centre: Array) -> Extent:
    """Walk outward along rays until V_eff = V - d ln r has risen by ``NEGLIGIBLE`` on each."""
    offsets = walkers - centre
    spread = np.abs(offsets).max(axis=0)
    outermost = offsets[np.argsort(_radii(offsets, spread))[-_OBLIQUE:]]
    rays = np.concatenate([np.diag(spread), -np.diag(spread), outermost])
    rays = rays[rays.any(axis=1)]
    going = np.arange(len(rays))
    least, last = np.full(len(rays), math.inf), np.full(len(rays), math.nan)
    growth, log_radius = np.full(len(rays), _LEAST_GROWTH), np.zeros(len(rays))
    for _ in range(_MOST_CALLS):
        going = going[np.isfinite(centre + rays[going]).all(axis=1)]
        if not going.size:
            break
        values = -log_prob(centre + rays[going])
        growth[going], last[going] = _growth(values - last[going], growth[going]), values
        effective = values - len(centre) * log_radius[going]
        least[going] = np.minimum(least[going], effective)
        going = going[effective - least[going] < NEGLIGIBLE]
        rays[going] *= growth[going, None]
        log_radius[going] += np.log(growth[going])
    rays[going] = np.where(rays[going] == 0, 0, np.copysign(math.inf, rays[going]))
    return Extent(centre, np.abs(rays.min(axis=0, initial=0)), rays.max(axis=0, initial=0))


def _growth(rise: Array, last_growth: Array) -> Array:
    """Return the factor over which V = a r^2 rises by 2 ``NEGLIGIBLE``, given its last rise."""
    height = np.maximum(rise / (1 - last_growth**-2), 1.0)
    return np.fmax(np.minimum(np.sqrt(1 + 2 * NEGLIGIBLE / height), _MOST_GROWTH), _LEAST_GROWTH)


def _radii(offsets: Array, axes: Array) -> Array:
    """Return the length of each row in units of the axes, some of which may be zero."""
    reduced = offsets / axes
    radii = np.sqrt(np.vecdot(reduced, reduced))
    if np.isfinite(radii).all():
        return radii
    return np.hypot.reduce(np.where(offsets == 0, 0, np.abs(reduced)), axis=-1)
