"""Find coordinates that are large together: as a block with one radius, or along rotated axes."""

from collections.abc import Sequence
from itertools import product
from typing import TypeAlias

import numpy as np
from scipy.sparse.csgraph import connected_components

from radial_updates._sampler.core.affine import Affine, diagonal, log_norm
from radial_updates._sampler.core.bend import Bend
from radial_updates._sampler.core.rotation import Rotation
from radial_updates._sampler.warmup.fits.ellipse import fit_to_draws
from radial_updates._sampler.warmup.fits.marginals import Marginals, fit_radius
from radial_updates._types import Array, Numeric

Blocks: TypeAlias = Sequence[Sequence[int]]

#: A coordinate whose heavier side has at least this h is heavy.
_HEAVY = 0.1
#: The rounds in which rotated axes are fitted.
_PROJECTIONS = 20


def heavy_coordinates(marginals: Marginals) -> Numeric:
    """Return those that may join a block or a rotation."""
    return np.flatnonzero(marginals.tails * (1 + np.abs(marginals.skews)) ** 2 >= _HEAVY)


def find_blocks(draws: Array, marginals: Marginals, effective: float) -> Blocks:
    """Join heavy coordinates whose |x - c| have a rank correlation above the noise."""
    heavy = heavy_coordinates(marginals)
    if heavy.size < 2:
        return []
    ranks = np.abs(draws[:, heavy] - marginals.centre[heavy]).T.argsort().argsort()
    noise = (2 + np.sqrt(2 * np.log(heavy.size))) / np.sqrt(effective)
    count, labels = connected_components(np.corrcoef(ranks) > max(noise, 0.1), directed=False)
    groups = [heavy[labels == label].tolist() for label in range(count)]
    return [group for group in groups if len(group) > 1]


def fit_rotation(draws: Array, members: Numeric, last: Rotation) -> Rotation:
    """Return the axes along which these coordinates are most like independent Cauchy laws.

    This is independent component analysis by iterative projection (Ono, 2011), which raises the
    likelihood at every step and has no step size. It goes on from the last axes.
    """
    unit = np.eye(members.size)
    matrix = last.matrix if np.array_equal(members, last.members) else unit
    u = Rotation(members, matrix).undo(draws)[:, members]
    low, centre, high = np.quantile(u, [0.25, 0.5, 0.75], axis=0)
    y, inverse = (u - centre) / (high - low), unit.copy()
    for _, k in product(range(_PROJECTIONS), range(members.size)):
        moments = (y.T * (2 / (1 + (y @ inverse[k]) ** 2))) @ y / len(y)
        row = np.linalg.solve(inverse @ moments, unit[k])
        inverse[k] = row / np.sqrt(row @ moments @ row)
    matrix = matrix * (high - low) @ np.linalg.inv(inverse)
    return Rotation(members, matrix / np.exp(np.linalg.slogdet(matrix)[1] / members.size))


def fit_bend(draws: Array, marginals: Marginals, blocks: Blocks) -> Bend:
    """Return the bend with a substitution for each block, and for each other coordinate."""
    dim = draws.shape[1]
    centre, scales, tails, skews, _ = (np.array(part) for part in marginals)
    labels, sizes = np.arange(dim), np.ones(dim)
    axes, stretches = [np.zeros((0, dim))], [np.zeros(0)]
    for block in (list(block) for block in blocks if len(block) > 1):
        own = fit_to_draws(diagonal(centre[block], scales[block]), draws[:, block])
        scale, tails[block] = fit_radius(np.exp(log_norm(own.whiten(draws[:, block]))), len(block))
        centre[block], scales[block] = own.centre, scale * own.scales
        skews[block], labels[block], sizes[block] = 0.0, min(block), len(block)
        axes.append(np.zeros((len(own.axes), dim)))
        axes[-1][:, block] = own.axes
        stretches.append(own.stretches)
    outer = Affine(centre, scales, np.vstack(axes), np.concatenate(stretches))
    return Bend(outer, skews, tails, labels, sizes)
