"""Find an angle whose draws end at -pi, pi, 0 or 2 pi, though V goes on at the other end."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._types import Array

_TURN = 2 * math.pi
#: Each usual end of an angle's range, and the sign of the way into the range from there.
_WALLS = ((math.pi, -1), (_TURN, -1), (-math.pi, 1), (0.0, 1))
#: Draws touch a wall if they come within this share of their range.
_TOUCHING = 0.01
#: Draws that cover this share of the circle have found both ends.
_WHOLE = 0.9
#: Each test takes three evaluations, so at most this many coordinates are tested at a wall.
_MOST_TESTED = 20
#: V is compared this close to the walls, and is the same there if it differs by less than this.
_BESIDE = 1e-9
_SAME = 1e-4


def seams(draws: Array, target: Target, names: Sequence[str]) -> Iterator[str]:
    """Yield a warning for each such angle. The last axis of ``draws`` is the coordinate's."""
    leading = tuple(range(draws.ndim - 1))
    lows = draws.min(axis=leading)
    highs = draws.max(axis=leading)
    for wall, way in _WALLS:
        gaps = lows - wall if way > 0 else wall - highs
        touching = (gaps >= 0) & (gaps < _TOUCHING * (highs - lows))
        for axis in np.flatnonzero(touching & (highs - lows < _WHOLE * _TURN))[:_MOST_TESTED]:
            nearest = np.unravel_index(np.argmin(way * draws[..., axis]), draws.shape[:-1])
            x = np.tile(draws[nearest], (3, 1))
            x[:, axis] = wall + way * np.array([_BESIDE, -_BESIDE, _TURN - _BESIDE])
            if _same_across(target, *x):
                yield (
                    f"{names[axis]} seems to be an angle whose draws stop at {wall:.4g}, "
                    "though the density goes on at the other end of its range. Shift the range "
                    "so that the peak is in its middle, or sample a point in the plane for its "
                    "angle."
                )


def _same_across(target: Target, inside: Array, outside: Array, other_end: Array) -> bool:
    try:
        value = target.potential(inside)
        is_wall = target.potential(outside) == math.inf
        return is_wall and abs(target.potential(other_end) - value) < _SAME
    except Exception:  # These points are our own idea, and must not cost the user a finished run.
        return False
