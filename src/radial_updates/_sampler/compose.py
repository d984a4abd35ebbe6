"""The paper's composition: n0 steps of any update, then n_r radial ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._errors import InputError
from radial_updates._names import checked_names
from radial_updates._sampler.chains.chains import tally
from radial_updates._sampler.chains.composed import ComposedKernel
from radial_updates._sampler.chains.runner import Pool, Runner
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.gradient import check_gradient
from radial_updates._sampler.checks.wording import Wording, plain_wording
from radial_updates._sampler.core.state import Draws
from radial_updates._sampler.drive import Sampler, drive, generators
from radial_updates._sampler.model.functions import Gradient, Potential, as_model
from radial_updates._sampler.options import Options
from radial_updates._sampler.run import Run
from radial_updates._sampler.run_state import RunState
from radial_updates._sampler.start import shaped_starts, start_values
from radial_updates._sampler.updates import Update, as_step
from radial_updates._sampler.warmup.survey.settings import SurveySettings
from radial_updates._sampler.warmup.survey.survey import survey
from radial_updates._types import Array

_NEVER_TURNS = (
    "Radial updates alone never change the direction of x, so each chain samples only one ray. "
    "Add HMC() or an update of your own."
)


def compose(
    potential: Potential,
    x0: ArrayLike,
    updates: Sequence[Update],
    *,
    gradient: Gradient = None,
    vectorized: bool = False,
    draws: int = 2000,
    chains: int = 4,
    warmup: int = 500,
    seed: int | np.random.Generator | None = None,
    pool: Pool | None = None,
    progress: bool = True,
) -> Run:
    """Sample exp(-V) by applying the given updates in turn, once each per draw.

    The paper's algorithm is ``[HMC()] * n0 + [Radial()] * n_r``, and ``[HMC()]`` is plain HMC.
    Warm-up learns no centre and no scales; it only tunes the step sizes that ask for it.

    Args:
        updates: Each is an ``HMC``, a ``Radial``, or a function (x, rng) -> next x that leaves
            exp(-V) invariant. The other arguments are those of ``sample``.
    """
    if not isinstance(updates, Sequence) or not updates:
        raise InputError(f"updates must be a list such as [HMC(), Radial()], not {updates!r}")
    model = as_model(potential, gradient, vectorized)
    starts = shaped_starts(x0, chains)
    dim = starts.shape[1]
    # An update that is listed several times is tuned as one.
    steps = {id(update): as_step(update, dim, model.has_gradient) for update in updates}
    order = [list(steps).index(id(update)) for update in updates]
    kernel = ComposedKernel(model, list(steps.values()), order)
    options = Options(draws=draws, warmup=warmup, seed=seed, pool=pool, progress=progress)
    return drive(Composition(kernel, plain_wording(checked_names(None, dim))), starts, options)


@dataclass(frozen=True)
class Composition(Sampler):
    """The chains take the user's updates from the start, and warm-up only tunes step sizes."""

    updates: ComposedKernel
    wording: Wording

    def begin(self, starts: Array, warmup: int, seed: Any) -> RunState:
        target = Target(self.updates.model)
        with target.model.watching():
            values = start_values(target, starts)
            if target.model.has_gradient:
                rng = np.random.default_rng(0)
                bulk = survey(target, starts[0], rng, SurveySettings())
                check_gradient(target, bulk.x, bulk.frame, rng)
        chains = self.updates.start(starts, values, generators(seed, len(starts)))
        return RunState(chains, target.findings, warmup)

    def warm_up(self, runner: Runner, state: RunState) -> RunState:
        chains = state.chains
        for chains, block in runner.blocks(self.updates, state.chains, state.warmup_left, True):  # noqa: B007
            runner.bar.update(block.values.shape[1])
        spent = tally(chains, self.updates.names).evaluations
        chains.reset_counts()
        return RunState(chains, state.findings, 0, spent)

    def kernel(self, state: RunState) -> ComposedKernel:
        return self.updates

    def doubts(self, state: RunState, draws: Draws) -> list[str]:
        return [_NEVER_TURNS] if set(self.updates.names) == {"radial"} else []
