"""A chain of ``sample``, and the engine that runs its transition with NumPy."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from radial_updates._radial.proposals import Proposal
from radial_updates._radial.substitutions import Substitution
from radial_updates._samplers.driver import Block, Chain
from radial_updates._samplers.target import Target
from radial_updates._transition.affine import polar
from radial_updates._transition.move import move
from radial_updates._transition.plan import (
    MOST_TRIES,
    TRAJECTORY,
    Noise,
    Outcome,
    Plan,
    Point,
    State,
)
from radial_updates._transition.tuning import Step
from radial_updates._types import Array, Numeric

T = TypeVar("T")

#: What ``Run.acceptance`` calls each kind of move.
NAMES = ("radial", "fresh", "angular", "angular")
#: The most moves that an engine is given at once.
BATCH = 512


class Trace(NamedTuple):
    """A row for each move: x and V after it, its ``Outcome``, and the last x that it tried."""

    x: Array
    values: Array
    outcomes: Array
    tried: Array


class NumpyEngine:
    """Runs the transition in Python, and calls the user's functions one point at a time."""

    xp = np

    def __init__(self, target: Target, substitution: Substitution) -> None:
        self.target = target
        self.substitution = substitution

    def run(
        self, plan: Plan, state: State, kinds: Numeric, noise: Noise, tune: bool
    ) -> tuple[State, Trace]:
        """Take a move of each kind in turn, with a row of the noise each."""
        rows = []
        lists = noise.step.tolist(), noise.slack.tolist(), noise.uniform
        with self.target.watching():
            for kind, row in zip(kinds.tolist(), map(Noise, noise.normal, *lists), strict=True):
                state, outcome, tried = move(self, plan, state, kind, row, tune)
                rows.append((state.point.x, state.point.value, outcome, tried))
        return state, Trace(*(np.array(column, float) for column in zip(*rows, strict=True)))

    def potential(self, x: Array) -> float:
        failures = self.target.failures
        value = self.target.potential(x)
        return value if self.target.failures == failures else math.nan

    def gradient(self, x: Array) -> Array:
        return self.target.gradient(x)

    def choose(self, condition: Numeric, yes: T, no: T) -> T:
        return yes if condition else no

    def switch(self, index: Numeric, branches: Sequence[Callable[[], T]]) -> T:
        return branches[int(index)]()

    def loop(self, going: Callable[[T], Numeric], step: Callable[[T], T], start: T) -> T:
        while going(start):
            start = step(start)
        return start

    def totals(self, values: Array, labels: Numeric, count: int) -> Array:
        return np.bincount(labels, values, count).astype(float, copy=False)

    def formula(self, function: Callable[..., T], *arguments: Any) -> T:
        return function(*arguments)


class Walker(Chain):
    """A chain that follows a plan. It draws the noise, so both engines see the same numbers."""

    plan: Plan
    state: State

    def __init__(
        self, engine: NumpyEngine, x: Array, rng: np.random.Generator, proposal: Proposal
    ) -> None:
        super().__init__(engine.target, x, rng)
        self._engine = engine
        self._proposal = proposal
        # With a stream for each law, no number depends on how the moves are split into batches.
        self._normal, self._uniform = rng.spawn(2)
        #: The trajectories that ended outside the support.
        self.blocked = 0

    def adopt(self, plan: Plan) -> None:
        """Express the present point in the plan's frame, and tune afresh."""
        with np.errstate(all="ignore"):
            (y,), (log_volume,) = plan.frame.locate(self.x[None])
            # The centre has no direction. It has no mass either, so any point beside it will do.
            log_radius, direction = polar(y if y.any() else 1e-9 * self.rng.normal(size=y.size))
            height = 0.0 if plan.fence is None else plan.fence.height(self.x)
        point = Point(direction, log_radius, self.x, self.value, log_volume, height)
        heading = 1.0 if self.rng.random() < 0.5 else -1.0
        self.plan, self.state = plan, State(point, heading, Step(plan.sigma), Step(plan.step_size))

    def advance(self, steps: int, tune: bool) -> Block:
        cycle = np.tile(np.repeat(range(len(NAMES)), self.plan.moves)[::-1], self.plan.repeats)
        most = BATCH // cycle.size
        blocks = [self._batch(cycle, min(most, left), tune) for left in range(steps, 0, -most)]
        return Block(*map(np.concatenate, zip(*blocks, strict=True)))

    def forget(self) -> None:
        super().forget()
        self.blocked = 0

    def _batch(self, cycle: Numeric, steps: int, tune: bool) -> Block:
        kinds = np.tile(cycle, steps)
        self.state, trace = self._engine.run(
            self.plan, self.state, kinds, self._noise(kinds.size), tune
        )
        self.x, self.value = trace.x[-1], float(trace.values[-1])
        outcome = Outcome(*trace.outcomes.T)
        for kind in dict.fromkeys(cycle.tolist()):
            self.proposed[NAMES[kind]] += int(np.sum(kinds == kind))
            self.accepted[NAMES[kind]] += int(outcome.accepted[kinds == kind].sum())
        self.blocked += int(np.sum((kinds == TRAJECTORY) & (outcome.tried == math.inf)))
        failed = np.flatnonzero(np.isnan(outcome.tried))
        self.failed_moves.extend(zip(trace.x[failed], trace.tried[failed], strict=True))
        ends = slice(cycle.size - 1, None, cycle.size)
        return Block(trace.x[ends], trace.values[ends], outcome.diverged.reshape(steps, -1).any(1))

    def _noise(self, count: int) -> Noise:
        normal = self._normal.standard_normal((count, self.x.size + 1))
        uniform = self._uniform.random((count, MOST_TRIES + 4))
        step = self._proposal(_Drawn(normal[:, 0], uniform[:, 0]), count)
        return Noise(normal[:, 1:], step, -np.log1p(-uniform[:, 1:3]), uniform[:, 3:])


class _Drawn(NamedTuple):
    """Numbers that are already drawn, in the guise of a generator."""

    normal: Array
    uniform: Array

    def standard_normal(self, size: int) -> Array:
        return self.normal

    def random(self, size: int) -> Array:
        return self.uniform
