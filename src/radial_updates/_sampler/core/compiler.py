"""How the core is compiled, and kept on disk.

Its functions allocate nothing, so numba need not count references: that halves the time to compile
and to run. All of them are still ordinary Python functions.
"""

import hashlib
import sys
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_PACKAGE = Path(__file__).parents[2]
#: All the source that ends up in the compiled core.
_SOURCES = ("_sampler/core/*.py", "_sampler/model/request.py", "_radius/acceptance.py")


def inner(function: F) -> F:
    """Let compiled code call a function."""
    return cast(F, register_jitable(**_OPTIONS)(function))


def inlined(function: F) -> F:
    """The same for one so short that passing its arrays would take as long as its work."""
    return cast(F, register_jitable(**_OPTIONS, forceinline=True)(function))


def summing(function: F) -> F:
    """The same for a sum whose terms may be added in any order, and so many at a time."""
    reordered = register_jitable(**_OPTIONS, forceinline=True, fastmath={"reassoc", "contract"})
    return cast(F, reordered(function))


def entry(function: F) -> F:
    """Compile a function for Python to call, at its first call and unless the disk has it."""

    @cache
    def dispatcher() -> Any:
        # numba watches only a function's own file, so the name in its cache covers the others.
        copy = FunctionType(function.__code__, function.__globals__)
        copy.__qualname__ = f"{function.__name__}_{_digest()}"
        try:
            return numba.njit(copy, cache=True, nogil=True, **_OPTIONS)
        except RuntimeError:  # numba found no folder in which it may write
            return numba.njit(copy, nogil=True, **_OPTIONS)

    @wraps(function)
    def called(*arguments: Any) -> Any:
        if getattr(dispatcher(), "overloads", True):
            return dispatcher()(*arguments)
        with event.install_listener("numba:compile", _Notice()):
            return dispatcher()(*arguments)

    return cast(F, called)


@cache
def _digest() -> str:
    paths = sorted(path for pattern in _SOURCES for path in _PACKAGE.glob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:12]


class _Notice(event.Listener):
    """Says why the first call takes long."""

    given = False

    def on_start(self, _: Any) -> None:
        if not _Notice.given:
            _Notice.given = True
            print(
                "radial_updates: compiling the sampler, once for this installation", file=sys.stderr
            )

    def on_end(self, _: Any) -> None:
        pass
