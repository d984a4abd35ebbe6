"""The kernel of ``compose``, whose draw is one pass through a list of updates."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from radial_updates._arrays import finite_array
from radial_updates._errors import InputError
from radial_updates._radius.proposals import Proposal
from radial_updates._radius.substitutions import Substitution
from radial_updates._sampler.chains.chains import Chains, start_chains
from radial_updates._sampler.chains.kernel import Kernel, batch_for, draw_sparse_noise
from radial_updates._sampler.chains.subspace import Subspace
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine
from radial_updates._sampler.core.composition import UPDATE, Updates, advance
from radial_updates._sampler.core.state import UNIFORM, Batch, Draws, Noise, empty_draws, empty_work
from radial_updates._sampler.core.substitution import compiled_step
from radial_updates._sampler.model.model import Model
from radial_updates._sampler.model.request import STATUS
from radial_updates._types import Array


class Step(NamedTuple):
    """One update, with its settings checked."""

    name: str
    affine: Affine
    #: The step size, the acceptance that it is tuned to unless that is 0, and its limits.
    size: float = 1.0
    goal: float = 0.0
    limits: tuple[float, float] = (1e-300, 1e300)
    #: For HMC. ``leapfrog_steps``, unless it is 0, divides every trajectory whatever its duration.
    length: float = 0.0
    jitter: float = 0.0
    leapfrog_steps: int = 0
    #: For a radial update.
    substitution: Substitution | None = None
    proposal: Proposal | None = None
    subspace: Subspace | None = None
    #: The user's function (x, rng) -> x.
    own: Callable[[Array, np.random.Generator], Any] | None = None


@dataclass(frozen=True)
class ComposedKernel(Kernel):
    """A draw takes the steps with the indices in ``order``."""

    model: Model
    steps: Sequence[Step]
    order: Sequence[int]

    @property
    def names(self) -> Sequence[str]:
        return [step.name for step in self.steps]

    def start(self, x: Array, values: Array, rngs: Sequence[np.random.Generator]) -> Chains:
        """Return a chain at each row of x, with the step sizes that the updates begin with."""
        chains = start_chains(x, values, rngs, len(self.steps))
        for moves, step in zip(chains.state.moves, self.steps, strict=True):
            moves["step"] = step.size
            moves["goal"] = step.goal
            moves["least"], moves["most"] = step.limits
        return chains

    def numbers_per_draw(self, dim: int) -> float:
        return len(self.order) * (UNIFORM + 1) + max(self._trajectories(self.order), 1) * dim

    def allows_threads(self) -> bool:
        return self.model.threads and "own" not in self.names

    def advance(self, chains: Chains, steps: int, tuning: bool) -> Draws:
        count = len(chains.members)
        order = np.array(self.order, np.int64)
        laws = [self.steps[which].proposal for which in order]
        radial = {law: np.tile([one is law for one in laws], steps) for law in set(laws) if law}
        noise = draw_sparse_noise(
            chains, steps * order.size, radial, steps * self._trajectories(order)
        )
        draws = empty_draws(count, steps, chains.dim)
        with batch_for(self.model, chains, count) as batch:
            if "own" in self.names:
                self._alternate(chains, batch, noise, tuning, draws)
            else:
                work = empty_work(count, chains.dim)
                advance(batch, self.updates(), chains.state, work, noise, order, tuning, draws)
        for step in self.steps:
            if step.substitution:
                compiled_step(step.substitution).raise_error()
        chains.state.moves["proposed"] += steps * np.bincount(order)[:, None]
        chains.steps += steps
        return draws

    def updates(self) -> Updates:
        """Return the steps as the core takes them. Their addresses hold for this process only."""
        count = len(self.steps)
        dim = self.steps[0].affine.centre.size
        axes = [step.subspace.basis if step.subspace else step.affine.axes for step in self.steps]
        most_axes = max(map(len, axes))
        updates = Updates(
            settings=np.zeros(count, UPDATE),
            centres=np.array([step.affine.centre for step in self.steps]),
            scales=np.array([step.affine.scales for step in self.steps]),
            axes=np.zeros((count, most_axes, dim)),
            stretches=np.ones((count, most_axes)),
            coordinates=np.zeros((count, dim), bool),
            cost_of_both=self.model.cost_of_both,
        )
        for which, step in enumerate(self.steps):
            rank = len(axes[which])
            address = 0
            scaled = 0
            if step.substitution and step.subspace:
                address = compiled_step(step.substitution).address
                scaled = step.subspace.dim
                updates.coordinates[which] = step.subspace.coordinates
            else:
                updates.stretches[which, :rank] = step.affine.stretches
            settings = step.length, step.jitter, address, rank, step.leapfrog_steps, scaled
            updates.settings[which] = settings
            updates.axes[which, :rank] = axes[which]
        return updates

    def _trajectories(self, order: Iterable[int]) -> int:
        return sum(self.steps[which].name == "hmc" for which in order)

    def _alternate(
        self, chains: Chains, batch: Batch, noise: Noise, tuning: bool, draws: Draws
    ) -> None:
        """Take the user's updates here, and those between them in the core."""
        state = chains.state
        runs = groupby(self.order, lambda which: self.steps[which].own is not None)
        parts = [(is_own, np.array(list(order), np.int64)) for is_own, order in runs]
        updates = self.updates()
        work = empty_work(len(chains.members), chains.dim)
        unused = empty_draws(len(chains.members), 1, chains.dim)
        target = Target(self.model)
        index = 0
        trajectory = 0
        for draw in range(draws.values.shape[1]):
            for is_own, order in parts:
                if is_own:
                    with self.model.watching():
                        for which in order:
                            self._own_update(chains, which, target)
                else:
                    rest = Noise(noise.normal[trajectory:], noise.uniform[index:])
                    advance(batch, updates, state, work, rest, order, tuning, unused)
                if batch.request[STATUS]:
                    return
                index += order.size
                trajectory += self._trajectories(order)
            draws.points[:, draw] = state.now.x
            draws.values[:, draw] = state.now.at["value"]
            draws.spent[:, draw] = state.moves["evaluations"].sum(axis=0)

    def _own_update(self, chains: Chains, which: int, target: Target) -> None:
        """A user's update makes its own decision: it counts as accepted if x has moved."""
        update: Any = self.steps[which].own
        now = chains.state.now
        moves = chains.state.moves[which]
        for chain, (x, streams) in enumerate(zip(now.x, chains.streams, strict=True)):
            moved = finite_array("the result of an update", update(x.copy(), streams.own))
            if moved.shape != x.shape:
                raise InputError(f"an update must return shape {x.shape}, not {moved.shape}")
            if np.array_equal(moved, x):
                continue
            value = target.potential(moved)
            if value == math.inf:
                raise InputError(f"an update moved to {moved}, where the potential is not finite")
            x[:] = moved
            now.at["value"][chain] = value
            moves["accepted"][chain] += 1
            moves["evaluations"][chain] += 1
