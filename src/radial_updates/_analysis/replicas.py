"""Turn what a user passes as a series into checked, centred replicas."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from radial_updates._errors import InputError
from radial_updates._types import Array

#: The fewest values in a replica.
SHORTEST = 8
#: So many replicas tell about each other what each may be too short to tell.
MANY = 8

_BINS = 1024


@dataclass(frozen=True)
class Centred:
    """Replicas as mean + unit * deviations, in a unit in which no square overflows or vanishes."""

    deviations: list[Array]
    mean: float
    unit: float
    #: The largest absolute deviation.
    largest: float
    #: The lowest and the highest value.
    ends: tuple[float, float]


def as_replicas(series: Any) -> list[Array]:
    """Return one array of numbers, a list of them, or the rows of a 2-D array, as replicas."""
    if isinstance(series, list | tuple) and series and hasattr(series[0], "__len__"):
        replicas = [_as_floats(replica) for replica in series]
    else:
        replicas = _rows(_as_floats(series))
    for index, replica in enumerate(replicas):
        name = replica_name(index, replicas)
        if replica.ndim != 1:
            raise InputError(
                f"{name} has shape {replica.shape}: pass one observable at a time, "
                "as one array or as a list of one-dimensional replicas"
            )
        if len(replica) < SHORTEST:
            raise InputError(
                f"{name} is too short: an error needs at least {SHORTEST} values, "
                f"and it has {len(replica)}"
            )
    return replicas


def centre(replicas: list[Array]) -> Centred:
    """Subtract the mean of all replicas. NaN and infinities are refused."""
    ends = np.array([(replica.min(), replica.max()) for replica in replicas])
    if not np.isfinite(ends).all():
        index = int(np.isfinite(ends).all(axis=1).argmin())
        place = int(np.isfinite(replicas[index]).argmin())
        raise InputError(
            f"{replica_name(index, replicas)} has {replicas[index][place]} at index {place}: "
            "every value must be finite"
        )
    low, high = float(ends.min()), float(ends.max())
    size, origin, unit = max(-low, high), 0.0, 1.0
    if high - low < 1e-6 * size:
        # This subtraction is exact, whereas the mean would be rounded on the scale of the offset.
        replicas, origin, size = [replica - low for replica in replicas], low, high - low
    if size > 0 and not 1e-30 < size < 1e30:
        unit = math.ldexp(0.5, math.frexp(size)[1])
        replicas = [replica / unit for replica in replicas]
    mean = float(sum(replica.sum() for replica in replicas)) / sum(map(len, replicas))
    largest = max((high - origin) / unit - mean, mean - (low - origin) / unit)
    deviations = [replica - mean for replica in replicas]
    return Centred(deviations, origin + unit * mean, unit, largest, (low, high))


@dataclass(frozen=True)
class Binned:
    """The means of equally long stretches, for tests that should cost one pass over a chain."""

    means: Array
    width: int


def binned(chain: Array) -> Binned:
    """Return a chain as at most 1024 bins, without the values that fill none."""
    width = -(-len(chain) // _BINS)
    if width == 1:
        return Binned(chain, 1)
    return Binned(chain[: len(chain) // width * width].reshape(-1, width).mean(axis=1), width)


def _as_floats(values: Any) -> Array:
    if type(values) is not np.ndarray and np.ma.is_masked(values):
        raise InputError("the series has masked values: a chain with gaps cannot be analysed")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "biufO":
            return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the series must hold real numbers: {error}") from None
    kind = "text" if array.dtype.kind in "SUT" else array.dtype.name
    raise InputError(f"the series must hold real numbers, not {kind}")


def _rows(array: Array) -> list[Array]:
    if array.ndim != 2:
        return [array]
    if array.shape[1] == 1 or array.size == 0:
        return [array.ravel()]
    if array.shape[0] > array.shape[1]:
        raise InputError(
            f"the series has shape {array.shape}, that is {array.shape[0]} replicas of only "
            f"{array.shape[1]} values. If time runs down the columns, pass series.T or one column; "
            "if the rows really are replicas, pass list(series)"
        )
    return list(array)


def replica_name(index: int, replicas: Sequence[Array]) -> str:
    """Return what messages call a replica."""
    return "the series" if len(replicas) == 1 else f"replica {index + 1}"
