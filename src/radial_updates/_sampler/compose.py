"""The paper's composition: n0 steps of any update, then n_r radial ones."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._arrays import finite_array
from radial_updates._errors import InputError
from radial_updates._names import checked_names
from radial_updates._sampler.chains.chains import tally
from radial_updates._sampler.chains.composed import ComposedKernel, Step
from radial_updates._sampler.chains.runner import Pool, Runner
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checkpoint import summary
from radial_updates._sampler.checks.gradient import check_gradient
from radial_updates._sampler.checks.wording import Wording, plain_wording
from radial_updates._sampler.core.state import Draws
from radial_updates._sampler.drive import drive
from radial_updates._sampler.keywords import explaining_keywords
from radial_updates._sampler.model.functions import Gradient, Potential, as_model
from radial_updates._sampler.options import Folder, Observables, Options
from radial_updates._sampler.run import Run
from radial_updates._sampler.run_state import RunState
from radial_updates._sampler.sampler import Sampler, generators
from radial_updates._sampler.start import shaped_starts, start_values
from radial_updates._sampler.updates import Update, as_step
from radial_updates._sampler.warmup.survey.settings import SurveySettings
from radial_updates._sampler.warmup.survey.survey import survey
from radial_updates._types import Array

#: Warm-up runs in stretches of this many seconds, after each of which a checkpoint is saved.
_STRETCH = 1.0
_STEP_SIZES = {
    "hmc": "is HMC with step_size={:.4g}",
    "radial": "is Radial with sigma={:.4g}",
    "own": "is your own function",
}
_NEVER_TURNS = (
    "Radial updates alone never change the direction of x, so each chain samples only one ray. "
    "Add HMC() or an update of your own."
)


@explaining_keywords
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
    thin: int = 1,
    observe: Observables | None = None,
    checkpoint: Folder | None = None,
    max_seconds: float | None = None,
    cores: int | None = None,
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
    options = Options(
        draws=draws,
        warmup=warmup,
        seed=seed,
        pool=pool,
        progress=progress,
        thin=thin,
        observe=observe,
        checkpoint=checkpoint,
        max_seconds=max_seconds,
        cores=cores,
    )
    return drive(Composition(kernel, plain_wording(checked_names(None, dim))), starts, options)


@dataclass(frozen=True)
class Composition(Sampler):
    """The chains take the user's updates from the start, and warm-up only tunes step sizes."""

    moves: ComposedKernel
    wording: Wording

    def identity(self, starts: Array) -> dict[str, Any]:
        steps = [_identity(step, starts[0]) for step in self.moves.steps]
        return {"updates": [steps[which] for which in self.moves.order]}

    def begin(
        self, runner: Runner, starts: Array, warmup: int, seed: int, deadline: float
    ) -> RunState:
        target = Target(self.moves.model)
        with target.model.watching():
            values = start_values(target, starts)
            if target.model.has_gradient:
                rng = np.random.default_rng(0)
                bulk = survey(target, starts[0], rng, SurveySettings())
                check_gradient(target, bulk.x, bulk.frame, rng)
        chains = self.moves.start(starts, values, generators(seed, len(starts)))
        return RunState(chains, target.findings, warmup)

    def warm_up(self, runner: Runner, state: RunState, deadline: float) -> RunState:
        chains = state.chains
        left = state.warmup_left
        until = min(deadline, time.monotonic() + _STRETCH)
        for advanced, block in runner.blocks(self.moves, state.chains, left, True, until):
            chains = advanced
            left -= block.values.shape[1]
            runner.bar.update(block.values.shape[1])
        spent = tally(chains, self.moves.names).evaluations
        if not left or time.monotonic() > deadline:
            left = 0
            chains.reset_counts()
        return RunState(chains, state.findings, left, spent)

    def describe(self, state: RunState, draws: Draws) -> str:
        """Give each step size, in the form in which a further run can take it."""
        lines = []
        for which, step in enumerate(self.moves.steps):
            sizes = state.chains.state.moves["step"][which]
            line = f"Update {self.moves.order.index(which)} {_STEP_SIZES[step.name]}"
            line = line.format(np.exp(np.median(np.log(sizes))))
            if step.goal:
                line += (
                    f", tuned to accept {step.goal:.0%}. That is the median of the chains, which "
                    f"range from {sizes.min():.4g} to {sizes.max():.4g}"
                )
            lines.append(line + ".")
        return "\n".join(lines)

    def doubts(self, state: RunState, draws: Draws) -> list[str]:
        return [_NEVER_TURNS] if set(self.moves.names) == {"radial"} else []


def _identity(step: Step, start: Array) -> list[Any]:
    """Return what tells one update from another. A user's own is known by what it does."""
    if step.own is not None:
        moved = step.own(start.copy(), np.random.default_rng(0))
        return [step.name, summary(finite_array("the result of an update", moved))]
    affine = step.affine
    probe = np.cos(np.arange(start.size))
    return [
        step.name,
        *map(float, (step.size, step.goal, step.length, step.jitter)),
        summary(affine.centre),
        summary(affine.offset(probe)),
        summary(step.subspace.project(probe)) if step.subspace else None,
        step.substitution.name if step.substitution else None,
        step.proposal.__name__ if step.proposal else None,
    ]
