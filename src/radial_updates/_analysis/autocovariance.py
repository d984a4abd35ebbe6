"""The autocovariance function, in a time that is linear in the length of the chain."""

import itertools
from collections.abc import Sequence

import numpy as np

from radial_updates._types import Array

#: Up to here, summing each lag directly is cheaper than Fourier transforms.
DIRECT_LAGS = 128

# Stays in the first cache across the lags. It is also below the length at which BLAS splits a dot
# product over threads, which would make the last digits depend on the number of cores.
_BLOCK = 4096

#: From this length on, a replica is summed as matrix products, and each lag counts.
LONG = 2**17
# The products are taken in tiles, which are small for the same reasons as the blocks.
_TILE_ROWS, _STRIP = 512, 8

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


def bartlett_error(rho: Array, window: int, n: int) -> Array:
    """Return Bartlett's error of rho(t), with rho taken as 0 beyond the window.

    n var rho(t) = sum over k > 0 of (rho(k + t) + rho(k - t) - 2 rho(k) rho(t))^2
                 = (1 + 2 rho(t)^2) c(0) + c(2t) - 4 rho(t) c(t),
    where c is rho convolved with itself. The second form takes FFTs for all t at once. They need
    only rho's half h at t >= 0, with h(0) = 1/2: c is h * h, plus twice the correlation of h with
    itself, plus h(0)^2 at t = 0.
    """
    kept, c = np.zeros(len(rho)), np.zeros(2 * len(rho))
    kept[: window + 1] = rho[: window + 1]
    spectrum = np.fft.rfft(rho[: window + 1], transform_size(2 * window + 2)) - 0.5
    c[: 2 * window + 1] = np.fft.irfft(spectrum**2)[: 2 * window + 1]
    c[: window + 1] += 2 * np.fft.irfft(np.abs(spectrum) ** 2)[: window + 1]
    c[0] += 0.25
    variance = (1 + 2 * kept**2) * c[0] + c[::2] - 4 * kept * c[: len(rho)]
    variance[0] = 0.0
    return np.sqrt(np.maximum(variance, 0.0) / n)


def _direct_sums(values: Array, max_lag: int) -> Array:
    sums, done = np.zeros(max_lag + 1), 0
    if len(values) >= LONG:
        sums, done = _tiled_sums(values, max_lag)
    for start in range(done, len(values), _BLOCK):
        block = values[start : start + _BLOCK]
        reach = _padded(values, start, len(block) + max_lag)
        sums += np.correlate(reach, block, "valid")
    return sums


def _tiled_sums(values: Array, max_lag: int) -> tuple[Array, int]:
    """Return the sums over all pairs that start in a whole tile, and where those tiles end.

    Let each row of X hold consecutive values, and S be a strip of its first columns. Then the
    diagonals of S^T X hold the products of the values in S with those after them. Shifting the
    chain by the width of the strip brings the next values into it.
    """
    width = -(-max_lag // _STRIP) * _STRIP + _STRIP
    size = _TILE_ROWS * width
    done, batch = (len(values) - width) // size * size, -(-_BATCH // size) * size
    products = np.zeros((_STRIP, width))
    # All shifts of a batch are taken while it is in the cache.
    for start, shift in itertools.product(range(0, done, batch), range(0, width, _STRIP)):
        tiles = values[shift:][start : min(start + batch, done)].reshape(-1, _TILE_ROWS, width)
        products += (tiles[:, :, :_STRIP].transpose(0, 2, 1) @ tiles).sum(axis=0)
    return np.array([products.trace(lag) for lag in range(max_lag + 1)]), done


def _fourier_sums(values: Array, max_lag: int) -> Array:
    """Correlate each segment of at least max_lag values with itself and the segment after it."""
    width = transform_size(max_lag)
    rows = min(max(_BATCH // width, 1), -(-len(values) // width))
    spectrum, previous = np.zeros((2, width + 1), dtype=complex)
    for start in range(0, len(values), rows * width):
        segments = np.fft.rfft(_padded(values, start, rows * width).reshape(rows, -1), 2 * width)
        across = (segments[:-1].conj() * segments[1:]).sum(axis=0)
        across += previous * segments[0]
        # Moving a segment by half the transform's length flips the sign of the odd frequencies.
        across[1::2] *= -1
        across += (segments.conj() * segments).sum(axis=0)
        spectrum += across
        np.conjugate(segments[-1], out=previous)
        del segments, across  # With a long window, each is as large as a good part of the chain.
    return np.fft.irfft(spectrum)[: max_lag + 1]


def transform_size(least: int) -> int:
    """Return a fast length for the FFT: a power of 2, or to save memory 5, 6 or 7 times one."""
    step = 1 << max((least - 1).bit_length() - (3 if least > _BATCH else 0), 0)
    return -(-least // step) * step


def _padded(values: Array, start: int, length: int) -> Array:
    piece = values[start : start + length]
    return piece if len(piece) == length else np.concatenate([piece, np.zeros(length - len(piece))])
