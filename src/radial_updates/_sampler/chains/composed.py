"""The chains of ``compose``, whose draw is one pass through a list of updates."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from radial_updates._arrays import finite_array
from radial_updates._errors import InputError
from radial_updates._radius.proposals import Proposal
from radial_updates._radius.substitutions import Substitution
from radial_updates._sampler.chains.chains import Chains
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine
from radial_updates._sampler.core.composition import UPDATE, Updates, advance
from radial_updates._sampler.core.state import Batch, Draws, Noise, empty_draws, empty_work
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
    #: The user's function (x, rng) -> x.
    own: Callable[[Array, np.random.Generator], Any] | None = None


class ComposedChains(Chains):
    """A draw takes the steps with the indices in ``order``."""

    def __init__(
        self,
        model: Model,
        x: Array,
        values: Array,
        rngs: Sequence[np.random.Generator],
        steps: Sequence[Step],
        order: Sequence[int],
    ) -> None:
        self.names, self._steps, self._order = [step.name for step in steps], steps, order
        super().__init__(model, x, values, rngs)
        for moves, step in zip(self.state.moves, steps, strict=True):
            moves[["step", "goal", "least", "most"]] = step.size, step.goal, *step.limits

    def moves_per_draw(self) -> float:
        return len(self._order)

    def allows_threads(self) -> bool:
        return self.model.threads and "own" not in self.names

    def advance(self, steps: int, tuning: bool) -> Draws:
        chains, order = len(self.members), np.array(self._order, np.int64)
        laws = [self._steps[which].proposal for which in order]
        served = {law: np.tile([one is law for one in laws], steps) for law in laws if law}
        noise, draws = self.noise(steps * order.size, served), empty_draws(chains, steps, self.dim)
        with self.batch(chains) as batch:
            core = partial(
                advance, batch, self._updates(), self.state, empty_work(chains, self.dim)
            )
            if "own" in self.names:
                self._alternate(core, batch, noise, tuning, draws)
            else:
                core(noise, order, tuning, draws)
        for step in self._steps:
            if step.substitution:
                compiled_step(step.substitution).raise_error()
        self.proposed = self.proposed + steps * np.bincount(order)
        return draws

    def _alternate(
        self, core: Callable[..., None], batch: Batch, noise: Noise, tuning: bool, draws: Draws
    ) -> None:
        """Take the user's updates here, and those between them in the core."""
        groups = groupby(self._order, lambda which: self.names[which] == "own")
        parts = [(is_own, np.array([*order], np.int64)) for is_own, order in groups]
        target, unused, index = Target(self.model), empty_draws(len(self.members), 1, self.dim), 0
        for draw in range(draws.values.shape[1]):
            for is_own, order in parts:
                if is_own:
                    with self.model.watching():
                        for which in order:
                            self._own(which, target)
                else:
                    core(Noise(noise.normal[index:], noise.uniform[index:]), order, tuning, unused)
                if batch.request[STATUS]:
                    return
                index += order.size
            draws.points[:, draw], draws.values[:, draw] = (
                self.state.now.x,
                self.state.now.at["value"],
            )
            draws.spent[:, draw] = self.state.moves["evaluations"].sum(axis=0)

    def _own(self, which: int, target: Target) -> None:
        """A user's update makes its own decision: it counts as accepted if x has moved."""
        update: Any = self._steps[which].own
        now, moves = self.state.now, self.state.moves[which]
        for chain, (x, streams) in enumerate(zip(now.x, self.streams, strict=True)):
            moved = finite_array("the result of an update", update(x.copy(), streams[0]))
            if moved.shape != x.shape:
                raise InputError(f"an update must return shape {x.shape}, not {moved.shape}")
            if np.array_equal(moved, x):
                continue
            if (value := target.potential(moved)) == math.inf:
                raise InputError(f"an update moved to {moved}, where the potential is not finite")
            x[:], now.at["value"][chain] = moved, value
            moves["accepted"][chain] += 1
            moves["evaluations"][chain] += 1

    def _updates(self) -> Updates:
        """Return the steps as arrays. Addresses hold for one process only."""
        count, most = len(self._steps), max(step.affine.stretches.size for step in self._steps)
        settings, axes, stretches = (
            np.zeros(count, UPDATE),
            np.zeros((count, most, self.dim)),
            np.ones((count, most)),
        )
        for which, step in enumerate(self._steps):
            rank = step.affine.stretches.size
            address = compiled_step(step.substitution).address if step.substitution else 0
            settings[which] = step.length, step.jitter, address, rank, step.leapfrog_steps
            axes[which, :rank], stretches[which, :rank] = step.affine.axes, step.affine.stretches
        centres, scales = np.array([step.affine[:2] for step in self._steps]).swapaxes(0, 1).copy()
        return Updates(settings, centres, scales, axes, stretches, self.model.cost_of_both)
