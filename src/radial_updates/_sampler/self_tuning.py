"""The sampler behind ``sample`` and the entries: it runs the chains between warm-up's steps."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from radial_updates._sampler.chains.chains import Chains, join, tally
from radial_updates._sampler.chains.planned import PlannedKernel, adopt
from radial_updates._sampler.chains.runner import Runner
from radial_updates._sampler.chains.target import Findings, OutOfTime, Target
from radial_updates._sampler.checks.defects import defect_warning
from radial_updates._sampler.checks.gradient import check_gradient
from radial_updates._sampler.checks.seams import seams
from radial_updates._sampler.checks.wording import Wording
from radial_updates._sampler.core.cells import scores
from radial_updates._sampler.core.state import Draws
from radial_updates._sampler.model.faults import locating
from radial_updates._sampler.report.modes import mode_doubts
from radial_updates._sampler.report.plan import describe
from radial_updates._sampler.run_state import RunState
from radial_updates._sampler.sampler import Sampler, generators
from radial_updates._sampler.start import start_values
from radial_updates._sampler.warmup.first_state import OUT_OF_TIME, begin, given_up, hurried
from radial_updates._sampler.warmup.fits.evidence import Memory
from radial_updates._sampler.warmup.modes.search import Search
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._sampler.warmup.state import Decision, WarmupState
from radial_updates._sampler.warmup.step import final_plans, next_window, step
from radial_updates._sampler.warmup.window import Window, kept_draws, run_window
from radial_updates._types import Array

_LOG = logging.getLogger("radial_updates.warmup")
#: The fits hold up to this many arrays of the size of a window at once; 24 were measured.
_WINDOW_COPIES = 30


@dataclass(frozen=True)
class SelfTuning(Sampler):
    """Warm-up learns a plan for each region, and the chains then follow it."""

    #: The kernel, as yet without plans.
    moves: PlannedKernel
    settings: Settings
    wording: Wording
    #: Whether a person wrote the gradient, so that it needs a check.
    by_hand: bool
    #: Returns a further random start, where the starts are ours to draw.
    draw_start: Callable[[], Array] | None = None

    def identity(self, starts: Array) -> dict[str, Any]:
        blocks = self.settings.blocks
        return {
            "blocks": None if blocks is None else [list(block) for block in blocks],
            "substitution": None if self.settings.fenced else self.moves.substitution.name,
            "proposal": self.moves.proposal,
        }

    def working_bytes(self, dim: int) -> int:
        return _WINDOW_COPIES * 8 * dim * kept_draws(dim, self.settings.windows)

    def begin(
        self, runner: Runner, starts: Array, warmup: int, seed: int, deadline: float
    ) -> RunState:
        findings = Findings()
        target = runner.target(self.moves.model, findings, math.inf)
        timed = runner.target(self.moves.model, findings, deadline)
        rng, *streams = generators(seed, len(starts) + 1)
        with target.model.watching():
            values = start_values(target, starts)
            search = Search(timed, self.settings, rng, len(starts))
            try:
                search.run(starts, self.draw_start)
            except OutOfTime:
                learnt = hurried(self.settings, search, starts, target, rng)
            else:
                learnt = self._first_state(search, starts, warmup, target, rng)
        chains = self.moves.start(starts, values, streams)
        return self._run_state(chains, findings, 0, learnt)

    def _first_state(
        self, search: Search, starts: Array, warmup: int, target: Target, rng: np.random.Generator
    ) -> WarmupState:
        if search.defect is not None:
            return given_up(self.settings, search.defect, starts, target, rng)
        if self.by_hand and target.model.has_gradient:
            check_gradient(target, search.basins[0].survey.x, search.basins[0].ellipse, rng)
        return begin(self.settings, search, len(starts), warmup, target, rng)

    def warm_up(self, runner: Runner, state: RunState, deadline: float) -> RunState:
        """Run a window in each mode, and let ``step`` decide what follows."""
        learnt = _learnt(state)
        model = self.moves.model
        steps, plans = next_window(self.settings, learnt, model.has_gradient)
        chains = state.chains
        spent = state.warmup_evaluations
        windows: list[Window | None] = []
        with model.watching():
            for mode, plan in zip(learnt.modes, plans, strict=True):
                window = None
                if plan is not None:
                    chains.state.now.x[:] = mode.places
                    chains.state.now.at["value"] = mode.values
                    adopt(chains, plan)
                    kernel = replace(self.moves, plans=[plan])
                    chains, window = run_window(
                        runner, kernel, chains, steps, self.settings.windows, deadline
                    )
                    spent += tally(chains, kernel.names).evaluations
                windows.append(window)
            learnt, decision = self._step(runner, state, windows, deadline)
        _LOG.info("%s", decision)
        runner.bar.update(decision.steps)
        return self._run_state(chains, state.findings, spent, learnt)

    def _step(
        self, runner: Runner, state: RunState, windows: list[Window | None], deadline: float
    ) -> tuple[WarmupState, Decision]:
        """Take the usual step if there is time for it, and else one that ends warm-up."""
        learnt = _learnt(state)
        model = self.moves.model
        if time.monotonic() < deadline:
            with suppress(OutOfTime):
                timed = runner.target(model, state.findings, deadline)
                return step(self.settings, learnt, windows, timed)
        last = replace(learnt, left=next(window.steps for window in windows if window))
        target = runner.target(model, state.findings, math.inf)
        learnt, decision = step(self.settings, last, windows, target)
        return replace(learnt, ending=OUT_OF_TIME), replace(decision, ending=OUT_OF_TIME)

    def _run_state(
        self, chains: Chains, findings: Findings, spent: int, learnt: WarmupState
    ) -> RunState:
        if not learnt.left:
            chains = self._ready(chains, learnt)
            # The draws that fits were to build on would only make every checkpoint larger.
            modes = []
            for mode in learnt.modes:
                region = replace(mode.region, memory=Memory(mode.region.memory.ellipse), fits={})
                modes.append(replace(mode, region=region))
            learnt = replace(learnt, modes=tuple(modes))
        return RunState(chains, findings, learnt.left, spent, learnt)

    def _ready(self, chains: Chains, learnt: WarmupState) -> Chains:
        """Return the chains, each in the mode that its start led to, or else in the heaviest."""
        plans = final_plans(self.settings, learnt)
        parts = []
        for row in range(len(chains.members)):
            home = next((mode for mode in learnt.modes if row in mode.starts), learnt.modes[0])
            alone = chains.take([row])
            alone.state.now.x[:] = home.places[row]
            alone.state.now.at["value"] = home.values[row]
            adopt(alone, plans[scores(plans[0].cells, alone.state.now.x).argmax()])
            parts.append(alone)
        return join(parts)

    def kernel(self, state: RunState) -> PlannedKernel:
        return replace(self.moves, plans=final_plans(self.settings, _learnt(state)))

    def target(self, state: RunState) -> Target:
        return super().target(state).within(*(plan.fence for plan in self.kernel(state).plans))

    def locating(self, state: RunState) -> AbstractContextManager[None]:
        ellipses = [mode.region.memory.ellipse for mode in _learnt(state).modes]
        return locating(lambda x: min(ellipse.distance(x) for ellipse in ellipses))

    def describe(self, state: RunState, draws: Draws) -> str:
        with np.errstate(all="ignore"):
            return describe(_learnt(state), self.kernel(state).plans, draws, self.wording)

    def defect(self, state: RunState) -> str:
        defect = _learnt(state).defect
        return "" if defect is None else defect_warning(*defect, self.wording)

    def doubts(self, state: RunState, draws: Draws) -> list[str]:
        if not draws.values.size:
            return []
        target = self.target(state)
        regions = mode_doubts(_learnt(state), draws, target, self.wording, self.settings)
        return [
            *regions,
            *seams(draws.points, target, self.wording.names),
        ]


def _learnt(state: RunState) -> WarmupState:
    assert state.learnt is not None
    return state.learnt
