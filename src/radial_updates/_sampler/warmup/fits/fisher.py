"""Learn a centre and a shape from draws x and their gradients g, by the Fisher divergence.

The normal law that is closest in it has a covariance S with S Cov(g) S = Cov(x), and the mean
<x> - S <g> (Seyboldt et al., 2026). For a normal target that is exact with any d + 1 points, even
if a chain has not yet mixed.
"""

import numpy as np

from radial_updates._sampler.core.affine import Affine, diagonal, log_norm
from radial_updates._sampler.warmup.fits.ellipse import (
    beyond_core,
    finite_log_radii,
    with_unit_radius,
)
from radial_updates._sampler.warmup.fits.settings import FitSettings
from radial_updates._types import Array, Numeric

#: This share of a covariance's trace is added to its diagonal, so that it is positive definite.
_JITTER = 1e-10


def fit_to_gradients(
    frame: Affine, draws: Array, gradients: Array, settings: FitSettings
) -> Affine:
    """Return the frame in which the draws are centred and round. The given one only weighs them.

    On an elliptical law with heavy tails the gradient is linear in x but for a factor that depends
    on r. A second pass takes that out, and is then exact for these laws too.
    """
    weights = _weights(finite_log_radii(frame.whiten(draws)), settings)
    first = _closest_normal(draws, gradients, weights, None, settings)

    y = first.whiten(draws)
    y_gradients = first.stretched(gradients * first.scales)
    log_radii = finite_log_radii(y)
    weights = _weights(log_radii, settings)
    # These factors make each gradient as long as its y, as it is for a standard normal law.
    factors = np.nan_to_num(np.exp(log_radii - log_norm(y_gradients)))
    widths = _closest_widths(weights[:, None] * y, (weights * factors)[:, None] * y_gradients)
    scales = first.scales * widths
    second = _closest_normal(draws, factors[:, None] * gradients, weights, scales, settings)
    return with_unit_radius(second, draws)


def _weights(log_radii: Array, settings: FitSettings) -> Array:
    """Return factors in proportion to 1 / sqrt(r^2 + r_core^2), whose squares sum to 1.

    They make all draws outside the core about equally large, so that no far one dominates.
    """
    weights = np.exp(-0.5 * np.logaddexp(0, 2 * beyond_core(log_radii, settings)))
    return weights / np.linalg.norm(weights)


def _closest_widths(x: Array, g: Array) -> Array:
    """Return sqrt(|x| / |g|) of each column, which is the width of the closest normal law."""
    return np.exp((log_norm(x.T) - log_norm(g.T)) / 2)


def _closest_normal(
    draws: Array, gradients: Array, weights: Array, scales: Array | None, settings: FitSettings
) -> Affine:
    """Return the frame of the closest normal law. Its scales are fitted too, unless given."""
    mean_draw = weights**2 @ draws
    mean_gradient = weights**2 @ gradients
    x = weights[:, None] * (draws - mean_draw)
    g = weights[:, None] * (gradients - mean_gradient)
    if scales is None:
        scales = _closest_widths(x, g)
    x = x / scales
    g = g * scales

    if x.shape[1] > 1:
        axes, stretches = _axes_and_stretches(x, g, settings)
        frame = Affine(mean_draw, scales, axes, stretches)
    else:
        frame = diagonal(mean_draw, scales)
    centre = mean_draw - frame.offset(frame.stretched(scales * mean_gradient))
    kept = _axes_worth_keeping(frame, x, g, settings)
    return Affine(centre, scales, frame.axes[kept], frame.stretches[kept])


def _axes_worth_keeping(frame: Affine, x: Array, g: Array, settings: FitSettings) -> Numeric:
    """Return the indices of all axes but the weakest, which the fit hardly misses."""
    dim = x.shape[1]
    y = frame.stretched(x, -1)
    y_gradients = frame.stretched(g)
    divergence = dim * np.sum((y - y_gradients) ** 2) / np.sum(y**2)
    allowed = settings.dropped_divergence_share * divergence + settings.negligible_divergence

    strengths = np.abs(np.log(frame.stretches))
    order = np.argsort(strengths)
    # Leaving out an axis with the stretch s adds (s - 1/s)^2, or about 4 ln^2 s, to the divergence.
    added = 4 * np.cumsum(strengths[order] ** 2)
    is_dense = dim <= settings.max_dense_dim_from_gradients
    weak = settings.weak_stretch if is_dense else settings.weak_stretch_in_many_dims
    return order[(strengths[order] > weak) | (added > allowed)]


def _axes_and_stretches(x: Array, g: Array, settings: FitSettings) -> tuple[Array, Array]:
    """Return orthonormal axes as rows, and the stretch along each.

    Each half of the rows finds axes, and the other half measures the widths along them, so that
    noise does not pass for a stretch. The two results are averaged as matrix logarithms.
    """
    first = slice(None, len(x) // 2)
    second = slice(len(x) // 2, None)
    found_axes = []
    found_logs = []
    for finding, measuring in ((first, second), (second, first)):
        axes = _axes(x[finding], g[finding], settings)
        found_axes.append(axes)
        found_logs.append(np.log(_closest_widths(x[measuring] @ axes, g[measuring] @ axes)))
    all_axes = np.hstack(found_axes)
    halved_logs = np.concatenate(found_logs) / 2

    if x.shape[1] <= settings.max_dense_dim_from_gradients:
        log_stretches, vectors = np.linalg.eigh((all_axes * halved_logs) @ all_axes.T)
        return vectors.T.copy(), np.exp(log_stretches)
    # The average has a low rank, so it is diagonalised within the span of the axes.
    basis, in_basis = np.linalg.qr(all_axes)
    log_stretches, vectors = np.linalg.eigh((in_basis * halved_logs) @ in_basis.T)
    return vectors.T @ basis.T, np.exp(log_stretches)


def _axes(x: Array, g: Array, settings: FitSettings) -> Array:
    """Return eigenvectors of S as columns; in many dimensions, the longest and the stiffest."""
    if x.shape[1] <= settings.max_dense_dim_from_gradients:
        return _eigenvectors(x, g)
    longest = _principal_components(x, settings)
    stiffest = _principal_components(g, settings)
    basis, _ = np.linalg.qr(np.hstack([longest, stiffest]))
    return basis @ _eigenvectors(x @ basis, g @ basis)


def _eigenvectors(x: Array, g: Array) -> Array:
    """Return the eigenvectors of S = L^-T (L^T Cov(x) L)^(1/2) L^-1, where L L^T = Cov(g)."""
    cholesky = np.linalg.cholesky(_covariance(g))
    squares, vectors = np.linalg.eigh(cholesky.T @ _covariance(x) @ cholesky)
    root = np.linalg.solve(cholesky.T, vectors * np.abs(squares) ** 0.25)
    return np.linalg.eigh(root @ root.T)[1]


def _covariance(rows: Array) -> Array:
    """Return the covariance of rows that are centred and weighted already."""
    return rows.T @ rows + _JITTER * np.sum(rows * rows) * np.eye(rows.shape[1])


def _principal_components(rows: Array, settings: FitSettings) -> Array:
    """Return columns that span about the first principal components, by power iteration."""
    count = settings.leading_directions
    stride = max(len(rows) // count, 1)
    basis = rows[::stride][:count].T
    for _ in range(settings.power_iterations):
        basis, _ = np.linalg.qr(rows.T @ (rows @ basis))
    return basis
