"""Independence proposals: Metropolis-Hastings with draws from the fitted law q."""

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.core.compiler import inner
from radial_updates._sampler.core.kinds import INDEPENDENT
from radial_updates._sampler.core.metropolis import decide, evaluate
from radial_updates._sampler.core.moves import propose
from radial_updates._sampler.core.plan import Plan, log_proposal, radius_quantile
from radial_updates._sampler.core.state import (
    FOR_POTENTIAL,
    UNIFORM,
    Batch,
    Noise,
    Points,
    Records,
    State,
    Work,
)
from radial_updates._sampler.core.vectors import assign, normalise
from radial_updates._types import Array


@inner
def prepare_proposals(
    batch: Batch,
    plan: Plan,
    work: Work,
    moves: Records,
    kinds: NDArray[np.int64],
    noise: Noise,
    proposals: Points,
) -> None:
    """Draw and evaluate all proposals of a block at once, since none depends on the state."""
    dim = proposals.x.shape[1]
    row = 0
    for index in range(kinds.size):
        if kinds[index] != INDEPENDENT:
            continue
        for chain in range(len(moves)):
            assign(proposals.direction[row], 1.0, noise.normal[index, chain])
            normalise(proposals.direction[row])
            log_radius = radius_quantile(plan.law, noise.uniform[index, chain, UNIFORM])
            log_density = log_proposal(plan.law, log_radius, dim)
            propose(plan, proposals, row, work.intermediates[chain], log_radius, -log_density, 0.0)
            row += 1
    evaluate(batch, proposals, moves, work.gradient[:0], 0)


@inner
def independence_moves(
    plan: Plan, state: State, moves: Records, uniform: Array, proposals: Points, first: int
) -> None:
    """Judge the proposals from row ``first`` on. They neither leave the fence nor enter it."""
    for chain in range(len(moves)):
        here = state.now.at[chain]
        there = proposals.at[first + chain]
        there.log_weight += log_proposal(plan.law, here.log_radius, proposals.x.shape[1])
        there.wanted = there.wanted and here.height == 0
        decide(state, chain, moves[chain], proposals, first + chain, uniform[chain, FOR_POTENTIAL])
