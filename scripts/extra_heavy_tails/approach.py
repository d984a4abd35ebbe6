"""Plain HMC on its way down the four potentials of figure 3 (Corollary 3.15)."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from radial_updates import HMC
from radial_updates._samplers.frame import Frame
from radial_updates._samplers.hmc import leapfrog
from scripts.common.storage import Array

Function = Callable[[Array], Array]

#: Each potential with its derivative.
POTENTIALS: dict[str, tuple[Function, Function]] = {
    "cosh(z)": (np.cosh, np.sinh),
    "abs(z)": (np.abs, np.sign),
    "sqrt(abs(z))": (lambda z: np.sqrt(np.abs(z)), lambda z: z / (2 * np.abs(z) ** 1.5)),
    "ln(1 + z^2)": (lambda z: np.log1p(z * z), lambda z: 2 * z / (1 + z * z)),
}


def passages(case: Mapping[str, Any], rng: np.random.Generator) -> tuple[Array, float]:
    """Return each chain's trajectories to |z| < goal, and the acceptance on the way.

    A chain that has not arrived at the ``limit`` counts as infinite. Trajectories last 1 on
    average, so that without a force they are about the steps z + N(0, 1) of figure 3. All chains
    are integrated as one vector, and accepted one by one.
    """
    potential, slope = POTENTIALS[case["potential"]]
    steps, jitter = case["leapfrog_steps"], HMC().jitter
    times, waiting = np.full(case["chains"], np.inf), np.arange(case["chains"])
    z = np.full(case["chains"], case["start"])
    accepted = proposed = 0
    with np.errstate(all="ignore"):  # an overflow ends in a NaN, which is rejected
        for time in range(1, case["limit"] + 1):
            momentum = rng.standard_normal(z.size)
            # A chain's scale acts as the duration of its trajectory.
            frame = Frame(np.zeros(1), rng.uniform(1 - jitter, 1 + jitter, z.size))
            moved, final, _ = leapfrog(slope, frame, (z, momentum, slope(z)), steps, 1 / steps)
            change = potential(moved) - potential(z) + (final**2 - momentum**2) / 2
            accept = change < rng.standard_exponential(z.size)
            accepted, proposed = accepted + int(accept.sum()), proposed + z.size
            z = np.where(accept, moved, z)
            arrived = np.abs(z) < case["goal"]
            times[waiting[arrived]] = time
            z, waiting = z[~arrived], waiting[~arrived]
            if not z.size:
                break
    return times, accepted / proposed
