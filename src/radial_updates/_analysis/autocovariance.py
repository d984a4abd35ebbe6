"""The autocovariance function, in a time that is linear in the length of the chain."""

from collections.abc import Sequence

import numpy as np

from radial_updates._types import Array

#: Up to here, summing each lag directly is cheaper than Fourier transforms.
DIRECT_LAGS = 128

# Stays in the first cache across the lags. It is also below the length at which BLAS splits a dot
# product over threads, which would make the last digits depend on the number of cores.
_BLOCK = 4096

# A long replica is summed as matrix products of tiles, which are as small for the same reasons.
_TILE_ROWS, _TILE_WIDTH = 512, 16
_LONG = 2**17

# Values transformed at once, which bounds the FFT's scratch memory.
_BATCH = 2**16


def autocovariance(replicas: Sequence[Array], max_lag: int) -> Array:
    """Return Gamma(0), ..., Gamma(max_lag) about the mean of all replicas (Wolff, eq. 31).

    Gamma(t) is the mean of (a_i - mean)(a_{i+t} - mean) over all pairs within a replica. It is 0
    at a lag for which there is no pair.
    """
    # Measured from one of the values, a chain that never moved has deviations of exactly 0.
    deviations = [np.subtract(replica, replicas[0][0], dtype=float) for replica in replicas]
    mean = sum(replica.sum() for replica in deviations) / sum(map(len, deviations))
    for replica in deviations:
        replica -= mean
    return mean_products(deviations, max_lag)


def mean_products(deviations: Sequence[Array], max_lag: int) -> Array:
    """Return the mean of d_i d_{i+t} over all pairs within a replica, for t = 0, ..., max_lag."""
    sums, pairs = np.zeros((2, max_lag + 1))
    for replica in deviations:
        lags = min(max_lag, len(replica) - 1)
        method = _direct_sums if lags <= DIRECT_LAGS else _fourier_sums
        sums[: lags + 1] += method(replica, lags)
        pairs[: lags + 1] += len(replica) - np.arange(lags + 1)
    return sums / np.maximum(pairs, 1)


def _direct_sums(values: Array, max_lag: int) -> Array:
    sums, done = np.zeros(max_lag + 1), 0
    if len(values) >= _LONG:
        sums, done = _tiled_sums(values, max_lag)
    for start in range(done, len(values), _BLOCK):
        block = values[start : start + _BLOCK]
        reach = _padded(values, start, len(block) + max_lag)
        sums += np.correlate(reach, block, "valid")
    return sums


def _tiled_sums(values: Array, max_lag: int) -> tuple[Array, int]:
    """Return the sums over all pairs that start in a whole tile, and where those tiles end.

    With the values in the rows of X, and in those of Y from k values on, the diagonals of X^T Y
    hold the products at lags near k.
    """
    size, shape = _TILE_ROWS * _TILE_WIDTH, (-1, _TILE_ROWS, _TILE_WIDTH)
    done = (len(values) - max_lag - _TILE_WIDTH) // size * size
    tiles = values[:done].reshape(shape).transpose(0, 2, 1)
    shifts = range(0, max_lag + _TILE_WIDTH, _TILE_WIDTH)
    products = np.hstack([(tiles @ values[k : k + done].reshape(shape)).sum(0) for k in shifts])
    return np.array([products.trace(lag) for lag in range(max_lag + 1)]), done


def _fourier_sums(values: Array, max_lag: int) -> Array:
    """Correlate each segment of at least max_lag values with itself and the segment after it."""
    width = 1 << (max_lag - 1).bit_length()
    rows = min(max(_BATCH // width, 1), -(-len(values) // width))
    # Moving a segment by half the transform's length flips the sign of the odd frequencies.
    shift = np.resize([1.0, -1.0], width + 1)
    spectrum, previous = np.zeros((2, width + 1), dtype=complex)
    for start in range(0, len(values), rows * width):
        segments = np.fft.rfft(_padded(values, start, rows * width).reshape(rows, -1), 2 * width)
        conjugates = segments.conj()
        across = previous * segments[0] + (conjugates[:-1] * segments[1:]).sum(axis=0)
        spectrum += (conjugates * segments).sum(axis=0) + shift * across
        previous = conjugates[-1]
    return np.fft.irfft(spectrum)[: max_lag + 1]


def _padded(values: Array, start: int, length: int) -> Array:
    piece = values[start : start + length]
    return piece if len(piece) == length else np.concatenate([piece, np.zeros(length - len(piece))])
