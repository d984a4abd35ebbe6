"""Compiled loops over BridgeStan's C interface. They take addresses, and so serve every model."""

import ctypes
import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from radial_updates._compiler import cached_cfunc, cached_jit
from radial_updates._pointers import as_pointer, call_pointer
from radial_updates._sampler.model.faults import shown
from radial_updates._sampler.model.model import NativeModel
from radial_updates._sampler.model.request import CONTEXT, SIGNATURE, unpack
from radial_updates._types import Array

#: The C interface reports an error only as text, and a ``reject`` statement may give any text. So
#: these phrases from Stan and stanli mark a bug in the model, and any other error is a failure.
_BUGS = (
    "accessing element out of range",
    "index out of range",
    "slice out of range",
    "index out of bounds",
    "range out of bounds",
    "out of bounds for size",
    "must match in size",
    "must be the same size",
    "size mismatch",
    "expecting dimension",
    "non-zero size",
    "dimension size",
    "bad_alloc",
    "unknown exception",
    "unknown error",
    "stanli",
)
#: The same phrases for compiled code, as rows of bytes. Each ends in at least one zero.
_BUG_BYTES = np.array([phrase.encode() + b"\0" for phrase in _BUGS])[:, None].view(np.uint8)
#: The context of a request holds the addresses of the model and of three of BridgeStan's functions.
_CONTEXT_SIZE = 4
_MODEL, _DENSITY, _GRADIENT, _FREE = range(_CONTEXT_SIZE)
#: The source that ends up in the compiled loops, besides this file.
_SOURCES = ("_sampler/model/request.py",)


def native(model: Any) -> NativeModel:
    """Return a ``bridgestan.StanModel`` as a model of ours. The caller must keep it alive."""

    def explain(x: Array) -> None:
        try:
            model.log_density_gradient(x)
        except RuntimeError as error:
            error.add_note(f"Stan raised this at the unconstrained point {shown(x)}.")
            raise

    names = "bs_log_density", "bs_log_density_gradient", "bs_free_error_msg"
    context = np.array([model.model, *(_address(model, name) for name in names)], np.int64)
    threads = "STAN_THREADS=true" in model.model_info()
    return NativeModel(_compiled_evaluate(), context, explain, threads=threads)


def constrain(
    model: Any,
    points: Array,
    transformed: bool = False,
    rng: Any = None,
    note: Callable[[str], object] = len,
) -> Array:
    """Return Stan's output for each row, with the generated quantities if there is a ``StanRNG``.

    As in CmdStan, a value is NaN if a rejection kept it from being computed. ``note`` is called
    with the message of each rejection.
    """
    points = np.ascontiguousarray(points)
    generated = rng is not None
    width = model.param_num(include_tp=transformed, include_gq=generated)
    out = np.empty((len(points), width))
    message = ctypes.c_char_p()
    function = _address(model, "bs_param_constrain")
    stream = rng.ptr if generated else 0
    fixed = (function, model.model, int(transformed), int(generated), stream)
    row = 0
    while True:
        row += _compiled_constrain()(*fixed, ctypes.addressof(message), points[row:], out[row:])
        if row == len(points):
            return out
        note(_rejection(model, message))
        out[row] = np.nan
        if transformed or generated:
            # Try again without the last of Stan's blocks, to keep what the earlier ones give.
            earlier = constrain(model, points[[row]], transformed and generated)[0]
            out[row, : len(earlier)] = earlier
        row += 1


def _rejection(model: Any, message: ctypes.c_char_p) -> str:
    """Free an error message and return its text, or raise it if it marks a bug."""
    text = (message.value or b"").decode(errors="replace").strip()
    model.stanlib.bs_free_error_msg(message)
    if any(phrase in text for phrase in _BUGS):
        raise RuntimeError(text)
    return text


def _address(model: Any, name: str) -> int:
    return ctypes.cast(getattr(model.stanlib, name), ctypes.c_void_p).value or 0


@cache
def _compiled_evaluate() -> Any:
    return cached_cfunc(_evaluate, SIGNATURE, _SOURCES)


@cache
def _compiled_constrain() -> Any:
    return cached_jit(_constrain, _SOURCES)


def _evaluate(request: Any) -> int:
    """Answer a request. An error is a failure, since a solver's and a bound's look alike."""
    points, values, gradients = unpack(request)
    stan = numba.carray(as_pointer(request[CONTEXT]), _CONTEXT_SIZE, np.int64)
    log_density = np.zeros(1)
    message = np.zeros(1, np.int64)
    error = message.ctypes.data
    for row in range(len(points)):
        # The two flags ask Stan to drop constant terms, and to include the Jacobian.
        common = (stan[_MODEL], 1, 1, points[row].ctypes.data, log_density.ctypes.data)
        if len(gradients):
            gradient = gradients[row]
            failed = call_pointer(stan[_GRADIENT], np.int32, (*common, gradient.ctypes.data, error))
            for axis in range(gradient.size):
                gradient[axis] = math.nan if failed else -gradient[axis]
        else:
            failed = call_pointer(stan[_DENSITY], np.int32, (*common, error))
        if failed:
            is_bug = _is_bug(message[0])
            call_pointer(stan[_FREE], np.int32, (message[0],))  # Its result is void, and unused.
            if is_bug:
                return row + 1
        if len(values):
            values[row] = math.nan if failed else -log_density[0]
    return 0


@register_jitable
def _is_bug(message: int) -> bool:
    """Tell whether the C string at an address contains one of the phrases that mark a bug."""
    # The string's length is unknown, but nothing is read beyond the zero that ends it.
    text = numba.carray(as_pointer(message), 2**31, np.uint8)
    start = 0
    while text[start]:
        for index in range(len(_BUG_BYTES)):
            phrase = _BUG_BYTES[index]
            matched = 0
            while phrase[matched] and phrase[matched] == text[start + matched]:
                matched += 1
            if not phrase[matched]:
                return True
        start += 1
    return False


def _constrain(
    function: int,
    model: int,
    transformed: int,
    generated: int,
    rng: int,
    error: int,
    points: Array,
    out: Array,
) -> int:
    """Call ``bs_param_constrain`` on each row, and return how many were done before an error."""
    for row in range(len(points)):
        source = points[row].ctypes.data
        destination = out[row].ctypes.data
        arguments = (model, transformed, generated, source, destination, rng, error)
        if call_pointer(function, np.int32, arguments):
            return row
    return len(points)
