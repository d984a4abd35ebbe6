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


def record(floats: str, integers: str = "") -> np.dtype[Any]:
    """Return the type of a record with these fields."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype((np.record, fields))


#: What is known at a point. ``height`` is the fence's stand-in, and ``log_volume`` the part of
#: ln|det dx/dy| that depends on y. A proposal also has ``log_weight``, ln of the factor beside the
#: ratio of densities in its acceptance, and is ``wanted`` if the model is to be called there.
POINT = record("log_radius value log_volume height log_weight", "wanted")
#: One kind of move: its step size, what tuning knows, and counts. A ``goal`` of 0 keeps the size.
#: ``heading`` is the sign of a radial step, and ``blocked`` counts proposals outside the support.
MOVE = record("step goal least most turns error heading", "accepted blocked failures evaluations")
#: A trajectory under way: its step, the kicks still to come, its radial place and speed, and
#: whether it has needed finer steps or met the fence.
FLIGHT = record("step lift pace", "kicks refined fenced")
#: A slice step under way: the arc that is left of its circle, and the last angle that it tried.
ARC = record("low high angle", "open")
#: A slice step gives up after this many tries. So would its reverse, which keeps detailed balance.
MOST_TRIES = 24
#: A chain keeps this many of its proposals that failed.
KEPT_FAILURES = 8


class Points(NamedTuple):
    """Places, as x and as a direction in the frame."""

    x: Array
    direction: Array
    at: Records


def empty_points(count: int, dim: int) -> Points:
    """Return room for that many points."""
    return Points(np.zeros((count, dim)), np.zeros((count, dim)), np.zeros(count, POINT))


class State(NamedTuple):
    """Where the chains are, and how their moves have fared."""

    now: Points
    #: A row for each kind of move, and a column for each chain.
    moves: Records
    #: The last proposals that failed, each as the point that it came from and its own.
    failed: Array
    #: For plain HMC: the last gradient, and where it was taken.
    known: Array
    known_at: Array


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
    slopes: Array


class Work(NamedTuple):
    """Room for one move."""

    new: Points
    flights: Records
    arcs: Records
    velocity: Array
    slope: Array
    notes: Array
    spare: Array


def empty_work(chains: int, dim: int) -> Work:
    """Return room for one move of that many chains."""
    rows = np.zeros((2, chains, dim))
    notes, spare = np.zeros((chains, INTERMEDIATES, dim)), np.zeros((3, dim))
    records = np.zeros(chains, FLIGHT), np.zeros(chains, ARC)
    return Work(empty_points(chains, dim), *records, rows[0], rows[1], notes, spare)


class Draws(NamedTuple):
    """Successive draws, with a first axis for the chain."""

    points: Array
    values: Array
    diverging: NDArray[np.bool_]
    #: The chain's evaluations so far.
    spent: NDArray[np.int64]


def empty_draws(chains: int, draws: int, dim: int) -> Draws:
    """Return room for that many draws of each chain."""
    shape = chains, draws
    return Draws(
        np.empty((*shape, dim)), np.empty(shape), np.zeros(shape, bool), np.zeros(shape, np.int64)
    )


@inner
def keep_draw(state: State, draws: Draws, draw: int) -> None:
    """Note where each chain is."""
    for chain in range(len(draws.values)):
        assign(draws.points[chain, draw], 1.0, state.now.x[chain])
        draws.values[chain, draw] = state.now.at[chain].value
        for kind in range(len(state.moves)):
            draws.spent[chain, draw] += state.moves[kind, chain].evaluations
