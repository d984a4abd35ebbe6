"""Keep the list of modes right: begin one for each basin, and join, split or discard them."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from radial_updates._names import listed
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import unit_deviation
from radial_updates._sampler.core.cells import Cells, make_cells
from radial_updates._sampler.core.fence import NO_FENCE
from radial_updates._sampler.warmup.modes.barriers import overlapping, pressed_against, separated
from radial_updates._sampler.warmup.modes.masses import cells_of, negligible
from radial_updates._sampler.warmup.modes.search import Basin, Search, basin_of
from radial_updates._sampler.warmup.plans import first_region
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._sampler.warmup.state import Discarded, Mode
from radial_updates._sampler.warmup.survey.survey import survey
from radial_updates._sampler.warmup.window import Window


def heavy_basins(
    basins: Sequence[Basin], settings: Settings
) -> tuple[list[Basin], list[Discarded]]:
    """Return the basins that may hold mass, the heaviest first, and what is left of the others."""
    ordered = sorted(basins, key=lambda basin: -basin.log_mass)
    error = settings.modes.survey_error + ordered[0].bottom.size
    least = ordered[0].log_mass - error + math.log(settings.modes.negligible)
    count = 1 + sum(basin.log_mass >= least for basin in ordered[1:])
    return ordered[:count], [Discarded(one.bottom, one.log_mass) for one in ordered[count:]]


def new_modes(
    settings: Settings,
    basins: Sequence[Basin],
    chains: int,
    target: Target,
    rng: np.random.Generator,
) -> list[Mode]:
    """Return a mode for each basin."""
    count = len(basins)
    degrees = [settings.modes.lightest_degrees] * count
    cells = make_cells([basin.ellipse for basin in basins], [NO_FENCE] * count, degrees)
    return [
        _new_mode(settings, basin, chains, target, cells, k, rng) for k, basin in enumerate(basins)
    ]


def _new_mode(
    settings: Settings,
    basin: Basin,
    chains: int,
    target: Target,
    cells: Cells,
    number: int,
    rng: np.random.Generator,
) -> Mode:
    """Return a mode whose chains stand where the starts arrived, each at its own if it can."""
    reached = [x for x in basin.arrivals.values() if x is not None] or [basin.survey.x]
    places = np.empty((chains, basin.bottom.size))
    for chain in range(chains):
        own = basin.arrivals.get(chain)
        places[chain] = reached[-1 - chain % len(reached)] if own is None else own
    alone = target.in_cell(cells, number)
    region = first_region(settings, basin.ellipse, places, alone, rng)
    error = settings.modes.survey_error + basin.bottom.size
    starts = tuple(sorted(basin.arrivals))
    return Mode(
        region,
        places,
        target.potentials(places),
        starts,
        basin.log_mass,
        error,
        settings.modes.lightest_degrees,
    )


def joined(
    modes: list[Mode], windows: Sequence[Window | None], target: Target, settings: Settings
) -> tuple[list[Mode], list[str]]:
    """Join the modes that have turned out to be one, as two places on a curved ridge do."""
    if len(modes) == 1:
        return modes, []
    cells = cells_of(modes)
    centres = [mode.region.memory.ellipse.centre for mode in modes]
    remaining = dict(enumerate(modes))
    changes = []
    for number, window in enumerate(windows):
        if window is None or number not in remaining:
            continue
        other = pressed_against(cells, number, window.draws, settings.modes)
        reason = "the draws crowd against their border"
        if other is None:
            ellipse = modes[number].region.memory.ellipse
            others = [one for one in remaining if one != number]
            other = min(others, key=lambda one: ellipse.distance(centres[one]), default=None)
            reason = "no barrier parts their centres"
            if other is None or separated(target, centres[number], centres[other], settings.modes):
                continue
        if other in remaining:
            kept, lost = sorted([number, other], key=lambda one: -modes[one].log_mass)
            remaining[kept] = _union(remaining[kept], remaining.pop(lost))
            changes.append(f"Regions {kept + 1} and {lost + 1} are joined, since {reason}.")
    return list(remaining.values()), changes


def _union(kept: Mode, lost: Mode) -> Mode:
    """Return the first mode, with every second chain from the other. Its plan is tested anew."""
    from_lost = np.arange(len(kept.places)) % 2 == 1
    if lost.log_mass < kept.log_mass - kept.error - lost.error:
        from_lost[:] = False
    return replace(
        kept,
        region=replace(kept.region, gain=math.inf),
        places=np.where(from_lost[:, None], lost.places, kept.places),
        values=np.where(from_lost, lost.values, kept.values),
        starts=tuple(sorted({*kept.starts, *lost.starts})),
        settled=False,
    )


def without_negligible(modes: list[Mode], settings: Settings) -> tuple[list[Mode], list[Discarded]]:
    """Return the modes that may hold mass, and what is left of the others."""
    kept = []
    discarded = []
    for mode, is_negligible in zip(modes, negligible(modes, settings.modes), strict=True):
        if is_negligible:
            discarded.append(Discarded(mode.region.memory.ellipse.centre, mode.log_mass))
        else:
            kept.append(mode)
    return kept, discarded


def sit_apart(window: Window, target: Target, settings: Settings) -> bool:
    """Tell whether some chains kept to another place than the rest, behind a barrier."""
    first, *others = overlapping(list(window.points), settings.modes)
    centre = window.points[first].mean(axis=(0, 1))
    return any(
        separated(target, centre, window.points[group].mean(axis=(0, 1)), settings.modes)
        for group in others
    )


def basins_of_chains(
    mode: Mode, target: Target, settings: Settings, rng: np.random.Generator
) -> list[Basin]:
    """Return the basins that a mode's chains lead to, if each goes downhill by itself."""
    chains, dim = mode.places.shape
    search = Search(target, settings, rng, chains)
    if target.model.has_gradient:
        ellipse = mode.region.memory.ellipse
        # The ellipse may span several modes, but its shortest axis is that of one.
        scales = ellipse.scales * unit_deviation(dim) * ellipse.stretches.min(initial=1.0)
        search.descend_from(mode.places, scales)
    else:
        search.survey_from(list(mode.places))
    return search.basins


def way_out(
    window: Window, target: Target, settings: Settings, rng: np.random.Generator
) -> Basin | None:
    """Return a basin with far more mass than the place where some of the chains are held.

    A plateau can hold them for most of warm-up, with no barrier to show for it. In a funnel V
    differs as much from chain to chain, but the mass does not.
    """
    last = max(int(settings.windows.last_share * window.values.shape[1]), 1)
    levels = window.values[:, -last:]
    x = window.points[:, -1]
    dim = x.shape[1]
    best = levels.max(axis=1).argmin()
    worst = levels.min(axis=1).argmax()
    margin = dim - math.log(settings.modes.negligible)
    if levels[worst].min() < levels[best].max() + margin + dim:
        return None
    better = basin_of(target, survey(target, x[best], rng, settings.survey))
    worse = basin_of(target, survey(target, x[worst], rng, settings.survey))
    return better if better.log_mass > worse.log_mass + margin else None


def chains_named(chains: Sequence[int]) -> str:
    """Return "Chain 1" or "Chains 1, 3", to begin a sentence with."""
    return f"Chain{'s' if len(chains) > 1 else ''} {listed([str(chain) for chain in chains])}"
