"""All of warm-up's logic: ``step`` takes a state and a window to the next state and a decision."""

import copy
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.plan import Plan
from radial_updates._sampler.warmup.assess import assess, settled
from radial_updates._sampler.warmup.plans import first_region, refit, sampling_plan, window_plan
from radial_updates._sampler.warmup.region import Assessment, Region
from radial_updates._sampler.warmup.regions import grouped, overlapping, separated, way_out
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._sampler.warmup.state import Decision, Verdict, WarmupState
from radial_updates._sampler.warmup.survey.survey import Survey
from radial_updates._sampler.warmup.window import Window


def begin(
    settings: Settings,
    surveys: Sequence[Survey],
    steps: int,
    target: Target,
    rng: np.random.Generator,
) -> WarmupState:
    """Return the state before the first window, given where each chain's survey has led."""
    centres = [one.frame.centre for one in surveys]
    regions = []
    for chains in grouped(
        len(surveys), lambda a, b: separated(target, centres[a], centres[b], settings)
    ):
        places = np.array([surveys[chain].x for chain in chains])
        ellipse = surveys[chains[0]].frame
        regions.append(first_region(settings, tuple(chains), ellipse, places, target, rng))
    size = max(settings.first_draws // len(surveys), settings.fewest_steps)
    return WarmupState(tuple(regions), size, steps, int(settings.reserve * steps), rng)


def next_window(
    settings: Settings, state: WarmupState, has_gradient: bool
) -> tuple[int, list[Plan]]:
    """Return the steps of the next window, and the plan of each region in it."""
    plans = [window_plan(settings, region, has_gradient) for region in state.regions]
    # A rest that is too short for a window of its own is added to this one.
    free = state.left - state.reserve
    if free >= 2 * state.size:
        return state.size, plans
    return (free if free >= state.size else state.left), plans


def step(
    settings: Settings, state: WarmupState, windows: Sequence[Window], target: Target
) -> tuple[WarmupState, Decision]:
    """Return the next state, and a record of why. ``windows`` has one for each region.

    The state that is given stays as it is. The target is called for gradients, probes and rays.
    """
    rng = copy.deepcopy(state.rng)
    steps = windows[0].steps
    left = state.left - steps
    assessed = [
        (*assess(settings, region, window), window)
        for region, window in zip(state.regions, windows, strict=True)
    ]
    assessed = _merged(settings, assessed)
    size = state.size
    # On the way to the bulk a frame is soon out of date, so the windows stay short.
    if not any(assessment.falling for _, assessment, _ in assessed):
        size = int(settings.growth * size)
    tests = [settled(settings, region, assessment, size) for region, assessment, _ in assessed]
    ending = ""
    if not any(objections for objections, _ in tests):
        ending = "a further window would cost more than it promises to gain"
    elif not left:
        ending = "it has taken all the steps that `warmup` allows, though it is not settled"
    regions = []
    verdicts = []
    for (region, assessment, window), (objections, passed) in zip(assessed, tests, strict=True):
        action = f"the chains sample without a further fit, and stay in '{region.kind}'"
        if not ending:
            region, action = _next_region(settings, region, assessment, window, target, rng)
        regions.append(region)
        verdicts.append(Verdict(assessment, objections, passed, action))
    total = state.steps + steps
    following = WarmupState(
        tuple(regions), size, 0 if ending else left, state.reserve, rng, total, ending
    )
    return following, Decision(steps, total, tuple(verdicts), ending)


def final_plans(settings: Settings, state: WarmupState) -> list[Plan]:
    """Return the plan that each region is sampled with."""
    return [sampling_plan(settings, region) for region in state.regions]


def _next_region(
    settings: Settings,
    region: Region,
    assessment: Assessment,
    window: Window,
    target: Target,
    rng: np.random.Generator,
) -> tuple[Region, str]:
    better = way_out(target, window, settings)
    if better is None:
        region = refit(settings, region, assessment, window, target, rng)
        return region, f"fitted the frames {', '.join(region.fits)}, and took '{region.kind}'"
    places = np.tile(better.x, (len(region.chains), 1))
    region = first_region(settings, region.chains, better.frame, places, target, rng)
    return replace(region, restart=better.x), "all chains move to a basin with far more mass"


def _merged(
    settings: Settings, assessed: list[tuple[Region, Assessment, Window]]
) -> list[tuple[Region, Assessment, Window]]:
    """Join the regions that have met. Two places on a curved ridge only look apart at first."""
    if len(assessed) == 1:
        return assessed
    merged = []
    for group in overlapping([window.draws for _, _, window in assessed], settings, margin=1.0):
        region, assessment, window = assessed[group[0]]
        if len(group) > 1:
            chains = sorted(chain for one in group for chain in assessed[one][0].chains)
            region = replace(region, chains=tuple(chains), gain=np.inf)
        merged.append((region, assessment, window))
    return merged
