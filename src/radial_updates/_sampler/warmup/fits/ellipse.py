"""Learn a centre and a shape from draws alone, with estimators that need no moments."""

from collections.abc import Callable

import numpy as np

from radial_updates._sampler.core.affine import Affine, diagonal, from_matrix, log_norm, polar
from radial_updates._types import Array

_ITERATIONS = 3
#: In more dimensions than this, draws alone are too few to show correlations.
_MOST_DENSE = 200


def fit_to_draws(frame: Affine, draws: Array) -> Affine:
    """Return the frame in which the draws are centred and round, as a correction to this one."""
    return with_unit_radius(_corrected(frame, frame.whiten(draws)), draws)


def held_to_core(
    old: Affine, new: Affine, draws: Array, potential: Callable[[Array], float]
) -> Affine:
    """Return the new frame, but about the old centre if the new one has left a narrow core.

    Where radii span orders of magnitude, draws from far out move the centre by more than the core
    is wide. No radial step would lead into the core again, and no draw would show that.
    """
    inner, outer = np.sort(log_norm(new.whiten(draws)))[[len(draws) // 4, -1 - len(draws) // 4]]
    if (
        outer - inner > 1.5
        and potential(new.centre) > potential(old.centre) + 3 + old.centre.size / 4
    ):
        return new._replace(centre=old.centre)
    return new


def with_unit_radius(frame: Affine, draws: Array) -> Affine:
    """Return the frame in which the median radius of the draws is 1."""
    log_radii = np.sort(log_norm(frame.whiten(draws)))
    return frame._replace(scales=frame.scales * np.exp(log_radii[len(draws) // 2]))


def _corrected(frame: Affine, y: Array) -> Affine:
    (count, dim), dense = y.shape, frame.stretches.size > 0
    shift = _shrunk(_weighted_centre, y)[0]
    centre, stretch = frame.centre + frame.offset(shift), np.exp(_shrunk(_log_scales, y - shift)[0])
    if not 1 < dim <= _MOST_DENSE:
        return frame._replace(centre=centre, scales=frame.scales * stretch)
    factor = np.diag(stretch)
    if count >= 3 * dim:
        correlation, signal = _shrunk(_correlation, (y - shift) / stretch)
        # A dense frame costs d^2 an evaluation, so it needs more signal than noise to begin.
        if signal > (0.1 if dense else 0.5):
            variances, axes = np.linalg.eigh(correlation)
            factor, dense = factor @ (axes * np.exp(variances / 2)), True
    if dense:
        return from_matrix(centre, frame.offset(factor.T).T)
    return diagonal(centre, frame.scales * stretch)


def _shrunk(estimator: Callable[[Array], Array], y: Array) -> tuple[Array, float]:
    """Return an estimate times the share of it that is signal, and that share.

    The noise of the two halves of the window is independent, so their product holds signal only.
    In many dimensions, unshrunk noise would spoil a frame that is already right.
    """
    first, second = (estimator(half) for half in np.array_split(y, 2))
    signal = np.clip(
        np.nan_to_num(4 * np.sum(first * second) / np.sum((first + second) ** 2)), 0, 1
    )
    return signal * (first + second) / 2, signal


def _weighted_centre(y: Array) -> Array:
    """Return the mean of the rows with weights 1 / (r^2 + the 10 % quantile of r^2)."""
    centre, low = np.sort(y[:: len(y) // 100 + 1], axis=0), len(y) // 10
    centre = centre[len(centre) // 2]
    for _ in range(_ITERATIONS):
        log_radius = np.fmax(log_norm(y - centre), -745.0)
        weights = 1 / (1 + np.exp(2 * (log_radius - np.partition(log_radius, low)[low])))
        centre = weights @ y / weights.sum()
    return centre


def _log_scales(y: Array) -> Array:
    """Return the logarithms of Tyler's shape, restricted to a diagonal and to determinant 1."""
    squares, log_scales = polar(y)[1] ** 2, np.zeros(y.shape[1])
    for _ in range(2 * _ITERATIONS):
        log_scales = 0.5 * np.log((1 / (squares @ np.exp(-2 * log_scales))) @ squares)
        log_scales -= log_scales.mean()
    return log_scales


def _correlation(y: Array) -> Array:
    """Return the logarithm of the correlations in Tyler's shape S = mean of u u^T / (u^T S^-1 u).

    Shrinking the logarithm keeps a thin valley thin.
    """
    directions = polar(y)[1]
    identity = shape = np.eye(y.shape[1])
    for _ in range(_ITERATIONS + 1):
        weights = 1 / np.einsum("ij,ij->i", directions, directions @ np.linalg.inv(shape))
        shape = (directions.T * weights) @ directions
        shape = shape / np.diag(shape).mean() + 1e-9 * identity
    widths = np.sqrt(np.diag(shape))
    variances, axes = np.linalg.eigh(shape / np.outer(widths, widths))
    # Noise lowers the determinant in both halves alike, and would pass for signal.
    return (axes * (np.log(variances) - np.log(variances).mean())) @ axes.T
