"""Read chains from HDF5: emcee's backend, and the NetCDF files of ArviZ."""

import io
import itertools
import math
from typing import Any

import numpy as np

from radial_updates._errors import InputError
from radial_updates._readers.arrays import DAMAGE, array_column, array_file, damaged
from radial_updates._readers.chain import ChainFile, Column, check_size, component, listed


def read_hdf5(data: bytes, name: str, notes: list[str]) -> ChainFile:
    """Return the columns of a file, with emcee's walkers or ArviZ's chains as replicas."""
    try:
        import h5py
    except ImportError:
        raise InputError(
            f"{name} is HDF5 or NetCDF, which needs: pip install 'radial-updates[hdf5]'"
        ) from None
    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            # This walk follows no link into another file.
            paths: list[str] = []
            file.visit(paths.append)
            groups = {path: file[path] for path in paths if isinstance(file[path], h5py.Group)}
            columns = _emcee(groups, name, notes) or _arviz(file, groups, paths, name, notes)
    except InputError:
        raise
    except (OSError, KeyError, TypeError, AttributeError, IndexError, *DAMAGE) as error:
        raise damaged(name, error) from None
    return array_file(name, columns, notes)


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
            columns.append(array_column(f"{prefix}{number}", values))
        columns.append(array_column(f"{prefix}log_prob", group["log_prob"][:steps].T))
        if blobs is not None:
            stored = blobs[:steps]
            fields = {field: stored[field] for field in stored.dtype.names or ()}
            for key, values in (fields or {"blobs": stored}).items():
                columns += _blob_columns(prefix + key, values, notes)
    if runs:
        notes.append(
            "emcee's walkers are pooled as replicas, although they are not quite independent"
        )
    return columns


def _blob_columns(key: str, values: Any, notes: list[str]) -> list[Column]:
    if values.dtype.kind not in "biuf":
        notes.append(f"skipped the blob {key!r}, of type {values.dtype}")
        return []
    parts = values.reshape(*values.shape[:2], math.prod(values.shape[2:])).T
    if len(parts) == 1:
        return [array_column(key, parts[0])]
    return [array_column(f"{key}.{number}", part) for number, part in enumerate(parts, 1)]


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
        values = _unpacked(variable).transpose(others + last)
        labels = itertools.product(*(_labels(scales[k], variable.shape[k]) for k in others))
        for index, label in zip(np.ndindex(values.shape[: len(others)]), labels, strict=True):
            columns.append(array_column(component(key, label), values[index]))
    if not columns and "posterior" not in groups:
        raise InputError(
            f"{name} is HDF5, but has neither a run of emcee nor a posterior of ArviZ, only "
            f"{listed([p for p in paths if '/' not in p]) or 'nothing'}: "
            "load the chain with h5py, and save it with numpy.save"
        )
    if left_out := [path for path in groups if path != "posterior"]:
        notes.append(f"read the posterior, with chains as replicas; left out {listed(left_out)}")
    return columns


def _unpacked(variable: Any) -> Any:
    """Return the values by NetCDF's conventions for missing and for packed numbers."""
    stored, attributes = variable[...], variable.attrs
    values = np.where(stored == attributes.get("_FillValue", np.nan), np.nan, stored.astype(float))
    return values * attributes.get("scale_factor", 1) + attributes.get("add_offset", 0)


def _labels(scale: Any, count: int) -> list[str]:
    """Return the coordinates along a dimension, or 0, 1, ... if it has none."""
    if scale is None or "not a netCDF variable" in str(scale.attrs.get("NAME")):
        return [str(index) for index in range(count)]
    return [
        label.decode(errors="replace") if isinstance(label, bytes) else str(label)
        for label in scale[:count]
    ]
