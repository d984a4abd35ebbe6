"""Hamiltonian motion in polar coordinates: a direction u on the unit sphere, and ln r.

On a power-law tail the forces in these coordinates do not depend on r, so one step size serves all
radii. The radius enters as a lift q, which is ln r about its middle and in units that make it as
wide as a component of u, 1 / sqrt(d). The drift follows a great circle and the oscillation of
d q^2 / 2 exactly, so the kicks carry only what the frame has missed.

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
_DIVERGENT = 50.0
#: It is then tried with steps so many times shorter, at so many levels in all.
_REFINEMENT, _LEVELS = 4, 3
#: The standard deviation of a ``RadiusLaw``, in its widths.
_DEVIATION = 0.9


@inner
def log_radius_at(plan: Plan, lift: float, dim: int) -> float:
    """Return ln r."""
    return plan.law.middle + _DEVIATION * plan.law.width * np.sqrt(dim) * lift


@inner
def kinetic(velocity: Array, flight: Record) -> float:
    """Return the kinetic energy."""
    return 0.5 * (dot(velocity, velocity) + flight.pace * flight.pace)


@inner
def holds(velocity: Array, flight: Record) -> bool:
    """Tell whether a trajectory is short of a divergence."""
    return kinetic(velocity, flight) < _DIVERGENT + velocity.size


@inner
def drift(direction: Array, velocity: Array, flight: Record, duration: float) -> None:
    """Move for a time as on a round target."""
    speed, frequency = np.sqrt(dot(velocity, velocity)), np.sqrt(direction.size)
    cos, sin = np.cos(speed * duration), np.sin(speed * duration)
    per_speed = sin / speed
    for i in range(direction.size):
        u, v = direction[i], velocity[i]
        direction[i], velocity[i] = cos * u + per_speed * v, cos * v - sin * speed * u
    # A strong radial force would amplify any rounding error in |u|.
    normalise(direction)
    cos, sin = np.cos(frequency * duration), np.sin(frequency * duration)
    lift, pace = flight.lift, flight.pace
    flight.lift = cos * lift + sin / frequency * pace
    flight.pace = cos * pace - sin * frequency * lift


@inner
def launch(
    plan: Plan, now: Points, work: Work, chain: int, normal: Array, duration: float, steps: int
) -> None:
    """Start a trajectory at a chain's point. Of d normal numbers, the part along u moves r."""
    flight, direction, velocity = (
        work.flights[chain],
        work.new.direction[chain],
        work.velocity[chain],
    )
    unit = log_radius_at(plan, 1.0, normal.size) - plan.law.middle
    flight.lift = (now.at[chain].log_radius - plan.law.middle) / unit
    flight.pace = dot(normal, now.direction[chain])
    flight.step, flight.kicks, flight.fenced = duration / steps, steps, False
    assign(direction, 1.0, now.direction[chain])
    assign(velocity, 1.0, normal)
    add(velocity, -flight.pace, direction)
    drift(direction, velocity, flight, flight.step / 2)


@inner
def integrate(batch: Batch, plan: Plan, work: Work, moves: Records) -> None:
    """Follow all trajectories that have kicks to come, until they end or diverge."""
    new, dim = work.new, work.velocity.shape[1]
    unit = log_radius_at(plan, 1.0, dim) - plan.law.middle
    while not batch.request[STATUS]:
        going = False
        for chain in range(len(moves)):
            point, flight, x = new.at[chain], work.flights[chain], new.x[chain]
            point.wanted = False
            if flight.kicks:
                radius, going = np.exp(log_radius_at(plan, flight.lift, dim)), True
                place(plan.frame, radius, new.direction[chain], x, work.notes[chain])
                point.wanted = height(plan.fence, x, work.spare[0]) == 0
                flight.fenced |= not point.wanted
                work.slope[chain, :] = 0.0
        if not going:
            return
        evaluate(batch, new, moves, work.slope)
        for chain in range(len(moves)):
            flight, slope = work.flights[chain], work.slope[chain]
            direction, velocity = new.direction[chain], work.velocity[chain]
            if flight.kicks:
                pull_back(plan.frame, slope, work.notes[chain])
                radius = np.exp(log_radius_at(plan, flight.lift, dim))
                add(velocity, -flight.step * radius, slope)
                add(velocity, -dot(velocity, direction), direction)
                by_lift = unit * (radius * dot(slope, direction) - dim)
                flight.pace -= flight.step * (by_lift - dim * flight.lift)
                flight.kicks -= 1
                drift(direction, velocity, flight, flight.step if flight.kicks else flight.step / 2)
                if not holds(velocity, flight):
                    flight.kicks = 0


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
    flight, direction, velocity = (
        work.flights[chain],
        work.new.direction[chain],
        work.velocity[chain],
    )
    level = 0
    while not holds(velocity, flight):
        level += 1
        if level == _LEVELS or steps * _REFINEMENT**level > plan.most_steps:
            return False, False
        launch(plan, now, work, chain, normal, duration, steps * _REFINEMENT**level)
        integrate(batch, plan, work, moves)
    lift, pace, reversible = flight.lift, flight.pace, True
    assign(work.spare[1], 1.0, direction)
    assign(work.spare[2], 1.0, velocity)
    for coarser in range(level):
        flight.kicks = steps * _REFINEMENT**coarser
        flight.step, flight.pace = duration / flight.kicks, -pace
        assign(velocity, -1.0, velocity)
        drift(direction, velocity, flight, flight.step / 2)
        integrate(batch, plan, work, moves)
        reversible = reversible and not holds(velocity, flight)
        flight.lift, flight.pace = lift, pace
        assign(direction, 1.0, work.spare[1])
        assign(velocity, 1.0, work.spare[2])
    return True, reversible
