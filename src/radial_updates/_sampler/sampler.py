"""What differs between ``sample`` and ``compose``, as the course of a run sees it."""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from radial_updates._sampler.chains.kernel import Kernel
from radial_updates._sampler.chains.runner import Runner
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.wording import Wording
from radial_updates._sampler.core.state import Draws
from radial_updates._sampler.run_state import RunState
from radial_updates._types import Array


class Sampler(ABC):
    """It keeps no state of its own. A deadline is a ``time.monotonic()`` that ends warm-up."""

    wording: Wording
    #: The kernel as it is before warm-up.
    moves: Kernel

    @abstractmethod
    def identity(self, starts: Array) -> dict[str, Any]:
        """Return the settings that a run must keep to go on from a checkpoint, as JSON values."""

    def working_bytes(self, dim: int) -> int:
        """Return about how much memory warm-up needs."""
        return 0

    @abstractmethod
    def begin(
        self, runner: Runner, starts: Array, warmup: int, seed: int, deadline: float
    ) -> RunState:
        """Return the run before its first step."""

    @abstractmethod
    def warm_up(self, runner: Runner, state: RunState, deadline: float) -> RunState:
        """Return the run after one more stretch of warm-up."""

    def kernel(self, state: RunState) -> Kernel:
        """Return the rule by which the chains draw."""
        return self.moves

    def target(self, state: RunState) -> Target:
        """Return the target as the checks may call it."""
        return Target(self.moves.model, state.findings)

    def locating(self, state: RunState) -> AbstractContextManager[None]:
        """Return a context that tells a user's exception how far from the bulk it was raised."""
        return nullcontext()

    @abstractmethod
    def describe(self, state: RunState, draws: Draws) -> str:
        """Return the plan in words."""

    def defect(self, state: RunState) -> str:
        """Return the warning that makes all others pointless, or "" if there is none."""
        return ""

    @abstractmethod
    def doubts(self, state: RunState, draws: Draws) -> list[str]:
        """Return the warnings that the common checks cannot know of."""


def generators(seed: int, count: int) -> list[np.random.Generator]:
    """Return one independent stream per chain; the first ones do not depend on ``count``."""
    return np.random.default_rng(seed).spawn(count)
