"""Warm-up for the chains of one region: fit frames to their draws, try plans, and keep the best.

The measure is effective draws per evaluation. Every plan is exact, so the draws of all trials
serve the next fit.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radial_updates._samplers.driver import Block, Runner
from radial_updates._samplers.radial import default_sigma
from radial_updates._samplers.target import Target
from radial_updates._samplers.walker import Walker
from radial_updates._transition.affine import Affine
from radial_updates._transition.fence import Fence
from radial_updates._transition.frame import Frame
from radial_updates._transition.fresh import RadiusLaw
from radial_updates._transition.plan import Moves, Plan
from radial_updates._types import Array
from radial_updates._warmup.blocks import Blocks, bent_frames
from radial_updates._warmup.ellipse import fit_ellipse
from radial_updates._warmup.mixing import Yardstick
from radial_updates._warmup.rays import place_fence
from radial_updates._warmup.weights import Fit, fit_fresh, foreseen_worth

#: The shares of warm-up after which the frames are fitted anew, to the later 70 % of its draws.
_FITS, _FORGOTTEN = (0.015, 0.04, 0.1, 0.22, 0.42, 0.72), 0.3
_FEWEST_STEPS, _FEWEST_DRAWS, _MOST_DRAWS = 8, 20, 4000
#: In log-likelihood per draw: what a bend must gain to be tried, and how far behind the best a
#: frame may be to be tried with local moves, which cost the more the worse it fits.
_WORTHWHILE, _HOPELESS = 0.02, 0.3
#: Fresh draws need no local move beside them above this acceptance, and no local move can beat
#: this many effective draws per evaluation.
_RELIABLE, _UNBEATABLE = 0.45, 0.16
_MOST_FRESH = 12
#: A trial misses the rare slow excursions, which hurt a random walk most.
_SLICE_HANDICAP = 0.7
#: A plan is repeated until a draw is worth this much, within so many evaluations for each.
_WORTH, _MOST_EVALUATIONS = 0.5, 40


class Options(NamedTuple):
    """What the user has settled."""

    gradient: bool
    #: Whether radial steps keep their whole reach: there is no fence, and more of them are taken.
    far: bool
    blocks: Blocks | None
    #: The acceptance that radial steps are tuned to.
    goal: float


class Trial(NamedTuple):
    """A plan with its tuned steps, and what it did in a step."""

    plan: Plan
    worth: float = 0.3
    evaluations: float = 1.0
    #: The share of the fresh draws that were accepted, and of the trajectories that hit a wall.
    acceptance: float = 0.0
    blocked: float = 0.0

    def rate(self) -> float:
        """Return the effective draws per evaluation."""
        moves = self.plan.moves
        slices_alone = moves.slices and not moves.trajectories
        return self.worth / self.evaluations * (_SLICE_HANDICAP if slices_alone else 1.0)


class Contest:
    """The warm-up of chains that share their draws and their plan."""

    def __init__(
        self,
        runner: Runner,
        members: Sequence[int],
        options: Options,
        target: Target,
        rng: np.random.Generator,
    ) -> None:
        self._runner, self._members, self._options = runner, members, options
        self._target, self._rng = target, rng
        self._radial = 3 if options.far else 1
        self._history: list[Block] = []
        self._steps = 0
        #: The last trial of each kind of local move, in frames with and without a bend.
        self._last: dict[tuple[bool, str], Trial] = {}
        self.evaluations = 0

    def run(self, ellipse: Affine, steps: int) -> Plan:
        """Take that many steps from the survey's frame, and leave the chains with the best plan."""
        dim, chains = ellipse.centre.size, self._chains()
        moves = Moves(self._radial + 1, 1, int(dim > 1 and self._options.gradient), int(dim > 1))
        fence = self._fence(ellipse, np.array([chain.x for chain in chains]))
        unit = 1 / math.sqrt(dim)
        sizes = 2 * default_sigma(dim), 0.5 * unit, self._options.goal
        fewest = max(_FEWEST_STEPS, _FEWEST_DRAWS / len(chains))
        ends = [int(share * steps) for share in _FITS if share * steps >= fewest] + [steps]
        best = self._try(
            Plan(Frame(ellipse), fence, RadiusLaw(0.0, unit, 0.0), moves, *sizes), ends[0]
        )
        for index, end in enumerate(ends[1:]):
            draws, values = self.recent()
            ellipse = fit_ellipse(ellipse, draws)
            fits = self._fits(ellipse, draws, values, len(draws) * max(best.worth, 0.1))
            # The fence does not depend on the frame, so every other one will do.
            fence = self._fence(ellipse, draws) if (len(ends) - index) % 2 == 0 else fence
            plan = best.plan._replace(fence=fence)
            yardstick = Yardstick(draws, values)
            length = max((end - self._steps) // (3 * len(fits) + 1), 1)
            best = self._choose(plan, fits, length, yardstick) if fits else best
            best = self._try(best.plan, end - self._steps, yardstick) if end > self._steps else best
        repeats = min(
            math.ceil(_WORTH / max(best.worth, 1e-3)), _MOST_EVALUATIONS / best.evaluations
        )
        plan = best.plan._replace(repeats=max(int(repeats), 1))
        for chain in self._chains():
            chain.adopt(plan)
        return plan

    def recent(self) -> tuple[Array, Array]:
        """Return the later draws so far, chain by chain, and their V."""
        start = int(_FORGOTTEN * self._steps)
        stride = (self._steps - start) * len(self._members) // (_MOST_DRAWS + 100) + 1
        points, values, _ = (
            np.concatenate(part, axis=1)[:, start::stride]
            for part in zip(*self._history, strict=True)
        )
        return points.reshape(-1, points.shape[-1]), values.ravel()

    def _fence(self, ellipse: Affine, draws: Array) -> Fence | None:
        self._target.bulk = ellipse
        for chain in self._chains():
            chain.target.bulk = ellipse
        return None if self._options.far else place_fence(self._target, ellipse, draws, self._rng)

    def _fits(self, ellipse: Affine, draws: Array, values: Array, effective: float) -> list[Fit]:
        """Return the frames that are worth a trial, each richer and more likely than the last."""
        given = self._options.blocks
        bent = [] if given == [] else bent_frames(draws, effective, given)
        fits: list[Fit] = []
        for frame in bent if given and bent else [Frame(ellipse), *bent]:
            fit = fit_fresh(frame, draws, values)
            needed = fits[-1].log_weights.mean() - _WORTHWHILE if fits else math.inf
            if -math.inf < fit.log_weights.mean() < needed:
                fits.append(fit)
        return fits

    def _choose(self, plan: Plan, fits: list[Fit], length: int, yardstick: Yardstick) -> Trial:
        """Try fresh draws in each frame, and local moves beside them unless they are not needed."""
        dim, trials, promising = plan.frame.outer.centre.size, [], []
        for fit in fits:
            plan = plan._replace(frame=fit.frame, fresh=fit.law, moves=Moves(self._radial, 2))
            trial = self._try(plan, length, yardstick)
            if trial.acceptance > _RELIABLE or dim == 1:
                # About one is accepted for each radial step.
                count = round(min(1.15 / max(trial.acceptance, 1e-3), _MOST_FRESH))
                worth = foreseen_worth(fit, yardstick.tails, trial.acceptance, count)
                moves = Moves(self._radial, count)
                trials.append(Trial(trial.plan._replace(moves=moves), worth, sum(moves)))
            if fit.log_weights.mean() < fits[-1].log_weights.mean() + _HOPELESS:
                promising.append(trial)
        if dim > 1 and all(trial.rate() < _UNBEATABLE for trial in trials):
            kinds = ["slices", "trajectories"] if self._options.gradient else ["slices"]
            trials += [
                self._local(one, kind, length, yardstick) for one in promising for kind in kinds
            ]
        return max(trials, key=Trial.rate)

    def _local(self, fresh: Trial, kind: str, length: int, yardstick: Yardstick) -> Trial:
        """Try a local move, with fresh draws in proportion to its cost and their acceptance."""
        key = fresh.plan.frame.bend is None, kind
        last = self._last.get(key, Trial(fresh.plan, evaluations=6.0))
        cost = last.evaluations - last.plan.moves.fresh - self._radial
        count = int(np.clip(cost * fresh.acceptance + 0.3, 0, _MOST_FRESH))
        # A gradient does not see walls. A slice step, which shrinks until it is inside, does.
        local = (0, 2) if kind == "slices" else (1, int(last.blocked > 0.2))
        plan = fresh.plan._replace(
            moves=Moves(self._radial, count, *local), step_size=last.plan.step_size
        )
        self._last[key] = self._try(plan, length, yardstick)
        return self._last[key]

    def _try(self, plan: Plan, steps: int, yardstick: Yardstick | None = None) -> Trial:
        """Follow a plan for some steps, tuning its step sizes."""
        if steps == 0:
            return Trial(plan, _WORTH)
        for chain in self._chains():
            chain.forget()
            chain.adopt(plan)
        block = self._runner.tune(self._members, steps)
        self._history.append(block)
        self._steps += steps
        chains, count = self._chains(), block.values.size
        evaluations = sum(chain.target.evaluations for chain in chains)
        self.evaluations += evaluations
        accepted = sum((chain.accepted for chain in chains), Counter[str]())
        sizes = [(chain.state.sigma.size, chain.state.step_size.size) for chain in chains]
        sigma, step_size = np.exp(np.log(sizes).mean(axis=0)).tolist()
        trial = Trial(
            plan._replace(sigma=sigma, step_size=step_size),
            _WORTH if yardstick is None else yardstick.worth(block.points, block.values),
            max(evaluations / count, 1.0),
            accepted["fresh"] / count / max(plan.moves.fresh, 1),
            sum(chain.blocked for chain in chains) / count,
        )
        return trial

    def _chains(self) -> list[Walker]:
        return [self._runner.chains[member] for member in self._members]
