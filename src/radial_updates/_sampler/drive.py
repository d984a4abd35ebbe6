"""The course of every run: begin, warm up, draw, judge the draws, and return a ``Run``."""

import sys
import traceback
import warnings
from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from itertools import takewhile
from typing import Any

import numpy as np

from radial_updates._errors import InputError, whole_number
from radial_updates._sampler.chains.chains import Tally, tally
from radial_updates._sampler.chains.kernel import Kernel
from radial_updates._sampler.chains.runner import Runner, running
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.diagnostics import diagnose
from radial_updates._sampler.checks.wording import Wording
from radial_updates._sampler.core.state import Draws, empty_draws
from radial_updates._sampler.options import Options
from radial_updates._sampler.run import Run
from radial_updates._sampler.run_state import RunState
from radial_updates._types import Array


class Sampler(ABC):
    """What differs between ``sample`` and ``compose``. It keeps no state of its own."""

    wording: Wording

    @abstractmethod
    def begin(self, starts: Array, warmup: int, seed: Any) -> RunState:
        """Return the run before its first step."""

    @abstractmethod
    def warm_up(self, runner: Runner, state: RunState) -> RunState:
        """Return the run after one more stretch of warm-up."""

    @abstractmethod
    def kernel(self, state: RunState) -> Kernel:
        """Return the rule by which the chains draw."""

    def target(self, state: RunState) -> Target:
        """Return the target as the checks may call it."""
        return Target(self.kernel(state).model, state.findings)

    def locating(self, state: RunState) -> AbstractContextManager[None]:
        """Return a context that tells a user's exception how far from the bulk it was raised."""
        return nullcontext()

    def describe(self, state: RunState, draws: Draws) -> str:
        """Return the plan in words."""
        return ""

    def defect(self, state: RunState) -> str:
        """Return the warning that makes all others pointless, or "" if there is none."""
        return ""

    @abstractmethod
    def doubts(self, state: RunState, draws: Draws) -> list[str]:
        """Return the warnings that the common checks cannot know of."""


def generators(seed: int, count: int) -> list[np.random.Generator]:
    """Return one independent stream per chain; the first ones do not depend on ``count``."""
    return np.random.default_rng(seed).spawn(count)


def drive(sampler: Sampler, starts: Array, options: Options) -> Run:
    """Run a chain from each start."""
    options = options.checked()
    warmup = options.warmup
    kept = _allocate(len(starts), whole_number("draws", options.draws), starts.shape[1])
    state = sampler.begin(starts, warmup, options.seed)
    steps = warmup + kept.values.shape[1]
    kernel = sampler.kernel(state)
    with running(
        kernel, len(starts), options.pool, steps, options.progress, options.cores
    ) as runner:
        while state.warmup_left:
            with sampler.locating(state):
                state = sampler.warm_up(runner, state)
        runner.bar.set_description("sampling")
        runner.bar.update(warmup - runner.bar.n)
        return _draw(sampler, runner, state, kept)


def _allocate(chains: int, draws: int, dim: int) -> Draws:
    """Return the arrays that a run will fill, before it has cost anything."""
    try:
        return empty_draws(chains, draws, dim)
    except (MemoryError, ValueError):
        size = 8e-9 * chains * draws * (dim + 2)
        raise InputError(f"{chains} chains of {draws} draws need {size:.3g} GB of memory") from None


def _draw(sampler: Sampler, runner: Runner, state: RunState, kept: Draws) -> Run:
    """Fill the arrays with draws and judge them. Whatever stops that, those so far are not lost."""
    kernel = sampler.kernel(state)
    wanted = kept.values.shape[1]
    done = 0
    doubts: list[str] = []
    try:
        try:
            with sampler.locating(state):
                for chains, block in runner.blocks(kernel, state.chains, wanted, tuning=False):
                    for whole, part in zip(kept, block, strict=True):
                        whole[:, done : chains.steps] = part
                    counted = tally(chains, kernel.names)
                    done = chains.steps
                    runner.bar.update(block.values.shape[1])
        except KeyboardInterrupt:
            if done == 0:
                raise
            doubts.append(f"Interrupted: the run holds the first {done} of {wanted} draws.")
        runner.bar.close()
        doubts += _judge(sampler, state, _first(kept, done), counted)
    except Exception as error:
        if done > 0:
            doubts.append(f"Stopped by {error!r}: the draws were not checked.")
            vars(error)["run"] = _result(sampler, state, _first(kept, done), counted, doubts)
            error.add_note(f"The first {done} draws are kept as this exception's `run`.")
        raise
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=_users_level())
    return _result(sampler, state, _first(kept, done), counted, doubts)


def _first(draws: Draws, count: int) -> Draws:
    return Draws._make(part[:, :count] for part in draws)


def _judge(sampler: Sampler, state: RunState, draws: Draws, counted: Tally) -> list[str]:
    if defect := sampler.defect(state):
        return [defect]
    target = sampler.target(state)
    try:
        with target.model.watching(), sampler.locating(state):
            return diagnose(draws, target, counted, sampler.wording, sampler.doubts(state, draws))
    except KeyboardInterrupt:
        return ["Interrupted: the draws were not checked."]


def _result(
    sampler: Sampler, state: RunState, draws: Draws, counted: Tally, doubts: list[str]
) -> Run:
    acceptance = dict(counted.acceptance)
    if "fresh" in acceptance:  # Where no other move turns the direction, these do.
        acceptance.setdefault("angular", acceptance["fresh"])
    return Run(
        draws=draws.points,
        potential=draws.values,
        evaluations=counted.evaluations,
        acceptance=acceptance,
        failures=counted.failures,
        warnings=tuple(doubts),
        diverging=draws.diverging,
        warmup_evaluations=state.warmup_evaluations + state.findings.evaluations,
        plan=sampler.describe(state, draws),
    )


def _users_level() -> int:
    """Return the ``stacklevel`` of the first caller outside this package."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe(1)))
    inside = (frame.f_globals.get("__name__", "").startswith("radial_updates.") for frame in frames)
    return 1 + sum(takewhile(bool, inside))
