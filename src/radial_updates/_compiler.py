"""Compile with numba, and keep the machine code on disk.

numba's own cache falls short in two ways. It notices changes to a function's own file only, so
here the name of a cached function holds a digest of all its sources. And it raises if a file is
damaged or cannot be written, whereas here that only costs a compilation.
"""

import hashlib
import pickle
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache
from numba.core.ccallback import CFunc
from numba.core.serialize import dumps
from numba.extending import is_jitted

_PACKAGE = Path(__file__).parent
#: These files count as sources of every compiled function.
_COMMON_SOURCES = ("_compiler.py", "_pointers.py")


def cached_jit(function: Callable[..., Any], sources: Iterable[str] = (), **options: Any) -> Any:
    """Return ``numba.njit(function, **options)``, with a cache on disk.

    ``sources`` are glob patterns, relative to this package, for the other files whose functions or
    constants end up in the machine code. Name no more than those: the pipeline repeats a job when
    a file that it has read changes.
    """
    renamed = _with_digest(function, sources)
    dispatcher = numba.njit(renamed, **options)
    if is_jitted(dispatcher):  # Under NUMBA_DISABLE_JIT=1, it is still the Python function.
        dispatcher._cache = _open_cache(renamed)
    return dispatcher


def cached_cfunc(function: Callable[..., Any], signature: Any, sources: Iterable[str] = ()) -> Any:
    """Return ``numba.cfunc(signature)(function)``, with the same cache as ``cached_jit``."""
    renamed = _with_digest(function, sources)
    types = (signature.args, signature.return_type)
    c_function: Any = CFunc(renamed, types, locals={}, options={})
    c_function._cache = _open_cache(renamed)
    c_function.compile()
    return c_function


def _with_digest(function: Any, sources: Iterable[str]) -> FunctionType:
    """Return a copy of a function, whose name ends in the digest of its sources."""
    renamed = FunctionType(
        function.__code__,
        function.__globals__,
        argdefs=function.__defaults__,
        closure=function.__closure__,
    )
    digest = hashlib.sha256()
    for path in _source_files(function, sources):
        digest.update(path.read_bytes())
    renamed.__qualname__ = f"{function.__qualname__}_{digest.hexdigest()[:12]}"
    return renamed


def _source_files(function: Any, sources: Iterable[str]) -> list[Path]:
    own = Path(function.__code__.co_filename)
    paths = [own] if own.is_file() else []  # A function that was typed at a prompt has no file.
    for pattern in (*_COMMON_SOURCES, *sources):
        matches = sorted(_PACKAGE.glob(pattern))
        if not matches:
            raise FileNotFoundError(f"{function.__name__} lacks its source {_PACKAGE / pattern}")
        paths += matches
    return paths


def _open_cache(function: FunctionType) -> Any:
    try:
        return _HealingCache(function)
    except RuntimeError:  # numba found no folder in which it may write.
        return NullCache()


class _HealingCache(FunctionCache):
    """The cache of one function. What it cannot load is compiled again, and saved if possible."""

    _cache_file: Any

    def __init__(self, function: FunctionType) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(self._cache_file)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling damaged bytes can raise anything.
            # The index may be the damaged file, and nothing can be saved until it is replaced.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # The disk may be full, or hold a damaged index that could not be replaced.
        with suppress(Exception):
            super().save_overload(signature, compiled)


class _CheckedFiles:
    """numba's index and data files, with a checksum and the key stored in each data file.

    Damaged machine code can unpickle without an error, and then crash the process. And numba writes
    the index first, so after a failed write the index can point to the code for another key, that
    is, for other argument types or another processor.
    """

    def __init__(self, files: Any) -> None:
        self._files = files

    def save(self, key: Any, code: Any) -> None:
        payload = dumps((key, code))
        self._files.save(key, (hashlib.sha256(payload).digest(), payload))

    def load(self, key: Any) -> Any:
        """Return the code that was saved under a key, or None if there is no sound copy."""
        stored = self._files.load(key)
        if stored is None:
            return None
        checksum, payload = stored
        if hashlib.sha256(payload).digest() != checksum:
            return None
        stored_key, code = pickle.loads(payload)
        return code if stored_key == key else None

    def flush(self) -> None:
        """Replace the index by an empty one."""
        self._files.flush()
