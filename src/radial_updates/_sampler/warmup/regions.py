"""Regions that a barrier keeps apart: which chains share one, and whether one was missed."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.state import Draws
from radial_updates._sampler.warmup.survey.survey import Survey, survey
from radial_updates._sampler.warmup.window import Window
from radial_updates._types import Array

#: A ridge of this height in V is a barrier, and a V that is lower by this is clearly lower.
_CLEARLY = 5.0


def separated(target: Target, first: Array, second: Array) -> bool:
    """Tell whether there is a barrier on the straight way between two points."""
    if np.array_equal(first, second):
        return False
    level = max(target.potential(first), target.potential(second)) + _CLEARLY
    way = (first + share * (second - first) for share in np.arange(1, 12) / 12)
    return any(target.potential(x) > level for x in way)


def grouped(count: int, apart: Callable[[int, int], bool]) -> list[list[int]]:
    """Put each chain into the first group whose first chain it is not apart from."""
    groups: list[list[int]] = []
    for chain in range(count):
        home = next((group for group in groups if not apart(group[0], chain)), None)
        if home is None:
            groups.append([chain])
        else:
            home.append(chain)
    return groups


def overlapping(clouds: Sequence[Array], margin: float = 0.0) -> list[list[int]]:
    """Group the sets of draws whose ranges, widened by that share, overlap in every coordinate."""
    thinned = (np.sort(one[:: len(one) // 200 + 1], axis=0) for one in clouds)
    ranges = [one[[len(one) // 50, -1 - len(one) // 50]] for one in thinned]
    low, high = np.swapaxes(ranges, 0, 1)
    low, high = low - margin * (high - low), high + margin * (high - low)
    return grouped(len(clouds), lambda a, b: ((low[a] > high[b]) | (low[b] > high[a])).any())


def other_regions(
    draws: Draws, target: Target, names: Sequence[str], shown: Callable[[Array], str]
) -> Iterator[str]:
    """Yield a warning if the chains sit apart, and if the target has seen a better place."""
    points, values = draws.points, draws.values
    groups = overlapping(list(points))
    if len(groups) > 1 and values.shape[1] >= 50:
        places = (
            f"chain {', '.join(map(str, group))} near "
            f"{shown(np.median(points[group], axis=(0, 1)))}, "
            f"where V is about {np.median(values[group]):.4g}"
            for group in groups
        )
        yield (
            f"The chains sit in different regions: {'; '.join(places)}. The draws do not weigh "
            "them. If one has a clearly lower V, start all chains there."
        )
    (value, x), best = target.lowest, points.reshape(-1, points.shape[-1])[values.argmin()]
    if value < values.min() - _CLEARLY and separated(target, x, best):
        (better, found), (sampled, _) = _log_mass(target, x), _log_mass(target, best)
        if better > sampled and separated(target, place := found.frame.centre, best):
            yield (
                f"Warm-up met a better region than the one that was sampled: V = "
                f"{target.potential(place):.4g} at {shown(place)}, but at least "
                f"{values.min():.4g} in the draws, at {shown(best)}. Start the chains there."
            )
    yield from _seams(points.reshape(-1, points.shape[-1]), target, names)


def way_out(target: Target, window: Window) -> Survey | None:
    """Return the survey of a place with far more mass, to which only some of the chains have got.

    A local minimum of V can hold the others for most of warm-up. In a funnel V differs as much from
    chain to chain, but the mass does not.
    """
    levels, x = window.values[:, -(window.values.shape[1] // 4 or 1) :], window.points[:, -1]
    best, worst = levels.max(axis=1).argmin(), levels.min(axis=1).argmax()
    margin = 2 * _CLEARLY + x.shape[1]
    if levels[worst].min() < levels[best].max() + margin + x.shape[1]:
        return None
    (better, found), (worse, _) = _log_mass(target, x[best]), _log_mass(target, x[worst])
    return found if better > worse + margin else None


def _log_mass(target: Target, x: Array) -> tuple[float, Survey]:
    """Return Laplace's estimate for the basin of x, and its survey."""
    found = survey(target, x, np.random.default_rng(0))
    return found.frame.log_volume() - target.potential(found.frame.centre), found


def _seams(draws: Array, target: Target, names: Sequence[str]) -> Iterator[str]:
    """Find an angle whose draws end at -pi, pi, 0 or 2 pi, though V goes on at the other end."""
    lows, highs, turn = draws.min(axis=0), draws.max(axis=0), 2 * math.pi
    for ends, walls, way in ((highs, (math.pi, turn), -1), (lows, (-math.pi, 0.0), 1)):
        for wall in walls:
            gaps = way * (ends - wall)
            near = (gaps >= 0) & (gaps < 0.01 * (highs - lows)) & (highs - lows < 0.9 * turn)
            for axis in np.flatnonzero(near)[:20]:
                x = np.tile(draws[np.argmin(way * draws[:, axis])], (3, 1))
                x[:, axis] = wall + way * np.array([1e-9, -1e-9, turn - 1e-9])
                if _same_across(target, x):
                    yield (
                        f"{names[axis]} seems to be an angle whose draws stop at {wall:.4g}, "
                        "though V goes on at the other end of its range. Shift the range so that "
                        "the peak is in its middle, or sample a point in the plane for its angle."
                    )


def _same_across(target: Target, x: Array) -> bool:
    """Tell whether V is infinite at the second point, and the same at the first and the third."""
    try:
        inside, outside = target.potential(x[0]), target.potential(x[1])
        return outside == math.inf and abs(target.potential(x[2]) - inside) < 1e-4
    except Exception:  # These points are our own idea, and must not cost the user a finished run.
        return False
