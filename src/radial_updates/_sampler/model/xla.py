"""Functions that are written in JAX, as small compiled programs that evaluate rows of points."""

import gc
import hashlib
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from types import MethodType
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from radial_updates._errors import InputError
from radial_updates._sampler.model.model import Model
from radial_updates._types import Array

#: The most recently used programs, by the digest of their text, which includes their data.
_PROGRAMS: dict[bytes, Any] = {}
#: So many are kept, which is about what one run needs.
_KEPT = 4
#: A call clears its whole output, even if few rows are used. So it has as many rows as give about
#: ``_NUMBERS`` numbers, within these bounds. The least is one for each of the default four chains.
_NUMBERS = 2**12
_MIN_ROWS = 4
_MAX_ROWS = 128
#: From this work for one point, in operations plus bytes, it pays to compile V on its own too.
_WORK_FOR_SEPARATE_VALUE = 1e5
#: From this work, it pays to run the chains in threads.
_WORK_FOR_THREADS = 1e6
#: JAX shares an array's memory only if its address is a multiple of this.
_ALIGNMENT = 64


class JaxModel(Model):
    """A potential with its gradient by autodiff, or without one if JAX cannot form it.

    Here and below, ``wide`` asks for double precision.
    """

    def __init__(self, potential: Callable[[Any], Any], dim: int, wide: bool = True) -> None:
        def alone(x: Any) -> Any:
            return _scalar(potential(x))

        both = None
        with suppress(Exception):
            both = Rows(lambda x: [jnp.hstack(jax.value_and_grad(alone)(x))], dim, dim, wide)
        if both and both.work() < _WORK_FOR_SEPARATE_VALUE:
            self._alone = both
        else:
            self._alone = Rows(lambda x: [alone(x)[None]], dim, dim, wide)
        self._both = both or self._alone
        self.has_gradient = both is not None
        self.threads = self._both.work() > _WORK_FOR_THREADS

    def evaluate(self, points: Array, values: Array | None, gradients: Array | None) -> None:
        rows = self._alone if gradients is None else self._both
        for begin in range(0, len(points), rows.size):
            end = begin + rows.size
            (found,) = rows(points[begin:end])
            if values is not None:
                values[begin:end] = found[:, 0]
            if gradients is not None:
                gradients[begin:end] = found[:, 1:]


class Rows:
    """A function x -> arrays of about ``width`` numbers, for up to ``size`` rows in one call.

    The program reads the rows from a table, whose last line says how many are used. So any count
    is served by one compilation.
    """

    def __init__(self, function: Callable[[Any], Any], dim: int, width: int, wide: bool) -> None:
        size = min(max(_NUMBERS // width, _MIN_ROWS), _MAX_ROWS)

        def loop(table: Any) -> Any:
            of_point = jax.jit(lambda x: function(x))
            outputs = of_point.eval_shape(table[0])
            buffers = [jnp.zeros((size, *output.shape), output.dtype) for output in outputs]

            def fill(row: Any, buffers: Any) -> Any:
                results = of_point(table[row])
                return jax.tree.map(lambda buffer, part: buffer.at[row].set(part), buffers, results)

            count = table[-1, 0].astype(int)
            return jax.lax.fori_loop(0, count, fill, buffers)

        self.size = size
        self._wide = wide
        self._blank = np.zeros((size + 1, dim), np.float64 if wide else np.float32)
        self._program = compiled(loop, wide, self._blank)
        self._per_thread = threading.local()

    def __call__(self, points: Array) -> list[Any]:
        """Return NumPy arrays with a row for each point."""
        with jax.enable_x64(self._wide):
            if not hasattr(self._per_thread, "table"):
                self._per_thread.table = _shared(self._blank)
            table, argument = self._per_thread.table
            count = len(points)
            table[:count] = points
            table[-1, 0] = count
            return [np.asarray(found)[:count] for found in self._program(argument)]

    def work(self) -> float:
        """Estimate the cost of one row, as its operations plus its bytes of temporary memory.

        XLA counts the operations in a loop only once, but a long loop shows in the memory.
        """
        operations = (self._program.cost_analysis() or {}).get("flops", 0)
        return operations + getattr(self._program.memory_analysis(), "temp_size_in_bytes", 0)


def compiled(function: Callable[..., Any], wide: bool, *example: Any) -> Any:
    """Return a function's program, which is compiled unless an equal one has been kept.

    The function is always traced anew, since its data may have changed.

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
    precision_differs = wide != jax.config.values["jax_enable_x64"]
    if precision_differs and any(reference() is not None for reference in constants):
        jax.clear_caches()
    return program


def unjitted(function: Any) -> Any:
    """Return a function or bound method without its outer ``jax.jit``, or else as it is."""
    if isinstance(function, MethodType):
        inner = unjitted(function.__func__)
        return function if inner is function.__func__ else MethodType(inner, function.__self__)
    # Attributes would not tell, since any decorator may copy those of the function that it wraps.
    jitted: type[Any] = type(jax.jit(abs))
    if type(function) is jitted:
        return unjitted(function.__wrapped__)
    return function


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
    """Compile a program, or reuse the one with the same text."""
    text = lowered.as_text()
    signature = text.partition("@main(")[2].partition("\n")[0]
    # Programs with the same text can still differ in a Python callback, or in data that JAX passes
    # as further arguments.
    if "callback" in text or signature.count("%arg") > arguments:
        return lowered.compile()
    key = hashlib.sha256(f"{text}{lowered.out_tree}".encode()).digest()
    program = _PROGRAMS.pop(key, None) or lowered.compile()
    _PROGRAMS[key] = program  # It is now the last, and so the most recently used.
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
    """Return a CPU device that computes in the calling thread, or None for JAX's default.

    The default device hands the work to another thread, which triples the cost of a small call.
    """
    with suppress(ImportError, TypeError):
        from jaxlib.xla_client import make_cpu_client

        client: Any = make_cpu_client(asynchronous=False)
        return client.devices()[0]
    return None


def _shared(blank: Any) -> tuple[Any, Any]:
    """Return an array like this one, and the argument by which to pass it to a program.

    Handing JAX a new array is a third of a small call's cost. So the argument is JAX's view of the
    same memory if possible, and otherwise the array itself.
    """
    memory = np.zeros(blank.nbytes + _ALIGNMENT, np.uint8)
    offset = -memory.ctypes.data % _ALIGNMENT
    table = np.ndarray(blank.shape, blank.dtype, memory, offset=offset)
    view = jax.device_put(table, _device())
    is_shared = view.unsafe_buffer_pointer() == table.ctypes.data
    return table, view if is_shared else table


def _scalar(returned: Any) -> Any:
    if isinstance(returned, tuple | None) or jnp.size(returned) != 1 or jnp.iscomplexobj(returned):
        raise InputError(f"the potential must return one real number, not {returned!r}")
    return jnp.asarray(returned, float).reshape(())
