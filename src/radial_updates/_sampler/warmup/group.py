"""The chains of one region, and the plan that they have learnt so far."""

import math
from typing import NamedTuple

import numpy as np

from radial_updates._radius.step import default_sigma
from radial_updates._sampler.chains.chains import tally
from radial_updates._sampler.chains.planned import PlannedChains
from radial_updates._sampler.chains.runner import Runner
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine
from radial_updates._sampler.core.fence import NO_FENCE, heights
from radial_updates._sampler.core.frame import Frame
from radial_updates._sampler.core.plan import TRAJECTORY, Moves, Plan, RadiusLaw
from radial_updates._sampler.warmup.fits.blocks import Blocks
from radial_updates._sampler.warmup.fits.frames import Fitter, bent_frame
from radial_updates._sampler.warmup.fits.weights import POOR, Fit, best_kind, gain, with_law
from radial_updates._sampler.warmup.moves import choose_duration, choose_moves
from radial_updates._sampler.warmup.rays import place_fence
from radial_updates._sampler.warmup.regions import way_out
from radial_updates._sampler.warmup.window import arrival, run_window
from radial_updates._types import Array

#: With a spread of ln(p / q) below this, no richer frame could gain much.
_ROUND = 0.35
#: A fit that changes the cost by this share is clearly another one.
_CLEAR = 0.1
#: In a poor frame, so many effective draws must be seen: several in each 1 % tail.
_ENOUGH = 800
#: The draws of a run with the default settings, against which a further window must pay.
_RUN = 8000
#: Radial steps in a draw where they have to cross barriers, or no fence bounds them.
_FAR_RADIAL = 3.0
#: Long trajectories are wasted in a poor frame, so their limit doubles from window to window.
_FIRST_STEPS, _MOST_STEPS = 8, 1024
#: A trajectory's step in a fair frame.
_FIRST_STEP = 0.5
#: The fence must hold what the frame puts this many times as far out as the draws.
_MARGIN = 1.6


class Options(NamedTuple):
    """What the user has settled."""

    #: Whether radial steps keep their whole reach: there is no fence, and more of them are taken.
    far: bool
    blocks: Blocks | None


class Group:
    """Chains that share their plan. They draw, judge and refit in turn."""

    def __init__(
        self,
        chains: PlannedChains,
        affine: Affine,
        target: Target,
        options: Options,
        rng: np.random.Generator,
    ) -> None:
        """Begin in the survey's frame."""
        self.chains, self.evaluations, dim = chains, 0, chains.dim
        self._target, self._options, self._rng = target, options, rng
        self._fitter, self._barrier = Fitter(target, affine, rng), False
        fit, fence = (
            Fit(Frame(affine), RadiusLaw(0.0, dim**-0.5, 0.0)),
            self._fence(chains.state.now.x),
        )
        moves, sigma = Moves(1.0, float(dim > 1), 0.0, 2.0), 2 * default_sigma(dim)
        self.plan = Plan(
            fit.frame, fence, fit.law, moves, sigma, _FIRST_STEP, np.pi / 2, _FIRST_STEPS
        )
        #: The latest fit of each kind, the kind in use, and the one that the last window favours.
        self._fits, self._kind, self._best = {"affine": fit}, "affine", "affine"
        #: The best plan before the last fit, and by how much that fit has changed the cost.
        self._former: Plan | None = None
        self._gain = self._loss = math.inf
        self._seen, self._spread, self._trajectories = 0.0, math.inf, 1.0

    def draw(self, runner: Runner, steps: int) -> None:
        """Run a window, with enough moves of every kind to measure it."""
        local, gradient = self.chains.dim > 1, self._target.model.has_gradient
        slices, trajectories = (0.1, self._trajectories) if gradient else (1.0, 0.0)
        fewest = 1.0, local * slices, local * trajectories, 1.0
        moves = Moves(*map(max, self._sampling(self.plan).moves, fewest))
        self.chains.adopt(self.plan._replace(moves=moves))
        self.chains, self.window = run_window(runner, self.chains, steps)
        self.plan = self.chains.tuned()
        self.evaluations += tally([self.chains]).evaluations
        self._trajectories = _FIRST_STEPS / max(self.window.evaluations[TRAJECTORY], _FIRST_STEPS)

    def judge(self) -> None:
        """Weigh the new draws in every frame, none of which has seen them; choose the moves."""
        draws, values = self.window.draws, self.window.values.ravel()
        weights = {kind: fit.log_weights(draws, values) for kind, fit in self._fits.items()}
        used, self._best = weights[self._kind], best_kind(weights, self._kind)
        self._spread = float(used.std())
        # A window that was thinned shows only a part of what the chains have seen.
        self._seen += self.window.effective * self.chains.steps / self.window.values.shape[1]
        if self._former is not None:
            former = Fit(self._former.frame, self._former.law).log_weights(draws, values)
            self._gain, self._loss = gain(former, used), gain(used, former)
        self.plan = self.plan._replace(moves=choose_moves(self.plan, self.window, used))

    def is_falling(self) -> bool:
        """Tell whether the chains were still on their way to the bulk."""
        return arrival(self.window.values, self.chains.dim) > self.window.values.shape[1] / 4

    def is_settled(self, steps: int) -> bool:
        """Tell whether a window of that many steps would cost more than it promises to gain."""
        return (
            self._best == self._kind
            and max(self._gain, self._loss) < steps * len(self.chains.members) / _RUN
            and self._seen > _ENOUGH * min(self._spread, POOR)
            and not (self.is_falling() or self._barrier)
        )

    def refitted(self) -> "Group":
        """Return the group for the next window; a new one if a chain is in a far better basin."""
        if (better := way_out(self._target, self.window)) is None:
            self.refit()
            return self
        self.chains.state.now.x[:] = better.x
        self.chains.state.now.at["value"] = self._target.potential(better.x)
        group = Group(self.chains, better.frame, self._target, self._options, self._rng)
        group.evaluations = self.evaluations
        return group

    def refit(self) -> None:
        """Fit every kind of frame anew, and take the one of the kind that did best."""
        evidence, given = self._fitter.take_in(self.window), self._options.blocks
        frames = {"affine": Frame(self._fitter.affine)}
        promising = self._spread > _ROUND or self._best != "affine"
        if given and (bent := bent_frame(evidence, given)):
            frames = {"blocks": bent}
        elif given is None and promising and self._former and not self.is_falling():
            # A rotation takes long to fit, and is of no use where the coordinates do well.
            rotate = self._spread > POOR or self._best not in ("axes", "funnel")
            frames |= self._fitter.richer_frames(evidence, self.plan.frame, rotate)
        self._fits = {kind: with_law(one, *evidence[:2]) for kind, one in frames.items()}
        self._kind = self._best if self._best in frames else next(iter(frames))
        self._former, (frame, law) = self._better_plan(), self._fits[self._kind]
        y, fence = frame.locate(evidence.draws)[0], self.plan.fence
        outer = frame.points(_MARGIN * y[:: len(y) // 200 + 1])
        outer = outer[np.isfinite(outer).all(axis=1)]
        if max(self._gain, self._loss) > _CLEAR or heights(fence, outer).any():
            fence = self._fence(np.vstack([evidence.draws, outer]))
        most_steps = min(self.plan.most_steps * (1 if self.is_falling() else 2), _MOST_STEPS)
        # The new frame may allow far longer steps, and tuning shortens faster than it lengthens.
        step = max(self.plan.step_size, math.sqrt(self.plan.step_size * _FIRST_STEP))
        self.plan = Plan(
            frame,
            fence,
            law,
            self.plan.moves,
            self.plan.sigma,
            step,
            choose_duration(y),
            most_steps,
        )

    def finish(self) -> PlannedChains:
        """Return the chains with the best plan."""
        self.chains.adopt(self._sampling(self._better_plan()._replace(fence=self.plan.fence)))
        return self.chains

    def absorb(self, other: "Group") -> None:
        """Take in the chains of a group that has come as far."""
        self.chains, self._gain = self.chains.joined([other.chains]), math.inf
        self.evaluations += other.evaluations

    def _better_plan(self) -> Plan:
        return self._former if self._former and self._loss > _CLEAR else self.plan

    def _sampling(self, plan: Plan) -> Plan:
        if self._options.far or self._barrier:
            return plan._replace(moves=plan.moves._replace(radial=_FAR_RADIAL))
        return plan

    def _fence(self, draws: Array) -> Affine:
        target, affine = self._target, self._fitter.affine
        target.model.distance = affine.distance
        if self._options.far:
            return NO_FENCE
        target.fence, self._barrier = place_fence(target, affine, draws, self._rng)
        return target.fence
