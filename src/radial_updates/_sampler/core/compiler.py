"""The decorators that compile the core.

The core's functions allocate nothing, so numba need not count references, which halves the time to
compile and to run. All of them can still be called as ordinary Python functions.
"""

import sys
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, TypeVar, cast

from numba.core import event
from numba.extending import is_jitted, register_jitable

from radial_updates._compiler import cached_jit

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
#: All the source that ends up in the compiled core.
_SOURCES = ("_sampler/core/**/*.py", "_sampler/model/request.py", "_radius/acceptance.py")


def inner(function: F) -> F:
    """Let compiled code call a function."""
    return cast(F, register_jitable(**_OPTIONS)(function))


def inlined(function: F) -> F:
    """Like ``inner``, for a function so short that a call would take as long as its work."""
    return cast(F, register_jitable(**_OPTIONS, forceinline=True)(function))


def summing(function: F) -> F:
    """Like ``inlined``, for a sum whose terms may be reordered to use vector instructions."""
    reordered = register_jitable(**_OPTIONS, forceinline=True, fastmath={"reassoc", "contract"})
    return cast(F, reordered(function))


def entry(function: F) -> F:
    """Let Python call a function as machine code, which the first call loads or compiles.

    The Python function stays available as ``__wrapped__``.
    """

    @cache
    def dispatcher() -> Any:
        return cached_jit(function, _SOURCES, nogil=True, **_OPTIONS)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        compiled = dispatcher()
        if is_jitted(compiled) and not compiled.overloads:
            with event.install_listener("numba:compile", _Notice()):
                return compiled(*arguments)
        return compiled(*arguments)

    return cast(F, call)


class _Notice(event.Listener):
    """Tells the user, once in a process, that the wait is due to compilation."""

    given = False

    def on_start(self, _: Any) -> None:
        if not _Notice.given:
            _Notice.given = True
            print(
                "radial_updates: compiling the sampler, once for this installation", file=sys.stderr
            )

    def on_end(self, _: Any) -> None:
        pass
