"""The paper's composition: leapfrog trajectories and radial steps in x itself, taken in turn."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.core.affine import stretch
from radial_updates._sampler.core.compiler import entry, inner
from radial_updates._sampler.core.metropolis import decide, evaluate, tune
from radial_updates._sampler.core.state import (
    FOR_POTENTIAL,
    STEP,
    UNIFORM,
    Batch,
    Draws,
    Noise,
    Records,
    State,
    Work,
    keep_draw,
    record,
)
from radial_updates._sampler.core.substitution import radial_step
from radial_updates._sampler.core.vectors import assign, dot, largest
from radial_updates._sampler.model.request import STATUS
from radial_updates._types import Array

#: A radial update has the ``address`` of its compiled step. HMC has none, but a mean ``length`` and
#: its ``jitter``, the ``rank`` of its scale, and, unless that is 0, a fixed number of ``steps``.
UPDATE = record("length jitter", "address rank steps")


class Updates(NamedTuple):
    """A row for each update, with the parts of its affine map."""

    settings: Records
    centres: Array
    scales: Array
    axes: Array
    stretches: Array
    #: The evaluations that V and dV/dx at one point count as.
    cost_of_both: int


@inner
def radial_updates(
    batch: Batch,
    updates: Updates,
    which: int,
    state: State,
    work: Work,
    uniform: Array,
    tuning: bool,
) -> None:
    """Algorithm 2, for r = |(x - centre) / scales|."""
    new, moves, centre = work.new, state.moves[which], updates.centres[which]
    for chain in range(len(moves)):
        x, y, move, point = state.now.x[chain], work.spare[0], moves[chain], new.at[chain]
        for i in range(x.size):
            y[i] = (x[i] - centre[i]) / updates.scales[which, i]
        size = largest(y)
        assign(y, 1 / size, y)
        step = move.step * move.heading * uniform[chain, STEP]
        log_factor, point.log_weight = radial_step(
            updates.settings[which].address, np.log(size) + np.log(dot(y, y)) / 2, step, x.size
        )
        point.value, point.wanted, factor = 0.0, not np.isnan(log_factor), np.exp(log_factor)
        for i in range(x.size):
            new.x[chain, i] = centre[i] + factor * (x[i] - centre[i])
    evaluate(batch, new, moves, work.slope[:0], 0)
    for chain in range(len(moves)):
        chance = decide(state, chain, moves[chain], new, chain, uniform[chain, FOR_POTENTIAL])
        if chance <= 0:
            moves[chain].heading *= -1
        if tuning:
            tune(moves[chain], abs(chance))


@inner
def _leapfrog(batch: Batch, updates: Updates, which: int, work: Work, moves: Records) -> None:
    """Integrate dx/dt = A p and dp/dt = -A^T dV/dx, from and to (x, p, dV/dx) in ``work``.

    Chains wait for each other before the last kick, whose call of the model also finds V.
    """
    rank, scales, spare = updates.settings[which].rank, updates.scales[which], work.spare[0]
    axes, stretches = updates.axes[which, :rank], updates.stretches[which, :rank]
    first, last = True, False
    while not batch.request[STATUS]:
        going = False
        for chain in range(len(moves)):
            flight, x, momentum = work.flights[chain], work.new.x[chain], work.velocity[chain]
            if flight.kicks == 1 and not last:
                continue
            kick = flight.step / 2 if first or last else flight.step
            for i in range(x.size):
                spare[i] = scales[i] * work.slope[chain, i]
            if rank:
                stretch(axes, stretches, spare)
            for i in range(x.size):
                momentum[i] -= kick * spare[i]
                spare[i] = flight.step * momentum[i]
            if not last:
                if rank:
                    stretch(axes, stretches, spare)
                for i in range(x.size):
                    x[i] += scales[i] * spare[i]
            flight.kicks -= 1
            going |= flight.kicks > 1
        if last:
            return
        first, last = False, not going
        for chain in range(len(moves)):
            work.new.at[chain].wanted = last or work.flights[chain].kicks > 1
        evaluate(batch, work.new, moves, work.slope, updates.cost_of_both if last else 0)


@inner
def hmc_updates(
    batch: Batch,
    updates: Updates,
    which: int,
    state: State,
    work: Work,
    normal: Array,
    uniform: Array,
    tuning: bool,
) -> None:
    """Plain HMC. The last gradient is used again, unless another update has moved x since."""
    now, new, moves, settings = state.now, work.new, state.moves[which], updates.settings[which]
    for chain in range(len(moves)):
        new.at[chain].wanted = False
        for i in range(now.x.shape[1]):
            new.at[chain].wanted |= state.known_at[chain, i] != now.x[chain, i]
            state.known_at[chain, i] = new.x[chain, i] = now.x[chain, i]
    evaluate(batch, new, moves, state.known, 0)
    for chain in range(len(moves)):
        duration = settings.length * (1 + settings.jitter * (2 * uniform[chain, UNIFORM] - 1))
        steps = settings.steps or max(int(np.ceil(duration / moves[chain].step - 1e-9)), 1)
        work.flights[chain].step, work.flights[chain].kicks = duration / steps, steps + 1
        assign(work.velocity[chain], 1.0, normal[chain])
        assign(work.slope[chain], 1.0, state.known[chain])
    _leapfrog(batch, updates, which, work, moves)
    for chain in range(len(moves)):
        before, after = normal[chain], work.velocity[chain]
        new.at[chain].log_weight = (dot(before, before) - dot(after, after)) / 2
        chance = decide(state, chain, moves[chain], new, chain, uniform[chain, FOR_POTENTIAL])
        if chance > 0:
            assign(state.known_at[chain], 1.0, new.x[chain])
            assign(state.known[chain], 1.0, work.slope[chain])
        if tuning:
            tune(moves[chain], abs(chance))


@entry
def advance(
    batch: Batch,
    updates: Updates,
    state: State,
    work: Work,
    noise: Noise,
    order: NDArray[np.int64],
    tuning: bool,
    draws: Draws,
) -> None:
    """Take the updates in this order for each draw. An error in the model ends the loop."""
    index = 0
    for draw in range(draws.values.shape[1]):
        for which in order:
            normal, uniform = noise.normal[index], noise.uniform[index]
            if batch.request[STATUS]:
                return
            if updates.settings[which].address:
                radial_updates(batch, updates, which, state, work, uniform, tuning)
            else:
                hmc_updates(batch, updates, which, state, work, normal, uniform, tuning)
            index += 1
        keep_draw(state, draws, draw)
