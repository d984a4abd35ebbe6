"""Read chains from NumPy's files, our own among them."""

import io
import math
import tokenize
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from radial_updates._errors import InputError
from radial_updates._readers.chain import MAX_COLUMNS, ChainFile, Column, check_size, distinct
from radial_updates._readers.foreign import zip_refusal
from radial_updates._storage.store import HEADER, load_chains

# The header names each field of a structured array, and NumPy's own limit ends at a few hundred.
_MAX_HEADER = 64 * MAX_COLUMNS

DAMAGE = (
    ValueError,
    EOFError,
    RuntimeError,
    SyntaxError,
    tokenize.TokenError,
    zipfile.BadZipFile,
    zlib.error,
)


def read_npy(data: bytes, name: str, time_axis: int | None, notes: list[str]) -> ChainFile:
    """Return the columns of one array."""
    try:
        _check_header(io.BytesIO(data), name)
        array = _read_array(io.BytesIO(data))
    except InputError:
        raise
    except DAMAGE as error:
        raise damaged(name, error) from None
    return array_file(name, _columns("", array, time_axis, name, notes), notes)


def read_npz(data: bytes, name: str, time_axis: int | None, notes: list[str]) -> ChainFile:
    """Return the columns of every array in an archive."""
    ours = HEADER.encode() in data[:128] and Path(name).is_file()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.namelist() if member.endswith(".npy")]
            if not members:
                raise zip_refusal(archive.namelist(), name)
            sizes = [_check_header(archive.open(member), name) for member in members]
            check_size(name, sum(sizes) / len(sizes), len(sizes))
            if f"{HEADER}.npy" in members:
                return _own_chains(name, notes)
            arrays = {m.removesuffix(".npy"): _read_array(archive.open(m)) for m in members}
    except InputError:
        raise
    except DAMAGE as error:
        if ours:
            load_chains(Path(name))
        raise damaged(name, error) from None
    columns = [c for key in arrays for c in _columns(key, arrays[key], time_axis, name, notes)]
    return array_file(name, columns, notes)


def _own_chains(name: str, notes: list[str]) -> ChainFile:
    path = Path(name)
    if not (path.is_file() and zipfile.is_zipfile(path)):
        raise InputError(f"{name} is a radial-updates chain file: pass it by name, not compressed")
    stored = load_chains(path)
    if not stored.series:
        raise InputError(
            f"{name} holds no chain to analyse, only summaries of one "
            f"({', '.join(stored.summaries) or 'none'})"
        )
    columns = [
        array_column(".".join([key, *(str(i + 1) for i in index)]), values[index])
        for key, values in stored.series.items()
        for index in np.ndindex(values.shape[:-2])
    ]
    return array_file(name, columns, notes)


def _read_array(stream: IO[bytes]) -> NDArray[Any]:
    return np.lib.format.read_array(stream, allow_pickle=False, max_header_size=_MAX_HEADER)


def _check_header(stream: IO[bytes], name: str) -> int:
    """Return the number of values that an array declares, refusing it before it is allocated."""
    formats = np.lib.format
    old = formats.read_magic(stream) == (1, 0)
    read_header = formats.read_array_header_1_0 if old else formats.read_array_header_2_0
    shape, _, dtype = read_header(stream, max_header_size=_MAX_HEADER)
    if dtype.hasobject:
        raise InputError(f"{name} holds pickled objects, which are never loaded: save plain arrays")
    length = max(shape, default=1)
    check_size(name, length, math.prod(shape) // max(length, 1) * -(-dtype.itemsize // 8))
    return math.prod(shape) * -(-dtype.itemsize // 8)


def _columns(
    key: str, array: NDArray[Any], time_axis: int | None, name: str, notes: list[str]
) -> list[Column]:
    """Return an array's columns. Time runs along the longer of its first two axes."""
    label = f"array {key!r}" if key else "the array"
    if array.dtype.names:
        fields = {f"{key}.{field}" if key else field: array[field] for field in array.dtype.names}
        return [c for k, part in fields.items() for c in _columns(k, part, time_axis, name, notes)]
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
    if len(table) == 1:
        return [array_column(key, table[0])]
    return [array_column(f"{key}.{i}" if key else str(i), part) for i, part in enumerate(table, 1)]


def array_column(name: str, values: NDArray[Any]) -> Column:
    """Return a column of one series, or of a replica in each row."""
    return Column(name, np.atleast_2d(np.ascontiguousarray(values, dtype=float)))


def array_file(name: str, columns: list[Column], notes: list[str]) -> ChainFile:
    """Return a file of the columns, under distinct names."""
    if not columns:
        raise InputError(f"{name} holds no series of real numbers: {'; '.join(notes)}")
    names = distinct([column.name for column in columns])
    return ChainFile(name, [replace(c, name=n) for c, n in zip(columns, names, strict=True)], notes)


def damaged(name: str, error: Exception) -> InputError:
    """Return the error about a file that its library could not read."""
    return InputError(f"{name} is truncated or damaged ({error})")
