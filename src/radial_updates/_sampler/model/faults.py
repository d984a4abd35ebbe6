"""What a user's function may return or raise away from its start, and what we make of it."""

import contextvars
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import CodeType, FrameType
from typing import Any

import numpy as np

from radial_updates._errors import InputError
from radial_updates._types import Array

#: These libraries refuse an array that holds a NaN or an infinity with a plain ValueError.
_CHECK_FINITE = ("numpy", "scipy", "emcee")
#: For each instruction that has raised a ValueError, whether it was a call into ``math``.
_CALLS_MATH: dict[tuple[CodeType, int], bool] = {}
#: The attribute in which an exception keeps the point at which it was raised.
_RAISED_AT = "_radial_updates_point"


def is_numerical(error: Exception, again: Callable[[], object]) -> bool:
    """Tell whether an exception stands for a NaN or an overflow, rather than for a bug.

    Messages change between versions, so a ValueError is judged by where it came from. ``again``
    repeats the call that raised it; it is used at most once for each place in the user's code.
    """
    if isinstance(error, ArithmeticError | np.linalg.LinAlgError):
        return True
    last = error.__traceback__
    if type(error) is not ValueError or last is None:
        return False
    while last.tb_next is not None:
        last = last.tb_next
    if _refused_non_finite(last.tb_frame):
        return True
    place = last.tb_frame.f_code, last.tb_lasti
    if place not in _CALLS_MATH:
        _CALLS_MATH[place] = _fails_in_math(again, place[0])
    return _CALLS_MATH[place]


def _refused_non_finite(frame: FrameType) -> bool:
    return frame.f_globals.get("__name__", "").partition(".")[0] in _CHECK_FINITE and any(
        isinstance(value, np.ndarray) and value.dtype.kind in "fc" and not np.isfinite(value).all()
        for value in frame.f_locals.values()
    )


def _fails_in_math(call: Callable[[], object], code: CodeType) -> bool:
    """Repeat a call, and see whether a function of ``math`` raises in the given code.

    A built-in function leaves no trace in a traceback, but a profiler sees it. The thread keeps
    ours apart from one that the user may be running.
    """
    raised = []

    def watch(frame: FrameType, event: str, function: Any) -> None:
        if event == "c_exception" and frame.f_code is code:
            # In sum(map(math.log, x)), only the sum is seen.
            raised.append(function.__module__ in ("math", "cmath") or function is sum)

    def repeat() -> None:
        sys.setprofile(watch)
        try:
            call()
        except Exception:
            return
        raised.clear()

    thread = threading.Thread(target=contextvars.copy_context().run, args=(repeat,), daemon=True)
    thread.start()
    thread.join()
    return bool(raised) and raised[-1]


def real_number(
    returned: Any, x: Array, name: str = "the potential", way_out: str = "+inf"
) -> float:
    """Return what a function gave at x as a float, which may be infinite or NaN."""
    result = np.asarray(returned)
    if result.size == 1 and result.dtype.kind == "O" and hasattr(result.item(), "__float__"):
        return float(result.item())
    if result.size != 1 or result.dtype.kind not in "fiu":
        found = repr(result.item()) if result.size == 1 else f"an array of shape {result.shape}"
        raise InputError(
            f"{name} must return one real number, but returned {found} at x = {shown(x)}. "
            f"Outside the support, return {way_out}"
        )
    return float(result.item())


def locate(error: Exception, x: Array, widths: float | None, way_out: str = "+inf") -> None:
    """Add to a user's exception where it was raised: at x, that many widths from the bulk."""
    error.add_note(_place(x, widths, way_out))
    vars(error)[_RAISED_AT] = np.array(x)


@contextmanager
def locating(distance: Callable[[Array], float]) -> Iterator[None]:
    """Complete the note of an exception, since the model that wrote it does not know the bulk."""
    try:
        yield
    except Exception as error:
        x = vars(error).pop(_RAISED_AT, None)
        if x is not None:
            with np.errstate(all="ignore"):
                whole = _place(x, distance(x), "+inf")
            bare = _place(x, None, "+inf")
            error.__notes__ = [whole if note == bare else note for note in error.__notes__]
        raise


def _place(x: Array, widths: float | None, way_out: str) -> str:
    distance = "" if widths is None else f", {widths:.3g} widths from the centre of the bulk"
    return (
        f"This was raised at x = {shown(x)}{distance}. "
        f"If the function cannot be evaluated there, let it return {way_out}."
    )


def shown(x: Array) -> str:
    """Return a point on one line, with its middle left out if it is long."""
    return np.array2string(
        np.asarray(x),
        max_line_width=sys.maxsize,
        separator=", ",
        threshold=12,
        formatter={"float_kind": "{:.6g}".format},
    )
