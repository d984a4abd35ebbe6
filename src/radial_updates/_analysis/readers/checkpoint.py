"""Read V and the observables from the checkpoint of a run, which may still be going on."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radial_updates._analysis.readers.arrays import array_column, array_file
from radial_updates._analysis.readers.chain import (
    ChainFile,
    Column,
    Dialect,
    check_size,
    component,
)
from radial_updates._errors import InputError
from radial_updates._storage.checkpoint import read_series


def read_checkpoint(name: str, dialect: Dialect) -> ChainFile:
    """Return a column for each real number that was measured, with the chains as replicas."""
    if dialect.runs or dialect.time_axis is not None:
        raise InputError(f"{name} is a folder, read as a checkpoint: omit --run and --time-axis")
    potential, observed = read_series(Path(name))
    if potential.size == 0:
        raise InputError(f"{name} holds no draws yet: try again when the run's warm-up has ended")
    widths = [math.prod(one.shape[2:]) * (1 + np.iscomplexobj(one)) for one in observed.values()]
    check_size(name, potential.size, 1 + sum(widths))
    columns = [column for key, values in observed.items() for column in _columns(key, values)]
    # V comes last, so that an observable of that name keeps it.
    return array_file(name, [*columns, array_column("V", potential)], [])


def _columns(key: str, values: NDArray[Any]) -> list[Column]:
    """Return the columns of an array with the axes chain, step, and those of one value."""
    if np.iscomplexobj(values):
        return _columns(f"{key}.re", values.real) + _columns(f"{key}.im", values.imag)
    return [
        array_column(component(key, [str(i) for i in index]), values[:, :, *index])
        for index in np.ndindex(values.shape[2:])
    ]
