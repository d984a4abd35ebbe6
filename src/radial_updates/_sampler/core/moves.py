"""The moves of ``sample``, and the loop that takes them in turn."""

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.core.compiler import entry, inner
from radial_updates._sampler.core.fence import height
from radial_updates._sampler.core.frame import place
from radial_updates._sampler.core.metropolis import decide, evaluate, tune
from radial_updates._sampler.core.plan import (
    INDEPENDENT,
    RADIAL,
    SLICE,
    TRAJECTORY,
    Plan,
    log_proposal,
    radius_quantile,
)
from radial_updates._sampler.core.state import (
    FOR_FENCE,
    FOR_POTENTIAL,
    MOST_TRIES,
    STEP,
    UNIFORM,
    Batch,
    Draws,
    Noise,
    Points,
    Records,
    State,
    Work,
    keep_draw,
)
from radial_updates._sampler.core.substitution import radial_step
from radial_updates._sampler.core.trajectory import (
    holds,
    integrate,
    kinetic,
    launch,
    log_radius_at,
    refine,
)
from radial_updates._sampler.core.vectors import add, assign, dot, normalise
from radial_updates._sampler.model.request import STATUS
from radial_updates._types import Array

#: Durations are uniform within this fraction of their mean, to avoid resonances.
_JITTER = 0.3


@inner
def propose(
    plan: Plan,
    new: Points,
    row: int,
    notes: Array,
    log_radius: float,
    log_weight: float,
    limit: float,
) -> None:
    """Complete a proposal whose direction is set. It passes the fence if S is below the limit."""
    point, x = new.at[row], new.x[row]
    point.log_radius, point.log_weight, point.value = log_radius, log_weight, 0.0
    point.log_volume = place(plan.frame, np.exp(log_radius), new.direction[row], x, notes)
    point.height = height(plan.fence, x, notes[0])
    point.wanted = point.height <= limit and abs(log_weight + point.log_volume) < np.inf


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
    """Algorithm 2: a step in z = f^-1(r). A lifted step turns round at a rejection."""
    now, new = state.now, work.new
    for chain in range(len(moves)):
        here, move = now.at[chain], moves[chain]
        step = move.step * move.heading * uniform[chain, STEP]
        stretch, log_weight = radial_step(address, here.log_radius, step, now.x.shape[1])
        assign(new.direction[chain], 1.0, now.direction[chain])
        limit = here.height + uniform[chain, FOR_FENCE]
        propose(plan, new, chain, work.notes[chain], here.log_radius + stretch, log_weight, limit)
    evaluate(batch, new, moves, work.slope[:0])
    for chain in range(len(moves)):
        chance = decide(state, chain, moves[chain], new, chain, uniform[chain, FOR_POTENTIAL])
        if chance <= 0:
            moves[chain].heading *= -1
        if tuning:
            tune(moves[chain], abs(chance))


@inner
def prepare_offers(
    batch: Batch,
    plan: Plan,
    work: Work,
    moves: Records,
    kinds: NDArray[np.int64],
    noise: Noise,
    offers: Points,
) -> None:
    """Draw and evaluate all independence proposals at once, since none depends on the state."""
    row = 0
    for index in range(kinds.size):
        for chain in range(len(moves) if kinds[index] == INDEPENDENT else 0):
            assign(offers.direction[row], 1.0, noise.normal[index, chain])
            normalise(offers.direction[row])
            log_radius = radius_quantile(plan.law, noise.uniform[index, chain, UNIFORM])
            log_density = log_proposal(plan.law, log_radius, offers.x.shape[1])
            propose(plan, offers, row, work.notes[chain], log_radius, -log_density, 0.0)
            row += 1
    evaluate(batch, offers, moves, work.slope[:0])


@inner
def independence_moves(
    plan: Plan, state: State, moves: Records, uniform: Array, offers: Points, first: int
) -> None:
    """Metropolis-Hastings with a draw from q. It neither leaves the fence nor enters it."""
    for chain in range(len(moves)):
        here, there = state.now.at[chain], offers.at[first + chain]
        there.log_weight += log_proposal(plan.law, here.log_radius, offers.x.shape[1])
        there.wanted = there.wanted and here.height == 0
        decide(state, chain, moves[chain], offers, first + chain, uniform[chain, FOR_POTENTIAL])


@inner
def _timing(plan: Plan, longest: float, uniform: float, dim: int) -> tuple[float, int]:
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
    now, new, dim = state.now, work.new, normal.shape[1]
    for chain in range(len(moves)):
        duration, steps = _timing(plan, moves[chain].step, uniform[chain, UNIFORM], dim)
        launch(plan, now, work, chain, normal[chain], duration, steps)
    integrate(batch, plan, work, moves)
    for chain in range(len(moves)):
        flight, velocity = work.flights[chain], work.velocity[chain]
        flight.refined, reversible = not holds(velocity, flight), True
        if flight.refined:
            duration, steps = _timing(plan, moves[chain].step, uniform[chain, UNIFORM], dim)
            held, reversible = refine(
                batch, plan, now, work, moves, chain, normal[chain], duration, steps
            )
            diverging[chain] |= not held
        if not reversible:
            flight.lift = np.nan
    for chain in range(len(moves)):
        here, flight = now.at[chain], work.flights[chain]
        log_radius = log_radius_at(plan, flight.lift, dim)
        energy = dot(normal[chain], normal[chain]) / 2 - kinetic(work.velocity[chain], flight)
        log_weight = energy + dim * (log_radius - here.log_radius)
        limit = here.height + uniform[chain, FOR_FENCE]
        propose(plan, new, chain, work.notes[chain], log_radius, log_weight, limit)
    evaluate(batch, new, moves, work.slope[:0])
    for chain in range(len(moves)):
        chance = decide(state, chain, moves[chain], new, chain, uniform[chain, FOR_POTENTIAL])
        # A step that needed refining is too long. No step size helps at a wall, nor at the fence
        # if the trajectory got there at an ordinary speed.
        flight, end = work.flights[chain], new.at[chain]
        fenced = (flight.fenced or end.height > 0) and kinetic(work.velocity[chain], flight) < dim
        if tuning and flight.refined:
            tune(moves[chain], 0.0)
        elif tuning and not (fenced or end.value == np.inf):
            tune(moves[chain], abs(chance))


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
    now, new, searching = state.now, work.new, len(moves)
    for chain in range(len(moves)):
        tangent, arc = work.velocity[chain], work.arcs[chain]
        assign(tangent, 1.0, normal[chain])
        add(tangent, -dot(tangent, now.direction[chain]), now.direction[chain])
        normalise(tangent)
        arc.high = 2 * np.pi * uniform[chain, UNIFORM]
        arc.low, arc.open = arc.high - 2 * np.pi, True
    for attempt in range(MOST_TRIES):
        for chain in range(len(moves)):
            here, arc, direction = now.at[chain], work.arcs[chain], new.direction[chain]
            new.at[chain].wanted = False
            if arc.open:
                arc.angle = arc.low + (arc.high - arc.low) * uniform[chain, UNIFORM + 1 + attempt]
                assign(direction, np.cos(arc.angle), now.direction[chain])
                add(direction, np.sin(arc.angle), work.velocity[chain])
                normalise(direction)
                limit = here.height + uniform[chain, FOR_FENCE]
                propose(plan, new, chain, work.notes[chain], here.log_radius, 0.0, limit)
        evaluate(batch, new, moves, work.slope[:0])
        for chain in range(len(moves)):
            arc, slack = work.arcs[chain], uniform[chain, FOR_POTENTIAL]
            if arc.open and decide(state, chain, moves[chain], new, chain, slack) > 0:
                arc.open, searching = False, searching - 1
            elif arc.angle < 0:
                arc.low = arc.angle
            else:
                arc.high = arc.angle
        if not searching:
            return


@entry
def advance(
    batch: Batch,
    plan: Plan,
    state: State,
    work: Work,
    offers: Points,
    noise: Noise,
    kinds: NDArray[np.int64],
    ends: NDArray[np.int64],
    address: int,
    tuning: bool,
    draws: Draws,
) -> None:
    """Take moves of these kinds, and a draw after as many as each of the ``ends`` says.

    ``address`` is that of the compiled radial step. An error in the model ends the loop.
    """
    prepare_offers(batch, plan, work, state.moves[INDEPENDENT], kinds, noise, offers)
    index = offered = 0
    for draw in range(ends.size):
        while index < ends[draw] and not batch.request[STATUS]:
            kind, normal, uniform = kinds[index], noise.normal[index], noise.uniform[index]
            moves = state.moves[kind]
            if kind == RADIAL:
                radial_moves(batch, plan, state, work, moves, uniform, address, tuning)
            elif kind == TRAJECTORY:
                diverging = draws.diverging[:, draw]
                trajectory_moves(
                    batch, plan, state, work, moves, normal, uniform, tuning, diverging
                )
            elif kind == SLICE:
                slice_moves(batch, plan, state, work, moves, normal, uniform)
            else:
                independence_moves(plan, state, moves, uniform, offers, offered)
                offered += len(moves)
            index += 1
        keep_draw(state, draws, draw)
