"""Make a region's plans: the first one, the next after a window, and the one to sample with."""

import math
from dataclasses import replace

import numpy as np

from radial_updates._radius.step import default_sigma
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine
from radial_updates._sampler.core.fence import NO_FENCE, heights
from radial_updates._sampler.core.frame import Frame
from radial_updates._sampler.core.kinds import INDEPENDENT, RADIAL, SLICE, TRAJECTORY, by_kind
from radial_updates._sampler.core.plan import Plan, RadiusLaw
from radial_updates._sampler.warmup.fits.evidence import Memory, take_in
from radial_updates._sampler.warmup.fits.frames import PLAINEST, Situation, fit_frames
from radial_updates._sampler.warmup.fits.weights import Fit, with_law
from radial_updates._sampler.warmup.moves import choose_duration
from radial_updates._sampler.warmup.rays import place_fence
from radial_updates._sampler.warmup.region import Assessment, Region
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._sampler.warmup.window import Window
from radial_updates._types import Array


def first_region(
    settings: Settings,
    ellipse: Affine,
    places: Array,
    target: Target,
    rng: np.random.Generator,
) -> Region:
    """Return a region of which only a survey's ellipse and the chains' places are known."""
    dim = ellipse.centre.size
    fit = Fit(Frame(ellipse), RadiusLaw(0.0, dim**-0.5, 0.0))
    fence, barrier = _fence(settings, ellipse, places, target, rng)
    sigma = settings.first_radial * default_sigma(dim)
    plan = Plan(
        fit.frame,
        fence,
        fit.law,
        moves=by_kind({INDEPENDENT: 1, SLICE: 1 if dim > 1 else 0, RADIAL: settings.first_radial}),
        step_sizes=by_kind({TRAJECTORY: settings.first_step_size, RADIAL: sigma}),
        duration=np.pi / 2,
        most_steps=settings.first_steps,
    )
    return Region(plan, Memory(ellipse), {PLAINEST: fit}, PLAINEST, barrier)


def window_plan(settings: Settings, region: Region, has_gradient: bool) -> Plan:
    """Return the region's plan, with enough moves of every kind to measure it."""
    fewest = {INDEPENDENT: 1.0, RADIAL: 1.0}
    # In one dimension there is no direction for the other moves to turn.
    if region.memory.ellipse.centre.size > 1:
        fewest[SLICE] = settings.trial_slices if has_gradient else 1.0
        fewest[TRAJECTORY] = region.trajectories if has_gradient else 0.0
    plan = _with_far_steps(settings, region, region.plan)
    return plan._replace(moves=np.maximum(plan.moves, by_kind(fewest)))


def sampling_plan(settings: Settings, region: Region) -> Plan:
    """Return the best plan so far, with the latest fence."""
    # An earlier plan would not keep to the cost to which a stalled region is held.
    plan = region.plan if region.stalled else _best_plan(settings, region)
    return _with_far_steps(settings, region, plan._replace(fence=region.plan.fence))


def refit(
    settings: Settings,
    region: Region,
    assessment: Assessment,
    window: Window,
    target: Target,
    rng: np.random.Generator,
) -> Region:
    """Fit the frames anew, and take the one of the kind that the window favoured."""
    memory, evidence = take_in(settings, region.memory, window, target)
    situation = Situation(
        settings,
        evidence,
        window,
        frame=region.plan.frame,
        favoured=assessment.favoured,
        spread=assessment.spread,
        # The draws of the first window, or of chains on their way, show no tails yet.
        in_bulk=region.previous is not None and not assessment.falling,
        target=target.within(region.plan.fence),
        rng=rng,
    )
    frames, memory = fit_frames(situation, memory)
    fits = {
        kind: with_law(frame, evidence.draws, evidence.values, settings.fits)
        for kind, frame in frames.items()
    }
    kind = assessment.favoured if assessment.favoured in fits else next(iter(fits))
    frame, law = fits[kind]
    y = frame.locate(evidence.draws)[0]

    fence = region.plan.fence
    barrier = region.barrier
    outer = frame.points(settings.fence_margin * y[:: len(y) // settings.few_draws + 1])
    outer = outer[np.isfinite(outer).all(axis=1)]
    if max(region.gain, region.loss) > settings.clear_change or heights(fence, outer).any():
        enclosed = np.vstack([evidence.draws, outer])
        fence, barrier = _fence(settings, memory.ellipse, enclosed, target, rng)

    most_steps = region.plan.most_steps
    if not assessment.falling:
        most_steps = min(2 * most_steps, settings.most_steps)
    # The new frame may allow far longer steps, and tuning shortens faster than it lengthens.
    step_sizes = region.plan.step_sizes.copy()
    tuned = step_sizes[TRAJECTORY]
    step_sizes[TRAJECTORY] = max(tuned, math.sqrt(tuned * settings.first_step_size))
    plan = Plan(frame, fence, law, region.plan.moves, step_sizes, choose_duration(y), most_steps)
    previous = _best_plan(settings, region)
    return replace(
        region, plan=plan, previous=previous, memory=memory, fits=fits, kind=kind, barrier=barrier
    )


def _best_plan(settings: Settings, region: Region) -> Plan:
    """Return the plan, or the one before it if the last fit has clearly made things worse."""
    if region.previous is not None and region.loss > settings.clear_change:
        return region.previous
    return region.plan


def _with_far_steps(settings: Settings, region: Region, plan: Plan) -> Plan:
    if settings.fenced and not region.barrier:
        return plan
    moves = plan.moves.copy()
    moves[RADIAL] = settings.far_radial
    return plan._replace(moves=moves)


def _fence(
    settings: Settings, ellipse: Affine, draws: Array, target: Target, rng: np.random.Generator
) -> tuple[Affine, bool]:
    if not settings.fenced:
        return NO_FENCE, False
    return place_fence(target, ellipse, draws, rng, settings.fence)
