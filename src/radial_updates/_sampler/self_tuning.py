"""The sampler behind ``sample`` and the entries: it runs the chains between warm-up's steps."""

import logging
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from radial_updates._sampler.chains.chains import Chains, join, tally
from radial_updates._sampler.chains.planned import PlannedKernel, adopt
from radial_updates._sampler.chains.runner import Runner
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.gradient import check_gradient
from radial_updates._sampler.checks.seams import seams
from radial_updates._sampler.core.state import Draws
from radial_updates._sampler.drive import Sampler, generators
from radial_updates._sampler.model.faults import locating
from radial_updates._sampler.run_state import RunState
from radial_updates._sampler.start import start_values
from radial_updates._sampler.warmup.regions import other_regions
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._sampler.warmup.state import WarmupState
from radial_updates._sampler.warmup.step import begin, final_plans, next_window, step
from radial_updates._sampler.warmup.survey.survey import survey_all
from radial_updates._sampler.warmup.window import run_window
from radial_updates._sampler.warmup.words import describe
from radial_updates._types import Array

_LOG = logging.getLogger("radial_updates.warmup")


@dataclass(frozen=True)
class SelfTuning(Sampler):
    """Warm-up learns a plan for each region, and the chains then follow it."""

    #: The kernel, as yet without plans.
    moves: PlannedKernel
    settings: Settings
    names: Sequence[str]
    #: x -> the text by which warnings name that point.
    shown: Callable[[Array], str]
    #: Whether a person wrote the gradient, so that it needs a check.
    by_hand: bool

    def begin(self, starts: Array, warmup: int, seed: Any) -> RunState:
        target = Target(self.moves.model)
        rng, *streams = generators(seed, len(starts) + 1)
        with target.model.watching():
            start_values(target, starts)
            surveys = survey_all(target, starts, streams, self.settings.survey)
            if self.by_hand and target.model.has_gradient:
                check_gradient(target, surveys[0].x, surveys[0].frame, rng)
            x = np.array([one.x for one in surveys])
            chains = self.moves.start(x, target.potentials(x), streams)
            learnt = begin(self.settings, surveys, warmup, target, rng)
        if not warmup:
            chains = self._ready(chains, learnt)
        return RunState(chains, target.findings, warmup, learnt=learnt)

    def warm_up(self, runner: Runner, state: RunState) -> RunState:
        """Run a window in each region, and let ``step`` decide what follows."""
        learnt = _learnt(state)
        target = Target(self.moves.model, state.findings)
        steps, plans = next_window(self.settings, learnt, target.model.has_gradient)
        parts = []
        windows = []
        with target.model.watching():
            for region, plan in zip(learnt.regions, plans, strict=True):
                part = state.chains.take(region.chains)
                if region.restart is not None:
                    part.state.now.x[:] = region.restart
                    part.state.now.at["value"] = target.potential(region.restart)
                adopt(part, plan)
                kernel = replace(self.moves, plans=[plan])
                part, window = run_window(runner, kernel, part, steps, self.settings.windows)
                parts.append(part)
                windows.append(window)
            learnt, decision = step(self.settings, learnt, windows, target)
        _LOG.info("%s", decision)
        runner.bar.update(steps)
        chains = join(parts)
        spent = state.warmup_evaluations + tally(chains, self.moves.names).evaluations
        if not learnt.left:
            chains = self._ready(chains, learnt)
        return RunState(chains, state.findings, learnt.left, spent, learnt)

    def _ready(self, chains: Chains, learnt: WarmupState) -> Chains:
        """Return the chains, each with the plan that it is to sample with."""
        parts = [chains.take(region.chains) for region in learnt.regions]
        for mode, plan in enumerate(final_plans(self.settings, learnt)):
            adopt(parts[mode], plan, mode)
        return join(parts)

    def kernel(self, state: RunState) -> PlannedKernel:
        return replace(self.moves, plans=final_plans(self.settings, _learnt(state)))

    def target(self, state: RunState) -> Target:
        return super().target(state).within(*(plan.fence for plan in self.kernel(state).plans))

    def locating(self, state: RunState) -> AbstractContextManager[None]:
        ellipses = [region.memory.ellipse for region in _learnt(state).regions]
        return locating(lambda x: min(ellipse.distance(x) for ellipse in ellipses))

    def describe(self, state: RunState, draws: Draws) -> str:
        return describe(_learnt(state), self.kernel(state).plans, draws, self.names)

    def doubts(self, state: RunState, draws: Draws) -> list[str]:
        target = self.target(state)
        regions = other_regions(draws, target, self.names, self.shown, self.settings)
        return [*regions, *seams(draws.points.reshape(-1, len(self.names)), target, self.names)]


def _learnt(state: RunState) -> WarmupState:
    assert state.learnt is not None
    return state.learnt
