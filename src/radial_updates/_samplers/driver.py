"""Run chains side by side, in blocks, and collect their draws."""

import sys
import time
import traceback
import warnings
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import takewhile
from pickle import PicklingError
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from radial_updates._errors import InputError, whole_number
from radial_updates._samplers.diagnostics import Tally, diagnose
from radial_updates._samplers.names import checked_names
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


class Block(NamedTuple):
    """Successive draws, with a first axis for the chain if they are of several."""

    points: Array
    values: Array
    diverging: NDArray[np.bool_]

    def first(self, count: int) -> "Block":
        """Return the first draws of each chain."""
        return Block(self.points[:, :count], self.values[:, :count], self.diverging[:, :count])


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

    def advance(self, steps: int, tune: bool) -> Block:
        """Return the next draws."""
        block = Block(np.empty((steps, self.x.size)), np.empty(steps), np.zeros(steps, bool))
        with self.target.watching():
            for index in range(steps):
                self.step(tune)
                block.points[index], block.values[index] = self.x, self.value
        return block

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


class Findings(NamedTuple):
    """What warm-up tells the run."""

    evaluations: int
    #: The draws -> the plan in words, and the reasons for doubt that need warm-up's knowledge.
    words: Callable[[Block], str] = lambda block: ""
    doubts: Callable[[Block], list[str]] = lambda block: []


class Runner:
    """Advances chains by blocks that are short enough for a progress bar and for Ctrl-C."""

    def __init__(self, chains: Sequence[Chain], pool: Pool | None, bar: Any) -> None:
        if pool is not None and not hasattr(pool, "map"):
            raise InputError(
                f"pool must have a map method, like a ProcessPoolExecutor, not {pool!r}"
            )
        #: A pool of processes returns copies, which then replace the chains here.
        self.chains: list[Any] = list(chains)
        self._pool, self._bar, self._size, self._taken = pool, bar, 1, 0

    def blocks(self, members: Sequence[int], steps: int, tune: bool) -> Iterator[Block]:
        """Advance some of the chains by equal blocks."""
        self._size = self._size if tune else 1
        while steps > 0:
            began, size = time.perf_counter(), min(self._size, steps)
            chains = [self.chains[member] for member in members]
            moved, blocks = zip(*self.map(partial(_advance, size, tune), chains), strict=True)
            for member, chain in zip(members, moved, strict=True):
                self.chains[member] = chain
            steps, self._taken = steps - size, self._taken + size * len(members)
            fitting = size * _BLOCK_SECONDS / (time.perf_counter() - began + 1e-9)
            self._size = max(1, min(int(fitting), 4 * self._size, 10_000))
            yield Block(*map(np.array, zip(*blocks, strict=True)))
            self._bar.update(self._taken // len(self.chains) - self._bar.n)

    def tune(self, members: Sequence[int], steps: int) -> Block:
        """Return the draws of that many steps of warm-up, at least one."""
        parts = zip(*self.blocks(members, steps, True), strict=True)
        return Block(*(np.concatenate(part, axis=1) for part in parts))

    def map(self, function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        """Return the function of each item, by the pool if there is one."""
        if self._pool is None:
            return list(map(function, items))
        try:
            return list(self._pool.map(function, items))
        except (AttributeError, PicklingError) as error:
            # Which of these pickle raises depends on the object and on the version of Python.
            if not isinstance(error, PicklingError) and "local object" not in str(error):
                raise
            raise InputError(
                f"the pool cannot send a function to another process ({error}): "
                "define it at the top level of a module, not as a lambda or inside a function"
            ) from None


def tune_steps(runner: Runner, steps: int) -> Findings:
    """The warm-up of chains that tune themselves."""
    for _ in runner.blocks(range(len(runner.chains)), steps, True):
        pass
    return Findings(evaluations=_tally(runner.chains).evaluations)


def drive(
    chains: Sequence[Chain],
    draws: int,
    warmup: int,
    pool: Pool | None,
    progress: bool,
    known_doubts: Sequence[str] = (),
    warm_up: Callable[[Runner, int], Findings] = tune_steps,
    names: Sequence[str] | None = None,
) -> Run:
    """Warm the chains up, freeze their tuning, sample, and judge the result."""
    draws, dim = whole_number("draws", draws), chains[0].x.size
    stored, done, doubts = _storage(len(chains), draws, dim), 0, list(known_doubts)

    def result() -> Run:
        block, rates = stored.first(done), dict(tally.acceptance)
        if "fresh" in rates:  # Where no other move turns the direction, these do.
            rates.setdefault("angular", rates["fresh"])
        return Run(
            block.points,
            block.values,
            tally.evaluations,
            rates,
            tally.failures,
            tuple(doubts),
            block.diverging,
            found.evaluations,
            found.words(block),
        )

    def rescue(error: Any) -> None:
        if done > 0:
            doubts.append(f"Stopped by {error!r}: the draws were not checked.")
            error.run = result()
            error.add_note(f"The first {done} draws are kept as this exception's `run`.")

    # tqdm takes disable=None to mean "unless on a terminal".
    with tqdm(desc="warm-up", total=warmup + draws, disable=None if progress else True) as bar:
        runner = Runner(chains, pool, bar)
        found = warm_up(runner, warmup)
        for chain in runner.chains:
            chain.forget()
        bar.set_description("sampling")
        try:
            for block in runner.blocks(range(len(chains)), draws, False):
                stop = done + block.values.shape[1]
                for whole, part in zip(stored, block, strict=True):
                    whole[:, done:stop] = part
                done, tally = stop, _tally(runner.chains)
        except KeyboardInterrupt:
            if done == 0:
                raise
            doubts.append(f"Interrupted: the run holds the first {done} of {draws} draws.")
        except Exception as error:
            rescue(error)
            raise
    block, target = stored.first(done), runner.chains[0].target
    try:
        doubts += diagnose(*block, target, tally, checked_names(names, dim), found.doubts(block))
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


def _storage(chains: int, draws: int, dim: int) -> Block:
    try:
        shape = chains, draws
        return Block(np.empty((*shape, dim)), np.empty(shape), np.empty(shape, bool))
    except (MemoryError, ValueError):
        size = 8e-9 * chains * draws * (dim + 1)
        raise InputError(f"{chains} chains of {draws} draws need {size:.3g} GB of memory") from None


def _advance(steps: int, tune: bool, chain: Chain) -> tuple[Chain, Block]:
    return chain, chain.advance(steps, tune)


def _tally(chains: list[Chain]) -> Tally:
    proposed = sum((chain.proposed for chain in chains), Counter[str]())
    accepted = sum((chain.accepted for chain in chains), Counter[str]())
    return Tally(
        evaluations=sum(chain.target.evaluations for chain in chains),
        acceptance={update: float(accepted[update] / proposed[update]) for update in proposed},
        failures=sum(chain.target.failures for chain in chains),
        failed_moves=[move for chain in chains for move in chain.failed_moves],
    )
