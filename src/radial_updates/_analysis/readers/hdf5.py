"""Read chains from HDF5: emcee's backend, and the NetCDF files of ArviZ."""

import itertools
import math
import re
from dataclasses import replace
from typing import IO, Any

import numpy as np

from radial_updates._analysis.readers import arrays
from radial_updates._analysis.readers.chain import ChainFile, Column, check_size, component, listed
from radial_updates._errors import InputError

_SINCE = re.compile(r"(\w+?)s? since (\d{4}-\d\d-\d\d(?:[ T][\d:.]+)?).*")
_SECONDS = {"day": 86400, "hour": 3600, "minute": 60, "second": 1, "millisecond": 1e-3}
# What NetCDF reads from a float that was never written, unless the variable has a _FillValue.
_UNWRITTEN = 15 * 2.0**119


def read_hdf5(stream: IO[bytes], name: str, notes: list[str]) -> ChainFile:
    """Return the columns of a file, with emcee's walkers or ArviZ's chains as replicas."""
    try:
        import h5py
    except ImportError:
        raise InputError(f"{name} is HDF5 or NetCDF: pip install 'radial-updates[hdf5]'") from None
    with arrays.reporting_damage(name), h5py.File(stream, "r") as file:
        # This walk follows no link into another file.
        paths: list[str] = []
        file.visit(paths.append)
        groups = {path: file[path] for path in paths if isinstance(file[path], h5py.Group)}
        if columns := _emcee(groups, name, notes):
            notes.append("emcee's walkers are pooled as replicas, though not quite independent")
            return arrays.array_file(name, columns, notes)
        columns = _arviz(file, groups, paths, name, notes)
    return replace(arrays.array_file(name, columns, notes), of_model=True)


def _emcee(groups: dict[str, Any], name: str, notes: list[str]) -> list[Column]:
    """Return the parameters, log-probability and blobs of each run, whatever its group's name."""
    runs = {path: g for path, g in groups.items() if "iteration" in g.attrs and "chain" in g}
    columns: list[Column] = []
    for path, group in runs.items():
        # emcee reserves rows for the whole run, and those not yet reached hold zeros.
        steps, prefix = int(group.attrs["iteration"]), f"{path}/" if len(runs) > 1 else ""
        _, walkers, dim = group["chain"].shape
        blobs = group["blobs"] if group.attrs.get("has_blobs") else None
        blob_size = 0 if blobs is None else -(-blobs.dtype.itemsize // 8)
        check_size(name, steps * walkers, len(columns) + dim + 1 + blob_size)
        for number, values in enumerate(group["chain"][:steps].T, 1):
            columns.append(arrays.array_column(f"{prefix}{number}", values))
        columns.append(arrays.array_column(f"{prefix}log_prob", group["log_prob"][:steps].T))
        if blobs is not None:
            key, stored = "" if blobs.dtype.names else "blobs", blobs[:steps].swapaxes(0, 1)
            found = arrays.columns_of(key, stored, 1, name, notes)
            columns += [replace(column, name=prefix + column.name) for column in found]
    return columns


def _arviz(
    file: Any, groups: dict[str, Any], paths: list[str], name: str, notes: list[str]
) -> list[Column]:
    """Return each component of each variable of the posterior, named as ArviZ's summary does."""
    # A posterior that was saved by itself has no group.
    posterior, columns = groups.get("posterior", file), list[Column]()
    for key in posterior:
        path = f"{posterior.name}/{key}".lstrip("/")
        if path not in paths or path in groups or posterior[key].is_scale:
            continue
        variable = posterior[key]
        scales = [axis[0] if len(axis) else None for axis in variable.dims]
        axes = [scale.name.rpartition("/")[2] if scale is not None else "" for scale in scales]
        if "draw" not in axes or variable.dtype.kind not in "biuf":
            notes.append(f"skipped {key!r}, which holds no draws of real numbers")
            continue
        last = [axes.index(axis) for axis in ("chain", "draw") if axis in axes]
        others = [k for k in range(len(axes)) if k not in last]
        length, count = (math.prod(variable.shape[k] for k in part) for part in (last, others))
        check_size(name, length, len(columns) + count)
        values = _unpacked(variable, key, notes).transpose(others + last)
        labels = itertools.product(*(_labels(scales[k], variable.shape[k]) for k in others))
        for index, label in zip(np.ndindex(values.shape[: len(others)]), labels, strict=True):
            columns.append(arrays.array_column(component(key, label), values[index]))
    if not columns and "posterior" not in groups:
        raise InputError(
            f"{name} is HDF5, but has neither a run of emcee nor a posterior of ArviZ, only "
            f"{listed([p for p in paths if '/' not in p]) or 'nothing'}: "
            "load the chain with h5py, and save it with numpy.save"
        )
    if left_out := [path for path in groups if path != "posterior"]:
        notes.append(f"read the posterior, with chains as replicas; left out {listed(left_out)}")
    return columns


def _unpacked(variable: Any, key: str, notes: list[str]) -> Any:
    """Return the values by NetCDF's conventions for packed numbers, and NaN for missing ones."""
    stored, attribute = variable[...], variable.attrs.get
    marks = np.append(attribute("_FillValue", _UNWRITTEN), attribute("missing_value", []))
    limits = attribute("valid_min", -np.inf), attribute("valid_max", np.inf)
    low, high = attribute("valid_range", limits)
    # An attribute often has more digits than its variable.
    marks = marks.astype(np.float32 if stored.dtype == np.float32 else float)
    missing = np.isin(stored, marks) | (stored < low) | (stored > high)
    if missing.any():
        notes.append(f"{missing.sum()} value(s) of {key} are marked as missing, and read as nan")
    values = np.where(missing, np.nan, stored.astype(float, copy=False))
    return values * attribute("scale_factor", 1) + attribute("add_offset", 0)


def _labels(scale: Any, count: int) -> list[str]:
    """Return the coordinates along a dimension, or 0, 1, ... if it has none."""
    if scale is None or "not a netCDF variable" in str(scale.attrs.get("NAME")):
        return [str(index) for index in range(count)]
    since = _SINCE.fullmatch(_text(scale.attrs.get("units")))
    if since and since[1] in _SECONDS and "_day" not in _text(scale.attrs.get("calendar")):
        offsets = np.rint(1e3 * _SECONDS[since[1]] * scale[:count]).astype("m8[ms]")
        return np.datetime_as_string(np.datetime64(since[2]) + offsets, "auto").tolist()
    return [_text(label) for label in scale[:count]]


def _text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
