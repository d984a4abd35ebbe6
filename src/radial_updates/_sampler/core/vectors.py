"""Operations on vectors that allocate no memory, as the compiled core requires."""

import numpy as np

from radial_updates._sampler.core.compiler import inlined, inner, summing
from radial_updates._types import Array


@summing
def dot(first: Array, second: Array) -> float:
    """Return the scalar product. If the second vector is longer, the rest of it is ignored."""
    total = 0.0
    for i in range(first.size):
        total += first[i] * second[i]
    return total


@inlined
def assign(out: Array, factor: float, vector: Array) -> None:
    """Set ``out`` to a multiple of a vector, which may be ``out`` itself."""
    for i in range(out.size):
        out[i] = factor * vector[i]


@summing
def add(out: Array, factor: float, vector: Array) -> None:
    """Add a multiple of a vector to ``out``."""
    for i in range(out.size):
        out[i] += factor * vector[i]


@inner
def normalise(vector: Array) -> None:
    """Bring a vector to length 1."""
    assign(vector, 1 / np.sqrt(dot(vector, vector)), vector)


@summing
def is_finite(vector: Array) -> bool:
    """Tell whether all elements are finite."""
    # Zero times an infinity or a NaN is NaN, so a sum finds them without a branch for each.
    total = 0.0
    for i in range(vector.size):
        total += 0.0 * vector[i]
    return total == 0


@summing
def copy_finite(out: Array, vector: Array) -> bool:
    """Copy a vector, and tell in the same pass whether all its elements are finite."""
    total = 0.0
    for i in range(out.size):
        out[i] = vector[i]
        total += 0.0 * vector[i]
    return total == 0


@inner
def largest(vector: Array) -> float:
    """Return the largest absolute value of an element; a NaN counts as infinite."""
    size = 0.0
    for i in range(vector.size):
        if not abs(vector[i]) <= size:
            size = np.inf if np.isnan(vector[i]) else abs(vector[i])
    return size
