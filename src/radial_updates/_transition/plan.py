"""The values that the transition works on. All are arrays of fixed shape, so JAX compiles once."""

from typing import NamedTuple

from radial_updates._transition.fence import Fence
from radial_updates._transition.frame import Frame
from radial_updates._transition.fresh import RadiusLaw
from radial_updates._transition.tuning import Step
from radial_updates._types import Array, Numeric

#: The kinds of move.
RADIAL, FRESH, TRAJECTORY, SLICE = range(4)
#: A slice step gives up after this many tries. So would its reverse, which keeps detailed balance.
MOST_TRIES = 24


class Moves(NamedTuple):
    """How many moves of each kind make one step."""

    radial: int
    fresh: int = 0
    trajectories: int = 0
    slices: int = 0


class Plan(NamedTuple):
    """All that warm-up decides. The transition is exact with any plan."""

    frame: Frame
    fence: Fence | None
    fresh: RadiusLaw
    moves: Moves
    #: The radial step in z, and the longest step of a trajectory.
    sigma: float
    step_size: float
    #: The acceptance that radial steps are tuned to.
    goal: float
    #: The steps from one draw to the next.
    repeats: int = 1


class Point(NamedTuple):
    """A place, in polar coordinates of the frame and as x, with what is known there."""

    direction: Array
    log_radius: Numeric
    x: Array
    value: Numeric
    #: The part of ln|det dx/dy| that depends on y, and the fence's stand-in.
    log_volume: Numeric
    height: Numeric


class State(NamedTuple):
    """A chain between two moves. Its step sizes change in warm-up only."""

    point: Point
    heading: Numeric
    sigma: Step
    step_size: Step


class Noise(NamedTuple):
    """The random numbers of one move. Both engines take them from NumPy."""

    #: d standard normal numbers.
    normal: Array
    #: A radial step with a root mean square of 1; a lifted one is positive.
    step: Numeric
    #: Two standard exponential numbers, one for each stage of the acceptance.
    slack: Array
    #: ``MOST_TRIES`` + 1 uniform numbers.
    uniform: Array


class Outcome(NamedTuple):
    """What became of one move."""

    accepted: Numeric
    evaluations: Numeric
    failures: Numeric
    diverged: Numeric
    #: V at the last point that was tried.
    tried: Numeric
