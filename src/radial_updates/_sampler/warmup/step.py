"""All of warm-up's logic: ``step`` takes a state and a window to the next state and a decision."""

import copy
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.kinds import INDEPENDENT
from radial_updates._sampler.core.plan import Plan
from radial_updates._sampler.warmup.assess import assess, settled
from radial_updates._sampler.warmup.defects.find import defect_in_draws
from radial_updates._sampler.warmup.first_state import given_up
from radial_updates._sampler.warmup.modes import upkeep
from radial_updates._sampler.warmup.modes.masses import (
    cells_of,
    measure_degrees,
    measure_mass,
    with_jumps,
)
from radial_updates._sampler.warmup.modes.search import Basin
from radial_updates._sampler.warmup.plans import refit, sampling_plan, window_plan
from radial_updates._sampler.warmup.region import Assessment
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._sampler.warmup.state import Decision, Mode, Verdict, WarmupState
from radial_updates._sampler.warmup.window import Window


def next_window(
    settings: Settings, state: WarmupState, has_gradient: bool
) -> tuple[int, list[Plan | None]]:
    """Return the steps of the next window, and each mode's plan in it, or None if it needs none."""
    cells = cells_of(state.modes)
    plans: list[Plan | None] = []
    for number, mode in enumerate(state.modes):
        plan = window_plan(settings, mode.region, has_gradient)
        plans.append(None if mode.settled else plan._replace(cells=cells, mode=number))
    # A rest that is too short for a window of its own is added to this one.
    free = state.left - state.reserve
    if free >= 2 * state.size:
        return state.size, plans
    return (free if free >= state.size else state.left), plans


def step(
    settings: Settings, state: WarmupState, windows: Sequence[Window | None], target: Target
) -> tuple[WarmupState, Decision]:
    """Return the next state, and a record of why. ``windows`` has an entry for each mode.

    The state that is given stays as it is. The target is called for gradients, probes and rays.
    """
    ran = {number: window for number, window in enumerate(windows) if window is not None}
    steps = next(iter(ran.values())).steps
    state = replace(
        state, rng=copy.deepcopy(state.rng), left=state.left - steps, steps=state.steps + steps
    )
    for number, window in ran.items():
        mode = state.modes[number]
        ellipse = mode.region.memory.ellipse
        defect = defect_in_draws(target, ellipse, window.draws, settings.defects, settings.survey)
        if defect is not None:
            last = replace(
                given_up(settings, defect, mode.places, target, state.rng), steps=state.steps
            )
            return last, Decision(steps, state.steps, (), last.ending)
    modes = list(state.modes)
    assessments = {}
    for number, window in ran.items():
        modes[number], assessments[number] = _after_window(settings, modes[number], window)
    # On the way to the bulk a frame is soon out of date, so the windows stay short.
    if not any(assessment.falling for assessment in assessments.values()):
        state = replace(state, size=int(settings.growth * state.size))

    verdicts = []
    replacements: dict[int, list[Mode]] = {}
    for number, window in ran.items():
        assessment = assessments[number]
        mode = modes[number]
        objections, passed = settled(
            settings, mode.region, assessment, state.size * len(mode.places)
        )
        action = f"the chains sample without a further fit, and stay in '{mode.region.kind}'"
        basins: list[Basin] = []
        if state.left:
            state, basins = _other_basins(settings, state, mode, assessment, window, target)
        if basins:
            state, replacements[number] = _restarted(settings, state, mode, basins, target)
            action = f"warm-up begins anew, in the {len(basins)} basin(s) that the chains lead to"
        elif objections and state.left:
            alone = target.in_cell(cells_of(modes, fenced=False), number)
            region = refit(settings, mode.region, assessment, window, alone, state.rng)
            modes[number] = replace(mode, region=region)
            action = f"fitted the frames {', '.join(region.fits)}, and took '{region.kind}'"
        else:
            modes[number] = replace(mode, settled=not objections)
        verdicts.append(Verdict(assessment, objections, passed, action))

    changes: list[str] = []
    if replacements:
        modes = [new for k, old in enumerate(modes) for new in replacements.get(k, [old])]
    else:
        modes, changes = upkeep.joined(modes, windows, target, settings)
    modes, discarded = upkeep.without_negligible(modes, settings)
    if discarded:
        changes.append(f"{len(discarded)} region(s) with a negligible mass are left.")
    ending = ""
    if all(mode.settled for mode in modes):
        ending = "a further window would cost more than it promises to gain"
        if any(mode.region.stalled for mode in modes):
            ending = "even long trajectories hardly moved the chains"
    elif not state.left:
        ending = "it has taken all the steps that `warmup` allows, though it is not settled"
    state = replace(
        state,
        modes=tuple(sorted(modes, key=lambda mode: -mode.log_mass)),
        discarded=(*state.discarded, *discarded),
        left=0 if ending else state.left,
        ending=ending,
    )
    return state, Decision(steps, state.steps, tuple(verdicts), ending, tuple(changes))


def final_plans(settings: Settings, state: WarmupState) -> list[Plan]:
    """Return the plan that each mode is sampled with."""
    if state.defect is not None:
        return [state.modes[0].region.plan]
    plans = [sampling_plan(settings, mode.region) for mode in state.modes]
    return with_jumps(plans, state.modes, settings.modes)


def _after_window(settings: Settings, mode: Mode, window: Window) -> tuple[Mode, Assessment]:
    log_mass, error = measure_mass(mode.region.plan, window)
    region, assessment = assess(settings, mode.region, window)
    if not np.isfinite(log_mass + error):
        log_mass = mode.log_mass
        error = mode.error
    mode = replace(
        mode,
        region=region,
        places=window.points[:, -1].copy(),
        values=window.values[:, -1].copy(),
        log_mass=log_mass,
        # Chains that are on their way down have not seen the mass yet.
        error=np.inf if assessment.falling else error,
        degrees=measure_degrees(region.memory.ellipse, window, settings.modes),
        acceptance=float(window.accepted[INDEPENDENT]),
    )
    return mode, assessment


def _other_basins(
    settings: Settings,
    state: WarmupState,
    mode: Mode,
    assessment: Assessment,
    window: Window,
    target: Target,
) -> tuple[WarmupState, list[Basin]]:
    """Return the basins that should replace a mode whose chains do not share it, if any."""
    better = upkeep.way_out(window, target, settings, state.rng)
    if better is not None:
        sentence = "Some chains were held far above the others, and all were moved to the lowest."
        return replace(state, moved=(*state.moved, sentence)), [better]
    may_split = state.splits < settings.modes.most_splits and not assessment.falling
    if not (may_split and upkeep.sit_apart(window, target, settings)):
        return state, []
    basins = upkeep.basins_of_chains(mode, target, settings, state.rng)
    return replace(state, splits=state.splits + 1), basins if len(basins) > 1 else []


def _restarted(
    settings: Settings, state: WarmupState, mode: Mode, basins: list[Basin], target: Target
) -> tuple[WarmupState, list[Mode]]:
    """Return new modes in place of one. The heaviest inherits the starts that are no chain's."""
    chains = len(mode.places)
    kept, discarded = upkeep.heavy_basins(basins, settings)
    modes = upkeep.new_modes(settings, kept, chains, target, state.rng)
    elsewhere = {start for basin in basins if basin is not kept[0] for start in basin.arrivals}
    inherited = tuple(start for start in mode.starts if start not in elsewhere)
    modes[0] = replace(modes[0], starts=inherited)
    first_size = max(settings.first_draws // chains, settings.fewest_steps)
    return replace(state, size=first_size, discarded=(*state.discarded, *discarded)), modes
