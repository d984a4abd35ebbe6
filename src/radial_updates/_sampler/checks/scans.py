"""Statistics of all coordinates from one pass over the draws, which may fill most of the memory.

Draws have the shape (chains, draws, dim). Each chain is contiguous, but the whole may not be.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from radial_updates._compiler import cached_jit
from radial_updates._sampler.core.affine import log_norm
from radial_updates._types import Array

#: A sample of the draws holds this many numbers, which take under a millisecond to sort.
_SAMPLE_NUMBERS = 2**16
#: It holds at least this many draws, which give the distance between the quartiles to 4 %.
_SAMPLE_DRAWS = 1000
#: A sum of squares between these has lost nothing to under- or overflow.
_SAFE_SQUARES = (1e-290, 1e290)


def rows_at(draws: Array, indices: NDArray[np.intp]) -> Array:
    """Return the draws with these indices, counted through all chains."""
    return draws[np.divmod(indices, draws.shape[1])]


def sample_indices(count: int, dim: int) -> NDArray[np.intp]:
    """Return the indices of all draws if they are few, or else of one in each equal stretch.

    Its place in the stretch varies, since a fixed stride could fall in step with a periodic chain.
    """
    size = max(_SAMPLE_DRAWS, _SAMPLE_NUMBERS // dim)
    if count <= size:
        return np.arange(count)
    edges = np.arange(size + 1) * count // size
    return np.random.default_rng(0).integers(edges[:-1], edges[1:])


def sorted_sample(draws: Array) -> Array:
    """Return a row for each coordinate, with its values in a sample of the draws in order."""
    chains, length, dim = draws.shape
    ordered = rows_at(draws, sample_indices(chains * length, dim)).T.copy()
    ordered.sort()
    return ordered


def quantiles(ordered: Array, levels: list[float]) -> Array:
    """Return a row for each level, with that quantile of each sorted row."""
    return ordered.T[[int(level * ordered.shape[1]) for level in levels]]


def shares_below(draws: Array, limits: Array, batches: int) -> Array:
    """Return the share of each batch of each chain that is at most each limit.

    ``limits`` has the shape (levels, dim), and the result (chains, batches, levels, dim).
    """
    counts = np.zeros((len(draws), batches, *limits.shape))
    for chain, own_counts in zip(draws, counts, strict=True):
        _count_below(np.ascontiguousarray(chain, float), np.ascontiguousarray(limits), own_counts)
    counts /= draws.shape[1] // batches
    return counts


def outer_quantiles(draws: Array, share: float) -> tuple[Array, Array]:
    """Return the exact quantiles of each coordinate at a small share, and at 1 less that share."""
    chains, length, dim = draws.shape
    count = chains * length
    lowest = np.full((dim, int(share * count) + 1), np.inf)
    negated_highest = np.full((dim, count - int((1 - share) * count)), np.inf)
    for chain in draws:
        _keep_extremes(np.ascontiguousarray(chain), lowest, negated_highest)
    return lowest[:, 0], -negated_highest[:, 0]


def log_radii(draws: Array, centre: Array, widths: Array) -> Array:
    """Return ln|(x - centre) / widths| of each draw, counted through all chains."""
    squares = np.empty(draws.shape[:2])
    for chain, own_squares in zip(draws, squares, strict=True):
        _sum_squares(np.ascontiguousarray(chain), centre, 1 / widths, own_squares)
    safe = ((squares > _SAFE_SQUARES[0]) & (squares < _SAFE_SQUARES[1])).ravel()
    found = np.log(squares.ravel(), out=np.empty(safe.size), where=safe)
    found /= 2
    unsafe = np.flatnonzero(~safe)
    for first in range(0, unsafe.size, _SAMPLE_DRAWS):
        part = unsafe[first : first + _SAMPLE_DRAWS]
        found[part] = log_norm((rows_at(draws, part) - centre) / widths)
    return found


@cached_jit
def _count_below(chain: Array, limits: Array, counts: Array) -> None:
    size = len(chain) // len(counts)
    for batch in range(len(counts)):
        for draw in range(batch * size, (batch + 1) * size):
            for level in range(len(limits)):
                for axis in range(chain.shape[1]):
                    counts[batch, level, axis] += chain[draw, axis] <= limits[level, axis]


@cached_jit
def _keep_extremes(chain: Array, lowest: Array, negated_highest: Array) -> None:
    """Each row of the last two arrays is a heap of the least values so far, the largest first."""

    def replace_first(heaps: Array, axis: int, value: float) -> None:
        size = heaps.shape[1]
        place = 0
        while 2 * place + 1 < size:
            child = 2 * place + 1
            if child + 1 < size:
                child += heaps[axis, child + 1] > heaps[axis, child]
            if heaps[axis, child] <= value:
                break
            heaps[axis, place] = heaps[axis, child]
            place = child
        heaps[axis, place] = value

    lows = lowest[:, 0].copy()
    highs = -negated_highest[:, 0]
    for draw in range(len(chain)):
        for axis in range(chain.shape[1]):
            value = chain[draw, axis]
            if value < lows[axis]:
                replace_first(lowest, axis, value)
                lows[axis] = lowest[axis, 0]
            if value > highs[axis]:
                replace_first(negated_highest, axis, -value)
                highs[axis] = -negated_highest[axis, 0]


@partial(cached_jit, fastmath={"reassoc"})  # The order of a sum is free, for vector instructions.
def _sum_squares(chain: Array, centre: Array, factors: Array, squares: Array) -> None:
    for draw in range(len(chain)):
        total = 0.0
        for axis in range(chain.shape[1]):
            total += ((chain[draw, axis] - centre[axis]) * factors[axis]) ** 2
        squares[draw] = total
