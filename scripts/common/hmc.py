"""The paper's algorithm on a compiled model: n0 trajectories of HMC, then n_r radial steps.

It is ``compose(V, x0, [HMC(...)] * n0 + [Radial(...)] * n_r)`` without a Python call in the loop,
and a test holds the two together.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from radial_updates import HMC, InputError, Radial
from scripts.common import leapfrog
from scripts.common.leapfrog import compiled_gradient, compiled_potential
from scripts.common.storage import Array

__all__ = ["Drawn", "Model", "compiled_gradient", "compiled_potential", "run_chain"]


class Model:
    """A compiled potential and gradient, with the numbers that they take beside x."""

    def __init__(self, potential: Any, gradient: Any, parameters: ArrayLike = ()) -> None:
        self.compiled = potential, gradient, np.array(parameters, dtype=float).ravel()

    def potential(self, x: Array) -> float:
        return self.compiled[0](np.ascontiguousarray(x), self.compiled[2])

    def gradient(self, x: Array) -> Array:
        slope = np.empty(x.size)
        self.compiled[1](np.ascontiguousarray(x), self.compiled[2], slope)
        return slope


@dataclass(frozen=True)
class Drawn:
    """A chain after warm-up. ``spent[n]`` counts all evaluations before draw n, or the end."""

    draws: Array
    spent: Array
    acceptance: dict[str, float]

    @property
    def evaluations(self) -> int:
        """The calls of the potential and of its gradient after warm-up."""
        return int(self.spent[-1] - self.spent[0])


def run_chain(
    model: Model,
    start: ArrayLike,
    rng: np.random.Generator,
    hmc: HMC,
    radial: Radial | None = None,
    *,
    leapfrog_steps: int = 0,
    trajectories: int = 1,
    radial_steps: int = 1,
    warmup: int = 0,
    draws: int | None = None,
    evaluations: float = math.inf,
    goal: float = 0.0,
) -> Drawn:
    """Warm up, then run for so many draws or evaluations, or until |x_1| < goal.

    The radial steps are normal, with ``exp`` or ``exp_sinh``. Their unit of r is a multiple of
    the scale of HMC, which is diagonal. ``leapfrog_steps``, if given, divides every trajectory
    into that many steps, whatever its duration.
    """
    x = np.array(start, dtype=float, ndmin=1)
    radial, radial_steps = radial or Radial(), radial_steps if radial else 0
    centre, scale, unit = (
        np.full(x.size, v, float) for v in (radial.centre, hmc.scale, radial.scale)
    )
    logarithmic, unit = radial.substitution == "exp_sinh", unit / scale
    if radial.proposal != "normal" or not (
        radial.substitution == "exp" or (logarithmic and np.allclose(unit, unit[0]))
    ):
        raise InputError(f"the compiled chain cannot run {radial}: use compose")
    sigma = radial.sigma or math.sqrt(2 / (radial.exponent * x.size))
    sizes = [(hmc.step_size or hmc.length / 4, 0 if hmc.step_size else hmc.acceptance)]
    sizes.append((sigma, radial.acceptance or 0))
    updates = np.array([(*pair, 0, 1, 0) for pair in sizes], leapfrog.UPDATE)
    numbers = hmc.length, hmc.jitter, unit[0], evaluations, goal
    counts = trajectories, radial_steps, logarithmic, warmup, leapfrog_steps
    settings = np.array([(*numbers, *counts)], leapfrog.SETTINGS)[0]
    most = draws or math.ceil(evaluations / (2 * trajectories + radial_steps))
    points, spent = np.empty((most, x.size)), np.empty(most + 1)
    n = leapfrog.advance(*model.compiled, x, centre, scale, settings, updates, rng, points, spent)
    tried = zip(("hmc", "radial"), updates["accepted"], counts, strict=False)
    rates = {name: accepted / (n * count) for name, accepted, count in tried if n * count}
    return Drawn(points[:n], spent[: n + 1], rates)
