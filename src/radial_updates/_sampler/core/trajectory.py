"""Hamiltonian motion in polar coordinates: a direction u on the unit sphere, and ln r.

On a power-law tail the forces in these coordinates do not depend on r, so one step size serves all
radii. The radial position q is ln r about its middle, in units that make it as wide as a component
of u, 1 / sqrt(d). The drift follows a great circle and the oscillation in d q^2 / 2 exactly, so the
kicks carry only what the frame has missed.

A step is half a drift, a kick and half a drift. That order needs no gradient at either end, and on
a nearly round target it has half the error of the other.
"""

import numpy as np

from radial_updates._sampler.core.compiler import inner
from radial_updates._sampler.core.fence import height
from radial_updates._sampler.core.frame import place, pull_back
from radial_updates._sampler.core.metropolis import evaluate
from radial_updates._sampler.core.plan import Plan
from radial_updates._sampler.core.state import Batch, Points, Record, Records, Work
from radial_updates._sampler.core.vectors import add, assign, dot, normalise
from radial_updates._sampler.model.request import STATUS
from radial_updates._types import Array

#: A trajectory has diverged once its kinetic energy is this far above d, which is twice its mean.
#: In equilibrium that has a chance of less than e^-50 in any dimension.
_DIVERGENT = 50.0
#: It is then tried with steps that are this many times shorter. A leapfrog that is unstable in a
#: neck is often far too coarse, so a factor of 2 would mostly fail again.
_REFINEMENT = 4
#: There are this many step sizes in all, so the finest costs 16 times the first.
_LEVELS = 3
#: The standard deviation of a ``RadiusLaw``, in its widths.
_DEVIATION = 0.9


@inner
def log_radius_at(plan: Plan, radial_position: float, dim: int) -> float:
    """Return ln r."""
    return plan.law.middle + _DEVIATION * plan.law.width * np.sqrt(dim) * radial_position


@inner
def kinetic(momentum: Array, trajectory: Record) -> float:
    """Return the kinetic energy."""
    radial = trajectory.radial_momentum
    return 0.5 * (dot(momentum, momentum) + radial * radial)


@inner
def watch(momentum: Array, trajectory: Record) -> None:
    """End a trajectory as divergent if its kinetic energy is too high.

    This is done at both ends and on both sides of every kick. The reverse trajectory has the same
    energies at those places, so it diverges exactly if this one does.
    """
    if not kinetic(momentum, trajectory) < _DIVERGENT + momentum.size:
        trajectory.diverged = True
        trajectory.kicks = 0


@inner
def _set_out(direction: Array, momentum: Array, trajectory: Record) -> None:
    """Go from the start to the place of the first kick."""
    trajectory.diverged = False
    watch(momentum, trajectory)
    drift(direction, momentum, trajectory, trajectory.step / 2)
    watch(momentum, trajectory)


@inner
def drift(direction: Array, momentum: Array, trajectory: Record, duration: float) -> None:
    """Move for a time as on a round target."""
    speed = np.sqrt(dot(momentum, momentum))
    cos = np.cos(speed * duration)
    sin = np.sin(speed * duration)
    sin_per_speed = sin / speed
    for i in range(direction.size):
        u = direction[i]
        direction[i] = cos * u + sin_per_speed * momentum[i]
        momentum[i] = cos * momentum[i] - sin * speed * u
    # A strong radial force would amplify any rounding error in |u|.
    normalise(direction)
    frequency = np.sqrt(direction.size)
    cos = np.cos(frequency * duration)
    sin = np.sin(frequency * duration)
    q = trajectory.radial_position
    p = trajectory.radial_momentum
    trajectory.radial_position = cos * q + sin / frequency * p
    trajectory.radial_momentum = cos * p - sin * frequency * q


@inner
def launch(
    plan: Plan, now: Points, work: Work, chain: int, normal: Array, duration: float, steps: int
) -> None:
    """Start a trajectory at a chain's point. Of d normal numbers, the part along u moves r."""
    trajectory = work.trajectories[chain]
    direction = work.new.direction[chain]
    momentum = work.momentum[chain]
    unit = log_radius_at(plan, 1.0, normal.size) - plan.law.middle
    trajectory.radial_position = (now.at[chain].log_radius - plan.law.middle) / unit
    trajectory.radial_momentum = dot(normal, now.direction[chain])
    trajectory.step = duration / steps
    trajectory.kicks = steps
    trajectory.fenced = False
    assign(direction, 1.0, now.direction[chain])
    assign(momentum, 1.0, normal)
    add(momentum, -trajectory.radial_momentum, direction)
    _set_out(direction, momentum, trajectory)


@inner
def integrate(batch: Batch, plan: Plan, work: Work, moves: Records) -> None:
    """Follow all trajectories that have kicks to come, until they end or diverge."""
    new = work.new
    dim = work.momentum.shape[1]
    unit = log_radius_at(plan, 1.0, dim) - plan.law.middle
    while not batch.request[STATUS]:
        going = False
        for chain in range(len(moves)):
            point = new.at[chain]
            trajectory = work.trajectories[chain]
            point.wanted = False
            if trajectory.kicks:
                going = True
                x = new.x[chain]
                radius = np.exp(log_radius_at(plan, trajectory.radial_position, dim))
                place(plan.frame, radius, new.direction[chain], x, work.intermediates[chain])
                # Beyond the fence the model is not called, and V exerts no force.
                point.wanted = height(plan.fence, x, work.scratch[0]) == 0
                if not point.wanted:
                    trajectory.fenced = True
                work.gradient[chain, :] = 0.0
        if not going:
            return
        evaluate(batch, new, moves, work.gradient, 0)
        for chain in range(len(moves)):
            trajectory = work.trajectories[chain]
            if not trajectory.kicks:
                continue
            gradient = work.gradient[chain]
            direction = new.direction[chain]
            momentum = work.momentum[chain]
            step = trajectory.step
            pull_back(plan.frame, gradient, work.intermediates[chain])
            radius = np.exp(log_radius_at(plan, trajectory.radial_position, dim))
            # Only the part of the kick that is tangent to the sphere turns the direction.
            add(momentum, -step * radius, gradient)
            add(momentum, -dot(momentum, direction), direction)
            # The radial kick leaves out the force d q, which the drift has applied.
            radial_gradient = unit * (radius * dot(gradient, direction) - dim)
            missed = radial_gradient - dim * trajectory.radial_position
            trajectory.radial_momentum -= step * missed
            trajectory.kicks -= 1
            watch(momentum, trajectory)
            drift(direction, momentum, trajectory, step if trajectory.kicks else step / 2)
            watch(momentum, trajectory)


@inner
def refine(
    batch: Batch,
    plan: Plan,
    now: Points,
    work: Work,
    moves: Records,
    chain: int,
    normal: Array,
    duration: float,
    steps: int,
) -> tuple[bool, bool]:
    """Try a divergent trajectory with finer steps, so that a chain can enter a narrow neck.

    Returns whether one held, and whether the same rule leads back. The reverse trajectory has the
    same kinetic energies and holds too, but it is chosen only if all coarser ones diverge.
    """
    trajectory = work.trajectories[chain]
    direction = work.new.direction[chain]
    momentum = work.momentum[chain]
    level = 0
    while trajectory.diverged:
        level += 1
        if level == _LEVELS or steps * _REFINEMENT**level > plan.most_steps:
            return False, False
        launch(plan, now, work, chain, normal, duration, steps * _REFINEMENT**level)
        integrate(batch, plan, work, moves)
    end_position = trajectory.radial_position
    end_momentum = trajectory.radial_momentum
    assign(work.scratch[1], 1.0, direction)
    assign(work.scratch[2], 1.0, momentum)
    reversible = True
    for coarser in range(level):
        trajectory.kicks = steps * _REFINEMENT**coarser
        trajectory.step = duration / trajectory.kicks
        trajectory.radial_momentum = -end_momentum
        assign(momentum, -1.0, momentum)
        _set_out(direction, momentum, trajectory)
        integrate(batch, plan, work, moves)
        reversible = reversible and trajectory.diverged != 0
        trajectory.radial_position = end_position
        trajectory.radial_momentum = end_momentum
        assign(direction, 1.0, work.scratch[1])
        assign(momentum, 1.0, work.scratch[2])
    return True, reversible
