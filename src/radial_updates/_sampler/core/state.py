"""What chains carry from move to move. Every array has a row for each chain.

The chains in one ``State`` take each move together, so that one call of the model serves them all.
Each has its own random numbers, and takes the same path as it would alone.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.core.compiler import inner
from radial_updates._sampler.core.frame import INTERMEDIATES
from radial_updates._sampler.core.vectors import assign
from radial_updates._types import Array

Records: TypeAlias = NDArray[Any]
#: One element of such an array, whose fields can be read and set as attributes.
Record: TypeAlias = Any


def record(**fields: type) -> np.dtype[Any]:
    """Return the type of a record whose fields are each a ``float`` or an ``int``."""
    codes = [(name, "f8" if kind is float else "i8") for name, kind in fields.items()]
    return np.dtype((np.record, codes))


#: What is known at a point.
POINT = record(
    log_radius=float,  # ln r in the frame
    value=float,  # V
    log_volume=float,  # the part of ln|det dx/dy| that depends on y
    height=float,  # the fence's stand-in S
    log_weight=float,  # of a proposal: ln of the factor beside p'/p in its acceptance
    wanted=int,  # of a proposal: whether the model is to be called there
    mode=int,  # the number of the plan in whose frame it is expressed
)
#: One kind of move in one chain.
MOVE = record(
    step=float,  # the step size
    goal=float,  # the acceptance that it is tuned to; 0 keeps it as it is
    least=float,  # the limits of the step size
    most=float,
    error=float,  # the last chance of acceptance, less the goal
    sign_changes=float,  # how often that error has changed its sign
    sign=float,  # the sign of the next radial step
    proposed=int,
    accepted=int,
    blocked=int,  # the proposals that lay outside the support, or where the model failed
    failures=int,  # those at which V could not be computed
    evaluations=int,
)
#: The fields of a ``MOVE`` that only count.
COUNTS = ("proposed", "accepted", "blocked", "failures", "evaluations")
#: A trajectory under way.
TRAJECTORY_STATE = record(
    step=float,
    radial_position=float,
    radial_momentum=float,
    kicks=int,  # those that are still to come
    diverged=int,  # whether its kinetic energy has been too high anywhere
    refined=int,  # whether it has needed finer steps
    fenced=int,  # whether it has met the fence
)
#: A slice step under way: the arc that is left of its circle, and the last angle that it tried.
ARC = record(low=float, high=float, angle=float, open=int)
#: A slice step gives up after this many tries, when its arc has shrunk about a million times. So
#: would its reverse, which keeps detailed balance.
MOST_TRIES = 24
#: A chain keeps this many of its proposals that failed, since the checks follow up each one.
KEPT_FAILURES = 8


class Points(NamedTuple):
    """Places, as x and as a direction in the frame."""

    x: Array
    direction: Array
    at: Records


def empty_points(count: int, dim: int) -> Points:
    """Return arrays for that many points."""
    return Points(np.zeros((count, dim)), np.zeros((count, dim)), np.zeros(count, POINT))


class State(NamedTuple):
    """Where the chains are, and how their moves have fared."""

    now: Points
    #: A row for each kind of move, and a column for each chain.
    moves: Records
    #: The last proposals that failed, each as the point that it came from and its own.
    failed: Array
    #: For plain HMC: the last gradient, and where it was taken.
    gradient: Array
    gradient_at: Array


class Noise(NamedTuple):
    """The random numbers, with an axis for the moves in front of that for the chains."""

    normal: Array
    uniform: Array


#: The columns of ``Noise.uniform``: a radial step with a root mean square of 1, standard
#: exponential numbers for the two stages of the acceptance, and from there on uniform numbers.
STEP, FOR_FENCE, FOR_POTENTIAL, UNIFORM = range(4)


class Batch(NamedTuple):
    """A request to the model, and the rows that it points to."""

    request: NDArray[np.int64]
    x: Array
    values: Array
    gradients: Array


class Work(NamedTuple):
    """The buffers that one move needs."""

    new: Points
    trajectories: Records
    arcs: Records
    momentum: Array
    gradient: Array
    #: What the frame has computed on the way to x, and needs again to pull a gradient back.
    intermediates: Array
    #: Three vectors that all chains use in turn.
    scratch: Array


def empty_work(chains: int, dim: int) -> Work:
    """Return the buffers for one move of that many chains."""
    return Work(
        new=empty_points(chains, dim),
        trajectories=np.zeros(chains, TRAJECTORY_STATE),
        arcs=np.zeros(chains, ARC),
        momentum=np.zeros((chains, dim)),
        gradient=np.zeros((chains, dim)),
        intermediates=np.zeros((chains, INTERMEDIATES, dim)),
        scratch=np.zeros((3, dim)),
    )


class Draws(NamedTuple):
    """Successive draws, with a first axis for the chain."""

    points: Array
    values: Array
    diverging: NDArray[np.bool_]
    #: The chain's evaluations so far.
    spent: NDArray[np.int64]


def empty_draws(chains: int, draws: int, dim: int) -> Draws:
    """Return arrays for that many draws of each chain."""
    return Draws(
        points=np.empty((chains, draws, dim)),
        values=np.empty((chains, draws)),
        diverging=np.zeros((chains, draws), bool),
        spent=np.zeros((chains, draws), np.int64),
    )


@inner
def keep_draw(state: State, draws: Draws, draw: int) -> None:
    """Note where each chain is."""
    for chain in range(len(draws.values)):
        assign(draws.points[chain, draw], 1.0, state.now.x[chain])
        draws.values[chain, draw] = state.now.at[chain].value
        draws.spent[chain, draw] = 0
        for kind in range(len(state.moves)):
            draws.spent[chain, draw] += state.moves[kind, chain].evaluations
