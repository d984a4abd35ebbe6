"""The chains of ``sample``, which follow a plan."""

from collections.abc import Sequence

import numpy as np

from radial_updates._radius.proposals import RADIAL_ACCEPTANCE, as_chain_proposal
from radial_updates._radius.substitutions import Substitution
from radial_updates._sampler.chains.chains import Chains
from radial_updates._sampler.core.affine import polar
from radial_updates._sampler.core.fence import heights
from radial_updates._sampler.core.moves import advance
from radial_updates._sampler.core.plan import INDEPENDENT, KINDS, RADIAL, TRAJECTORY, Plan
from radial_updates._sampler.core.state import (
    MOST_TRIES,
    Draws,
    empty_draws,
    empty_points,
    empty_work,
)
from radial_updates._sampler.core.substitution import compiled_step
from radial_updates._sampler.model.model import Model
from radial_updates._types import Array

#: The acceptance that trajectories are tuned to.
TRAJECTORY_ACCEPTANCE = 0.8


class PlannedChains(Chains):
    """They need a plan before their first step."""

    names = ("fresh", "angular", "angular", "radial")
    plan: Plan

    def __init__(
        self,
        model: Model,
        x: Array,
        values: Array,
        rngs: Sequence[np.random.Generator],
        substitution: Substitution,
        proposal: str,
    ) -> None:
        super().__init__(model, x, values, rngs)
        self._substitution, self._proposal = substitution, as_chain_proposal(proposal)
        limits = self.state.moves[["goal", "least", "most"]]
        limits[RADIAL] = RADIAL_ACCEPTANCE[proposal], 1e-12, 1e3
        limits[TRAJECTORY] = TRAJECTORY_ACCEPTANCE, 1e-6, np.pi

    def adopt(self, plan: Plan) -> None:
        """Express the present points in the plan's frame, and count and tune afresh."""
        (x, direction, at), moves = self.state.now, self.state.moves
        with np.errstate(all="ignore"):
            y, log_volume = plan.frame.locate(x)
            # The centre has no direction. It has no mass either, so any point beside it will do.
            y[~y.any(axis=1)] = 1e-9
            at["log_radius"], direction[:] = polar(y)
            at["log_volume"], at["height"] = (
                log_volume - plan.frame.log_volume(),
                heights(plan.fence, x),
            )
        moves["step"][RADIAL], moves["step"][TRAJECTORY] = plan.sigma, plan.step_size
        moves["turns"] //= 2
        self.plan = plan
        self.forget()

    def tuned(self) -> Plan:
        """Return the plan with the median step sizes: a chain in a neck has far too short ones."""
        sizes = np.exp(np.median(np.log(self.state.moves["step"][[RADIAL, TRAJECTORY]]), axis=1))
        return self.plan._replace(sigma=float(sizes[0]), step_size=float(sizes[1]))

    def moves_per_draw(self) -> float:
        return sum(self.plan.moves)

    def advance(self, steps: int, tuning: bool) -> Draws:
        chains, plan = len(self.members), self.plan
        due = np.ceil(np.outer(self.steps + np.arange(steps + 1), plan.moves)).astype(np.int64)
        counts = np.diff(due, axis=0)
        kinds, ends = np.tile(KINDS, steps).repeat(counts.ravel()), counts.sum(axis=1).cumsum()
        uniforms = 1 + MOST_TRIES if plan.moves.slices else 1
        noise = self.noise(kinds.size, {self._proposal: kinds == RADIAL}, uniforms)
        offers = empty_points(chains * counts[:, INDEPENDENT].sum(), self.dim)
        draws, work = empty_draws(chains, steps, self.dim), empty_work(chains, self.dim)
        step = compiled_step(self._substitution)
        with self.batch(max(chains, len(offers.x))) as batch:
            advance(
                batch,
                plan,
                self.state,
                work,
                offers,
                noise,
                kinds,
                ends,
                step.address,
                tuning,
                draws,
            )
        step.raise_error()
        self.proposed, self.steps = self.proposed + counts.sum(axis=0), self.steps + steps
        return draws
