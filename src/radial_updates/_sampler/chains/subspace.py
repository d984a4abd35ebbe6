"""The subspace that a radial update scales, and the checks of what a user gives for it."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from radial_updates._arrays import finite_array
from radial_updates._errors import InputError
from radial_updates._sampler.core.affine import polar
from radial_updates._types import Array

#: Unit directions are dependent if a singular value is below this. Rounding would then decide a
#: millionth or more of their span.
_DEPENDENT = 1e-10


class Subspace(NamedTuple):
    """Either some coordinates, or the span of orthonormal rows. The other field selects nothing."""

    coordinates: NDArray[np.bool_]
    basis: Array

    @property
    def dim(self) -> int:
        """The dimension k, which takes the place of d in the Jacobian."""
        return int(self.coordinates.sum()) + len(self.basis)

    def project(self, vector: Array) -> Array:
        """Return the orthogonal projection of a vector on it."""
        if len(self.basis):
            return (self.basis @ vector) @ self.basis
        return np.where(self.coordinates, vector, 0.0)


def as_subspace(given: Any, shape: tuple[int, ...]) -> Subspace:
    """Return the subspace of points of this shape, once they are flattened. None is all of it."""
    dim = math.prod(shape)
    no_rows = np.zeros((0, dim))
    if given is None:
        return Subspace(np.ones(dim, bool), no_rows)
    array = finite_array("subspace", given)
    kind = np.asarray(given).dtype.kind
    if kind == "b" and array.shape in (shape, (dim,)):
        if not array.any():
            raise InputError("subspace is empty: its mask selects no coordinate")
        return Subspace(array.ravel() != 0, no_rows)
    if kind in "iu" and array.ndim == 1:
        return Subspace(_coordinates(array.astype(int), dim), no_rows)
    if array.ndim > 1 and array.shape[1:] in (shape, (dim,)):
        return Subspace(np.zeros(dim, bool), _basis(array.reshape(len(array), dim)))
    raise InputError(
        f"subspace must list coordinates, as in [0, 2], or have a row for each direction, with the "
        f"shape (k, {dim}); it has the shape {array.shape}. For one direction, pass [direction]"
    )


def _coordinates(indices: NDArray[np.int64], dim: int) -> NDArray[np.bool_]:
    outside = indices[(indices < -dim) | (indices >= dim)]
    if outside.size:
        raise InputError(f"subspace holds {outside[0]}, but the coordinates are 0 to {dim - 1}")
    counts = np.bincount(indices % dim, minlength=dim)
    if counts.max() > 1:
        raise InputError(
            f"subspace holds the coordinate {counts.argmax()} twice. If it is meant as one "
            "direction, pass [direction]"
        )
    return counts > 0


def _basis(rows: Array) -> Array:
    is_zero = ~rows.any(axis=1)
    if is_zero.any():
        raise InputError(f"row {is_zero.argmax()} of subspace is zero, and so has no direction")
    _, singular_values, basis = np.linalg.svd(polar(rows)[1], full_matrices=False)
    rank = np.count_nonzero(singular_values > _DEPENDENT)
    if rank < len(rows):
        raise InputError(
            f"the {len(rows)} rows of subspace are linearly dependent: they span only {rank} "
            "dimension(s). Leave out those that repeat the others"
        )
    # A coordinate that no row has must stay exactly as it is, whatever the SVD has rounded.
    return np.where(rows.any(axis=0), basis, 0.0)
