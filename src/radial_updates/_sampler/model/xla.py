"""Functions that are written in JAX, as small compiled programs that evaluate rows of points."""

import gc
import hashlib
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from radial_updates._errors import InputError
from radial_updates._sampler.model.model import Model
from radial_updates._types import Array

#: The programs of about one run, by their text, which holds their data too.
_PROGRAMS: dict[bytes, Any] = {}
_KEPT = 4
#: The most rows in a call, and about the most numbers: all are cleared, even if few are used.
_ROWS, _NUMBERS = 128, 2**12
#: The work for one point, in operations and bytes, from which it pays to compile V without its
#: gradient, and from which it pays to run chains in threads.
_DEAR, _VERY_DEAR = 1e5, 1e6


class JaxModel(Model):
    """A potential with its gradient by autodiff, or without one if JAX cannot form it."""

    def __init__(self, potential: Callable[[Any], Any], dim: int, wide: bool = True) -> None:
        def alone(x: Any) -> Any:
            return _scalar(potential(x))

        both = None
        with suppress(Exception):
            both = Rows(lambda x: [jnp.hstack(jax.value_and_grad(alone)(x))], dim, dim, wide)
        if both and both.work() < _DEAR:
            self._alone = both
        else:
            self._alone = Rows(lambda x: [alone(x)[None]], dim, dim, wide)
        self._both, self.has_gradient = both or self._alone, both is not None
        self.threads = self._both.work() > _VERY_DEAR

    def evaluate(self, points: Array, values: Array | None, slopes: Array | None) -> None:
        rows = self._alone if slopes is None else self._both
        for begin in range(0, len(points), rows.size):
            (found,) = rows(points[begin : (end := begin + rows.size)])
            if values is not None:
                values[begin:end] = found[:, 0]
            if slopes is not None:
                slopes[begin:end] = found[:, 1:]


class Rows:
    """A function x -> arrays of about ``width`` numbers, for up to ``size`` rows in one call.

    The program reads the rows from a table, whose last line says how many are used. So any count
    is served by one compilation.
    """

    def __init__(self, function: Callable[[Any], Any], dim: int, width: int, wide: bool) -> None:
        self.size = size = min(max(_NUMBERS // width, 4), _ROWS)

        def loop(table: Any) -> Any:
            one = jax.jit(lambda x: function(x))
            room = [jnp.zeros((size, *out.shape), out.dtype) for out in one.eval_shape(table[0])]

            def fill(row: Any, room: Any) -> Any:
                return jax.tree.map(lambda out, part: out.at[row].set(part), room, one(table[row]))

            return jax.lax.fori_loop(0, table[-1, 0].astype(int), fill, room)

        self._blank = np.zeros((size + 1, dim), np.float64 if wide else np.float32)
        self._program, self._wide = compiled(loop, wide, self._blank), wide
        self._own = threading.local()

    def __call__(self, points: Array) -> list[Any]:
        """Return NumPy arrays with a row for each point."""
        with jax.enable_x64(self._wide):
            if not hasattr(self._own, "table"):
                self._own.table = _shared(self._blank)
            (table, argument), count = self._own.table, len(points)
            table[:count], table[-1, 0] = points, count
            return [np.asarray(found)[:count] for found in self._program(argument)]

    def work(self) -> float:
        """Estimate the cost of a row. XLA counts a loop's body once, but its memory shows it."""
        operations = (self._program.cost_analysis() or {}).get("flops", 0)
        return operations + getattr(self._program.memory_analysis(), "temp_size_in_bytes", 0)


def compiled(function: Callable[..., Any], wide: bool, *example: Any) -> Any:
    """Trace a function anew, since its data may have changed, and compile it unless that is done.

    JAX remembers the precision that it gave a NumPy array for as long as any trace holds that
    array, and then fails in the other precision. So its caches are cleared if our trace fails, or
    if they hold such an array afterwards.
    """
    constants: list[weakref.ref[Any]] = []

    def attempt() -> Any:
        with jax.enable_x64(wide), jax.default_device(_device()):
            traced = jax.jit(lambda *arguments: function(*arguments)).trace(*example)
            constants.extend(map(weakref.ref, _borrowed(traced.jaxpr)))
            return _executable(traced.lower(), len(example))

    program = None
    with suppress(Exception):
        program = attempt()
    if program is None:
        jax.clear_caches()
        gc.collect()
        program = attempt()
    if wide != jax.config.values["jax_enable_x64"] and any(one() is not None for one in constants):
        jax.clear_caches()
    return program


@contextmanager
def refusing(what: str, advice: str = "") -> Iterator[None]:
    """Turn what JAX cannot compile into an ``InputError``."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: " + str(error).strip().partition("\n")[0]
        raise InputError(f"JAX cannot compile {what}: {cause} {advice}".strip()) from error


def _executable(lowered: Any, arguments: int) -> Any:
    text = lowered.as_text()
    signature = text.partition("@main(")[2].partition("\n")[0]
    # The text holds neither a Python callback nor data that JAX passes as further arguments.
    if "callback" in text or signature.count("%arg") > arguments:
        return lowered.compile()
    key = hashlib.sha256(f"{text}{lowered.out_tree}".encode()).digest()
    _PROGRAMS[key] = program = _PROGRAMS.pop(key, None) or lowered.compile()
    for old in list(_PROGRAMS)[:-_KEPT]:
        del _PROGRAMS[old]
    return program


def _borrowed(jaxpr: Any) -> Iterator[Any]:
    """Yield JAX's views of NumPy arrays, in a trace and in those inside it."""
    yield from (one for one in getattr(jaxpr, "consts", ()) if isinstance(one, np.ndarray))
    for inner in jax.tree.leaves([equation.params for equation in jaxpr.eqns]):
        if hasattr(inner, "eqns"):
            yield from _borrowed(inner)


@cache
def _device() -> Any:
    """Return a CPU that computes in the calling thread: JAX's own triples a small call's cost."""
    with suppress(ImportError, TypeError):
        from jaxlib.xla_client import make_cpu_client

        client: Any = make_cpu_client(asynchronous=False)
        return client.devices()[0]
    return None


def _shared(blank: Any) -> tuple[Any, Any]:
    """Return an array like this one, and JAX's view of its memory, or else the array again.

    Handing JAX a new array is a third of a small call's cost. It shares aligned memory only.
    """
    memory = np.zeros(blank.nbytes + 64, np.uint8)
    table = np.ndarray(blank.shape, blank.dtype, memory, offset=-memory.ctypes.data % 64)
    view = jax.device_put(table, _device())
    return table, view if view.unsafe_buffer_pointer() == table.ctypes.data else table


def _scalar(returned: Any) -> Any:
    if isinstance(returned, tuple | None) or jnp.size(returned) != 1 or jnp.iscomplexobj(returned):
        raise InputError(f"the potential must return one real number, not {returned!r}")
    return jnp.asarray(returned, float).reshape(())
