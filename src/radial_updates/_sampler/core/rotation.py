"""The part of a frame that puts heavy axes at an angle to the coordinates."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.core.compiler import inner
from radial_updates._sampler.core.vectors import dot
from radial_updates._types import Array


class Rotation(NamedTuple):
    """x = matrix u in some coordinates. The determinant is 1, but the axes may be oblique."""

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
def multiply(members: NDArray[np.int64], matrix: Array, vector: Array, spare: Array) -> None:
    """Multiply those components of a vector by a matrix."""
    for k in range(members.size):
        spare[k] = vector[members[k]]
    for k in range(members.size):
        vector[members[k]] = dot(matrix[k], spare)
