"""The state in which warm-up begins, and the one in which it gives up."""

from dataclasses import replace

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import diagonal, identity
from radial_updates._sampler.core.kinds import INDEPENDENT, RADIAL, by_kind
from radial_updates._sampler.warmup.defects.defect import Defect
from radial_updates._sampler.warmup.modes import upkeep
from radial_updates._sampler.warmup.modes.search import Search, basin_of
from radial_updates._sampler.warmup.plans import first_region
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._sampler.warmup.state import Mode, WarmupState
from radial_updates._sampler.warmup.survey.survey import Survey
from radial_updates._types import Array

#: Why warm-up ends at its deadline.
OUT_OF_TIME = "it has used its share of `max_seconds`"


def begin(
    settings: Settings,
    search: Search,
    chains: int,
    steps: int,
    target: Target,
    rng: np.random.Generator,
) -> WarmupState:
    """Return the state before the first window, given where the starts have led."""
    basins, discarded = upkeep.heavy_basins(search.basins, settings)
    kept = basins[: settings.modes.most_modes]
    arrivals = {start: x for basin in kept for start, x in basin.arrivals.items()}
    helped = [chain for chain in range(chains) if chain in arrivals and arrivals[chain] is None]
    moved = []
    if helped:
        moved.append(
            f"{upkeep.chains_named(helped)} stopped short of the bulk with no barrier in the way, "
            "and went on from where another start had arrived."
        )
    return WarmupState(
        modes=tuple(upkeep.new_modes(settings, kept, chains, target, rng)),
        size=max(settings.first_draws // chains, settings.fewest_steps),
        left=steps,
        reserve=int(settings.reserve * steps),
        rng=rng,
        starts=search.starts,
        drawn=search.drawn,
        unexplored=search.unexplored + sum(len(one.arrivals) for one in basins[len(kept) :]),
        discarded=tuple(discarded),
        moved=tuple(moved),
    )


def hurried(
    settings: Settings, search: Search, starts: Array, target: Target, rng: np.random.Generator
) -> WarmupState:
    """Return the last state after a search that ran out of time, from whatever it had found."""
    if not search.basins:
        best = target.findings.lowest_at if target.findings.lowest_at.size else starts[0]
        search.basins.append(basin_of(target, Survey(best, diagonal(best, np.ones(best.size)))))
    state = begin(settings, search, len(starts), 0, target, rng)
    housed = {start for mode in state.modes for start in mode.starts}
    late = tuple(chain for chain in range(len(starts)) if chain not in housed)
    first = replace(state.modes[0], starts=state.modes[0].starts + late)
    sentence = (
        "Time ran out in the search, and chains that had not arrived began at the best place."
    )
    return replace(state, modes=(first, *state.modes[1:]), moved=(sentence,), ending=OUT_OF_TIME)


def given_up(
    settings: Settings, defect: Defect, places: Array, target: Target, rng: np.random.Generator
) -> WarmupState:
    """Return the last state for a target with a defect, whose plan only fills the draws cheaply.

    It keeps nothing that was learnt, since that may hold NaNs and infinities.
    """
    chains = tuple(range(len(places)))
    ellipse = identity(places.shape[1])
    region = first_region(replace(settings, fenced=False), ellipse, places, target, rng)
    plan = region.plan._replace(moves=by_kind({INDEPENDENT: 1, RADIAL: 1}))
    values = target.potentials(places)
    degrees = settings.modes.lightest_degrees
    mode = Mode(replace(region, plan=plan), places, values, chains, 0.0, np.inf, degrees)
    ending = "the target cannot be sampled"
    return WarmupState((mode,), 0, 0, 0, rng, len(chains), False, ending=ending, defect=defect)
