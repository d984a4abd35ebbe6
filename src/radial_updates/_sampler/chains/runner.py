"""Advance chains by blocks that are short enough for a progress bar and for Ctrl-C."""

import math
import os
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from tqdm import tqdm

from radial_updates._errors import InputError
from radial_updates._sampler.chains.chains import Chains, join
from radial_updates._sampler.chains.kernel import Kernel
from radial_updates._sampler.chains.target import Findings, Target
from radial_updates._sampler.chains.workers import Pool, SharedModel, Workers
from radial_updates._sampler.core.state import Draws
from radial_updates._sampler.model.model import Model

__all__ = ["Pool", "Runner", "running"]

#: Blocks grow until they take this long; it is about what Ctrl-C can lose.
_BLOCK_SECONDS = 0.1
#: The most random numbers in a block, so that they stay in the processor's cache.
_BLOCK_NUMBERS = 2**17
#: A block is at most this many times as long as the last, since a short one is poorly timed.
_BLOCK_GROWTH = 16
#: With a slow pool, a block lasts this many round trips instead, so that 80 % of it is work.
_BLOCK_LATENCIES = 5


class Runner:
    """Shares the chains out among workers, if there are any.

    Args:
        workers: The user's pool, or threads of our own.
        is_users: Whether it is the user's pool.
    """

    def __init__(self, workers: Workers | None, is_users: bool, bar: Any) -> None:
        self.bar = bar
        self._workers = workers
        self._is_users = is_users
        self._size = 1

    def target(self, model: Model, findings: Findings, deadline: float = math.inf) -> Target:
        """Return the model as warm-up's searches call it, with their batches in the user's pool.

        Threads of our own would gain nothing, since searches are Python and hold its lock.
        """
        workers = self._workers
        if workers and self._is_users and workers.count > 1 and model is workers.kernel.model:
            model = SharedModel(workers)
        return Target(model, findings, deadline=deadline)

    def blocks(
        self, kernel: Kernel, chains: Chains, steps: int, tuning: bool, deadline: float = math.inf
    ) -> Iterator[tuple[Chains, Draws]]:
        """Yield the chains as they are after each block, and its draws.

        The first block that ends after the deadline, a ``time.monotonic()``, is the last.
        """
        numbers = len(chains.members) * kernel.numbers_per_draw(chains.dim)
        # The moves of this kernel may be dearer than those of the last.
        self._size = max(self._size // _BLOCK_GROWTH, 1)
        workers = self._workers
        if workers:  # Compile here and once, not in every thread.
            kernel.advance(chains, 0, tuning)
            # Only a compiled model can tell that it has threads of its own.
            if not (self._is_users or kernel.allows_threads()):
                workers = None
        while steps > 0:
            began = time.perf_counter()
            size = min(self._size, steps)
            seconds = _BLOCK_SECONDS
            if workers:
                task = partial(_advance, _changes(workers.kernel, kernel), size, tuning)
                results = workers.map(task, _split(chains, workers.count))
                seconds = max(seconds, _BLOCK_LATENCIES * workers.latency)
            else:
                results = [_advance({}, size, tuning, kernel, chains)]
            parts, blocks = zip(*results, strict=True)
            chains = join(parts)
            seconds = min(seconds, deadline - time.monotonic())
            in_time = size * max(seconds, 0.0) / (time.perf_counter() - began + 1e-9)
            longest = min(in_time, _BLOCK_GROWTH * self._size, _BLOCK_NUMBERS / numbers)
            self._size = max(1, int(longest))
            steps -= size
            yield chains, Draws(*map(np.concatenate, zip(*blocks, strict=True)))
            if time.monotonic() > deadline:
                return


@contextmanager
def running(
    kernel: Kernel,
    chains: int,
    pool: Pool | None,
    steps: int,
    progress: bool,
    cores: int | None = None,
) -> Iterator[Runner]:
    """Yield a runner with the user's pool, or with threads if the model allows them."""
    if pool is not None and not hasattr(pool, "map"):
        raise InputError(f"pool must have a map method, like a ProcessPoolExecutor, not {pool!r}")
    is_users = pool is not None
    workers = min(chains, cores or chains)
    # A notebook's standard error is no terminal, but shows a bar all the same.
    watched = "ipykernel" in sys.modules or getattr(sys.stderr, "isatty", bool)()
    with ExitStack() as stack:
        if pool is None and kernel.allows_threads():
            workers = min(workers, _cores())
            pool = stack.enter_context(ThreadPoolExecutor(workers)) if workers > 1 else None
        bar = tqdm(desc="warm-up", total=steps, disable=not (progress and watched))
        shared = None if pool is None else Workers(pool, workers, kernel)
        yield Runner(shared, is_users, stack.enter_context(bar))


def _cores() -> int:
    """Return those that this process may use, which in a cluster's job are few of the node's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _split(chains: Chains, workers: int) -> list[Chains]:
    count = len(chains.members)
    if min(workers, count) == 1:
        return [chains]
    shares = np.array_split(range(count), min(workers, count))
    return [chains.take(rows.tolist()) for rows in shares]


def _changes(first: Kernel, kernel: Kernel) -> dict[str, Any]:
    """Return the fields in which a kernel differs from the run's first, which the workers have."""
    return {name: value for name, value in vars(kernel).items() if value is not vars(first)[name]}


def _advance(
    changes: dict[str, Any], steps: int, tuning: bool, first: Any, chains: Chains
) -> tuple[Chains, Draws]:
    kernel = replace(first, **changes) if changes else first
    return chains, kernel.advance(chains, steps, tuning)
