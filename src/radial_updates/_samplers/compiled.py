"""The engine that compiles the transition with JAX. Everything here runs in 64 bits."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np

from radial_updates._errors import InputError
from radial_updates._radial.substitutions import Substitution
from radial_updates._samplers.target import SQUARE_OVERFLOWS, Potential, Target
from radial_updates._samplers.walker import BATCH, NumpyEngine, Trace
from radial_updates._transition.affine import Affine, identity
from radial_updates._transition.fence import Fence
from radial_updates._transition.frame import Bend, Frame
from radial_updates._transition.funnel import no_funnel
from radial_updates._transition.move import move
from radial_updates._transition.plan import Noise, Outcome, Plan, State
from radial_updates._transition.traced import traced
from radial_updates._types import Array, Numeric

T = TypeVar("T")

#: Up to this d every frame is passed as a dense one. Above it a diagonal frame is worth keeping
#: cheap, and one that turns dense compiles once more.
_ALWAYS_DENSE = 128
_ROWS = 64


class Program:
    """A potential, compiled on its own and inside the transition."""

    xp = jnp

    def __init__(self, potential: Potential, substitution: Substitution, dim: int) -> None:
        self.substitution = substitution
        self.function = jax.jit(lambda x: _scalar(potential(x)))
        self._slope = jax.jit(jax.grad(self.function))
        try:
            with jax.enable_x64(True):
                self._slope.trace(np.zeros(dim))
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"JAX cannot compile and differentiate the potential for x of shape ({dim},): "
                f"{type(error).__name__}: {str(error).partition(chr(10))[0]} Write it with "
                "jax.numpy and without an `if` on values, or use radial_updates.sample"
            ) from error
        self._values = jax.jit(self._each)
        self._loops: dict[Any, Callable[..., Any]] = {}
        self._lock = threading.Lock()

    def call(self, x: Array) -> float:
        """Return V at one point, for the searches and checks that run in Python."""
        return self.call_many(x[None])[0]

    def call_many(self, points: Array) -> list[float]:
        """Return V at up to ``_ROWS`` points. A call from Python costs as much as a hundred."""
        rows = np.empty((_ROWS + 1, points.shape[1]))
        rows[-1], rows[: len(points)] = len(points), points
        with jax.enable_x64(True):
            return np.asarray(self._values(rows))[: len(points)].tolist()

    def _each(self, rows: Numeric) -> Numeric:
        def one(index: Numeric, values: Numeric) -> Numeric:
            return values.at[index].set(self.function(rows[index]))

        return jax.lax.fori_loop(0, rows[-1, 0].astype(int), one, jnp.zeros(_ROWS))

    def call_gradient(self, x: Array) -> Array:
        """Return the gradient at one point."""
        with jax.enable_x64(True):
            return np.asarray(self._slope(x))

    def run(
        self, plan: Plan, state: State, kinds: Numeric, noise: Noise, tune: bool
    ) -> tuple[State, Trace]:
        """Take up to ``BATCH`` moves in one call. Few large arrays are the cheapest to pass."""
        count, dim = noise.normal.shape
        settings = _Packing(given := (_complete(plan), state, count, tune))
        table = np.empty((BATCH, 1 + sum(np.size(part[0]) for part in noise)))
        table[:count] = np.column_stack([kinds, *noise])
        with self._lock, jax.enable_x64(True):
            if settings.tree not in self._loops:
                function = partial(self._moves, settings, _Packing((0, _first(noise))))
                lowered = jax.jit(function).lower(settings.pack(given), table)
                self._loops[settings.tree] = lowered.compile()
        with jax.enable_x64(True):
            end, rows = map(np.asarray, self._loops[settings.tree](settings.pack(given), table))
        x, values, outcomes, tried = np.split(rows[:count], [dim, dim + 1, -dim], axis=1)
        return _Packing(state).unpack(end), Trace(x, values[:, 0], outcomes, tried)

    def _moves(
        self, settings: "_Packing", row: "_Packing", packed: Array, table: Array
    ) -> tuple[Any, Any]:
        plan, start, count, tune = settings.unpack(packed)

        def one(index: Numeric, carried: tuple[State, Any]) -> tuple[State, Any]:
            kind, noise = row.unpack(table[index])
            state, outcome, tried = move(self, plan, carried[0], kind, noise, tune)
            record = jnp.hstack([state.point.x, state.point.value, *outcome, tried])
            return state, jax.lax.dynamic_update_index_in_dim(carried[1], record, index, 0)

        rows = jnp.zeros((BATCH, 2 * start.point.x.size + 1 + len(Outcome._fields)))
        end, rows = jax.lax.fori_loop(0, count, one, (start, rows))
        return jnp.hstack(jax.tree.leaves(end)), rows

    def potential(self, x: Array) -> Numeric:
        value, size = self.function(x), jnp.abs(x).max()
        ends = (value == math.inf) & (size < SQUARE_OVERFLOWS)
        return jnp.where(jnp.isfinite(value) & jnp.isfinite(size) | ends, value, math.nan)

    def gradient(self, x: Array) -> Numeric:
        slope = self._slope(x)
        return jnp.where(jnp.isfinite(slope).all(), slope, 0.0)

    def choose(self, condition: Numeric, yes: T, no: T) -> T:
        return jax.tree.map(partial(jnp.where, condition), yes, no)

    def switch(self, index: Numeric, branches: Sequence[Callable[[], T]]) -> T:
        return jax.lax.switch(jnp.asarray(index, jnp.int32), branches)

    def loop(self, going: Callable[[T], Numeric], step: Callable[[T], T], start: T) -> T:
        return jax.lax.while_loop(going, step, start)

    def totals(self, values: Array, labels: Numeric, count: int) -> Numeric:
        if count <= 32:  # a scatter costs more than these d^2 additions
            return jnp.where(jnp.arange(count)[:, None] == labels, values, 0.0).sum(axis=1)
        return jax.ops.segment_sum(values, labels, count)

    def formula(self, function: Callable[..., T], *arguments: Any) -> T:
        return traced(function, *arguments)


_cached = lru_cache(maxsize=4)(Program)


def compiled(potential: Potential, substitution: Substitution, dim: int) -> Program:
    """Return the program, from the last run if that had the same function."""
    if not callable(potential):
        raise InputError(f"potential must be a function x -> -ln p(x), not {potential!r}")
    try:
        hash(potential)
    except TypeError:
        return Program(potential, substitution, dim)
    return _cached(potential, substitution, dim)


class _Batched(Target):
    """A compiled potential, as the searches in Python see it."""

    def __init__(self, shared: Program) -> None:
        super().__init__(shared.call, shared.call_gradient)
        self._shared = shared

    def potentials(self, points: Array) -> Iterator[float]:
        for start in range(0, len(points), _ROWS):
            rows = points[start : start + _ROWS]
            self.evaluations += len(rows)
            yield from map(self._noted, self._shared.call_many(rows), rows)


class JaxEngine(NumpyEngine):
    """One chain's handle on the program that all share."""

    def __init__(self, shared: Program) -> None:
        super().__init__(_Batched(shared), shared.substitution)
        self._shared = shared

    def run(
        self, plan: Plan, state: State, kinds: Numeric, noise: Noise, tune: bool
    ) -> tuple[State, Trace]:
        state, trace = self._shared.run(plan, state, kinds, noise, tune)
        total = Outcome(*trace.outcomes.sum(axis=0, where=np.isfinite(trace.outcomes)))
        self.target.evaluations += int(total.evaluations)
        self.target.failures += int(total.failures)
        return state, trace


class _Packing:
    """Turns tuples of arrays that are shaped like an example into one vector, and back."""

    def __init__(self, example: Any) -> None:
        self._leaves, self.tree = jax.tree.flatten(example)

    def pack(self, value: Any) -> Array:
        return np.concatenate(jax.tree.leaves(value), axis=None, dtype=float)

    def unpack(self, vector: Numeric) -> Any:
        parts, start = [], 0
        for leaf in map(np.asarray, self._leaves):
            part = vector[start : start + leaf.size].reshape(leaf.shape)
            parts.append(part.astype(leaf.dtype))
            start += leaf.size
        return jax.tree.unflatten(self.tree, parts)


def _scalar(returned: Any) -> Numeric:
    if isinstance(returned, tuple | None) or jnp.size(returned) != 1 or jnp.iscomplexobj(returned):
        raise InputError(f"the potential must return one real number, not {returned!r}")
    return jnp.asarray(returned, float).reshape(())


def _first(noise: Noise) -> Noise:
    return Noise(*(part[0] for part in noise))


def _complete(plan: Plan) -> Plan:
    """Spell out the parts that a plan leaves away, so that all plans have one shape."""
    outer, bend, funnel = plan.frame
    dim = outer.centre.size
    zeros, ones = np.zeros(dim), np.ones(dim)
    bend = bend or Bend(identity(dim), zeros, zeros, np.arange(dim), ones)
    fence = plan.fence or Fence(zeros, math.inf * ones)
    if dim <= _ALWAYS_DENSE or any(
        matrix is not None for matrix in (outer.mixing, bend.inner.mixing, fence.unmixing)
    ):
        outer, bend = _dense(outer), bend._replace(inner=_dense(bend.inner))
        fence = Fence(*_dense(Affine(*fence)))
    return plan._replace(frame=Frame(outer, bend, funnel or no_funnel(dim)), fence=fence)


def _dense(affine: Affine) -> Affine:
    if affine.mixing is not None:
        return affine
    return affine._replace(mixing=np.eye(affine.centre.size))
