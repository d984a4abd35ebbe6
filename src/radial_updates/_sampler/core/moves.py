"""The moves of ``sample``. Each function takes one move in every chain."""

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.core.cells import cell_of
from radial_updates._sampler.core.compiler import inner
from radial_updates._sampler.core.fence import height
from radial_updates._sampler.core.frame import place
from radial_updates._sampler.core.metropolis import decide, evaluate, tune
from radial_updates._sampler.core.plan import Plan
from radial_updates._sampler.core.radial import decide_radial_steps, propose_radius
from radial_updates._sampler.core.state import (
    FOR_FENCE,
    FOR_POTENTIAL,
    MOST_TRIES,
    UNIFORM,
    Batch,
    Points,
    Records,
    State,
    Work,
)
from radial_updates._sampler.core.trajectory import (
    integrate,
    kinetic,
    launch,
    log_radius_at,
    refine,
)
from radial_updates._sampler.core.vectors import add, assign, dot, normalise
from radial_updates._types import Array

#: Durations are uniform within this fraction of their mean, so that none resonates with a period.
_JITTER = 0.3


@inner
def propose(
    plan: Plan,
    new: Points,
    row: int,
    intermediates: Array,
    log_radius: float,
    log_weight: float,
    limit: float,
) -> None:
    """Complete a proposal whose direction is set. It passes the fence if S is below the limit."""
    point = new.at[row]
    x = new.x[row]
    point.log_radius = log_radius
    point.log_weight = log_weight
    point.value = 0.0
    point.log_volume = place(plan.frame, np.exp(log_radius), new.direction[row], x, intermediates)
    point.height = height(plan.fence, x, intermediates[0])
    point.wanted = point.height <= limit and abs(log_weight + point.log_volume) < np.inf
    if point.wanted and plan.cells.log_volumes.size:
        point.wanted = cell_of(plan.cells, x, intermediates[0]) == plan.mode


@inner
def radial_moves(
    batch: Batch,
    plan: Plan,
    state: State,
    work: Work,
    moves: Records,
    uniform: Array,
    address: int,
    tuning: bool,
) -> None:
    """Algorithm 2, for the radius in the frame."""
    dim = state.now.x.shape[1]
    for chain in range(len(moves)):
        here = state.now.at[chain]
        log_factor, log_weight = propose_radius(
            address, moves[chain], uniform[chain], here.log_radius, dim
        )
        assign(work.new.direction[chain], 1.0, state.now.direction[chain])
        log_radius = here.log_radius + log_factor
        limit = here.height + uniform[chain, FOR_FENCE]
        propose(plan, work.new, chain, work.intermediates[chain], log_radius, log_weight, limit)
    decide_radial_steps(batch, state, work, moves, uniform, tuning)


@inner
def _duration_and_steps(plan: Plan, longest: float, uniform: float, dim: int) -> tuple[float, int]:
    duration = min(plan.duration, plan.most_steps * longest) * (1 + _JITTER * (2 * uniform - 1))
    return duration / np.sqrt(dim), int(np.ceil(duration / longest))


@inner
def trajectory_moves(
    batch: Batch,
    plan: Plan,
    state: State,
    work: Work,
    moves: Records,
    normal: Array,
    uniform: Array,
    tuning: bool,
    diverging: NDArray[np.bool_],
) -> None:
    """HMC in the direction and ln r."""
    now = state.now
    new = work.new
    dim = normal.shape[1]
    for chain in range(len(moves)):
        duration, steps = _duration_and_steps(plan, moves[chain].step, uniform[chain, UNIFORM], dim)
        launch(plan, now, work, chain, normal[chain], duration, steps)
    integrate(batch, plan, work, moves)
    for chain in range(len(moves)):
        trajectory = work.trajectories[chain]
        trajectory.refined = trajectory.diverged
        if not trajectory.refined:
            continue
        duration, steps = _duration_and_steps(plan, moves[chain].step, uniform[chain, UNIFORM], dim)
        held, reversible = refine(
            batch, plan, now, work, moves, chain, normal[chain], duration, steps
        )
        if not held:
            diverging[chain] = True
        if not reversible:
            trajectory.radial_position = np.nan  # A proposal that has no place is rejected.
    for chain in range(len(moves)):
        here = now.at[chain]
        trajectory = work.trajectories[chain]
        log_radius = log_radius_at(plan, trajectory.radial_position, dim)
        energy = dot(normal[chain], normal[chain]) / 2 - kinetic(work.momentum[chain], trajectory)
        log_weight = energy + dim * (log_radius - here.log_radius)
        limit = here.height + uniform[chain, FOR_FENCE]
        propose(plan, new, chain, work.intermediates[chain], log_radius, log_weight, limit)
    evaluate(batch, new, moves, work.gradient[:0], 0)
    for chain in range(len(moves)):
        chance = decide(state, chain, moves[chain], new, chain, uniform[chain, FOR_POTENTIAL])
        if tuning:
            _tune_trajectory(work, moves, chain, abs(chance))


@inner
def _tune_trajectory(work: Work, moves: Records, chain: int, chance: float) -> None:
    """Shorten a step that needed refining, and learn nothing from a rejection that no step avoids.

    No step size helps at a wall, nor at the fence if the trajectory got there at an ordinary speed.
    A failure counts as a wall, since Stan reports a bound as an error.
    """
    trajectory = work.trajectories[chain]
    end = work.new.at[chain]
    ordinary_speed = kinetic(work.momentum[chain], trajectory) < work.momentum.shape[1]
    at_fence = (trajectory.fenced or end.height > 0) and ordinary_speed
    at_wall = end.wanted and not end.value < np.inf
    if trajectory.refined:
        tune(moves[chain], 0.0)
    elif not (at_fence or at_wall):
        tune(moves[chain], chance)


@inner
def slice_moves(
    batch: Batch,
    plan: Plan,
    state: State,
    work: Work,
    moves: Records,
    normal: Array,
    uniform: Array,
) -> None:
    """Slice sampling on a random great circle, which needs no gradient and no tuning."""
    now = state.now
    new = work.new
    for chain in range(len(moves)):
        tangent = work.momentum[chain]
        assign(tangent, 1.0, normal[chain])
        add(tangent, -dot(tangent, now.direction[chain]), now.direction[chain])
        normalise(tangent)
        arc = work.arcs[chain]
        arc.high = 2 * np.pi * uniform[chain, UNIFORM]
        arc.low = arc.high - 2 * np.pi
        arc.open = True
    searching = len(moves)
    for attempt in range(MOST_TRIES):
        for chain in range(len(moves)):
            arc = work.arcs[chain]
            new.at[chain].wanted = False
            if not arc.open:
                continue
            arc.angle = arc.low + (arc.high - arc.low) * uniform[chain, UNIFORM + 1 + attempt]
            direction = new.direction[chain]
            assign(direction, np.cos(arc.angle), now.direction[chain])
            add(direction, np.sin(arc.angle), work.momentum[chain])
            normalise(direction)
            here = now.at[chain]
            limit = here.height + uniform[chain, FOR_FENCE]
            propose(plan, new, chain, work.intermediates[chain], here.log_radius, 0.0, limit)
        evaluate(batch, new, moves, work.gradient[:0], 0)
        for chain in range(len(moves)):
            arc = work.arcs[chain]
            slack = uniform[chain, FOR_POTENTIAL]
            if arc.open and decide(state, chain, moves[chain], new, chain, slack) > 0:
                arc.open = False
                searching -= 1
            elif arc.angle < 0:
                arc.low = arc.angle
            else:
                arc.high = arc.angle
        if not searching:
            return
