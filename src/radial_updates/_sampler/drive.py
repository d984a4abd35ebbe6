"""Draw with chains that are warmed up, judge the draws, and return a ``Run``."""

import sys
import traceback
import warnings
from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from radial_updates._errors import InputError, whole_number
from radial_updates._sampler.chains.chains import Chains, tally
from radial_updates._sampler.chains.runner import Runner
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.diagnostics import diagnose
from radial_updates._sampler.core.state import Draws, empty_draws
from radial_updates._sampler.run import Run


class Ready(NamedTuple):
    """Chains that are warmed up, in groups that step together, and what warm-up tells the run."""

    groups: Sequence[Chains]
    evaluations: int
    #: The draws -> the plan in words, and the reasons for doubt that need warm-up's knowledge.
    words: Callable[[Draws], str] = lambda draws: ""
    doubts: Callable[[Draws], list[str]] = lambda draws: []


def generators(seed: int | np.random.Generator | None, count: int) -> list[np.random.Generator]:
    """Return one independent stream per chain; the first ones do not depend on ``count``."""
    try:
        return np.random.default_rng(seed).spawn(count)
    except (TypeError, ValueError):
        raise InputError(
            f"seed must be a whole number of at least 0 or a np.random.Generator, not {seed!r}"
        ) from None


def room_for(chains: int, draws: int, dim: int) -> Draws:
    """Return the arrays that a run will fill, before it has cost anything."""
    draws = whole_number("draws", draws)
    try:
        return empty_draws(chains, draws, dim)
    except (MemoryError, ValueError):
        size = 8e-9 * chains * draws * (dim + 2)
        raise InputError(f"{chains} chains of {draws} draws need {size:.3g} GB of memory") from None


def drive(runner: Runner, ready: Ready, room: Draws, target: Target, names: Sequence[str]) -> Run:
    """Fill the room with draws. Whatever stops that, those so far are not lost."""
    groups, wanted, done, doubts = list(ready.groups), room.values.shape[1], 0, list[str]()

    def result() -> Run:
        rates = dict(counted.acceptance)
        if "fresh" in rates:  # Where no other move turns the direction, these do.
            rates.setdefault("angular", rates["fresh"])
        return Run(
            draws.points,
            draws.values,
            counted.evaluations,
            rates,
            counted.failures,
            tuple(doubts),
            draws.diverging,
            ready.evaluations + target.evaluations,
            ready.words(draws),
        )

    def rescue(error: Any) -> None:
        if done > 0:
            doubts.append(f"Stopped by {error!r}: the draws were not checked.")
            error.run = result()
            error.add_note(f"The first {done} draws are kept as this exception's `run`.")

    for group in groups:
        group.forget()
    runner.bar.set_description("sampling")
    runner.bar.update((runner.bar.total or 0) - wanted - runner.bar.n)
    try:
        for block in runner.blocks(groups, wanted, tuning=False):
            stop = done + block.values.shape[1]
            for whole, part in zip(room, block, strict=True):
                whole[:, done:stop] = part
            draws, counted, done = Draws._make(one[:, :stop] for one in room), tally(groups), stop
            runner.bar.update(block.values.shape[1])
    except KeyboardInterrupt:
        if done == 0:
            raise
        doubts.append(f"Interrupted: the run holds the first {done} of {wanted} draws.")
    except Exception as error:
        rescue(error)
        raise
    runner.bar.close()
    try:
        with target.model.watching():
            doubts += diagnose(draws, target, counted, names, ready.doubts(draws))
    except KeyboardInterrupt:
        doubts.append("Interrupted: the draws were not checked.")
    except Exception as error:
        rescue(error)
        raise
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=_users_level())
    return result()


def _users_level() -> int:
    """Return the ``stacklevel`` of the first caller outside this package."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe(1)))
    inside = (frame.f_globals.get("__name__", "").startswith("radial_updates.") for frame in frames)
    return 1 + sum(takewhile(bool, inside))
