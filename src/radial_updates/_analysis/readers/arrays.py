"""Read chains from NumPy's files, our own among them."""

import math
import tokenize
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from radial_updates._analysis.readers import chain, foreign
from radial_updates._analysis.readers.chain import ChainFile, Column, check_size, distinct
from radial_updates._analysis.readers.source import ends_of
from radial_updates._errors import InputError
from radial_updates._storage.store import HEADER, load_chains

# The header names each field of a structured array, and NumPy's own limit ends at a few hundred.
_MAX_HEADER = 64 * chain.MAX_COLUMNS

_DAMAGE = (ValueError, EOFError, RuntimeError, SyntaxError, OSError, LookupError, TypeError)


@contextmanager
def reporting_damage(name: str) -> Iterator[None]:
    """Turn the errors of a library that cannot read a file into one that names the file."""
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, AttributeError, tokenize.TokenError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{name} is truncated or damaged ({error})") from None


def read_numpy(stream: IO[bytes], name: str, time_axis: int | None, notes: list[str]) -> ChainFile:
    """Return the columns of one array, or of every array in an archive."""
    start = ends_of(stream)[:128]
    if HEADER.encode() in start and start.startswith(b"PK") and not zipfile.is_zipfile(stream):
        return _own_chains(name, notes)  # It names the damage, and the remedy.
    with reporting_damage(name):
        openers: dict[str, Callable[[], IO[bytes]]] = {"": lambda: stream}
        if start.startswith(b"PK"):
            members = (archive := zipfile.ZipFile(stream)).namelist()
            openers = {m[:-4]: partial(archive.open, m) for m in members if m.endswith(".npy")}
            if not openers:
                foreign.refuse_any(foreign.ZIPPED, members or [""], name)
        total = sum(_size(opener(), name) for opener in openers.values())
        chain.check_limit(name, total, chain.MAX_VALUES, "values in all")
        if HEADER in openers:
            return _own_chains(name, notes)
        read = partial(np.lib.format.read_array, allow_pickle=False, max_header_size=_MAX_HEADER)
        arrays = {key: read(opener()) for key, opener in openers.items()}
    columns = [c for key in arrays for c in columns_of(key, arrays[key], time_axis, name, notes)]
    return array_file(name, columns, notes)


def _own_chains(name: str, notes: list[str]) -> ChainFile:
    path = Path(name)
    if not path.is_file() or np.fromfile(path, np.uint8, 2).tobytes() != b"PK":
        raise InputError(f"{name} is a radial-updates chain file: pass it by name, not compressed")
    stored = load_chains(path)
    if not stored.series:
        kept = ", ".join(stored.summaries) or "none"
        raise InputError(f"{name} holds no chain to analyse, only summaries of one ({kept})")
    columns = [
        array_column(".".join([key, *(str(i + 1) for i in index)]), values[index])
        for key, values in stored.series.items()
        for index in np.ndindex(values.shape[:-2])
    ]
    return array_file(name, columns, notes)


def _size(stream: IO[bytes], name: str) -> int:
    """Return the number of values that an array declares, refusing it before it is allocated."""
    formats = np.lib.format
    old = formats.read_magic(stream) == (1, 0)
    read_header = formats.read_array_header_1_0 if old else formats.read_array_header_2_0
    shape, _, dtype = read_header(stream, max_header_size=_MAX_HEADER)
    stream.seek(0)
    if dtype.hasobject:
        raise InputError(f"{name} holds pickled objects, which are never loaded: save plain arrays")
    length, size = max([*shape, 1]), math.prod(shape) * -(-dtype.itemsize // 8)
    check_size(name, length, size // length)
    return size


def columns_of(
    key: str, array: NDArray[Any], time_axis: int | None, name: str, notes: list[str]
) -> list[Column]:
    """Return an array's columns. Time runs along the longer of its first two axes."""
    label = f"array {key!r}" if key else "the array"
    if array.dtype.names:
        fields = {f"{key}.{field}" if key else field: array[field] for field in array.dtype.names}
        return [c for k in fields for c in columns_of(k, fields[k], time_axis, name, notes)]
    if array.dtype.kind not in "biuf" or array.size <= 1:
        notes.append(f"skipped {label}, of shape {array.shape} and type {array.dtype}")
        return []
    if array.ndim == 1:
        return [array_column(key, array)]
    axis = int(array.shape[1] >= array.shape[0]) if time_axis is None else time_axis
    if array.ndim == 2:
        axes = ("(step, column)", "(replica, step)")[axis]
        table = array.T[:, None] if axis == 0 else array[None]
    else:
        axes = ("(step, replica, column)", "(replica, step, column)")[axis]
        table = np.moveaxis(array.reshape(*array.shape[:2], -1), (2, axis), (0, 2))
    if time_axis is None and min(array.shape[:2]) > 1:
        notes.append(f"read {label}, of shape {array.shape}, as {axes}; --time-axis changes that")
    check_size(name, table[0].size, len(table))
    names = [f"{key}.{i + 1}".lstrip(".") for i in range(len(table))] if len(table) > 1 else [key]
    return list(map(array_column, names, table))


def array_column(name: str, values: NDArray[Any]) -> Column:
    """Return a column of one series, or of a replica in each row."""
    return Column(name, np.atleast_2d(np.asarray(values, dtype=float)))


def array_file(name: str, columns: list[Column], notes: list[str]) -> ChainFile:
    """Return a file of the columns, under distinct names."""
    if not columns:
        raise InputError(f"{name} holds no series of real numbers: {'; '.join(notes)}")
    names = distinct([column.name for column in columns])
    return ChainFile(name, [replace(c, name=n) for c, n in zip(columns, names, strict=True)], notes)
