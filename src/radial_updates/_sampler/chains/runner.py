"""Advance chains by blocks that are short enough for a progress bar and for Ctrl-C."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import chain
from pickle import PicklingError
from typing import Any, Protocol

import numpy as np
from tqdm import tqdm

from radial_updates._errors import InputError
from radial_updates._sampler.chains.chains import Chains
from radial_updates._sampler.core.state import Draws

#: Blocks grow until they take this long; it is about what Ctrl-C can lose.
_BLOCK_SECONDS = 0.1
#: The most random numbers in a block, so that they stay in the processor's cache.
_BLOCK_NUMBERS = 2**17


class Pool(Protocol):
    """An executor or process pool."""

    def map(self, function: Callable[[Any], Any], items: Iterable[Any], /) -> Iterable[Any]:
        """Return the function of each item, in order."""


class Runner:
    """Shares the chains out among a pool's workers, if there is one."""

    def __init__(self, pool: Pool | None, workers: int, bar: Any) -> None:
        self._pool, self._workers, self.bar, self._size = pool, workers, bar, 1

    def blocks(self, groups: list[Any], steps: int, tuning: bool) -> Iterator[Draws]:
        """Yield draws of all chains, in the order of their numbers. ``groups`` is kept current."""
        order = np.argsort([member for group in groups for member in group.members])
        numbers = sum(len(one.members) * one.moves_per_draw() * (one.dim + 4) for one in groups)
        self._size = max(self._size // 16, 1)  # The moves may have become dearer.
        if self._pool:  # Compile here and once, not in every thread.
            groups[0].advance(0, tuning)
        while steps > 0:
            began, size = time.perf_counter(), min(self._size, steps)
            parts = [self._split(group) for group in groups]
            done = iter(self._map(partial(_advance, size, tuning), [*chain(*parts)]))
            results = [[next(done) for _ in part] for part in parts]
            groups[:] = [
                first.joined([one for one, _ in rest]) if rest else first
                for (first, _), *rest in results
            ]
            blocks = [block for result in results for _, block in result]
            fitting = size * _BLOCK_SECONDS / (time.perf_counter() - began + 1e-9)
            self._size = max(1, int(min(fitting, 16 * self._size, _BLOCK_NUMBERS / numbers)))
            steps -= size
            yield Draws(*(np.concatenate(one)[order] for one in zip(*blocks, strict=True)))

    def _split(self, group: Chains) -> list[Chains]:
        count = min(self._workers, len(group.members))
        if count == 1:
            return [group]
        return [
            group.take(rows.tolist()) for rows in np.array_split(range(len(group.members)), count)
        ]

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
def running(chains: Chains, pool: Pool | None, steps: int, progress: bool) -> Iterator[Runner]:
    """Yield a runner with the user's pool, or with threads if the model allows them."""
    if pool is not None and not hasattr(pool, "map"):
        raise InputError(f"pool must have a map method, like a ProcessPoolExecutor, not {pool!r}")
    workers = 1 if pool is None else len(chains.members)
    # A notebook's standard error is no terminal, but shows a bar all the same.
    watched = "ipykernel" in sys.modules or getattr(sys.stderr, "isatty", bool)()
    with ExitStack() as stack:
        if pool is None and chains.allows_threads():
            workers = min(len(chains.members), _cores())
            pool = stack.enter_context(ThreadPoolExecutor(workers)) if workers > 1 else None
        bar = tqdm(desc="warm-up", total=steps, disable=not (progress and watched))
        yield Runner(pool, workers, stack.enter_context(bar))


def _cores() -> int:
    """Return those that this process may use, which in a cluster's job are few of the node's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _advance(steps: int, tuning: bool, chains: Chains) -> tuple[Chains, Draws]:
    return chains, chains.advance(steps, tuning)
