"""Learn a centre and a shape from draws, with estimators that need no moments."""

from collections.abc import Callable

import numpy as np

from radial_updates._transition.affine import Affine, log_norm, polar
from radial_updates._types import Array

_ITERATIONS = 3


def fit_ellipse(frame: Affine, draws: Array) -> Affine:
    """Return the frame in which the draws are centred and round, with a median radius of 1.

    Each estimate is a correction to the present frame. Draws that leave it undefined, because
    the chain stood still or ran away, keep the frame as it is.
    """
    try:
        learnt = _corrected(frame, frame.whiten(draws))
        usable = (
            np.isfinite(log_norm(learnt.whiten(draws[-1]))) and np.isfinite(learnt.scales).all()
        )
    except np.linalg.LinAlgError:
        return frame
    return learnt if usable else frame


def held_to_core(
    old: Affine, new: Affine, draws: Array, potential: Callable[[Array], float]
) -> Affine:
    """Return the new frame, but about the old centre if the new one has left a narrow core.

    Where radii span orders of magnitude, draws from far out move the centre by more than the core
    is wide. No radial step would lead into the core again, and no draw would show that.
    """
    inner, outer = np.quantile(log_norm(new.whiten(draws)), [0.25, 0.75])
    if (
        outer - inner > 1.5
        and potential(new.centre) > potential(old.centre) + 3 + old.centre.size / 4
    ):
        return new._replace(centre=old.centre)
    return new


def _corrected(frame: Affine, y: Array) -> Affine:
    count, dim = y.shape
    shift = _shrunk(weighted_centre, y)[0]
    stretch = np.exp(_shrunk(_log_scales, y - shift)[0])
    y = (y - shift) / stretch
    scales, mixing = frame.scales, frame.mixing
    if mixing is None:
        scales = scales * stretch
    else:
        mixing = mixing * stretch
    if dim > 1 and count >= 3 * dim and (mixing is not None or dim < 50 or _is_correlated(y)):
        correlation, signal = _shrunk(_correlation, y)
        # A dense frame costs d^2 an evaluation, so it needs more signal than noise to begin.
        if signal > (0.5 if mixing is None else 0.1):
            variances, axes = np.linalg.eigh(correlation)
            factor = (axes * np.exp(variances / 2)) @ axes.T
            mixing = factor if mixing is None else mixing @ factor
            y = y @ np.linalg.inv(factor).T
    median_radius = np.exp(np.median(log_norm(y)))
    return Affine(frame.point(shift), scales * median_radius, mixing)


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


def weighted_centre(y: Array) -> Array:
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


def _is_correlated(y: Array) -> bool:
    """Tell whether both halves show the same correlations, from a few products with vectors."""
    probes = np.random.default_rng(0).choice([-1.0, 1.0], (y.shape[1], 8))
    first, second = (
        half.T @ (half @ probes) - np.sum(half * half, axis=0)[:, None] * probes
        for half in np.array_split(polar(y)[1], 2)
    )
    return bool(4 * np.sum(first * second) > 0.4 * np.sum((first + second) ** 2))
