"""The paper's composition: n0 steps of any update, then n_r radial ones."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._errors import InputError, whole_number
from radial_updates._names import checked_names
from radial_updates._sampler.chains.chains import tally
from radial_updates._sampler.chains.composed import ComposedChains
from radial_updates._sampler.chains.runner import Pool, running
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.gradient import check_gradient
from radial_updates._sampler.drive import Ready, drive, generators, room_for
from radial_updates._sampler.model.functions import Gradient, Potential, as_model
from radial_updates._sampler.run import Run
from radial_updates._sampler.start import shaped_starts, start_values
from radial_updates._sampler.updates import Radial, Update, as_step
from radial_updates._sampler.warmup.survey.survey import survey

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
    model, starts = as_model(potential, gradient, vectorized), shaped_starts(x0, chains)
    warmup, (count, dim) = whole_number("warmup", warmup, minimum=0), starts.shape
    room, target = room_for(count, draws, dim), Target(model)
    # An update that is listed several times is tuned as one.
    steps = {id(update): as_step(update, dim, model.has_gradient) for update in updates}
    order = [[*steps].index(id(update)) for update in updates]
    with model.watching():
        values = start_values(target, starts)
        if model.has_gradient:
            bulk = survey(target, starts[0], rng := np.random.default_rng(0))
            check_gradient(target, bulk.x, bulk.frame, rng)
    groups = [
        ComposedChains(model, starts, values, generators(seed, count), [*steps.values()], order)
    ]
    doubts = [_NEVER_TURNS] if all(isinstance(update, Radial) for update in updates) else []
    with running(groups[0], pool, warmup + room.values.shape[1], progress) as runner:
        for block in runner.blocks(groups, warmup, tuning=True):
            runner.bar.update(block.values.shape[1])
        ready = Ready(groups, tally(groups).evaluations, doubts=lambda _: doubts)
        return drive(runner, ready, room, target, checked_names(None, dim))
