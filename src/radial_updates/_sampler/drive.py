"""The course of every run: begin or go on, warm up, draw, judge the draws, and return a ``Run``."""

import math
import sys
import time
import traceback
import warnings
from contextlib import ExitStack
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import cast

import numpy as np

from radial_updates._sampler.chains.chains import Tally, tally
from radial_updates._sampler.chains.runner import Runner, running
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checkpoint import Checkpoint, opened, summary
from radial_updates._sampler.checks.diagnostics import diagnose
from radial_updates._sampler.checks.mixing import poor_series
from radial_updates._sampler.keeper import Keeper
from radial_updates._sampler.observe import observables
from radial_updates._sampler.options import Options
from radial_updates._sampler.run import Run
from radial_updates._sampler.run_state import RunState
from radial_updates._sampler.sampler import Sampler
from radial_updates._sampler.start import start_values
from radial_updates._types import Array

#: Without a checkpoint, warm-up gets this share of ``max_seconds``, as it does of Stan's steps.
_WARMUP_SHARE = 0.5
#: A window of warm-up may take this many times as long as the last: more steps, of dearer moves.
_NEXT_WINDOW = 2.0
#: Where observables are the result, fewer states than this are too few to be judged beside them.
_JUDGED_STATES = 200


def drive(sampler: Sampler, starts: Array, options: Options) -> Run:
    """Run a chain from each start."""
    began = time.monotonic() if options.began is None else options.began
    options = options.checked()
    chains, dim = starts.shape
    keeper = Keeper(
        (chains, options.draws, dim),
        options.thin,
        observables(options.observe, starts[0]),
        sampler.working_bytes(dim),
    )
    with ExitStack() as stack:
        checkpoint = _checkpoint(stack, sampler, starts, options, keeper)
        steps = options.warmup + options.draws
        runner = stack.enter_context(
            running(sampler.moves, chains, options.pool, steps, options.progress, options.cores)
        )
        course = _Course(sampler, runner, keeper, checkpoint, options, began)
        run = course.run(starts)
    for doubt in run.warnings:
        warnings.warn(doubt, stacklevel=_users_level())
    return run


def _checkpoint(
    stack: ExitStack, sampler: Sampler, starts: Array, options: Options, keeper: Keeper
) -> Checkpoint | None:
    if options.checkpoint is None:
        return None
    model = sampler.moves.model
    with model.watching():
        start_values(Target(model), starts)
        identity = {
            "sampler": type(sampler).__name__,
            "chains": starts.shape[0],
            "dimension": starts.shape[1],
            "seed": options.seed,
            "warmup": options.warmup,
            "thin": options.thin,
            "gradient": model.has_gradient,
            "starts (x0 or initvals)": summary(starts),
            **sampler.identity(starts),
        }
    folder = Path(options.checkpoint).expanduser()
    return stack.enter_context(opened(folder, identity, model, keeper))


class _Course:
    """One call, which may be one of several that a checkpoint joins into a run."""

    state: RunState

    def __init__(
        self,
        sampler: Sampler,
        runner: Runner,
        keeper: Keeper,
        checkpoint: Checkpoint | None,
        options: Options,
        began: float,
    ) -> None:
        self.sampler = sampler
        self.runner = runner
        self.keeper = keeper
        self.checkpoint = checkpoint
        self.options = options
        seconds = options.max_seconds or math.inf
        self.deadline = began + seconds
        self.warmup_deadline = math.inf if checkpoint else began + _WARMUP_SHARE * seconds
        self.doubts: list[str] = []
        #: The counts after the last block that was kept. An error leaves those of the chains ahead.
        self.counted = Tally(0, {}, 0, np.zeros((0, 2, 0)))

    def run(self, starts: Array) -> Run:
        """Return the run. Whatever stops it, the draws so far are not lost."""
        self._warm_up(starts)
        try:
            if not self.state.warmup_left:
                self._draw()
            self.runner.bar.close()
            self._judge()
        except (Exception, SystemExit) as error:
            if self.keeper.done > 0:
                self.doubts.append(f"Stopped by {error!r}: the draws were not checked.")
                vars(error)["run"] = self._result()
                error.add_note(
                    f"The first {self.keeper.done} draws are kept as this exception's `run`."
                )
            raise
        return self._result()

    def _warm_up(self, starts: Array) -> None:
        """Go as far as the time allows. With a checkpoint, every call does at least one stretch."""
        sampler = self.sampler
        saved = self.checkpoint.load() if self.checkpoint else None
        warmup = self.options.warmup
        if saved is None:
            seed = cast(int, self.options.seed)
            self.state = sampler.begin(self.runner, starts, warmup, seed, self.warmup_deadline)
            self._save()
        else:
            self.state = saved
            self.runner.bar.update(warmup - saved.warmup_left)
        needed = 0.0 if saved is None else -math.inf
        while self.state.warmup_left:
            began = time.monotonic()
            if self.checkpoint and began + needed > self.deadline:
                return
            with sampler.locating(self.state):
                self.state = sampler.warm_up(self.runner, self.state, self.warmup_deadline)
            self._save()
            needed = _NEXT_WINDOW * (time.monotonic() - began)
        if warmup and time.monotonic() > self.warmup_deadline:
            self.doubts.append(
                f"Time limit: warm-up was cut short at half of max_seconds="
                f"{self.options.max_seconds:g}. Raise that, or give a checkpoint."
            )

    def _draw(self) -> None:
        keeper = self.keeper
        bar = self.runner.bar
        bar.set_description("sampling")
        bar.update(self.options.warmup + keeper.done - bar.n)
        kernel = self.sampler.kernel(self.state)
        self.counted = tally(self.state.chains, kernel.names)
        left = keeper.wanted - keeper.done
        if not left:
            return
        try:
            with self.sampler.locating(self.state):
                for chains, block in self.runner.blocks(
                    kernel, self.state.chains, left, False, self.deadline
                ):
                    counted = tally(chains, kernel.names)
                    keeper.add(block)
                    self.counted = counted
                    self.state = replace(self.state, chains=chains)
                    if self.checkpoint:
                        self.checkpoint.save_if_due(self.state)
                    bar.update(block.values.shape[1])
        except KeyboardInterrupt:
            if keeper.done == 0:
                raise
            self.doubts.append(f"Interrupted: {self._progress()}.")
            return
        self._save()
        if keeper.done < keeper.wanted:
            advice = "Repeat the call to go on" if self.checkpoint else "Raise max_seconds for more"
            self.doubts.append(f"Time limit: {self._progress()}. {advice}.")

    def _progress(self) -> str:
        return f"the run holds the first {self.keeper.done} of {self.keeper.wanted} draws"

    def _save(self) -> None:
        if self.checkpoint:
            self.checkpoint.save(self.state)

    def _judge(self) -> None:
        if self.state.warmup_left:
            self.doubts.append(
                "Time limit: warm-up has not ended, so there are no draws yet. "
                "Repeat the call to go on."
            )
        elif defect := self.sampler.defect(self.state):
            self.doubts.insert(0, defect)
        else:
            try:
                self.doubts += self._checks()
            except KeyboardInterrupt:
                self.doubts.append("Interrupted: the draws were not checked.")

    def _checks(self) -> list[str]:
        sampler = self.sampler
        draws = self.keeper.states(since_last=False)
        series = self.keeper.observed()
        judge_states = (
            not series or self.keeper.thin == 1 or draws.values.shape[1] >= _JUDGED_STATES
        )
        if not judge_states:
            series = {
                f"the {sampler.wording.function}": self.keeper.so_far()["potential"],
                **series,
            }
        target = sampler.target(self.state)
        with target.model.watching(), sampler.locating(self.state):
            own = sampler.doubts(self.state, draws)
            found = diagnose(draws, target, self.counted, sampler.wording, own, judge_states)
            more = poor_series(series, sampler.wording) if series else []
        return list(dict.fromkeys([*found, *more]))

    def _result(self) -> Run:
        state = self.state
        draws = self.keeper.states(since_last=True)
        acceptance = dict(self.counted.acceptance)
        if "fresh" in acceptance:  # Where no other move turns the direction, these do.
            acceptance.setdefault("angular", acceptance["fresh"])
        return Run(
            draws=draws.points,
            potential=draws.values,
            evaluations=self.counted.evaluations,
            acceptance=acceptance,
            failures=self.counted.failures,
            warnings=tuple(self.doubts),
            diverging=draws.diverging,
            warmup_evaluations=state.warmup_evaluations + state.findings.evaluations,
            plan="" if state.warmup_left else self.sampler.describe(state, draws),
            observed=self.keeper.observed(),
            thin=self.keeper.thin,
        )


def _users_level() -> int:
    """Return the ``stacklevel`` of the first caller outside this package."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe(1)))
    inside = (frame.f_globals.get("__name__", "").startswith("radial_updates.") for frame in frames)
    return 1 + sum(takewhile(bool, inside))
