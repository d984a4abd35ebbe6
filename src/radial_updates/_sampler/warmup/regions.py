"""Regions that a barrier keeps apart: which chains share one, and whether one was missed."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.state import Draws
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._sampler.warmup.survey.survey import Survey, survey
from radial_updates._sampler.warmup.window import Window
from radial_updates._types import Array


def separated(target: Target, first: Array, second: Array, settings: Settings) -> bool:
    """Tell whether there is a barrier on the straight way between two points."""
    if np.array_equal(first, second):
        return False
    level = max(target.potential(first), target.potential(second)) + settings.barrier
    parts = settings.barrier_points + 1
    way = (first + share * (second - first) for share in np.arange(1, parts) / parts)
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


def overlapping(
    clouds: Sequence[Array], settings: Settings, margin: float = 0.0
) -> list[list[int]]:
    """Group the sets of draws whose ranges, widened by that share, overlap in every coordinate."""
    lows = []
    highs = []
    for cloud in clouds:
        ordered = np.sort(cloud[:: len(cloud) // settings.few_draws + 1], axis=0)
        outliers = len(ordered) // settings.outlier_one_in
        low, high = ordered[[outliers, -1 - outliers]]
        lows.append(low - margin * (high - low))
        highs.append(high + margin * (high - low))
    return grouped(len(clouds), lambda a, b: ((lows[a] > highs[b]) | (lows[b] > highs[a])).any())


def other_regions(
    draws: Draws,
    target: Target,
    names: Sequence[str],
    shown: Callable[[Array], str],
    settings: Settings,
) -> Iterator[str]:
    """Yield a warning if the chains sit apart, and if the target has seen a better place."""
    groups = overlapping(list(draws.points), settings)
    # In fewer draws, the range of a chain says nothing.
    if len(groups) > 1 and draws.values.shape[1] >= settings.outlier_one_in:
        places = (
            f"chain {', '.join(map(str, group))} near "
            f"{shown(np.median(draws.points[group], axis=(0, 1)))}, "
            f"where V is about {np.median(draws.values[group]):.4g}"
            for group in groups
        )
        yield (
            f"The chains sit in different regions: {'; '.join(places)}. The draws do not weigh "
            "them. If one has a clearly lower V, start all chains there."
        )
    rows = draws.points.reshape(-1, len(names))
    best = rows[draws.values.argmin()]
    met = target.findings.lowest_at
    is_lower = target.findings.lowest < draws.values.min() - settings.barrier
    if is_lower and separated(target, met, best, settings):
        mass_there, there = _log_mass(target, met, settings)
        mass_here, _ = _log_mass(target, best, settings)
        place = there.frame.centre
        if mass_there > mass_here and separated(target, place, best, settings):
            yield (
                f"Warm-up met a better region than the one that was sampled: V = "
                f"{target.potential(place):.4g} at {shown(place)}, but at least "
                f"{draws.values.min():.4g} in the draws, at {shown(best)}. Start the chains there."
            )


def way_out(target: Target, window: Window, settings: Settings) -> Survey | None:
    """Return the survey of a place with far more mass, to which only some of the chains have got.

    A local minimum of V can hold the others for most of warm-up. In a funnel V differs as much from
    chain to chain, but the mass does not.
    """
    last = max(int(settings.windows.last_share * window.values.shape[1]), 1)
    levels = window.values[:, -last:]
    x = window.points[:, -1]
    dim = x.shape[1]
    best = levels.max(axis=1).argmin()
    worst = levels.min(axis=1).argmax()
    # A survey's estimate of ln(mass) may be off by about 1 for each coordinate.
    margin = 2 * settings.barrier + dim
    if levels[worst].min() < levels[best].max() + margin + dim:
        return None
    better, found = _log_mass(target, x[best], settings)
    worse, _ = _log_mass(target, x[worst], settings)
    return found if better > worse + margin else None


def _log_mass(target: Target, x: Array, settings: Settings) -> tuple[float, Survey]:
    """Return Laplace's estimate for the basin of x, and its survey."""
    found = survey(target, x, np.random.default_rng(0), None, settings.survey)
    return found.frame.log_volume() - target.potential(found.frame.centre), found
