"""Independence proposals: Metropolis-Hastings with draws from the fitted law q.

With several modes, q is a mixture of the modes' own laws. An accepted proposal is then a jump.
"""

from radial_updates._sampler.core.compiler import entry, inner
from radial_updates._sampler.core.metropolis import decide
from radial_updates._sampler.core.moves import propose
from radial_updates._sampler.core.plan import Plan, log_proposal, radius_quantile
from radial_updates._sampler.core.state import FOR_POTENTIAL, Points, Records, State
from radial_updates._sampler.core.vectors import normalise
from radial_updates._types import Array


@entry
def place_proposals(plan: Plan, proposals: Points, levels: Array, intermediates: Array) -> None:
    """Complete the proposals of this plan's mode. None depends on where a chain is.

    Each has normal numbers for its direction, and a uniform number in ``levels`` for its radius.
    """
    dim = proposals.x.shape[1]
    for row in range(len(levels)):
        if proposals.at[row].mode == plan.mode:
            normalise(proposals.direction[row])
            log_radius = radius_quantile(plan.law, levels[row])
            log_density = log_proposal(plan.law, log_radius, dim) + plan.log_chance
            propose(plan, proposals, row, intermediates, log_radius, -log_density, 0.0)


@inner
def independence_moves(
    plan: Plan, state: State, moves: Records, uniform: Array, proposals: Points, first: int
) -> None:
    """Judge the proposals from row ``first`` on. They neither leave the fence nor enter it."""
    dim = proposals.x.shape[1]
    for chain in range(len(moves)):
        here = state.now.at[chain]
        there = proposals.at[first + chain]
        there.log_weight += log_proposal(plan.law, here.log_radius, dim) + plan.log_chance
        there.wanted = there.wanted and here.height == 0
        slack = uniform[chain, FOR_POTENTIAL]
        if decide(state, chain, moves[chain], proposals, first + chain, slack) > 0:
            here.mode = there.mode
