"""``sample``, run for a number of evaluations and not of draws."""

import math
import warnings
from typing import Any

import numpy as np

import radial_updates as ru
from scripts.common.hmc import Model
from scripts.common.storage import Array


def sample_for(
    evaluations: int,
    model: Model,
    start: Array,
    rng: np.random.Generator,
    guess: float,
    **options: Any,
) -> tuple[Array, int, ru.Run]:
    """Return the draws of one chain that so many evaluations buy after warm-up, and their cost.

    The whole run comes with them. It is cut at its mean cost per draw. If that is below the
    ``guess``, the run is too short, and is repeated with more draws and the same seed.
    """
    seed, draws = int(rng.integers(2**63)), math.ceil(1.02 * evaluations / guess)
    options |= {"chains": 1, "seed": seed, "progress": False}
    while True:
        # The experiments judge each run by the exact law.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            run = ru.sample(model.potential, start, model.gradient, draws=draws, **options)
        enough = math.ceil(evaluations * draws / run.evaluations)
        if enough <= draws:
            return run.draws[:, :enough], round(run.evaluations * enough / draws), run
        draws = math.ceil(1.05 * enough)
