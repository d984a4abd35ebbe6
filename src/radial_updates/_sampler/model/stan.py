"""Compiled loops over BridgeStan's C interface. They get addresses, and so serve every model."""

import ctypes
import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from radial_updates._sampler.model.faults import shown
from radial_updates._sampler.model.model import NativeModel
from radial_updates._sampler.model.request import CONTEXT, SIGNATURE, as_pointer, call_c, unpack
from radial_updates._types import Array

#: The C interface tells errors apart by their text alone, and that of a ``reject`` is free. So
#: these words of Stan's and stanli's mark a bug, and any other error is a rejection.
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
_TABLE = np.array([phrase.encode() for phrase in _BUGS], "S32").view(np.uint8).reshape(-1, 32)
_MODEL, _DENSITY, _GRADIENT, _FREE = _ADDRESSES = range(4)
_WORDS = len(_ADDRESSES)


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
    return NativeModel(_compiled(_evaluate), context, explain, threads=threads)


def constrain(
    model: Any,
    points: Array,
    transformed: bool = False,
    rng: Any = None,
    note: Callable[[str], object] = len,
) -> Array:
    """Return Stan's output for each row, with the generated quantities if there is a ``StanRNG``.

    As in CmdStan, what a rejection keeps from being computed is NaN. Its message goes to ``note``.
    """
    points, generated, row = np.ascontiguousarray(points), rng is not None, 0
    out = np.empty((len(points), model.param_num(include_tp=transformed, include_gq=generated)))
    message = ctypes.c_char_p()
    function, stream = _address(model, "bs_param_constrain"), rng.ptr if generated else 0
    fixed = function, model.model, int(transformed), int(generated), stream
    loop = partial(_compiled(_constrain), *fixed, ctypes.addressof(message))
    while (row := row + loop(points[row:], out[row:])) < len(points):
        text = (message.value or b"").decode(errors="replace").strip()
        model.stanlib.bs_free_error_msg(message)
        if any(phrase in text for phrase in _BUGS):
            raise RuntimeError(text)
        note(text)
        out[row] = np.nan
        if transformed or generated:
            less = constrain(model, points[[row]], transformed and generated)[0]
            out[row, : len(less)] = less
        row += 1
    return out


def _address(model: Any, name: str) -> int:
    return ctypes.cast(getattr(model.stanlib, name), ctypes.c_void_p).value or 0


@cache
def _compiled(function: Any) -> Any:
    decorator = partial(numba.cfunc, SIGNATURE) if function is _evaluate else numba.njit
    try:
        return decorator(cache=True)(function)
    except RuntimeError:  # numba found no folder in which it may write
        return decorator()(function)


def _evaluate(request: Any) -> int:
    points, values, slopes = unpack(request)
    stan = numba.carray(as_pointer(request[CONTEXT]), _WORDS, np.int64)
    log_density, message = np.zeros(1), np.zeros(1, np.int64)
    out, error = log_density.ctypes.data, message.ctypes.data
    for row in range(len(points)):
        # Both flags are set: without the constant terms, and with the Jacobian.
        given = stan[_MODEL], 1, 1, points[row].ctypes.data, out
        if len(slopes):
            failed = call_c(stan[_GRADIENT], (*given, slopes[row].ctypes.data, error))
            for axis in range(slopes.shape[1]):
                slopes[row, axis] = math.nan if failed else -slopes[row, axis]
        else:
            failed = call_c(stan[_DENSITY], (*given, error))
        if failed:
            is_bug = _is_bug(message[0])
            call_c(stan[_FREE], (message[0],))
            if is_bug:
                return row + 1
        if len(values):
            values[row] = math.inf if failed else -log_density[0]
    return 0


@register_jitable
def _is_bug(message: int) -> bool:
    text, start = numba.carray(as_pointer(message), 2**31, np.uint8), 0
    while text[start]:
        for phrase in range(len(_TABLE)):
            length = 0
            while _TABLE[phrase, length] and _TABLE[phrase, length] == text[start + length]:
                length += 1
            if not _TABLE[phrase, length]:
                return True
        start += 1
    return False


def _constrain(
    function: int, model: int, tp: int, gq: int, rng: int, error: int, points: Array, out: Array
) -> int:
    """Return the number of rows that were done before the first error."""
    for row in range(len(points)):
        arrays = points[row].ctypes.data, out[row].ctypes.data
        if call_c(function, (model, tp, gq, *arrays, rng, error)):
            return row
    return len(points)
