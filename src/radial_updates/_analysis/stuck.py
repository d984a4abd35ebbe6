"""Parts of a chain that are not sampling: a frozen replica, a stuck stretch, unwritten zeros.

Rejections, rare events and integer charges repeat values too. So a run of equal values is judged
against the chain's own other runs, and against no fixed length.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from radial_updates._analysis.replicas import SHORTEST, replica_name
from radial_updates._types import Array

# A stuck run is this many times as long as the longest ordinary one.
_GAP = 3
_FEWEST_RUNS = 16
_CHANCE = 1e-3
# How many stuck runs there may be beyond one in each replica, if values do not recur.
_SPARE = 8
_GLANCE = 1000


def stuck_warnings(replicas: Sequence[Array]) -> tuple[str, ...]:
    """Warn of zeros that end a replica, or else of the longest run that the others rule out."""
    for index, replica in enumerate(replicas):
        if zeros := _unwritten_zeros(replica):
            return (
                f"stuck: the last {zeros} value(s) of {replica_name(index, replicas)} are exactly "
                "0, unlike those before; if the array was allocated for a longer run, cut them off",
            )
    # A run of 8 holds two neighbours among every fourth value.
    if not any((replica[4::4] == replica[:-4:4]).any() for replica in replicas):
        return ()
    moves = [replica[1:] != replica[:-1] for replica in replicas]
    long = np.concatenate([_long_runs(moved) for moved in moves])
    if not 0 < np.count_nonzero(_GAP * long > long.max(initial=0)) <= len(replicas) + _SPARE:
        return ()
    starts = [np.flatnonzero(np.concatenate([[True], moved, [True]])) for moved in moves]
    runs = [np.diff(start) for start in starts]
    index = int(np.argmax([lengths.max() for lengths in runs]))
    place = int(runs[index].argmax())
    first, length = int(starts[index][place]), int(runs[index][place])
    value = replicas[index][first]
    visits = sum(
        np.count_nonzero(replica[start[:-1][:_GLANCE]] == value)
        for replica, start in zip(replicas, starts, strict=True)
    )
    # A rare event in a single cluster leaves two long runs of one value, and both are ordinary.
    most = len(replicas) + (_SPARE if visits <= len(replicas) + 1 else 0)
    count, ordinary = _outlying(np.concatenate(runs), most)
    if not count:
        return ()
    whole = length == len(replicas[index])
    where = "throughout" if whole else f"for {length} steps from index {first}"
    others = f", the longest of {count} such runs" if count > 1 else ""
    return (
        f"stuck: {replica_name(index, replicas)} stays at {value:.6g} {where}{others}, while "
        f"no other value lasts over {ordinary} step(s); leave out what is not sampling",
    )


def _long_runs(moved: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return the lengths of the runs of 8 or more values, far sooner than all runs are listed."""
    for shift in (1, 2, 3):
        moved = moved[shift:] | moved[:-shift]
    starts, ends = stretches(~moved)
    return ends - starts + 7


def stretches(mask: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return a row of the starts and a row of the ends of the stretches in which a mask is true."""
    padded = np.concatenate([[False], mask, [False]])
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2).T


def _unwritten_zeros(replica: Array) -> int:
    """Return the number of zeros at the end, if zero is no value that the chain takes."""
    if replica[-1] != 0:
        return 0
    written = replica != 0
    # A chain may well have been started at zero.
    first, count = int(written.argmax()), np.count_nonzero(written)
    if count < SHORTEST or not written[first : first + count].all():
        return 0
    before, zeros = replica[first : first + count], int(len(replica) - first - count)
    nearest, farthest = np.abs(before).min(), np.abs(before).max()
    apart = 0.75 * farthest < nearest < farthest
    return zeros if apart or (zeros > 1 and len(np.unique(before[:_GLANCE])) > _FEWEST_RUNS) else 0


def _outlying(lengths: NDArray[np.intp], most: int) -> tuple[int, int]:
    """Return how many of the ``most`` longest runs stand apart, and the longest of the rest.

    After k exponential runs of total length T, another exceeds L with chance (1 + L / T)^-k.
    For k we take 2 T^2 / sum(L^2), which is smaller where a few runs hold most of the length.
    """
    runs = np.sort(lengths)[::-1].astype(float)
    for count in range(1, min(most + 1, len(runs))):
        if runs[count - 1] >= max(_GAP * runs[count], SHORTEST):
            total = runs[count:].sum()
            k = 2 * total**2 / (runs[count:] ** 2).sum()
            chance = k * math.exp(-k * math.log1p(runs[count - 1] / total))
            if k >= _FEWEST_RUNS and chance < _CHANCE:
                return count, int(runs[count])
    return 0, 0
