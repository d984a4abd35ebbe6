"""Hamiltonian motion in polar coordinates: a direction u on the unit sphere, and ln r.

On a power-law tail the forces in these coordinates do not depend on r, so one step size serves all
radii. The radius enters as a lift q, which is ln r about its middle and in units that make it as
wide as a component of u, 1 / sqrt(d). The drift follows a great circle and the oscillation of
d q^2 / 2 exactly, so the kicks carry only what the frame has missed.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from radial_updates._transition.engine import Engine
from radial_updates._types import Array, Numeric

#: (u, q) -> the derivatives of V_eff by each.
Force: TypeAlias = Callable[[Array, Numeric], tuple[Array, Numeric]]

#: A trajectory has diverged once its kinetic energy is this far above d, which is twice its mean.
_DIVERGENT = 50.0
#: It is then tried with steps so many times shorter, at so many levels in all.
_REFINEMENT, _LEVELS = 4.0, 3


class Phase(NamedTuple):
    """The direction and the lift, and their velocities."""

    direction: Array
    lift: Numeric
    velocity: Array
    pace: Numeric

    def kinetic(self) -> Numeric:
        """Return the kinetic energy."""
        return 0.5 * (self.velocity.dot(self.velocity) + self.pace * self.pace)

    def is_tame(self) -> Numeric:
        """Tell whether the kinetic energy is short of a divergence."""
        return self.kinetic() < _DIVERGENT + self.direction.size

    def reversed(self) -> "Phase":
        """Return the same place, going the other way."""
        return Phase(self.direction, self.lift, -self.velocity, -self.pace)


def unit(vector: Array, xp: Any = np) -> Array:
    """Return the vector at length 1."""
    return vector / xp.sqrt(vector.dot(vector))


def tangent(direction: Array, vector: Array) -> Array:
    """Return the part of a vector that is perpendicular to a unit vector."""
    return vector - vector.dot(direction) * direction


def drift(phase: Phase, duration: Numeric, xp: Any) -> Phase:
    """Move for a time as on a round target."""
    direction, lift, velocity, pace = phase
    speed, frequency = xp.sqrt(velocity.dot(velocity)), math.sqrt(direction.size)
    cos, sin = xp.cos(speed * duration), xp.sin(speed * duration)
    lift_cos, lift_sin = xp.cos(frequency * duration), xp.sin(frequency * duration)
    return Phase(
        # A strong radial force would amplify any rounding error in |u|.
        unit(cos * direction + sin / speed * velocity, xp),
        lift_cos * lift + lift_sin / frequency * pace,
        cos * velocity - sin * speed * direction,
        lift_cos * pace - lift_sin * frequency * lift,
    )


def leapfrog(
    engine: Engine, force: Force, start: Phase, steps: Numeric, size: Numeric
) -> tuple[Phase, Numeric]:
    """Take half a drift, a kick and half a drift, ``steps`` times or until the trajectory diverges.

    This order needs no gradient at either end, where another update would make it stale. Returns
    the end, and the kicks taken.
    """

    def step(so_far: tuple[Phase, Numeric]) -> tuple[Phase, Numeric]:
        (direction, lift, velocity, pace), kicks = so_far
        by_direction, by_lift = force(direction, lift)
        velocity = tangent(direction, velocity - size * by_direction)
        pace = pace - size * (by_lift - direction.size * lift)
        duration = engine.choose(kicks + 1 < steps, size, size / 2)
        return drift(Phase(direction, lift, velocity, pace), duration, engine.xp), kicks + 1

    return engine.loop(
        lambda so_far: (so_far[1] < steps) & so_far[0].is_tame(),
        step,
        (drift(start, size / 2, engine.xp), 0.0),
    )


class Flight(NamedTuple):
    """A trajectory with the coarsest steps that do not diverge."""

    end: Phase
    #: How often its steps were refined; infinite if it diverged at every level.
    level: Numeric
    #: Whether the same rule leads back, which makes the move reversible.
    mutual: Numeric
    #: The kicks of all attempts.
    kicks: Numeric


def refined_leapfrog(
    engine: Engine, force: Force, start: Phase, steps: Numeric, size: Numeric
) -> Flight:
    """Refine the steps until the trajectory holds, so that a chain can enter a narrow neck.

    The reverse trajectory has the same kinetic energies, and holds too. The reverse move chooses
    it only if every coarser one from the end diverges, so those are tried as well.
    """

    def attempt(so_far: tuple[Flight, Numeric]) -> tuple[Flight, Numeric]:
        flight, level = so_far
        back, finer = flight.level < math.inf, _REFINEMENT**level
        origin = engine.choose(back, flight.end.reversed(), start)
        end, kicks = leapfrog(engine, force, origin, steps * finer, size / finer)
        tame, kicks = end.is_tame(), flight.kicks + kicks
        holds = tame > back
        flight = Flight(
            engine.choose(back, flight.end, end),
            engine.choose(holds, level, flight.level),
            tame != back,
            kicks,
        )
        return flight, engine.choose(holds, 0.0, level + 1)

    def going(so_far: tuple[Flight, Numeric]) -> Numeric:
        flight, level = so_far
        searching = (flight.level == math.inf) & (level < _LEVELS)
        return searching | (flight.mutual & (level < flight.level))

    return engine.loop(going, attempt, (Flight(start, math.inf, False, 0.0), 0.0))[0]
