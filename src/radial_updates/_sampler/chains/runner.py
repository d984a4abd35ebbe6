"""Advance chains by blocks that are short enough for a progress bar and for Ctrl-C."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from pickle import PicklingError
from typing import Any, Protocol

import numpy as np
from tqdm import tqdm

from radial_updates._errors import InputError
from radial_updates._sampler.chains.chains import Chains, join
from radial_updates._sampler.chains.kernel import Kernel
from radial_updates._sampler.chains.target import Findings, Target
from radial_updates._sampler.core.state import Draws
from radial_updates._sampler.model.model import Model

#: Blocks grow until they take this long; it is about what Ctrl-C can lose.
_BLOCK_SECONDS = 0.1
#: The most random numbers in a block, so that they stay in the processor's cache.
_BLOCK_NUMBERS = 2**17
#: A block is at most this many times as long as the last, since a short one is poorly timed.
_BLOCK_GROWTH = 16


class Pool(Protocol):
    """An executor or process pool."""

    def map(self, function: Callable[[Any], Any], items: Iterable[Any], /) -> Iterable[Any]:
        """Return the function of each item, in order."""


class Runner:
    """Shares the chains out among a pool's workers, if there is one."""

    def __init__(self, pool: Pool | None, workers: int, bar: Any) -> None:
        self.bar = bar
        self._pool = pool
        self._workers = workers
        self._size = 1

    def target(self, model: Model, findings: Findings, deadline: float = math.inf) -> Target:
        """Return the model as warm-up's searches call it."""
        return Target(model, findings, deadline=deadline)

    def blocks(
        self, kernel: Kernel, chains: Chains, steps: int, tuning: bool, deadline: float = math.inf
    ) -> Iterator[tuple[Chains, Draws]]:
        """Yield the chains as they are after each block, and its draws.

        The first block that ends after the deadline, a ``time.monotonic()``, is the last.
        """
        numbers = len(chains.members) * kernel.moves_per_draw() * (chains.dim + 4)
        # The moves of this kernel may be dearer than those of the last.
        self._size = max(self._size // _BLOCK_GROWTH, 1)
        if self._pool:  # Compile here and once, not in every thread.
            kernel.advance(chains, 0, tuning)
        while steps > 0:
            began = time.perf_counter()
            size = min(self._size, steps)
            results = self._map(partial(_advance, kernel, size, tuning), self._split(chains))
            parts, blocks = zip(*results, strict=True)
            chains = join(parts)
            in_time = size * _BLOCK_SECONDS / (time.perf_counter() - began + 1e-9)
            longest = min(in_time, _BLOCK_GROWTH * self._size, _BLOCK_NUMBERS / numbers)
            self._size = max(1, int(longest))
            steps -= size
            yield chains, Draws(*map(np.concatenate, zip(*blocks, strict=True)))
            if time.monotonic() > deadline:
                return

    def _split(self, chains: Chains) -> list[Chains]:
        count = len(chains.members)
        if min(self._workers, count) == 1:
            return [chains]
        shares = np.array_split(range(count), min(self._workers, count))
        return [chains.take(rows.tolist()) for rows in shares]

    def _map(self, function: Callable[[Any], Any], items: list[Any]) -> list[Any]:
        try:
            return list((self._pool.map if self._pool else map)(function, items))
        except (AttributeError, PicklingError) as error:
            # Which of these pickle raises depends on the object and on the version of Python.
            if not isinstance(error, PicklingError) and "local object" not in str(error):
                raise
            raise InputError(
                f"the pool cannot send a function to another process ({error}): "
                "define it at the top level of a module, not as a lambda or inside a function"
            ) from None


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
    workers = 1 if pool is None else min(chains, cores or chains)
    # A notebook's standard error is no terminal, but shows a bar all the same.
    watched = "ipykernel" in sys.modules or getattr(sys.stderr, "isatty", bool)()
    with ExitStack() as stack:
        if pool is None and kernel.allows_threads():
            workers = min(chains, _cores(), cores or chains)
            pool = stack.enter_context(ThreadPoolExecutor(workers)) if workers > 1 else None
        bar = tqdm(desc="warm-up", total=steps, disable=not (progress and watched))
        yield Runner(pool, workers, stack.enter_context(bar))


def _cores() -> int:
    """Return those that this process may use, which in a cluster's job are few of the node's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _advance(kernel: Kernel, steps: int, tuning: bool, chains: Chains) -> tuple[Chains, Draws]:
    return chains, kernel.advance(chains, steps, tuning)
