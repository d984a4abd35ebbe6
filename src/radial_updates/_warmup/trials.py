"""Let the chains of one region follow a plan for a while, and measure what it was worth."""

import math
from typing import NamedTuple

import numpy as np

from radial_updates._samplers.driver import Runner
from radial_updates._samplers.walker import Walker
from radial_updates._transition.plan import Plan
from radial_updates._types import Array
from radial_updates._warmup.mixing import Yardstick

#: A trial misses rare slow excursions, so a worth below this counts for less than it seems.
_CREDIBLE = 0.4
#: The draws of a trial that is worth less would only weigh down a few points.
_STUCK = 0.01
#: Fits forget this share of the draws so far, and thin the rest to so many.
_FORGOTTEN, _MOST_DRAWS = 0.3, 4100


class Trial(NamedTuple):
    """A plan with its tuned steps, and its effective draws and evaluations in a step."""

    plan: Plan
    worth: float = 0.5
    evaluations: float = 6.0
    #: The share of the fresh draws that were accepted, and of the trajectories that hit a wall.
    acceptance: float = 0.0
    blocked: float = 0.0

    def rate(self) -> float:
        """Return the measure of a plan: its effective draws per evaluation."""
        return self.worth / self.evaluations * min(self.worth / _CREDIBLE, 1.0) ** 0.5

    def repeated(self, worth: float, evaluations: float) -> Plan:
        """Return the plan with enough repeats for that worth, within that many evaluations."""
        factor = min(math.ceil(worth / max(self.worth, 1e-3)), evaluations / self.evaluations)
        return self.plan._replace(repeats=max(int(self.plan.repeats * factor), 1))


class Group:
    """Chains that share their plan, with the draws of all their trials. Every plan is exact."""

    def __init__(self, runner: Runner, members: list[int]) -> None:
        self._runner, self.members = runner, members
        #: x and V side by side, with the axes chain, step and coordinate.
        self._history = np.empty((len(members), 0, runner.chains[0].x.size + 1))
        #: For each step, whether its trial moved the chains at all.
        self._lively = np.zeros(0, bool)
        self.evaluations = 0

    @property
    def chains(self) -> list[Walker]:
        """The chains as they are now."""
        return [self._runner.chains[member] for member in self.members]

    @property
    def steps(self) -> int:
        """The steps that each chain has taken."""
        return self._history.shape[1]

    def absorb(self, other: "Group") -> None:
        """Take in the chains of a group that has come as far."""
        self.members, self.evaluations = (
            self.members + other.members,
            self.evaluations + other.evaluations,
        )
        self._history = np.concatenate([self._history, other._history])
        self._lively |= other._lively

    def recent(self) -> tuple[Array, Array]:
        """Return the later draws so far, chain by chain, and their V."""
        later = np.arange(int(_FORGOTTEN * self.steps), self.steps)
        later = later[self._lively[later]] if self._lively[later].mean() > 0.3 else later
        later = later[:: later.size * len(self.members) // _MOST_DRAWS + 1]
        rows = np.concatenate(self._history[:, later])
        return np.ascontiguousarray(rows[:, :-1]), rows[:, -1]

    def follow(self, plan: Plan, steps: int, yardstick: Yardstick | None = None) -> Trial:
        """Take that many steps, tuning the step sizes; with a yardstick, measure their worth."""
        for chain in self.chains:
            chain.forget()
            chain.adopt(plan)
        if steps == 0:
            return Trial(plan)
        points, values, _ = self._runner.tune(self.members, steps)
        table = np.concatenate([points, values[..., None]], axis=-1)
        self._history = np.concatenate([self._history, table], axis=1)
        chains = self.chains
        evaluations = sum(chain.target.evaluations for chain in chains)
        self.evaluations += evaluations
        # A chain that has ended in a neck has a step that is far too short for the rest.
        sizes = [(chain.state.sigma.size, chain.state.step_size.size) for chain in chains]
        sigma, step_size = np.exp(np.median(np.log(sizes), axis=0)).tolist()
        fresh = sum(chain.proposed["fresh"] for chain in chains)
        worth = Trial(plan).worth if yardstick is None else yardstick.worth(table)
        self._lively = np.r_[self._lively, np.full(steps, worth > _STUCK)]
        return Trial(
            plan._replace(sigma=sigma, step_size=step_size),
            worth,
            # Moves that the fence or an overflow stops cost no call, but they are not for free.
            max(evaluations / values.size, sum(plan.moves) * plan.repeats),
            sum(one.accepted["fresh"] for one in chains) / max(fresh, 1),
            sum(one.blocked for one in chains) / values.size / plan.repeats,
        )
