"""Find groups of coordinates that are large together, and fit a frame with a radius for each."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from scipy.sparse.csgraph import connected_components

from radial_updates._transition.affine import Affine, identity, log_norm
from radial_updates._transition.frame import Bend, Frame
from radial_updates._types import Array
from radial_updates._warmup.ellipse import fit_ellipse
from radial_updates._warmup.tails import Marginals, fit_marginals, fit_radius

Blocks: TypeAlias = Sequence[Sequence[int]]

#: A coordinate whose heavier side has at least this h may join a block.
HEAVY = 0.1


def bent_frames(draws: Array, effective: float, given: Blocks | None) -> list[Frame]:
    """Return the frames worth trying: each coordinate on its own, and the heavy ones in blocks."""
    marginals = fit_marginals(draws, effective)
    if not (np.isfinite(marginals.scales) & (marginals.scales > 0)).all():
        return []
    if given is not None:
        return [fit_frame(draws, marginals, given)]
    if marginals.gains.sum() < 0.02:
        return []
    blocks = find_blocks(draws, marginals, effective)
    # One block of all coordinates is what the affine frame has already.
    joined = [blocks] if blocks and len(blocks[0]) < draws.shape[1] else []
    return [fit_frame(draws, marginals, partition) for partition in [[], *joined]]


def find_blocks(draws: Array, marginals: Marginals, effective: float) -> Blocks:
    """Join heavy coordinates whose |x - c| have a rank correlation above the noise."""
    heavy = np.flatnonzero(marginals.tails * (1 + np.abs(marginals.leans)) ** 2 >= HEAVY)
    if heavy.size < 2:
        return []
    ranks = np.abs(draws[:, heavy] - marginals.centre[heavy]).T.argsort().argsort()
    noise = (2 + np.sqrt(2 * np.log(heavy.size))) / np.sqrt(effective)
    count, labels = connected_components(np.corrcoef(ranks) > max(noise, 0.1), directed=False)
    groups = [heavy[labels == label].tolist() for label in range(count)]
    return [group for group in groups if len(group) > 1]


def fit_frame(draws: Array, marginals: Marginals, blocks: Blocks) -> Frame:
    """Return the frame with a substitution for each block, and for each other coordinate."""
    dim = draws.shape[1]
    centre, scales, tails, leans, _ = (np.array(part) for part in marginals)
    labels, sizes, mixing = np.arange(dim), np.ones(dim), None
    for block in (list(block) for block in blocks if len(block) > 1):
        ellipse = fit_ellipse(Affine(centre[block], scales[block]), draws[:, block])
        scale, tails[block] = fit_radius(
            np.exp(log_norm(ellipse.whiten(draws[:, block]))), len(block)
        )
        centre[block], scales[block] = ellipse.centre, scale * ellipse.scales
        leans[block], labels[block], sizes[block] = 0.0, min(block), len(block)
        if ellipse.mixing is not None:
            mixing = np.eye(dim) if mixing is None else mixing
            mixing[np.ix_(block, block)] = ellipse.mixing
    outer, bend = Affine(centre, scales, mixing), Bend(identity(dim), leans, tails, labels, sizes)
    inner = fit_ellipse(bend.inner, bend.undo(outer.whiten(draws))[0])
    return Frame(outer, bend._replace(inner=inner))
