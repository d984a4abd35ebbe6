"""The files of a checkpoint: one state that is replaced whole, and records that only grow.

``state.npz`` has a JSON header and arrays. The header says how many rows of each record file count,
and gives their checksum. Rows are appended before the state is replaced, so a kill at any moment
leaves the last state with all its rows, and at most some bytes after them that are ignored.
"""

import json
import os
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radial_updates._errors import InputError
from radial_updates._storage.atomic import atomic_write

FORMAT_VERSION = 1
STATE = "state.npz"
_HEADER = "__radial_updates_checkpoint__"
#: Records are read and written this many bytes at a time, so that they are never held twice.
_CHUNK = 2**23
_ADVICE = "Nothing was changed. Restore it from a copy, or choose another folder"


def write_state(folder: Path, header: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    """Replace the state, whole or not at all."""
    text = json.dumps({"format_version": FORMAT_VERSION, **header, "arrays": len(arrays)})
    with atomic_write(folder / STATE) as stream:
        np.savez(
            stream,
            allow_pickle=False,
            **{_HEADER: np.frombuffer(text.encode(), np.uint8)},
            **arrays,
        )


def read_state(folder: Path) -> tuple[dict[str, Any], dict[str, NDArray[Any]]] | None:
    """Return the header and the arrays, or None if the folder holds no state."""
    path = folder / STATE
    try:
        stream = path.open("rb")
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    try:
        with stream, np.lib.npyio.NpzFile(stream) as archive:
            # NumPy trusts an array's own header before the checksum has been seen.
            if archive.zip is None or archive.zip.testzip():
                raise zipfile.BadZipFile
            arrays = {name: archive[name] for name in archive}
        header = json.loads(arrays.pop(_HEADER).tobytes())
        version = header["format_version"]
        if version <= FORMAT_VERSION and header["arrays"] != len(arrays):
            raise zipfile.BadZipFile
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, OSError, RuntimeError, ValueError):
        raise damaged(path) from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}: upgrade radial-updates"
        )
    return header, arrays


def stored_seed(folder: Path) -> int | None:
    """Return the seed of the run in a folder, if there is one."""
    found = read_state(folder)
    return None if found is None else found[0]["identity"]["seed"]


def damaged(path: Path) -> InputError:
    """Return the error for a file of a checkpoint that cannot be used."""
    return InputError(f"{path} is missing, truncated or damaged. {_ADVICE}")


def empty_record(array: NDArray[Any]) -> dict[str, Any]:
    """Return what the header says of a record file with no rows yet.

    A row is one step of an array with the axes chain, step, and those of one value.
    """
    shape = [array.shape[0], *array.shape[2:]]
    return {"dtype": array.dtype.str, "shape": shape, "rows": 0, "checksum": 0}


def append_rows(path: Path, record: Mapping[str, Any], array: NDArray[Any]) -> dict[str, Any]:
    """Write the steps of an array that the file lacks, and return what the header is to say."""
    size = _row_bytes(record)
    checksum = record["checksum"]
    if array.shape[1] <= record["rows"]:
        return dict(record)
    try:
        path.touch()
        with path.open("r+b") as stream:
            stream.seek(record["rows"] * size)
            for first in range(record["rows"], array.shape[1], _CHUNK // size + 1):
                data = array[:, first : first + _CHUNK // size + 1].swapaxes(0, 1).tobytes()
                checksum = zlib.crc32(data, checksum)
                stream.write(data)
            stream.truncate()
            os.fsync(stream.fileno())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    return {**record, "rows": array.shape[1], "checksum": checksum}


def read_rows(path: Path, record: Mapping[str, Any], into: NDArray[Any]) -> None:
    """Check a record file, and copy as many of its steps as fit into an array."""
    if not record["rows"]:
        return
    size = _row_bytes(record)
    checksum = 0
    try:
        with path.open("rb") as stream:
            for first in range(0, record["rows"], _CHUNK // size + 1):
                count = min(_CHUNK // size + 1, record["rows"] - first)
                data = stream.read(count * size)
                checksum = zlib.crc32(data, checksum)
                rows = np.frombuffer(data, record["dtype"]).reshape(count, *record["shape"])
                wanted = into[:, first : first + count]
                wanted[:] = rows[: wanted.shape[1]].swapaxes(0, 1)
    except (FileNotFoundError, ValueError):
        raise damaged(path) from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    if checksum != record["checksum"]:
        raise damaged(path)


def read_record(folder: Path, header: Mapping[str, Any], name: str) -> NDArray[Any]:
    """Return all that counts of a record, with the axes chain, step, and those of one value."""
    record = header["records"][name]
    chains, *shape = record["shape"]
    array = np.empty((chains, record["rows"], *shape), record["dtype"])
    read_rows(folder / f"{name}.bin", record, array)
    return array


def read_series(folder: Path) -> tuple[NDArray[Any], dict[str, NDArray[Any]]]:
    """Return V and the observables at every draw so far. The run may be going on meanwhile."""
    found = read_state(folder)
    if found is None:
        raise InputError(f"{folder} is no checkpoint: it has no {STATE}")
    header, _ = found
    names = header["identity"]["observe"]
    observed = {name: read_record(folder, header, f"observed-{k}") for k, name in enumerate(names)}
    return read_record(folder, header, "potential"), observed


def _row_bytes(record: Mapping[str, Any]) -> int:
    return int(np.prod(record["shape"])) * np.dtype(record["dtype"]).itemsize
