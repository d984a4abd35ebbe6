"""The paper's composition: leapfrog trajectories and radial steps in x itself, taken in turn."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.core.affine import stretch
from radial_updates._sampler.core.compiler import entry, inner
from radial_updates._sampler.core.metropolis import decide, evaluate, tune
from radial_updates._sampler.core.radial import decide_radial_steps, propose_radius
from radial_updates._sampler.core.state import (
    FOR_POTENTIAL,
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
from radial_updates._sampler.core.vectors import add, assign, dot, largest
from radial_updates._sampler.model.request import STATUS
from radial_updates._types import Array

#: The settings of one update.
UPDATE = record(
    length=float,  # HMC's mean duration
    jitter=float,  # the share by which that varies
    address=int,  # that of a radial update's compiled step; 0 for HMC
    rank=int,  # how many axes HMC's affine map has, or rows a radial update's subspace
    steps=int,  # a fixed number of leapfrog steps, unless it is 0
    dim=int,  # the dimension of the subspace that a radial update scales
)


class Updates(NamedTuple):
    """A row for each update, with the parts of its affine map."""

    settings: Records
    centres: Array
    scales: Array
    axes: Array
    stretches: Array
    #: A radial update scales these coordinates, or else the span of its axes.
    coordinates: NDArray[np.bool_]
    #: The evaluations that V and dV/dx at one point count as.
    cost_of_both: int


@inner
def _log_norm(y: Array) -> float:
    """Return ln|y|, or NaN for y = 0. It may change y."""
    square = dot(y, y)
    if 1e-290 < square < 1e290:
        return np.log(square) / 2
    # In units of the largest coordinate, no square over- or underflows.
    size = largest(y)
    assign(y, 1 / size, y)
    return np.log(size) + np.log(dot(y, y)) / 2


@inner
def _propose_radii(updates: Updates, which: int, state: State, work: Work, uniform: Array) -> None:
    """Scale the part of x - centre that lies in the subspace, by a step in r = |part / scales|."""
    settings = updates.settings[which]
    centre = updates.centres[which]
    coordinates = updates.coordinates[which]
    y = work.scratch[0]
    part = work.scratch[1]
    for chain in range(len(uniform)):
        x = state.now.x[chain]
        for i in range(x.size):
            y[i] = x[i] - centre[i]
            part[i] = y[i] if coordinates[i] else 0.0
        for k in range(settings.rank):
            add(part, dot(updates.axes[which, k], y), updates.axes[which, k])
        for i in range(x.size):
            y[i] = part[i] / updates.scales[which, i]
        log_factor, log_weight = propose_radius(
            settings.address, state.moves[which, chain], uniform[chain], _log_norm(y), settings.dim
        )
        point = work.new.at[chain]
        point.log_weight = log_weight
        point.value = 0.0
        point.wanted = not np.isnan(log_factor)
        factor = np.exp(log_factor)
        for i in range(x.size):
            # A whole coordinate is scaled from the centre, to keep the digits of a tiny factor.
            rest = centre[i] if coordinates[i] else x[i] - part[i]
            work.new.x[chain, i] = rest + factor * part[i]


@inner
def _leapfrog(batch: Batch, updates: Updates, which: int, work: Work, moves: Records) -> None:
    """Integrate dx/dt = A p and dp/dt = -A^T dV/dx, from and to (x, p, dV/dx) in ``work``.

    Chains wait for each other before the last kick, whose call of the model also finds V.
    """
    rank = updates.settings[which].rank
    scales = updates.scales[which]
    axes = updates.axes[which, :rank]
    stretches = updates.stretches[which, :rank]
    vector = work.scratch[0]
    first = True
    last = False
    while not batch.request[STATUS]:
        going = False
        for chain in range(len(moves)):
            trajectory = work.trajectories[chain]
            x = work.new.x[chain]
            momentum = work.momentum[chain]
            if trajectory.kicks == 1 and not last:
                continue
            kick = trajectory.step / 2 if first or last else trajectory.step
            drift = 0.0 if last else trajectory.step
            gradient = work.gradient[chain]
            if rank:
                for i in range(x.size):
                    vector[i] = scales[i] * gradient[i]
                stretch(axes, stretches, vector)
                for i in range(x.size):
                    momentum[i] -= kick * vector[i]
                    vector[i] = drift * momentum[i]
                stretch(axes, stretches, vector)
                for i in range(x.size):
                    x[i] += scales[i] * vector[i]
            else:
                for i in range(x.size):
                    kicked = momentum[i] - kick * (scales[i] * gradient[i])
                    momentum[i] = kicked
                    x[i] += scales[i] * (drift * kicked)
            trajectory.kicks -= 1
            going = going or trajectory.kicks > 1
        if last:
            return
        first = False
        last = not going
        for chain in range(len(moves)):
            work.new.at[chain].wanted = last or work.trajectories[chain].kicks > 1
        evaluate(batch, work.new, moves, work.gradient, updates.cost_of_both if last else 0)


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
    new = work.new
    moves = state.moves[which]
    settings = updates.settings[which]
    for chain in range(len(moves)):
        x = state.now.x[chain]
        moved = False
        for i in range(x.size):
            moved |= state.gradient_at[chain, i] != x[i]
        new.at[chain].wanted = moved
        assign(state.gradient_at[chain], 1.0, x)
        assign(new.x[chain], 1.0, x)
    evaluate(batch, new, moves, state.gradient, 0)
    for chain in range(len(moves)):
        duration = settings.length * (1 + settings.jitter * (2 * uniform[chain, UNIFORM] - 1))
        # A duration that is a whole number of steps must not get one more by rounding.
        steps = settings.steps or max(int(np.ceil(duration / moves[chain].step - 1e-9)), 1)
        work.trajectories[chain].step = duration / steps
        work.trajectories[chain].kicks = steps + 1
        assign(work.momentum[chain], 1.0, normal[chain])
        assign(work.gradient[chain], 1.0, state.gradient[chain])
    _leapfrog(batch, updates, which, work, moves)
    for chain in range(len(moves)):
        before = dot(normal[chain], normal[chain])
        after = dot(work.momentum[chain], work.momentum[chain])
        new.at[chain].log_weight = (before - after) / 2
        chance = decide(state, chain, moves[chain], new, chain, uniform[chain, FOR_POTENTIAL])
        if chance > 0:
            assign(state.gradient_at[chain], 1.0, new.x[chain])
            assign(state.gradient[chain], 1.0, work.gradient[chain])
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
    """Take the updates in this order for each draw. An error in the model ends the loop.

    The noise has uniform numbers for each update, but normal ones for the trajectories only.
    """
    index = 0
    trajectory = 0
    for draw in range(draws.values.shape[1]):
        for which in order:
            if batch.request[STATUS]:
                return
            uniform = noise.uniform[index]
            if updates.settings[which].address:
                _propose_radii(updates, which, state, work, uniform)
                decide_radial_steps(batch, state, work, state.moves[which], uniform, tuning)
            else:
                normal = noise.normal[trajectory]
                hmc_updates(batch, updates, which, state, work, normal, uniform, tuning)
                trajectory += 1
            index += 1
        keep_draw(state, draws, draw)
