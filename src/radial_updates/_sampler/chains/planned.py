"""The kernel of ``sample``, which follows a plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from radial_updates._radius.proposals import RADIAL_ACCEPTANCE, as_chain_proposal
from radial_updates._radius.substitutions import Substitution
from radial_updates._sampler.chains.chains import Chains, start_chains
from radial_updates._sampler.chains.kernel import Kernel, batch_for, draw_noise
from radial_updates._sampler.core.affine import polar
from radial_updates._sampler.core.fence import heights
from radial_updates._sampler.core.independence import place_proposals
from radial_updates._sampler.core.kinds import INDEPENDENT, MOVE_KINDS, RADIAL, SLICE, TRAJECTORY
from radial_updates._sampler.core.loop import Block, advance
from radial_updates._sampler.core.plan import Plan
from radial_updates._sampler.core.state import (
    MOST_TRIES,
    UNIFORM,
    Draws,
    Noise,
    Points,
    Work,
    empty_draws,
    empty_points,
    empty_work,
)
from radial_updates._sampler.core.substitution import compiled_step
from radial_updates._sampler.model.model import Model
from radial_updates._types import Array

#: The acceptance that trajectories are tuned to. It is Stan's default, and lies within the range
#: from 0.6 to 0.9 in which HMC's cost hardly changes.
TRAJECTORY_ACCEPTANCE = 0.8


@dataclass(frozen=True)
class PlannedKernel(Kernel):
    """Each chain follows the plan of the mode that it is in. All plans have the same moves."""

    model: Model
    substitution: Substitution
    #: The name of the law of the radial steps.
    proposal: str
    plans: Sequence[Plan] = ()

    @property
    def names(self) -> Sequence[str]:
        return [MOVE_KINDS[kind].reported_as for kind in sorted(MOVE_KINDS)]

    def start(self, x: Array, values: Array, rngs: Sequence[np.random.Generator]) -> Chains:
        """Return a chain at each row of x. They must ``adopt`` a plan before their first step."""
        chains = start_chains(x, values, rngs, len(MOVE_KINDS))
        moves = chains.state.moves
        for kind, row in MOVE_KINDS.items():
            moves[["least", "most"]][kind] = row.step_limits
        moves["goal"][RADIAL] = RADIAL_ACCEPTANCE[self.proposal]
        moves["goal"][TRAJECTORY] = TRAJECTORY_ACCEPTANCE
        return chains

    def numbers_per_draw(self, dim: int) -> float:
        return float(self.plans[0].moves.sum()) * (dim + UNIFORM + 1)

    def advance(self, chains: Chains, steps: int, tuning: bool) -> Draws:
        if len(self.plans) == 1:
            return self._advance(chains, steps, tuning)
        blocks = []
        for row in range(len(chains.members)):
            alone = chains.take([row])
            blocks.append(self._advance(alone, steps, tuning))
            _put(chains, row, alone)
        chains.steps += steps
        return Draws(*map(np.concatenate, zip(*blocks, strict=True)))

    def _advance(self, chains: Chains, steps: int, tuning: bool) -> Draws:
        """Advance chains that are all in one mode, or a single chain that may jump."""
        count = len(chains.members)
        moves = self.plans[0].moves
        # A kind with a fractional count gets its move whenever the sum passes a whole number.
        due = np.ceil(np.outer(chains.steps + np.arange(steps + 1), moves)).astype(np.int64)
        counts = np.diff(due, axis=0)
        kinds = np.tile(np.arange(len(MOVE_KINDS)), steps).repeat(counts.ravel())
        radial = {as_chain_proposal(self.proposal): kinds == RADIAL}
        noise = draw_noise(chains, kinds.size, radial, 1 + MOST_TRIES if moves[SLICE] else 2)
        work = empty_work(count, chains.dim)
        radial_step = compiled_step(self.substitution)
        block = Block(
            kinds,
            ends=counts.sum(axis=1).cumsum(),
            noise=noise,
            proposals=self._proposals(noise, kinds == INDEPENDENT, work),
            address=radial_step.address,
            tuning=tuning,
            position=np.zeros(3, np.int64),
        )
        draws = empty_draws(count, steps, chains.dim)
        plan_of = {plan.mode: plan for plan in self.plans}
        modes = chains.state.now.at["mode"]
        step_sizes = chains.state.moves["step"].T
        with batch_for(self.model, chains, max(count, len(block.proposals.x))) as batch:
            advance(batch, plan_of[modes[0]], chains.state, work, block, draws)
            while block.position[-1] < steps:
                plan = plan_of[modes[0]]
                step_sizes[:] = plan.step_sizes
                advance(batch, plan, chains.state, work, block, draws)
        radial_step.raise_error()
        chains.state.moves["proposed"] += counts.sum(axis=0)[:, None]
        chains.steps += steps
        return draws

    def _proposals(self, noise: Noise, chosen: NDArray[np.bool_], work: Work) -> Points:
        """Return the independence proposals of the chosen moves, with a row for each chain."""
        normal = noise.normal[chosen].reshape(-1, noise.normal.shape[2])
        proposals = empty_points(*normal.shape)
        proposals.direction[:] = normal
        log_chances = [plan.log_chance + plan.frame.log_volume() for plan in self.plans]
        bounds = np.cumsum(softmax(log_chances))[:-1] if len(self.plans) > 1 else np.zeros(0)
        which = np.searchsorted(bounds, noise.uniform[chosen, :, UNIFORM + 1].ravel())
        proposals.at["mode"] = np.array([plan.mode for plan in self.plans])[which]
        levels = noise.uniform[chosen, :, UNIFORM].ravel()
        for plan in self.plans:
            place_proposals(plan, proposals, levels, work.intermediates[0])
        return proposals


def adopt(chains: Chains, plan: Plan) -> None:
    """Express the chains' points in a plan's frame, and let them count and tune afresh."""
    x, direction, at = chains.state.now
    with np.errstate(all="ignore"):
        y, log_volume = plan.frame.locate(x)
        # The centre has no direction. It has no mass either, so any point beside it will do.
        y[~y.any(axis=1)] = 1e-9
        at["log_radius"], direction[:] = polar(y)
        at["log_volume"] = log_volume - plan.frame.log_volume()
        at["height"] = heights(plan.fence, x)
    at["mode"] = plan.mode
    chains.state.moves["step"] = plan.step_sizes[:, None]
    # Tuning slows down with these. The new plan needs other steps, but not wholly different ones.
    chains.state.moves["sign_changes"] //= 2
    chains.reset_counts()


def _put(chains: Chains, row: int, alone: Chains) -> None:
    now, moves, *rest = chains.state
    own_now, own_moves, *own_rest = alone.state
    for whole, part in zip([*now, moves.T, *rest], [*own_now, own_moves.T, *own_rest], strict=True):
        whole[row] = part[0]
