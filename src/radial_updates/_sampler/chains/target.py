"""A model as the searches and checks in Python see it: counted, and safe to call anywhere."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.chains.workers import Item, Result, SharedModel
from radial_updates._sampler.core.affine import Affine
from radial_updates._sampler.core.cells import ONE_CELL, Cells, scores
from radial_updates._sampler.core.fence import NO_FENCE, heights
from radial_updates._sampler.model.model import Model
from radial_updates._types import Array

_SINGLE = float(np.finfo(np.float32).eps)
_DOUBLE = float(np.finfo(np.float64).eps)
#: A number of single precision has this many binary digits.
_SINGLE_DIGITS = 24


class OutOfTime(BaseException):
    """Ends a search at the time limit. It is no ``Exception``, which searches may swallow."""


@dataclass
class Findings:
    """What the calls of a target have shown so far."""

    evaluations: int = 0
    #: The relative precision of V: single, until a value has shown more digits than that.
    precision: float = _SINGLE
    #: Whether V has had two values. One alone, such as 1e6, says nothing of the precision.
    varied: bool = False
    #: The least V, and where it was.
    lowest: float = math.inf
    lowest_at: Array = field(default_factory=lambda: np.zeros(0))

    def add(self, other: "Findings") -> None:
        """Take in what other calls have shown."""
        self.evaluations += other.evaluations
        self.precision = min(self.precision, other.precision)
        self.varied = self.varied or other.varied
        if other.lowest < self.lowest:
            self.lowest = other.lowest
            self.lowest_at = other.lowest_at


@dataclass(frozen=True)
class Target:
    """Evaluates V and its gradient, inside ``with target.model.watching():``.

    V is finite, or +inf both outside the support and where it cannot be computed.
    """

    model: Model
    findings: Findings = field(default_factory=Findings)
    #: Checks and searches keep within one of these.
    fences: Sequence[Affine] = (NO_FENCE,)
    #: ``potentials`` takes V to be +inf outside the cell of this mode.
    cells: Cells = ONE_CELL
    mode: int = 0
    #: After this ``time.monotonic()``, a call raises ``OutOfTime``.
    deadline: float = math.inf

    @property
    def precision(self) -> float:
        """The relative precision of V."""
        return self.findings.precision

    def within(self, *fences: Affine) -> "Target":
        """Return the same target with these fences. Its calls add to the same findings."""
        return replace(self, fences=fences)

    def in_cell(self, cells: Cells, mode: int) -> "Target":
        """Return the same target with one mode alone, so that rays do not find the others."""
        return replace(self, cells=cells, mode=mode)

    def potential(self, x: Array) -> float:
        """Return V(x)."""
        # The first test is the quick one, but it fails where x^2 overflows.
        if not (math.isfinite(x.dot(x)) or np.isfinite(x).all()):
            return math.inf
        found = np.empty(1)
        self._evaluate(x[None], found, None)
        self.findings.evaluations += 1
        return self._noted(float(found[0]), x)

    def potentials(self, points: Array) -> Array:
        """Return V at each row, from one call."""
        finite = np.isfinite(points).all(axis=1)
        if self.cells.log_volumes.size:
            finite &= scores(self.cells, points).argmax(axis=1) == self.mode
        values = np.full(len(points), np.inf)
        found = np.empty(int(finite.sum()))
        if found.size:
            self._evaluate(points[finite], found, None)
            self.findings.evaluations += found.size
            values[finite] = np.where(np.isfinite(found), found, np.inf)
            self._noted(float(values.min()), points[values.argmin()])
        return values

    def gradients(self, points: Array) -> Array:
        """Return dV/dx at each row, which may not be finite."""
        gradients = np.full(points.shape, np.nan)
        if np.isfinite(points).all():
            self._evaluate(np.array(points, order="C"), None, gradients)
            self.findings.evaluations += len(points)
        return gradients

    def potentials_and_gradients(self, points: Array) -> tuple[Array, Array]:
        """Return V and dV/dx at each row, which must be finite, from one call."""
        values = np.empty(len(points))
        gradients = np.full(points.shape, np.nan)
        self._evaluate(np.array(points, order="C"), values, gradients)
        self.findings.evaluations += self.model.cost_of_both * len(points)
        return np.where(np.isfinite(values), values, np.inf), gradients

    def side_by_side(
        self, search: Callable[["Target", Item], Result], items: Sequence[Item]
    ) -> list[Result]:
        """Return ``search(target, item)`` for each item, from the pool if there is one.

        No search sees the findings of another, so the results are the same without a pool. A
        search may get a copy of its item, and must be a function that pickle can send.
        """
        # The workers have the model. Their monotonic clocks may be those of other machines.
        bare = replace(self, model=Model())
        task = partial(_search, search, bare, time.time() + self.deadline - time.monotonic())
        if isinstance(self.model, SharedModel):
            outcomes = self.model.map(task, items)
        else:
            outcomes = [task(self.model, item) for item in items]
        for _, findings in outcomes:
            self.findings.add(findings)
        if any(isinstance(result, OutOfTime) for result, _ in outcomes):
            raise OutOfTime
        return [result for result, _ in outcomes]

    def is_fenced_off(self, points: Array) -> NDArray[np.bool_]:
        """Tell which rows lie beyond all the mass, where a call might hang or fail."""
        return np.logical_and.reduce([heights(fence, points) > 0 for fence in self.fences])

    def _evaluate(self, points: Array, values: Array | None, gradients: Array | None) -> None:
        if time.monotonic() > self.deadline:
            raise OutOfTime
        self.model.evaluate(points, values, gradients)

    def _noted(self, value: float, x: Array) -> float:
        if not math.isfinite(value):
            return math.inf
        findings = self.findings
        if findings.precision == _SINGLE:
            if (math.frexp(value)[0] * 2**_SINGLE_DIGITS) % 1:
                findings.precision = _DOUBLE
            if findings.lowest < math.inf and value != findings.lowest:
                findings.varied = True
        if value < findings.lowest:
            findings.lowest = value
            findings.lowest_at = x.copy()
        return value


def _search(
    search: Callable[[Target, Any], Any], bare: Target, until: float, model: Model, item: Any
) -> tuple[Any, Findings]:
    """Run a search until this ``time.time()``, and return its result and its own findings."""
    findings = replace(bare.findings, evaluations=0)
    deadline = time.monotonic() + until - time.time()
    try:
        result = search(replace(bare, model=model, findings=findings, deadline=deadline), item)
    except OutOfTime as late:  # If this were raised, some pools would lose the worker and hang.
        result = late
    return result, findings
