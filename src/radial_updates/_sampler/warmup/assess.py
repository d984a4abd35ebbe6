"""Read a window: how well each frame fits its draws, and whether another window would pay."""

from dataclasses import replace

from radial_updates._sampler.core.kinds import TRAJECTORY
from radial_updates._sampler.warmup.fits.weights import Fit, best_kind, gain
from radial_updates._sampler.warmup.moves import choose_moves, for_a_neck, is_futile
from radial_updates._sampler.warmup.region import Assessment, Region
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._sampler.warmup.window import Window, arrival


def assess(settings: Settings, region: Region, window: Window) -> tuple[Region, Assessment]:
    """Weigh the new draws in every frame, none of which has seen them, and choose the moves."""
    draws = window.draws
    values = window.values.ravel()
    weights = {kind: fit.log_weights(draws, values) for kind, fit in region.fits.items()}
    used = weights[region.kind]
    kept_steps = window.values.shape[1]
    first = arrival(window.values, draws.shape[1], settings.windows)
    assessment = Assessment(
        kind=region.kind,
        favoured=best_kind(weights, region.kind, settings.fits),
        spreads={kind: float(one.std()) for kind, one in weights.items()},
        falling=first > settings.windows.last_share * kept_steps,
    )
    if region.previous is not None:
        before = Fit(region.previous.frame, region.previous.law).log_weights(draws, values)
        region = replace(
            region, gain=gain(before, used, settings.fits), loss=gain(used, before, settings.fits)
        )
    plan = region.plan._replace(step_sizes=window.step_sizes)
    futile = is_futile(plan, window, settings.moves) and not assessment.falling
    futile_windows = region.futile_windows + 1 if futile else 0
    stalled = futile_windows >= settings.stalled_windows and window.steps >= settings.stalled_steps
    if stalled:
        plan = plan._replace(most_steps=min(plan.most_steps, settings.moves.usual_evaluations))
    poor = assessment.spread > settings.fits.poor_spread
    has_neck = plan.frame.funnel.children.size > 0 and assessment.spread > settings.round_spread
    choice = for_a_neck(settings.moves) if has_neck and window.moves[TRAJECTORY] else settings.moves
    plan = plan._replace(moves=choose_moves(plan, window, used, poor, choice))
    cost = max(window.evaluations[TRAJECTORY], settings.first_steps)
    region = replace(
        region,
        plan=plan,
        # A window that was thinned shows only a part of what the chains have seen.
        seen=region.seen + window.effective * window.steps / kept_steps,
        trajectories=settings.first_steps / cost,
        futile_windows=futile_windows,
        stalled=stalled,
    )
    return region, assessment


def settled(
    settings: Settings, region: Region, assessment: Assessment, next_draws: int
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the reasons for a further window of that many draws, and the reasons against it."""
    if region.stalled:
        return (), ("whole trajectories hardly move the chains, and no fit has changed that",)
    objections = []
    passed = []
    if len(assessment.spreads) == 1:
        passed.append("no other kind of frame was fitted")
    elif assessment.favoured == region.kind:
        passed.append("no other kind of frame fits clearly better")
    else:
        objections.append(f"the frame '{assessment.favoured}' fits better")

    change = max(region.gain, region.loss)
    price = next_draws / settings.run_draws
    way = "lowered" if region.gain >= region.loss else "raised"
    comparison = (
        f"beyond its noise, the last fit {way} the cost of an effective draw by "
        f"{max(change, 0):.1%}, which is {'less' if change < price else 'more'} than the "
        f"{price:.1%} of a default run that the next window costs"
    )
    if change < price:
        passed.append(comparison)
    elif change == float("inf"):
        objections.append("there is no earlier fit to compare this one with")
    else:
        objections.append(comparison)

    needed = settings.enough_draws * min(assessment.spread, settings.fits.poor_spread)
    draws = (
        f"{region.seen:.0f} effective draws have been seen, and a spread of "
        f"{assessment.spread:.2g} needs {needed:.0f} (none needs over {settings.enough_draws})"
    )
    if region.seen > needed:
        passed.append(draws)
    else:
        objections.append(draws)

    if assessment.falling:
        objections.append("V is still falling, so the chains have not reached the bulk")
    if region.barrier:
        objections.append("there is mass behind a barrier, whose weight takes long to learn")
    return tuple(objections), tuple(passed)
