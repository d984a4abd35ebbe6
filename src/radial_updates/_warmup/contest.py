"""Fit frames to a group's draws, try plans in them, and keep the one that mixes best."""

import math
from typing import NamedTuple

import numpy as np

from radial_updates._radial.step import default_sigma
from radial_updates._samplers.target import Target
from radial_updates._transition.affine import Affine
from radial_updates._transition.fence import Fence
from radial_updates._transition.frame import Frame
from radial_updates._transition.fresh import RadiusLaw
from radial_updates._transition.funnel import Funnel
from radial_updates._transition.plan import Moves, Plan
from radial_updates._types import Array
from radial_updates._warmup.blocks import Blocks, bent_frames
from radial_updates._warmup.ellipse import fit_ellipse, held_to_core
from radial_updates._warmup.funnels import find_funnel
from radial_updates._warmup.mixing import Yardstick
from radial_updates._warmup.rays import place_fence
from radial_updates._warmup.trials import Group, Trial
from radial_updates._warmup.weights import Fit, fit_fresh, foreseen_worth

#: In log-likelihood per draw: what a richer frame must gain to be tried, and how far behind the
#: best a frame may be to be tried with local moves, which cost the more the worse it fits.
_WORTHWHILE, _HOPELESS = 0.02, 0.3
#: Fresh draws need no local move beside them above this acceptance, and no local move can beat
#: this many effective draws per evaluation.
_RELIABLE, _UNBEATABLE = 0.45, 0.16
#: Funnels are looked for while fewer fresh draws are accepted, and with so many effective draws.
_WELL_FITTED, _FOR_FUNNELS = 0.65, 20
#: With this acceptance in an affine frame, no richer one is fitted.
_ROUND = 0.8
#: Slices compete with trajectories only if a step of them is worth this much.
_BRISK = 0.3
#: The fresh draws that measure their acceptance, and the most in one step.
_PILOT, _MOST_FRESH = 300, 12
#: The last plan is repeated until a draw is worth this much, within so many evaluations for each.
_WORTH, _MOST_EVALUATIONS = 0.5, 40
#: The same in warm-up, for a draw of each chain together.
_SHARED_WORTH = 0.45


class Options(NamedTuple):
    """What the user has settled."""

    gradient: bool
    #: Whether radial steps keep their whole reach: there is no fence, and more of them are taken.
    far: bool
    blocks: Blocks | None
    #: The acceptance that radial steps are tuned to.
    goal: float


class Contest:
    """The best plan of one group so far, and what its next round builds on."""

    def __init__(
        self,
        group: Group,
        ellipse: Affine,
        options: Options,
        scout: Target,
        rng: np.random.Generator,
    ) -> None:
        """Begin in the survey's frame, with a move of every kind. The scout serves all searches."""
        self.group, self._ellipse, self._options = group, ellipse, options
        self._scout, self._rng = scout, rng
        self._radial = 3 if options.far else 1
        self._funnel: Funnel | None = None
        #: The last trial of each local move in each kind of frame.
        self._last: dict[tuple[bool, ...], Trial] = {}
        dim = ellipse.centre.size
        moves = Moves(self._radial + 1, 1, int(dim > 1 and options.gradient), int(dim > 1))
        fence = self._fence(np.array([chain.x for chain in group.chains]))
        fresh, sizes = RadiusLaw(0.0, dim**-0.5, 0.0), (2 * default_sigma(dim), 0.5 * dim**-0.5)
        self._best = Trial(Plan(Frame(ellipse), fence, fresh, moves, *sizes, options.goal))

    def advance(self, end: int, new_fence: bool) -> None:
        """Hold a round, and follow its winner until the group has taken ``end`` steps."""
        yardstick = None
        if self.group.steps > 0:
            draws, values = self.group.recent()
            fitted, yardstick = fit_ellipse(self._ellipse, draws), Yardstick(draws, values)
            self._ellipse = held_to_core(self._ellipse, fitted, draws, self._scout.potential)
            plan = self._best.plan._replace(repeats=1)
            plan = plan._replace(fence=self._fence(draws)) if new_fence else plan
            if fits := self._fits(draws, values, yardstick.effective(draws)):
                self._best = self._choose(plan, fits, end, yardstick)
        # The next fit needs effective draws, and few chains or a poor plan give too few.
        plan = self._best.repeated(_SHARED_WORTH / len(self.group.members), _MOST_EVALUATIONS / 2)
        self._best = self.group.follow(plan, end - self.group.steps, yardstick)

    def settle(self) -> Plan:
        """Leave the chains with the plan that they are to sample with."""
        return self.group.follow(self._best.repeated(_WORTH, _MOST_EVALUATIONS), 0).plan

    def _fence(self, draws: Array) -> Fence | None:
        self._scout.bulk, far = self._ellipse, self._options.far
        fence = None if far else place_fence(self._scout, self._ellipse, draws, self._rng)
        for target in (self._scout, *(chain.target for chain in self.group.chains)):
            target.bulk, target.fence = self._ellipse, fence
        return fence

    def _fits(self, draws: Array, values: Array, effective: float) -> list[Fit]:
        """Return the frames that are worth a trial, each richer and more likely than the last."""
        # A frame also gains by fitting the noise in each coordinate's centre and width.
        given, worthwhile = self._options.blocks, _WORTHWHILE + 1.5 * draws.shape[1] / effective
        suffices = self._best.plan.frame.bend is None and self._best.acceptance > _ROUND
        bent = (
            []
            if given == [] or (given is None and suffices)
            else bent_frames(draws, effective, given)
        )
        frames = bent if given and bent else [Frame(self._ellipse), *bent]
        if given is None and self._best.acceptance < _WELL_FITTED and effective > _FOR_FUNNELS:
            self._funnel = find_funnel(self._scout, draws, values, self._rng) or self._funnel
        if self._funnel is not None:
            bent = bent_frames(self._funnel.undo(draws)[0], effective, [])
            frames += [frame._replace(funnel=self._funnel) for frame in bent]
        fits: list[Fit] = []
        for fit in (fit_fresh(frame, draws, values) for frame in frames):
            needed = (
                fits[-1].misfit() - (_WORTHWHILE if fits[1:] else worthwhile) if fits else math.inf
            )
            if -math.inf < fit.misfit() < needed:
                fits.append(fit)
        return fits

    def _choose(self, plan: Plan, fits: list[Fit], end: int, yardstick: Yardstick) -> Trial:
        """Try fresh draws in each frame, and local moves beside them unless they are not needed."""
        group, on_a_line, trials, pilots = self.group, self._ellipse.centre.size == 1, [], []
        steps = min((end - group.steps) // (4 * len(fits)), _PILOT // 3 // len(group.members) + 1)
        for fit in fits:
            plan = plan._replace(frame=fit.frame, fresh=fit.law, moves=Moves(self._radial, 3))
            pilot = group.follow(plan, steps, yardstick)
            if pilot.acceptance > _RELIABLE or on_a_line:
                count = _fresh_count(pilot.acceptance)
                worth = foreseen_worth(fit, yardstick.tails, pilot.acceptance, count)
                # Only a local move frees a chain from a rare trap. It takes a fresh draw's place.
                slices = int(fit.has_traps() and not on_a_line)
                moves = Moves(self._radial, max(count - slices, 1), slices=slices)
                trials.append(
                    Trial(
                        pilot.plan._replace(moves=moves),
                        worth,
                        self._radial + count,
                        pilot.acceptance,
                    )
                )
            pilots.append(pilot)
        promising = [
            pilot
            for fit, pilot in zip(fits, pilots, strict=True)
            if fit.misfit() < fits[-1].misfit() + _HOPELESS
            or pilot.acceptance >= pilots[-1].acceptance
        ]
        if not on_a_line and all(trial.rate() < _UNBEATABLE for trial in trials):
            kinds = (False, True) if self._options.gradient else (False,)
            steps = (end - group.steps) // (2 * len(promising) * len(kinds))
            for pilot in promising:
                local = [self._local(pilot, flies, steps, yardstick) for flies in kinds]
                # Slow slices are a random walk, whose tails are far slower than a trial shows.
                trials += local[1:] if local[0].worth < min(_BRISK, local[-1].worth) else local
        return max(trials, key=Trial.rate)

    def _local(self, pilot: Trial, flies: bool, steps: int, yardstick: Yardstick) -> Trial:
        """Try trajectories or slices, with fresh draws in proportion to their cost."""
        plan = pilot.plan
        key = plan.frame.bend is None, plan.frame.funnel is None, flies
        last = self._last.get(key, Trial(plan))
        cost = max(last.evaluations - last.plan.moves.fresh - self._radial, 2)
        count = int(min(cost * pilot.acceptance + 0.3, _fresh_count(pilot.acceptance)))
        # A gradient does not see walls. A slice step, which shrinks until it is inside, does.
        moves = Moves(self._radial, count, *((1, int(last.blocked > 0.2)) if flies else (0, 2)))
        plan = plan._replace(moves=moves, step_size=max(last.plan.step_size, plan.step_size))
        self._last[key] = self.group.follow(plan, steps, yardstick)
        return self._last[key]


def _fresh_count(acceptance: float) -> int:
    """Return how many fresh draws it takes for about one to be accepted."""
    return round(min(1.15 / max(acceptance, 1e-3), _MOST_FRESH))
