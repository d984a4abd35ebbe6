"""Find the oblique valleys of a potential from its second derivatives."""

from collections.abc import Iterable
from itertools import combinations, islice

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine, from_matrix
from radial_updates._types import Array

#: The most dimensions for which the Hessian is affordable.
_MOST_DIMENSIONS = 200
#: An ellipsoid whose axes differ by less than this factor is round enough.
_ROUND = 1.5
#: The step of the differences, in units of the target's width. It must survive single precision.
_STEP = 0.1


def principal_axes(target: Target, frame: Affine, rng: np.random.Generator) -> Affine | None:
    """Return the frame along the Hessian's eigenvectors at the centre, given one of unit widths.

    The result is None if the frame is round enough already, or if the Hessian cannot be had.
    """
    x, dim = frame.centre, frame.centre.size
    if not 1 < dim <= _MOST_DIMENSIONS:
        return None
    middle = target.potential(x)
    step = max(_STEP, 10 * np.sqrt(target.precision * abs(middle)))

    def bends(ys: Iterable[Array]) -> Array:
        """Return the second derivative along each y."""
        shifts, found = (step * frame.offset(y) for y in ys), list[float]()
        while some := list(islice(shifts, 32)):
            found.extend(
                target.potentials(np.array([x + way * one for one in some for way in (1, -1)]))
            )
        return (np.reshape(found, (-1, 2)) - middle).sum(axis=1) / step**2

    def axis(index: int) -> Array:
        return np.eye(1, dim, index)[0]

    diagonal = bends(map(axis, range(dim)))
    # A unit diagonal leaves only the couplings, which is all that a rotation can remove.
    widths = np.abs(diagonal) ** -0.5
    if not (np.isfinite(widths) & (widths > 0)).all():
        return None
    # Random signs show the size of all couplings together, for far less than the Hessian.
    probes = bends(rng.choice([-1, 1], (8, dim)) * widths / np.sqrt(dim))
    if dim > 3 and dim * np.ptp(probes) < 0.8:
        return None
    hessian, (rows, columns) = np.diag(diagonal), np.triu_indices(dim, 1)
    both = bends(axis(i) + axis(j) for i, j in combinations(range(dim), 2))
    hessian[rows, columns] = both - diagonal[rows] - diagonal[columns]
    hessian = (hessian + hessian.T) / 2 * np.outer(widths, widths)
    if not np.isfinite(hessian).all():
        return None
    curvatures, axes = np.linalg.eigh(hessian)
    curvatures = np.abs(curvatures)
    if curvatures.max() < _ROUND**2 * curvatures.min():
        return None
    # A flat direction is measured by the next sweep, which starts from a cautious guess.
    stretches = np.sqrt(2 / np.maximum(curvatures, 1e-2))
    if not frame.stretches.size:
        return Affine(x, frame.scales * widths, axes.T.copy(), stretches)
    return from_matrix(x, frame.offset((widths[:, None] * axes * stretches).T).T)
