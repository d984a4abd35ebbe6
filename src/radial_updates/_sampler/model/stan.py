"""Compiled loops over BridgeStan's C interface. They take addresses, and so serve every model."""

import ctypes
import json
import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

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
    "shapes do not match",
    # The bare word would not do: "stanli MIR check" begins the text of a violated constraint.
    "stanli compile",
    "stanli write_array",
    "stanli supports only",
    "stanli build",
)
#: The same phrases for compiled code, as rows of bytes. Each ends in at least one zero.
_BUG_BYTES = np.array([phrase.encode() + b"\0" for phrase in _BUGS])[:, None].view(np.uint8)
#: The context of a request holds the addresses of the model and of three of BridgeStan's functions.
_CONTEXT_SIZE = 4
_MODEL, _DENSITY, _GRADIENT, _FREE = range(_CONTEXT_SIZE)
#: The source that ends up in the compiled loops, besides this file.
_SOURCES = ("_sampler/model/request.py",)
#: For each model that has needed it, what ``_twin`` has built.
_TWINS: WeakKeyDictionary[Any, Any] = WeakKeyDictionary()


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
    with the message of each rejection that leaves such a gap.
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
        reason = _rejection(model, message)
        out[row] = np.nan
        if transformed or generated:
            # Try again without the last of Stan's blocks, to keep what the earlier ones give.
            earlier = constrain(model, points[[row]], transformed and generated)[0]
            out[row, : len(earlier)] = earlier
        else:
            out[row] = _parameters_alone(model, points[row])
        if generated or np.isnan(out[row]).any():
            note(reason)
        row += 1


def _parameters_alone(model: Any, x: Array) -> Array:
    """Return the parameters at a point where BridgeStan's interface gave none, or else NaN.

    Through that interface, stanli computes the generated quantities even if it is not asked to, and
    gives nothing if they reject. Its own C interface can leave them out.
    """
    if model not in _TWINS:
        _TWINS[model] = _twin(model)
    values = np.empty(model.param_num())
    if _TWINS[model] is not None:
        addresses = _TWINS[model]._m, x.ctypes.data, values.ctypes.data
        if model.stanlib.stanli_constrain(*map(ctypes.c_void_p, addresses)) == 0:
            return values
    return np.full_like(values, np.nan)


def _twin(model: Any) -> Any:
    """Return the same program and data as a ``stanli.Model``, or None if that cannot be had."""
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        import stanli  # type: ignore[import-untyped]

        data = json.loads(model.data)
        twin = stanli.Model(mir=data.pop("__stanli")["mir"], data=data, seed=model.seed)
        fits = len(twin.constrained_names) == model.param_num()
        if fits and twin._m and hasattr(model.stanlib, "stanli_constrain"):
            return twin
    return None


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
