"""The warm-up of ``sample``: windows of draws, each in the frame that the last ones showed."""

from collections.abc import Sequence

import numpy as np

from radial_updates._sampler.chains.planned import PlannedChains
from radial_updates._sampler.chains.runner import Runner
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine
from radial_updates._sampler.warmup.group import Group, Options
from radial_updates._sampler.warmup.regions import grouped, overlapping, separated

#: The draws of all chains in the first window, and the factor from one window to the next.
_FIRST, _GROWTH = 40, 1.6
#: This share of the steps comes after the last fit, so that the last plan is tuned and tried.
_RESERVE = 0.2


def warm_up(
    runner: Runner,
    chains: PlannedChains,
    frames: Sequence[Affine],
    target: Target,
    options: Options,
    rng: np.random.Generator,
    most_steps: int,
) -> tuple[list[PlannedChains], int]:
    """Return the chains of each region with the plan to sample with, and their evaluations.

    Each chain comes from its survey, which has left it in the bulk with a first frame.
    """
    regions = grouped(
        len(frames), lambda a, b: separated(target, frames[a].centre, frames[b].centre)
    )
    groups = [Group(chains.take(rows), frames[rows[0]], target, options, rng) for rows in regions]
    size, left, reserve = max(_FIRST // len(frames), 8), most_steps, int(_RESERVE * most_steps)
    while left:
        steps = _window(size, left, reserve)
        for group in groups:
            group.draw(runner, steps)
            group.judge()
        runner.bar.update(steps)
        groups, left = _merged(groups), left - steps
        # On the way to the bulk, a frame is soon out of date.
        if not any(group.is_falling() for group in groups):
            size = int(_GROWTH * size)
        if not left or all(group.is_settled(size) for group in groups):
            break
        groups = [group.refitted() for group in groups]
    return [group.finish() for group in groups], sum(group.evaluations for group in groups)


def _window(size: int, left: int, reserve: int) -> int:
    """Return the steps of the next window: that size, with any rest that is too short for one."""
    if left - reserve >= 2 * size:
        return size
    return left - reserve if left - reserve >= size else left


def _merged(groups: list[Group]) -> list[Group]:
    """Join the groups that have met. Two places on a curved ridge only look apart at first."""
    if len(groups) == 1:
        return groups
    met = overlapping([group.window.draws for group in groups], margin=1.0)
    for first, *others in met:
        for other in others:
            groups[first].absorb(groups[other])
    return [groups[first] for first, *_ in met]
