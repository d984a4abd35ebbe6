"""Walk outward along rays from a centre, to see where the mass on each has ended.

The mass per unit of ln r on a ray is exp(-V_eff), with V_eff = V - d ln r. Warm-up and emcee's
move both place their fence by this walk, each with its own strides and its own rule to stop.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from radial_updates._sampler.core.fence import NEGLIGIBLE
from radial_updates._types import Array


@dataclass
class Ray:
    """What a walk has seen at the points centre + distance * step."""

    step: Array
    #: The distances so far, in rising order, and V and V_eff at each.
    distances: list[float] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    effective: list[float] = field(default_factory=list)
    #: The least V_eff so far.
    least: float = math.inf
    #: The last distance at which V_eff was within ``NEGLIGIBLE`` of the least so far, or 0.
    last_mass: float = 0.0
    #: Whether the walk found the end of the mass. If it gave up instead, the mass is endless.
    ended: bool = False

    def record(self, distance: float, value: float) -> None:
        """Add V at the next distance. Where V is +inf or NaN there is no mass."""
        effective = value - self.step.size * math.log(distance)
        self.distances.append(distance)
        self.values.append(value)
        self.effective.append(effective)
        self.least = min(self.least, effective)
        if effective < self.least + NEGLIGIBLE:
            self.last_mass = distance


def walk(
    potentials: Callable[[Array], Array],
    centre: Array,
    steps: Iterable[Array],
    first_distances: Sequence[float],
    next_distance: Callable[[Ray], float | None],
    has_ended: Callable[[Ray], bool],
) -> list[Ray]:
    """Walk along all rays side by side, with one call of ``potentials`` for each stride.

    Args:
        potentials: Returns V at each row.
        centre: The point from which the rays start.
        steps: For each ray, the vector whose length is its unit of distance.
        first_distances: The distances of the first call, which are the same on every ray.
        next_distance: Returns where to go next on a ray, or None to give it up as endless.
        has_ended: Tells, after each point, whether the walk on a ray has gone far enough.
    """
    rays = [Ray(step) for step in steps]
    going = rays
    visits = [(ray, distance) for ray in rays for distance in first_distances]
    while visits:
        points = np.array([centre + distance * ray.step for ray, distance in visits])
        for (ray, distance), value in zip(visits, potentials(points).tolist(), strict=True):
            if not ray.ended:
                ray.record(distance, value)
                ray.ended = has_ended(ray)
        onward = [(ray, next_distance(ray)) for ray in going if not ray.ended]
        visits = [(ray, distance) for ray, distance in onward if distance is not None]
        going = [ray for ray, _ in visits]
    return rays
