"""The library's ``compose`` and ``sample``, run for a number of evaluations or up to a goal."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from radial_updates import HMC, Radial, Run
from radial_updates._sampler.chains.chains import Chains, tally
from radial_updates._sampler.chains.composed import ComposedKernel
from radial_updates._sampler.options import Options
from radial_updates._sampler.sample import sample_model
from radial_updates._sampler.updates import as_step
from scripts.common.models import Model
from scripts.common.storage import Array

#: The most coordinates in a block, over all its updates and chains. No draw depends on it.
_BLOCK = 2**16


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


def composed(
    model: Model,
    starts: Array,
    rng: np.random.Generator,
    updates: Sequence[HMC | Radial],
    leapfrog_steps: int = 0,
) -> tuple[ComposedKernel, Chains]:
    """Return ``compose``'s kernel and chains. ``leapfrog_steps`` may fix HMC's steps."""
    distinct = list(dict.fromkeys(updates))
    count, dim = starts.shape
    steps = [as_step(one, dim, True)._replace(leapfrog_steps=leapfrog_steps) for one in distinct]
    kernel = ComposedKernel(model.native(), steps, [distinct.index(one) for one in updates])
    values = np.array([model.potential(start) for start in starts])
    return kernel, kernel.start(starts, values, rng.spawn(count))


def run_chain(
    model: Model,
    start: Array,
    rng: np.random.Generator,
    updates: Sequence[HMC | Radial],
    *,
    leapfrog_steps: int = 0,
    warmup: int = 0,
    draws: float = math.inf,
    evaluations: float = math.inf,
) -> Drawn:
    """Warm up one chain of ``compose``, then run it for so many draws or evaluations."""
    kernel, chain = composed(model, start[None], rng, updates, leapfrog_steps)
    longest = math.ceil(_BLOCK / (len(updates) * start.size))
    for done in range(0, warmup, longest):
        kernel.advance(chain, min(longest, warmup - done), tuning=True)
    before = tally(chain, kernel.names).evaluations
    chain.reset_counts()
    points, spent, done = [], [np.zeros(1, int)], 0
    while done < draws and (used := spent[-1][-1]) < evaluations:
        affordable = (evaluations - used) * done / used if used else 1
        block = kernel.advance(
            chain, math.ceil(min(longest, draws - done, affordable)), tuning=False
        )
        kept = np.searchsorted(block.spent[0], evaluations) + 1
        points.append(block.points[0, :kept])
        spent.append(block.spent[0, :kept])
        done += len(points[-1])
    return Drawn(
        np.concatenate(points),
        before + np.concatenate(spent),
        tally(chain, kernel.names).acceptance,
    )


def sample_draws(
    draws: int,
    model: Model,
    start: Array,
    seed: int,
    warmup: int = Options.warmup,
    **arguments: Any,
) -> Run:
    """Return one chain of ``sample``, whose warnings stay in the run and are not printed."""
    # The experiments judge each run by the exact law.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        options = Options(draws, warmup, seed, progress=False)
        return sample_model(model.native(), start[None], options, **arguments)


def sample_for(
    evaluations: int,
    model: Model,
    start: Array,
    rng: np.random.Generator,
    guess: float,
    warmup: int = Options.warmup,
    **arguments: Any,
) -> tuple[Array, int, Run]:
    """Return the draws of one chain that so many evaluations buy after warm-up, and their cost.

    The whole run comes with them. It is cut at its mean cost per draw. If that is below the
    ``guess``, the run is too short, and is repeated with more draws and the same seed.
    """
    seed, draws = int(rng.integers(2**63)), math.ceil(1.02 * evaluations / guess)
    while True:
        run = sample_draws(draws, model, start, seed, warmup, **arguments)
        enough = math.ceil(evaluations * draws / run.evaluations)
        if enough <= draws:
            return run.draws[:, :enough], round(run.evaluations * enough / draws), run
        draws = math.ceil(1.05 * enough)
