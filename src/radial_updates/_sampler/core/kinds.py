"""The kinds of move that ``sample`` takes. Arrays with an entry for each are indexed by these."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from radial_updates._types import Array

#: A draw takes its moves in this order.
INDEPENDENT, SLICE, TRAJECTORY, RADIAL = range(4)


class MoveKind(NamedTuple):
    """What the rest of the sampler needs to know of a kind of move."""

    #: What the plan calls one such move, and several.
    singular: str
    plural: str
    #: The key of ``Run.acceptance`` under which it is counted.
    reported_as: str
    #: The least and the greatest step size that tuning may choose. It has none if they are 0.
    step_limits: tuple[float, float] = (0.0, 0.0)


MOVE_KINDS = {
    INDEPENDENT: MoveKind("independence proposal", "independence proposals", "fresh"),
    SLICE: MoveKind("slice step", "slice steps", "angular"),
    # A step of pi is half the period of a round target, and a longer one would lead back.
    TRAJECTORY: MoveKind("trajectory", "trajectories", "angular", (1e-6, np.pi)),
    # The limits only keep the step from under- and overflowing where every proposal fares alike.
    RADIAL: MoveKind("radial step", "radial steps", "radial", (1e-12, 1e3)),
}


def by_kind(numbers: Mapping[int, float]) -> Array:
    """Return an array with these numbers for some kinds of move, and 0 for the others."""
    return np.array([float(numbers.get(kind, 0.0)) for kind in range(len(MOVE_KINDS))])
