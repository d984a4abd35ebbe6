"""What all moves share: the call of the model, the decision, and the tuning of a step size."""

import sys

import numpy as np

from radial_updates._radius.acceptance import is_resolved
from radial_updates._sampler.core.compiler import inlined, inner
from radial_updates._sampler.core.state import KEPT_FAILURES, Batch, Points, Record, Records, State
from radial_updates._sampler.core.vectors import assign, copy_finite, largest
from radial_updates._sampler.model.request import (
    COUNT,
    DIM,
    FUNCTION,
    GRADIENTS,
    POINTS,
    STATUS,
    VALUES,
    call,
)
from radial_updates._types import Array

#: Beyond this size x^2 overflows, so V = +inf there is a failure, not the end of the support.
SQUARE_OVERFLOWS = 1e150
_EPSILON = sys.float_info.epsilon
inner(is_resolved)


@inlined
def evaluate(batch: Batch, points: Points, moves: Records, gradients: Array, both: int = 0) -> None:
    """Call the model once for all points that are wanted, and count that in their chains' moves.

    It finds their V, or NaN for a failure. If ``gradients`` has rows, it finds dV/dx instead, or
    zero where there is none: HMC is exact with any force that depends on x alone. Unless ``both``
    is 0, it finds V as well, and the two count as that many evaluations.
    """
    request = batch.request
    with_gradients = len(gradients) > 0
    with_values = both > 0 or not with_gradients
    if request[STATUS]:
        return
    count = 0
    for row in range(len(points.at)):
        point = points.at[row]
        if not point.wanted:
            continue
        if copy_finite(batch.x[count], points.x[row]):
            count += 1
        else:
            point.value = np.nan
            point.wanted = False
            if with_gradients:
                gradients[row, :] = 0.0
    if count:
        request[DIM] = batch.x.shape[1]
        request[COUNT] = count
        request[POINTS] = batch.x.ctypes.data
        request[VALUES] = batch.values.ctypes.data if with_values else 0
        request[GRADIENTS] = batch.gradients.ctypes.data if with_gradients else 0
        request[STATUS] = call(request[FUNCTION], request.ctypes.data)
    for row in range(len(points.at) - 1, -1, -1):
        if points.at[row].wanted:
            count -= 1
            moves[row % len(moves)].evaluations += max(both, 1)
            if with_values:
                points.at[row].value = _value_or_failure(batch.values[count], points.x[row])
            if with_gradients and not copy_finite(gradients[row], batch.gradients[count]):
                gradients[row, :] = 0.0


@inner
def _value_or_failure(value: float, x: Array) -> float:
    if value == -np.inf or (value == np.inf and largest(x) > SQUARE_OVERFLOWS):
        return np.nan
    return value


@inner
def decide(state: State, chain: int, move: Record, new: Points, row: int, slack: float) -> float:
    """Accept a proposal if -ln of its Metropolis ratio is below the slack, an exponential number.

    Returns the chance that it had, with a minus sign if it was rejected. A proposal that was given
    up before the call of the model is not ``wanted``, and had no chance.
    """
    here = state.now.at[chain]
    there = new.at[row]
    if np.isnan(there.value):
        kept = state.failed[chain, move.failures % KEPT_FAILURES]
        assign(kept[0], 1.0, state.now.x[chain])
        assign(kept[1], 1.0, new.x[row])
        move.failures += 1
    if not there.wanted:
        return 0.0
    if not there.value < np.inf:
        move.blocked += 1
    log_weight = there.log_weight + there.log_volume - here.log_volume
    change = there.value - here.value - log_weight
    rounding = _EPSILON * (abs(there.value) + abs(here.value) + abs(log_weight))
    if not (abs(change) < np.inf and is_resolved(change, rounding)):
        return 0.0
    chance = np.exp(-max(change, 0.0))
    if change - (there.height - here.height) >= slack:
        return -chance
    assign(state.now.x[chain], 1.0, new.x[row])
    assign(state.now.direction[chain], 1.0, new.direction[row])
    here.log_radius = there.log_radius
    here.value = there.value
    here.log_volume = there.log_volume
    here.height = there.height
    move.accepted += 1
    return max(chance, _EPSILON)


@inner
def tune(move: Record, chance: float) -> None:
    """Grow the step after a chance of acceptance above the goal, and shrink it after one below.

    This is stochastic approximation on ln(size). The gain falls only when the error changes sign,
    so a size that is wrong by orders of magnitude is corrected at full speed. It converges for any
    power of the gain between 1/2 and 1.
    """
    if move.goal > 0:
        error = chance - move.goal
        if (error > 0) != (move.error > 0):
            move.sign_changes += 1
        move.error = error
        size = move.step * np.exp(2 * error / (move.sign_changes + 2) ** 0.75)
        move.step = min(max(size, move.least), move.most)
