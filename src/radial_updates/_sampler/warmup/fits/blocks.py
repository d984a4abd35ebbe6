"""Find coordinates that are large together: as a block with one radius, or along rotated axes."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from scipy.sparse.csgraph import connected_components

from radial_updates._sampler.core.affine import Affine, diagonal, log_norm
from radial_updates._sampler.core.bend import Bend
from radial_updates._sampler.core.rotation import Rotation
from radial_updates._sampler.warmup.fits.ellipse import fit_to_draws
from radial_updates._sampler.warmup.fits.marginals import Marginals, fit_radius, heavier_side_factor
from radial_updates._sampler.warmup.fits.settings import FitSettings
from radial_updates._types import Array, Numeric

Blocks: TypeAlias = Sequence[Sequence[int]]


def heavy_coordinates(marginals: Marginals, settings: FitSettings) -> Numeric:
    """Return the coordinates with a heavy tail. Only these may join a block or a rotation."""
    heavier_tails = marginals.tails * heavier_side_factor(marginals.skews)
    return np.flatnonzero(heavier_tails >= settings.heavy_tail)


def find_blocks(
    draws: Array, marginals: Marginals, effective: float, settings: FitSettings
) -> Blocks:
    """Join heavy coordinates whose distances |x - c| have a rank correlation above the noise."""
    heavy = heavy_coordinates(marginals, settings)
    if heavy.size < 2:
        return []
    distances = np.abs(draws[:, heavy] - marginals.centre[heavy])
    ranks = distances.T.argsort().argsort()
    # By chance alone, the largest of n correlations is about sqrt(2 ln n) standard errors.
    standard_errors = settings.block_standard_errors + np.sqrt(2 * np.log(heavy.size))
    threshold = max(standard_errors / np.sqrt(effective), settings.min_block_correlation)
    count, labels = connected_components(np.corrcoef(ranks) > threshold, directed=False)
    groups = [heavy[labels == label].tolist() for label in range(count)]
    return [group for group in groups if len(group) > 1]


def fit_rotation(draws: Array, members: Numeric, last: Rotation, settings: FitSettings) -> Rotation:
    """Return the axes along which these coordinates are most like independent Cauchy laws.

    The fit goes on from the last axes, if those belong to the same coordinates.
    """
    start = last.matrix if np.array_equal(members, last.members) else np.eye(members.size)
    u = Rotation(members, start).undo(draws)[:, members]
    low, median, high = np.quantile(u, [0.25, 0.5, 0.75], axis=0)
    spread = high - low
    unmixing = _unmixing_matrix((u - median) / spread, settings)
    matrix = (start * spread) @ np.linalg.inv(unmixing)
    _, log_determinant = np.linalg.slogdet(matrix)
    return Rotation(members, matrix / np.exp(log_determinant / members.size))


def _unmixing_matrix(y: Array, settings: FitSettings) -> Array:
    """Return the W for which the components of W y are most like independent Cauchy laws.

    This is independent component analysis by iterative projection (Ono, 2011), which raises the
    likelihood at every step and has no step size.
    """
    count, dim = y.shape
    identity = np.eye(dim)
    unmixing = np.eye(dim)
    for _ in range(settings.rotation_sweeps):
        for k in range(dim):
            weights = 2 / (1 + (y @ unmixing[k]) ** 2)
            moments = (y.T * weights) @ y / count
            row = np.linalg.solve(unmixing @ moments, identity[k])
            unmixing[k] = row / np.sqrt(row @ moments @ row)
    return unmixing


def fit_bend(draws: Array, marginals: Marginals, blocks: Blocks, settings: FitSettings) -> Bend:
    """Return the bend with a substitution for each block, and for each other coordinate."""
    dim = draws.shape[1]
    # Each coordinate starts as a block of its own, and the larger blocks then overwrite theirs.
    centre = marginals.centre.copy()
    scales = marginals.scales.copy()
    tails = marginals.tails.copy()
    skews = marginals.skews.copy()
    labels = np.arange(dim)
    sizes = np.ones(dim)
    axes = [np.zeros((0, dim))]
    stretches = [np.zeros(0)]
    for block in map(list, blocks):
        if len(block) < 2:
            continue
        start = diagonal(centre[block], scales[block])
        affine, tail = _fit_block(start, draws[:, block], settings)
        centre[block] = affine.centre
        scales[block] = affine.scales
        tails[block] = tail
        skews[block] = 0.0
        labels[block] = min(block)
        sizes[block] = len(block)
        block_axes = np.zeros((len(affine.axes), dim))
        block_axes[:, block] = affine.axes
        axes.append(block_axes)
        stretches.append(affine.stretches)
    outer = Affine(centre, scales, np.vstack(axes), np.concatenate(stretches))
    return Bend(outer, skews, tails, labels, sizes)


def _fit_block(start: Affine, draws: Array, settings: FitSettings) -> tuple[Affine, float]:
    """Return the affine map of one block's draws, and the h of their radius."""
    affine = fit_to_draws(start, draws, settings)
    radii = np.exp(log_norm(affine.whiten(draws)))
    scale, tail = fit_radius(radii, draws.shape[1], settings)
    return affine._replace(scales=scale * affine.scales), tail
