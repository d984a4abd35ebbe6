"""A first look at the target along straight lines, to find its place and widths at any scale.

Every move is downhill or within a width, so a chain stays in the basin that it was given. A width
is the distance in which V rises by 1.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine, diagonal, log_norm
from radial_updates._sampler.warmup.survey.curvature import principal_axes
from radial_updates._sampler.warmup.survey.descent import follow_gradient
from radial_updates._sampler.warmup.survey.lines import far_out, safe_distance
from radial_updates._sampler.warmup.survey.sweeps import nearby_point, sweep
from radial_updates._types import Array

_MOST_ROUNDS, _MOST_ROTATIONS = 40, 8
#: In up to so many dimensions, sweeps cost no more than a descent along the gradient.
_FEW = 6


class Survey(NamedTuple):
    """A point in the bulk, a frame in which its radius is about 1, the start and a step there."""

    x: Array
    frame: Affine
    start: Array
    step: float


def survey_all(target: Target, starts: Array, rngs: Sequence[np.random.Generator]) -> list[Survey]:
    """Survey from each start; the first one's search may spare the others theirs."""
    leader = survey(target, starts[0], rngs[0])
    others = zip(starts[1:], rngs[1:], strict=True)
    return [leader, *(survey(target, x, rng, leader) for x, rng in others)]


def survey(
    target: Target, start: Array, rng: np.random.Generator, leader: Survey | None = None
) -> Survey:
    """Go from a start to the bulk of its basin.

    ``leader`` is another chain's survey, which is taken over as soon as the way there is all
    downhill. From the leader's own start a round comes first, so that chains on a ridge find both
    sides.
    """
    if leader is not None and np.array_equal(start, leader.start):
        step = leader.step
    elif leader is not None and _leads_to(target, start, leader):
        return leader
    else:
        step = safe_distance(target, start, rng)
    x, dim, frame = start, start.size, None
    if target.model.has_gradient and dim > _FEW:
        x, frame = _by_gradient(target, x, step, rng)
    if frame is None:
        x, frame = _by_sweeps(target, x, step, rng, leader)
    if leader is not None and _leads_to(target, x, leader):
        return leader
    # A normal law has risen by 1 at sqrt(2) standard deviations.
    frame = frame._replace(scales=frame.scales * math.sqrt(dim / 2))
    # The mode is no typical point, and has no direction.
    beside = x + frame.offset(rng.normal(0, 0.5 / math.sqrt(dim), dim))
    central = not log_norm(frame.whiten(x)) > -2
    steps_aside = central and target.potential(beside) < target.potential(x) + dim + 1
    return Survey(beside if steps_aside else x, frame, start, step)


def _by_gradient(
    target: Target, x: Array, step: float, rng: np.random.Generator
) -> tuple[Array, Affine | None]:
    """Descend and contract in turn. There is no frame if the gradient was no guide."""
    for _ in range(_MOST_ROUNDS):
        x, frame = follow_gradient(target, x, step, rng)
        if frame is None:
            break
        before = target.potential(x)
        x, value = _contract(target, _contract(target, x, np.zeros(x.size))[0], frame.centre)
        if value > before - far_out(x.size):
            break
    return x, frame


def _by_sweeps(
    target: Target, x: Array, step: float, rng: np.random.Generator, leader: Survey | None
) -> tuple[Array, Affine]:
    """Sweep and contract in turn.

    Sweeps along the coordinates miss the length of an oblique valley, and so would a chain that
    started in their frame. Where the Hessian shows one, they go on along its axes.
    """
    x, widths = nearby_point(target, x, step, rng)
    frame, rotations, far = diagonal(x, widths), 0, far_out(x.size)
    for sweeps in range(_MOST_ROUNDS):
        before = target.potential(x)
        x, frame = sweep(target, x, frame, rng)
        swept = target.potential(x)
        if leader is not None and _leads_to(target, x, leader):
            break
        x, value = _contract(target, _contract(target, x, np.zeros(x.size))[0], frame.centre)
        settled = value > before - far
        due = rotations < _MOST_ROTATIONS and (settled or (sweeps % 2 and value > swept - far))
        axes = principal_axes(target, frame, rng) if due else None
        if axes is not None:
            frame, rotations = axes, rotations + 1
        if settled and (axes is None or rotations > 2):
            break
    return x, frame


def _contract(target: Target, x: Array, centre: Array) -> tuple[Array, float]:
    """Halve the radius for as long as that lowers V - d ln r, and V falls all the way."""
    value = target.potential(x)
    if not _falls(map(target.potential, _way(x, centre, 0.5)), 0.0):
        return x, value
    while True:
        trial, between = (x + centre) / 2, (3 * x + centre) / 4
        found = target.potential(trial)
        if found + x.size * math.log(2) >= value or not found < target.potential(between) < value:
            return x, value
        x, value = trial, found


def _leads_to(target: Target, x: Array, leader: Survey) -> bool:
    return _falls(target.potentials(_way(x, leader.frame.centre, 0.9)), 0.1)


def _way(x: Array, goal: Array, share: float) -> Array:
    """Return points on that share of the way, dense near x: a goal may be many widths away."""
    shares = np.r_[0, 2.0 ** np.arange(-48, -3, 4), np.arange(1, 9) / 8]
    return x + share * shares[:, None] * (goal - x)


def _falls(values: Iterable[float], slack: float) -> bool:
    """Tell whether V never rises by more than ``slack``, and stop calling it once it has."""
    least = math.inf
    for value in values:
        if value > least + slack + 1e-14 * abs(least):
            return False
        least = min(least, value)
    return True
