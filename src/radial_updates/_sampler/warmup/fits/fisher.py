"""Learn a centre and a shape from draws and their gradients, by the Fisher divergence.

The normal law that is closest in it has a covariance S with S Cov(g) S = Cov(x), and the mean
<x> - S <g> (Seyboldt et al., 2026). For a normal target that is exact with any d + 1 points, even
if a chain has not yet mixed.
"""

import numpy as np

from radial_updates._sampler.core.affine import Affine, diagonal, log_norm
from radial_updates._sampler.warmup.fits.ellipse import with_unit_radius
from radial_updates._types import Array

#: In more dimensions than this, axes are sought among so many longest and so many stiffest ones.
_MOST_DENSE, _RANK = 128, 16
#: Each axis costs time. One whose ln(stretch) is below this, or twice this in many dimensions, is
#: left out, as long as all those together add no more than this share to the divergence.
_WEAK, _SHARE = 0.2, 0.1


def fit_to_gradients(frame: Affine, draws: Array, slopes: Array) -> Affine:
    """Return the frame in which the draws are centred and round. The given one only weighs them.

    On an elliptical law with heavy tails the gradient is linear in x but for a factor that depends
    on r. A second pass takes that out, and is then exact for these laws too.
    """
    first = _closest(draws, slopes, _weights(log_norm(frame.whiten(draws))))
    y, by_y = first.whiten(draws), first.stretched(slopes * first.scales)
    log_radii = np.fmax(log_norm(y), -745.0)
    factors, weights = np.nan_to_num(np.exp(log_radii - log_norm(by_y))), _weights(log_radii)
    scales = first.scales * _balance(weights[:, None] * y, (weights * factors)[:, None] * by_y)
    return with_unit_radius(_closest(draws, factors[:, None] * slopes, weights, scales), draws)


def _weights(log_radii: Array) -> Array:
    """Return the factors that make all draws about equally large, but those of the core."""
    log_radii, low = np.fmax(log_radii, -745.0), len(log_radii) // 10
    weights = np.exp(-0.5 * np.logaddexp(0, 2 * (log_radii - np.partition(log_radii, low)[low])))
    return weights / np.linalg.norm(weights)


def _balance(x: Array, g: Array) -> Array:
    """Return for each column the standard deviation that is closest."""
    return np.exp((log_norm(x.T) - log_norm(g.T)) / 2)


def _closest(draws: Array, slopes: Array, weights: Array, scales: Array | None = None) -> Affine:
    middle, pull = weights**2 @ draws, weights**2 @ slopes
    x, g = weights[:, None] * (draws - middle), weights[:, None] * (slopes - pull)
    scales = _balance(x, g) if scales is None else scales
    x, g = x / scales, g * scales
    dim = x.shape[1]
    frame = Affine(middle, scales, *_stretches(x, g)) if dim > 1 else diagonal(middle, scales)
    y, by_y = frame.stretched(x, -1), frame.stretched(g)
    divergence = dim * np.sum((y - by_y) ** 2) / np.sum(y**2)
    order = np.argsort(sizes := np.abs(np.log(frame.stretches)))
    strong = sizes[order] > (_WEAK if dim <= _MOST_DENSE else 2 * _WEAK)
    kept = order[strong | (4 * np.cumsum(sizes[order] ** 2) > _SHARE * divergence + 1e-3)]
    centre = middle - frame.offset(frame.stretched(scales * pull))
    return Affine(centre, scales, frame.axes[kept], frame.stretches[kept])


def _stretches(x: Array, g: Array) -> tuple[Array, Array]:
    """Find axes in each half of the rows, and measure them in the other, free of its noise."""
    half = len(x) // 2
    halves, axes, logs = [(x[:half], g[:half]), (x[half:], g[half:])], [], []
    for seen, (unseen_x, unseen_g) in (halves, halves[::-1]):
        axes.append(_axes(*seen))
        logs.append(np.log(_balance(unseen_x @ axes[-1], unseen_g @ axes[-1])) / 2)
    both, mean = np.hstack(axes), np.concatenate(logs)
    if x.shape[1] <= _MOST_DENSE:
        mean, vectors = np.linalg.eigh(both * mean @ both.T)
        return vectors.T.copy(), np.exp(mean)
    basis, within = np.linalg.qr(both)
    mean, vectors = np.linalg.eigh(within * mean @ within.T)
    return vectors.T @ basis.T, np.exp(mean)


def _axes(x: Array, g: Array) -> Array:
    """Return the eigenvectors of S as columns."""
    if x.shape[1] <= _MOST_DENSE:
        return _eigenvectors(x, g)
    basis = np.linalg.qr(np.hstack([_leading(x), _leading(g)]))[0]
    return basis @ _eigenvectors(x @ basis, g @ basis)


def _eigenvectors(x: Array, g: Array) -> Array:
    spread, stiffness = (
        one.T @ one + 1e-10 * np.sum(one * one) * np.eye(x.shape[1]) for one in (x, g)
    )
    root = np.linalg.cholesky(stiffness)
    squares, vectors = np.linalg.eigh(root.T @ spread @ root)
    factor = np.linalg.solve(root.T, vectors * np.abs(squares) ** 0.25)
    return np.linalg.eigh(factor @ factor.T)[1]


def _leading(rows: Array) -> Array:
    """Return about the first principal components, by a few power iterations."""
    basis = rows[:: len(rows) // _RANK or 1][:_RANK].T
    for _ in range(3):
        basis = np.linalg.qr(rows.T @ (rows @ basis))[0]
    return basis
