"""Learn a centre and a shape from draws alone, with estimators that need no moments."""

from collections.abc import Callable

import numpy as np

from radial_updates._sampler.core.affine import Affine, diagonal, from_matrix, log_norm, polar
from radial_updates._sampler.warmup.fits.settings import FitSettings
from radial_updates._types import Array

#: About ln of the smallest positive float. It stands in for ln r of a draw at the very centre.
_LOG_TINY = -745.0
#: This share of the mean variance is added to a shape's diagonal, so that it can be inverted.
_JITTER = 1e-9


def fit_to_draws(frame: Affine, draws: Array, settings: FitSettings) -> Affine:
    """Return the frame in which the draws are centred and round, as a correction to this one."""
    corrected = _corrected(frame, frame.whiten(draws), settings)
    return with_unit_radius(corrected, draws)


def held_to_core(
    old: Affine,
    new: Affine,
    draws: Array,
    potential: Callable[[Array], float],
    settings: FitSettings,
) -> Affine:
    """Return the new frame, but about the old centre if the new one has left a narrow core.

    Where radii span orders of magnitude, draws from far out move the centre by more than the core
    is wide. No radial step would lead into the core again, and no draw would show that.
    """
    quarter = len(draws) // 4
    inner, outer = np.sort(log_norm(new.whiten(draws)))[[quarter, -1 - quarter]]
    if not outer - inner > settings.wide_log_radii:
        return new
    allowed_rise = settings.core_rise + settings.core_rise_per_dim * old.centre.size
    if potential(new.centre) > potential(old.centre) + allowed_rise:
        return new._replace(centre=old.centre)
    return new


def with_unit_radius(frame: Affine, draws: Array) -> Affine:
    """Return the frame in which the median radius of the draws is 1."""
    log_radii = np.sort(log_norm(frame.whiten(draws)))
    return frame._replace(scales=frame.scales * np.exp(log_radii[len(draws) // 2]))


def finite_log_radii(y: Array) -> Array:
    """Return ln r of each row, with a finite value for a row of zeros."""
    return np.fmax(log_norm(y), _LOG_TINY)


def beyond_core(log_radii: Array, settings: FitSettings) -> Array:
    """Return ln(r / r_core) of each draw, where r_core is the radius that encloses the core."""
    rank = int(settings.core_share * len(log_radii))
    return log_radii - np.partition(log_radii, rank)[rank]


def _corrected(frame: Affine, y: Array, settings: FitSettings) -> Affine:
    """Return the frame, corrected by the centre and the shape of the draws y that it whitened."""
    shift, _ = _shrunk(_weighted_centre, y, settings)
    log_scales, _ = _shrunk(_log_scales, y - shift, settings)
    centre = frame.centre + frame.offset(shift)
    scales = np.exp(log_scales)
    if not 1 < y.shape[1] <= settings.max_dense_dim_from_draws:
        return frame._replace(centre=centre, scales=frame.scales * scales)

    was_dense = frame.stretches.size > 0
    root = _correlation_root((y - shift) / scales, was_dense, settings)
    if root is None and not was_dense:
        return diagonal(centre, frame.scales * scales)
    correction = np.diag(scales) if root is None else np.diag(scales) @ root
    return from_matrix(centre, frame.offset(correction.T).T)


def _correlation_root(y: Array, was_dense: bool, settings: FitSettings) -> Array | None:
    """Return a square root of the correlations of the rows, or None if they are mostly noise."""
    count, dim = y.shape
    if count < settings.min_draws_per_dim * dim:
        return None
    log_correlation, signal = _shrunk(_log_correlation, y, settings)
    needed = settings.signal_to_refine_dense if was_dense else settings.signal_to_become_dense
    if signal <= needed:
        return None
    log_variances, axes = np.linalg.eigh(log_correlation)
    return axes * np.exp(log_variances / 2)


def _shrunk(
    estimator: Callable[[Array, FitSettings], Array], y: Array, settings: FitSettings
) -> tuple[Array, float]:
    """Return an estimate times the share of it that is signal, and that share.

    The two halves of the rows have independent noise, so the product of their estimates holds
    signal only. In many dimensions, the full noise would spoil a frame that is already right.
    """
    first, second = (estimator(half, settings) for half in np.array_split(y, 2))
    share = 4 * np.sum(first * second) / np.sum((first + second) ** 2)
    signal = np.clip(np.nan_to_num(share), 0, 1)
    return signal * (first + second) / 2, signal


def _weighted_centre(y: Array, settings: FitSettings) -> Array:
    """Return the mean of the rows with weights 1 / (r^2 + r_core^2), where r is taken from it."""
    stride = len(y) // settings.median_draws + 1
    ordered = np.sort(y[::stride], axis=0)
    centre = ordered[len(ordered) // 2]
    for _ in range(settings.centre_iterations):
        log_radii = finite_log_radii(y - centre)
        weights = 1 / (1 + np.exp(2 * beyond_core(log_radii, settings)))
        centre = weights @ y / weights.sum()
    return centre


def _log_scales(y: Array, settings: FitSettings) -> Array:
    """Return ln of the scales in Tyler's shape, restricted to a diagonal and to determinant 1."""
    _, directions = polar(y)
    squares = directions**2
    log_scales = np.zeros(y.shape[1])
    for _ in range(settings.scale_iterations):
        weights = 1 / (squares @ np.exp(-2 * log_scales))
        log_scales = 0.5 * np.log(weights @ squares)
        log_scales -= log_scales.mean()
    return log_scales


def _log_correlation(y: Array, settings: FitSettings) -> Array:
    """Return the matrix logarithm of the correlations in Tyler's shape, with a trace of 0.

    Shrinking the logarithm keeps a thin valley thin, where shrinking the matrix would widen it.
    """
    shape = _tyler_shape(y, settings)
    widths = np.sqrt(np.diag(shape))
    variances, axes = np.linalg.eigh(shape / np.outer(widths, widths))
    log_variances = np.log(variances)
    # Noise lowers the determinant in both halves alike, so the trace would pass for signal.
    return (axes * (log_variances - log_variances.mean())) @ axes.T


def _tyler_shape(y: Array, settings: FitSettings) -> Array:
    """Return S in proportion to the mean of u u^T / (u^T S^-1 u), for the rows' directions u."""
    _, directions = polar(y)
    identity = np.eye(y.shape[1])
    shape = identity
    for _ in range(settings.correlation_iterations):
        weights = 1 / np.einsum("ij,ij->i", directions, directions @ np.linalg.inv(shape))
        shape = (directions.T * weights) @ directions
        shape = shape / np.diag(shape).mean() + _JITTER * identity
    return shape
