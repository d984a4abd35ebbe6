"""Run chains side by side, in blocks, and collect their draws."""

import time
import warnings
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pickle import PicklingError
from typing import Any, Protocol

import numpy as np
from tqdm import tqdm

from radial_updates._errors import InputError, whole_number
from radial_updates._samplers.diagnostics import Tally, diagnose
from radial_updates._samplers.run import Run
from radial_updates._samplers.target import Target
from radial_updates._types import Array

#: Blocks grow until they take this long; it is about what Ctrl-C can lose.
_BLOCK_SECONDS = 0.1
#: How many failed proposals a chain keeps, for the check that they cut off no mass.
_KEPT_FAILURES = 8


class Pool(Protocol):
    """An executor or process pool."""

    def map(self, function: Callable[[Any], Any], items: Iterable[Any], /) -> Iterable[Any]:
        """Return the function of each item, in order."""


class Chain:
    """A chain that owns its random numbers and its tuning, and so can resume in any process."""

    def __init__(self, target: Target, x: Array, rng: np.random.Generator) -> None:
        self.target = target
        self.rng = rng
        self.x = x
        with target.watching():
            self.value = target.potential(x)
        self.forget()

    def step(self, tune: bool) -> None:
        """Move ``x`` and ``value`` to the next draw, and tune the updates if asked to."""
        raise NotImplementedError

    def accepts(self, update: str, probability: float) -> bool:
        """Decide on a proposal, and keep count."""
        accepted = self.rng.random() < probability
        self.proposed[update] += 1
        self.accepted[update] += accepted
        if self.target.last_failure is not None:
            self.failed_moves.append((self.x, self.target.last_failure))
            self.target.last_failure = None
        return accepted

    def forget(self) -> None:
        """Start all counts anew."""
        self.target.evaluations = self.target.failures = 0
        self.target.last_failure = None
        self.proposed: Counter[str] = Counter()
        self.accepted: Counter[str] = Counter()
        self.failed_moves: deque[tuple[Array, Array]] = deque(maxlen=_KEPT_FAILURES)


def generators(seed: int | np.random.Generator | None, count: int) -> list[np.random.Generator]:
    """Return one independent stream per chain; the first ones do not depend on ``count``."""
    try:
        return np.random.default_rng(seed).spawn(count)
    except (TypeError, ValueError):
        raise InputError(
            f"seed must be a whole number of at least 0 or a np.random.Generator, not {seed!r}"
        ) from None


def drive(
    chains: Sequence[Chain],
    draws: int,
    warmup: int,
    pool: Pool | None,
    progress: bool,
    known_doubts: Sequence[str] = (),
) -> Run:
    """Warm the chains up, freeze their tuning, sample, and judge the result."""
    chains, draws = list(chains), whole_number("draws", draws)
    if pool is not None and not hasattr(pool, "map"):
        raise InputError(f"pool must have a map method, like a ProcessPoolExecutor, not {pool!r}")
    points, values = _storage(len(chains), draws, chains[0].x.size)
    done, doubts = 0, list(known_doubts)
    # tqdm takes disable=None to mean "unless on a terminal".
    with tqdm(desc="warm-up", total=warmup + draws, disable=None if progress else True) as bar:
        for block, _ in _blocks(chains, warmup, True, pool):
            bar.update(block.shape[1])
        for chain in chains:
            chain.forget()
        bar.set_description("sampling")
        try:
            for block, block_values in _blocks(chains, draws, False, pool):
                stop = done + block.shape[1]
                points[:, done:stop], values[:, done:stop] = block, block_values
                done, tally = stop, _tally(chains)
                bar.update(block.shape[1])
        except KeyboardInterrupt:
            if done == 0:
                raise
            doubts.append(f"Interrupted: the run holds the first {done} of {draws} draws.")
    points, values = points[:, :done], values[:, :done]
    try:
        doubts += diagnose(points, values, chains[0].target, tally)
    except KeyboardInterrupt:
        doubts.append("Interrupted: the draws were not checked.")
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=3)
    return Run(points, values, tally.evaluations, tally.acceptance, tally.failures, tuple(doubts))


def _storage(chains: int, draws: int, dim: int) -> tuple[Array, Array]:
    try:
        return np.empty((chains, draws, dim)), np.empty((chains, draws))
    except (MemoryError, ValueError):
        size = 8e-9 * chains * draws * (dim + 1)
        raise InputError(f"{chains} chains of {draws} draws need {size:.3g} GB of memory") from None


def _blocks(
    chains: list[Chain], steps: int, tune: bool, pool: Pool | None
) -> Iterator[tuple[Array, Array]]:
    """Advance all chains by equal blocks, and yield the points and potentials of each block."""
    size = 1
    while steps > 0:
        began = time.perf_counter()
        advance = partial(_advance, steps=min(size, steps), tune=tune)
        results = map(advance, chains) if pool is None else _pooled(pool, advance, chains)
        chains[:], points, values = zip(*results, strict=True)
        yield np.array(points), np.array(values)
        steps -= size
        if time.perf_counter() - began < _BLOCK_SECONDS:
            size *= 2


def _pooled(pool: Pool, function: Callable[[Chain], Any], chains: list[Chain]) -> list[Any]:
    try:
        return list(pool.map(function, chains))
    except (AttributeError, PicklingError) as error:
        # Which of these pickle raises depends on the object and on the version of Python.
        if not isinstance(error, PicklingError) and "local object" not in str(error):
            raise
        raise InputError(
            f"the pool cannot send a function to another process ({error}): "
            "define it at the top level of a module, not as a lambda or inside a function"
        ) from None


def _advance(chain: Chain, steps: int, tune: bool) -> tuple[Chain, Array, Array]:
    points, values = np.empty((steps, chain.x.size)), np.empty(steps)
    with chain.target.watching():
        for index in range(steps):
            chain.step(tune)
            points[index], values[index] = chain.x, chain.value
    return chain, points, values


def _tally(chains: list[Chain]) -> Tally:
    rates = {
        update: sum(chain.accepted[update] / chain.proposed[update] for chain in chains)
        for update in chains[0].proposed
    }
    return Tally(
        evaluations=sum(chain.target.evaluations for chain in chains),
        acceptance={update: float(rate / len(chains)) for update, rate in rates.items()},
        failures=sum(chain.target.failures for chain in chains),
        failed_moves=[move for chain in chains for move in chain.failed_moves],
    )
