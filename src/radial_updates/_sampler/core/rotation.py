"""The part of a frame for heavy tails that lie at an angle to the coordinate axes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.core.compiler import inner
from radial_updates._sampler.core.vectors import dot
from radial_updates._types import Array


class Rotation(NamedTuple):
    """The map x = matrix u in the coordinates ``members``, which leaves the others alone.

    The determinant is 1, but the axes need not be orthogonal.
    """

    members: NDArray[np.int64]
    matrix: Array

    def undo(self, x: Array) -> Array:
        """Return u for each row."""
        if not self.members.size:
            return x
        u = x.copy()
        u[:, self.members] = x[:, self.members] @ np.linalg.inv(self.matrix).T
        return u


NO_ROTATION = Rotation(np.zeros(0, np.int64), np.zeros((0, 0)))


@inner
def multiply(members: NDArray[np.int64], matrix: Array, vector: Array, buffer: Array) -> None:
    """Multiply the components ``members`` of a vector by a matrix, in place."""
    for k in range(members.size):
        buffer[k] = vector[members[k]]
    for k in range(members.size):
        vector[members[k]] = dot(matrix[k], buffer)
