"""Updates of the direction u on the unit sphere, at a fixed radius."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from radial_updates._samplers.frame import Frame
from radial_updates._samplers.hmc import divide
from radial_updates._samplers.metropolis import Tuner, acceptance_probability
from radial_updates._samplers.target import Target
from radial_updates._types import Array

#: A trajectory that would need more steps than this is shortened.
_MOST_STEPS = 48


@dataclass(frozen=True)
class Sphere:
    """The target on the sphere of one radius, as a function of the unit vector u."""

    target: Target
    #: The whitening, with the radius multiplied into its scales.
    frame: Frame

    def potential(self, direction: Array) -> float:
        """Return V(x) at x = centre + r A u."""
        return self.target.potential(self.frame.point(direction))

    def gradient(self, direction: Array) -> Array:
        """Return dV/du = r A^T grad V, which stays of order d far out on a power-law tail."""
        return self.frame.pull(self.target.gradient(self.frame.point(direction)))


def tangent(direction: Array, vector: Array) -> Array:
    """Return the part of a vector that is perpendicular to a unit vector."""
    return vector - vector.dot(direction) * direction


def rotate(direction: Array, velocity: Array, duration: float) -> tuple[Array, Array]:
    """Follow the great circle exactly; return the new direction and velocity."""
    speed = np.sqrt(velocity.dot(velocity))
    cos, sin = np.cos(speed * duration), np.sin(speed * duration)
    return cos * direction + sin / speed * velocity, cos * velocity - sin * speed * direction


def geodesic_leapfrog(
    gradient: Callable[[Array], Array], direction: Array, velocity: Array, steps: int, size: float
) -> tuple[Array, Array]:
    """Integrate motion on the sphere: half a rotation, a kick, half a rotation, ``steps`` times.

    This order needs no gradient at either end, where a radial step would make it stale.
    """
    direction, velocity = rotate(direction, velocity, size / 2)
    for left in range(steps, 0, -1):
        # A strong radial force would amplify any rounding error in |u|.
        direction /= np.sqrt(direction.dot(direction))
        velocity = tangent(direction, velocity - size * gradient(direction))
        direction, velocity = rotate(direction, velocity, size if left > 1 else size / 2)
    return direction / np.sqrt(direction.dot(direction)), velocity


class GeodesicHMC:
    """HMC on the sphere, over about a quarter of a great circle.

    The step is tuned to 80 % acceptance. No step size helps a trajectory that ends outside the
    support, so tuning only keeps track of how many do.
    """

    def __init__(self, dim: int) -> None:
        quarter = math.pi / 2 / math.sqrt(dim)
        self.step = Tuner(quarter / 2, 0.8, (1e-6 * quarter, 2 * quarter))
        self.tuners = (self.step,)
        #: The share of the last hundred or so warm-up trajectories that left the support.
        self.blocked = 0.0
        self._quarter = quarter

    def propose(
        self, sphere: Sphere, direction: Array, value: float, rng: np.random.Generator, tune: bool
    ) -> tuple[Array, float, float]:
        """Return a direction, its potential and the probability to accept it."""
        velocity = tangent(direction, rng.standard_normal(direction.size))
        length = min(self._quarter, _MOST_STEPS * self.step.size)
        steps, size = divide(length * (0.7 + 0.6 * rng.random()), self.step.size)
        moved, final = geodesic_leapfrog(sphere.gradient, direction, velocity, steps, size)
        log_weight = 0.5 * (velocity.dot(velocity) - final.dot(final))
        diverged = not math.isfinite(log_weight)
        new_value = value if diverged else sphere.potential(moved)
        probability = acceptance_probability(value, new_value, log_weight)
        if tune:
            self.blocked += ((new_value == math.inf) - self.blocked) / 100
            if new_value < math.inf:
                self.step.learn(probability)
        return moved, new_value, probability


class GreatCircleSlice:
    """Slice sampling on a random great circle, which needs no gradient and no tuning."""

    tuners, blocked = (), 0.0

    def propose(
        self, sphere: Sphere, direction: Array, value: float, rng: np.random.Generator, tune: bool
    ) -> tuple[Array, float, float]:
        """Return a direction and its potential, with 1 if the slice was found and 0 if not."""
        heading = tangent(direction, rng.standard_normal(direction.size))
        heading /= math.sqrt(heading.dot(heading))
        height = rng.standard_exponential()
        high = 2 * math.pi * rng.random()
        low = high - 2 * math.pi
        # The same cap on tries holds for the reverse move, so giving up keeps detailed balance.
        for _ in range(40):
            angle = low + (high - low) * rng.random()
            moved = math.cos(angle) * direction + math.sin(angle) * heading
            moved /= math.sqrt(moved.dot(moved))
            new_value = sphere.potential(moved)
            if new_value - value < height:
                return moved, new_value, 1.0
            low, high = (angle, high) if angle < 0 else (low, angle)
        return direction, value, 0.0


class SignFlip:
    """The sphere of d = 1 has two points; draw one by its weight."""

    tuners, blocked = (), 0.0

    def propose(
        self, sphere: Sphere, direction: Array, value: float, rng: np.random.Generator, tune: bool
    ) -> tuple[Array, float, float]:
        """Return the other sign, its potential and its share of the weight."""
        new_value = sphere.potential(-direction)
        return -direction, new_value, 1 / (1 + np.exp(new_value - value))
