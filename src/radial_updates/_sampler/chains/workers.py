"""A pool's workers, each of which is sent the model once and keeps it.

A pool offers nothing but ``map``, so we cannot address a worker or know that it is new. Instead a
task names the kernel that it needs, and comes back undone from a worker that does not have it.
"""

import copy
import math
import os
import platform
import time
import uuid
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pickle import PicklingError
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from radial_updates._errors import InputError
from radial_updates._sampler.chains.kernel import Kernel
from radial_updates._sampler.model.model import Model
from radial_updates._types import Array

Item = TypeVar("Item")
Result = TypeVar("Result")

#: A worker keeps the kernels of this many runs. Two runs can then share a pool at the same time,
#: while the data of a long series of runs do not pile up.
_KEPT_RUNS = 2
#: Warm-up has some hundred batches, so round trips of up to this many seconds go unnoticed.
_UNNOTICED_LATENCY = 0.01
#: The kernels that this process has been sent, with the one that was used last at the end.
_received: dict[str, Kernel] = {}


class Pool(Protocol):
    """An executor or process pool."""

    def map(self, function: Callable[[Any], Any], items: Iterable[Any], /) -> Iterable[Any]:
        """Return the function of each item, in order."""


@dataclass(frozen=True)
class _Parcel:
    """A kernel under a name. Threads share it, and another process gets the name alone."""

    name: str
    kernel: Kernel | None
    #: Whether another process gets the kernel too.
    enclosed: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, (self.name, self.kernel if self.enclosed else None)


def _unpack(name: str, sent: Kernel | None) -> _Parcel:
    """Return the parcel in a worker. A kernel that it has already is preferred, being compiled."""
    kernel = _received.pop(name, sent)
    if kernel is not None:
        _received[name] = kernel
        for old in list(_received)[:-_KEPT_RUNS]:
            _received.pop(old, None)
    # A pool may pass a task on through a further process, which must then enclose the kernel too.
    return _Parcel(name, kernel, enclosed=sent is not None)


class _Done(NamedTuple):
    result: Any
    seconds: float


class _Undone(NamedTuple):
    """The answer of a worker that lacks the kernel."""

    machine: str
    process: int


def _work(function: Callable[[Kernel, Any], Any], task: tuple[_Parcel, Any]) -> _Done | _Undone:
    parcel, item = task
    if parcel.kernel is None:
        return _Undone(platform.node(), os.getpid())
    began = time.perf_counter()
    result = function(parcel.kernel, item)
    return _Done(result, time.perf_counter() - began)


class Workers:
    """Runs functions of a kernel in a pool, in up to ``count`` tasks at a time."""

    def __init__(self, pool: Pool, count: int, kernel: Kernel) -> None:
        self.count = count
        self.kernel = kernel
        #: The seconds of work in all tasks of the last ``map``.
        self.seconds = 0.0
        self._pool = pool
        # Each run has a new name, since the user may have changed the model's data since the last.
        self._parcel = _Parcel(uuid.uuid4().hex, kernel)
        self._least_wait = math.inf

    @property
    def latency(self) -> float:
        """The seconds that a round trip adds to its longest task, or 0 before the first.

        It is the least so far, since the others include starting workers and waiting for them.
        """
        return self._least_wait if self._least_wait < math.inf else 0.0

    def map(self, function: Callable[[Any, Item], Result], items: Sequence[Item]) -> list[Result]:
        """Return ``function(kernel, item)`` for each item."""
        enclosed = replace(self._parcel, enclosed=True)
        done: dict[int, _Done] = {}
        lacking: set[_Undone] = set()
        while waiting := [index for index in range(len(items)) if index not in done]:
            # One copy for each worker that lacks it. Those tasks cannot fail, so the loop ends.
            parcels = [enclosed] * len(lacking) + [self._parcel] * (len(waiting) - len(lacking))
            tasks = [(parcel, items[index]) for parcel, index in zip(parcels, waiting, strict=True)]
            answers = dict(zip(waiting, self._send(function, tasks), strict=True))
            done |= {index: one for index, one in answers.items() if isinstance(one, _Done)}
            lacking = {one for one in answers.values() if isinstance(one, _Undone)}
        self.seconds = sum(one.seconds for one in done.values())
        return [done[index].result for index in range(len(items))]

    def _send(self, function: Any, tasks: list[tuple[_Parcel, Any]]) -> list[_Done | _Undone]:
        began = time.perf_counter()
        try:
            answers = list(self._pool.map(partial(_work, function), tasks))
        except (AttributeError, PicklingError) as error:
            # Which of these pickle raises depends on the object and on the version of Python.
            if not isinstance(error, PicklingError) and "local object" not in str(error):
                raise
            raise InputError(
                f"the pool cannot send a function to another process ({error}): "
                "define it at the top level of a module, not as a lambda or inside a function"
            ) from None
        longest = max((one.seconds for one in answers if isinstance(one, _Done)), default=0.0)
        self._least_wait = min(self._least_wait, time.perf_counter() - began - longest)
        return answers


class SharedModel(Model):
    """The model of the workers' kernel, with each batch shared out among two or more of them."""

    def __init__(self, workers: Workers) -> None:
        self._workers = workers
        self._model = workers.kernel.model
        self.has_gradient = self._model.has_gradient
        self.cost_of_both = self._model.cost_of_both
        #: The seconds that a row of the last shared batch took.
        self._row_seconds = math.inf

    def watching(self) -> np.errstate:
        return self._model.watching()

    def evaluate(self, points: Array, values: Array | None, gradients: Array | None) -> None:
        count = len(points)
        latency = self._workers.latency
        if count < 2 or latency > max(_UNNOTICED_LATENCY, count * self._row_seconds):
            return self._model.evaluate(points, values, gradients)
        shares = self._shares(count)
        arrays = (points, values, gradients)
        batches = [[None if one is None else one[rows].copy() for one in arrays] for rows in shares]
        for rows, filled in zip(shares, self.map(_filled, batches), strict=True):
            for whole, part in zip((values, gradients), filled, strict=True):
                if whole is not None:
                    whole[rows] = part
        self._row_seconds = self._workers.seconds / count

    def map(self, function: Callable[[Model, Item], Result], items: Sequence[Item]) -> list[Result]:
        """Return ``function(model, item)`` for each item, from the workers."""
        if len(items) < 2:
            return [function(self, item) for item in items]
        shares = [items[rows] for rows in self._shares(len(items))]
        results = self._workers.map(partial(_with_model, function), shares)
        return [result for share in results for result in share]

    def _shares(self, count: int) -> list[slice]:
        tasks = min(self._workers.count, count)
        return [slice(k * count // tasks, (k + 1) * count // tasks) for k in range(tasks)]


def _with_model(function: Any, kernel: Kernel, items: Sequence[Any]) -> list[Any]:
    model = copy.copy(kernel.model)  # Each thread needs its own flag for overflows.
    with model.watching():
        return [function(model, item) for item in items]


def _filled(model: Model, batch: Sequence[Any]) -> tuple[Array | None, Array | None]:
    points, values, gradients = batch
    model.evaluate(points, values, gradients)
    return values, gradients
