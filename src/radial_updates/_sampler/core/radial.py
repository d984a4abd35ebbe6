"""Algorithm 2, for all chains at once. ``sample`` and ``compose`` each say what the radius is."""

from radial_updates._sampler.core.compiler import inner
from radial_updates._sampler.core.metropolis import decide, evaluate, tune
from radial_updates._sampler.core.state import (
    FOR_POTENTIAL,
    STEP,
    Batch,
    Record,
    Records,
    State,
    Work,
)
from radial_updates._sampler.core.substitution import radial_step
from radial_updates._types import Array


@inner
def propose_radius(
    address: int, move: Record, uniform: Array, log_radius: float, dim: int
) -> tuple[float, float]:
    """Return ln(r'/r) and ln of the ratio of the Jacobians, for one chain's next step in z."""
    return radial_step(address, log_radius, move.step * move.sign * uniform[STEP], dim)


@inner
def decide_radial_steps(
    batch: Batch, state: State, work: Work, moves: Records, uniform: Array, tuning: bool
) -> None:
    """Accept or reject the proposals in ``work``. A lifted step turns round at a rejection."""
    evaluate(batch, work.new, moves, work.gradient[:0], 0)
    for chain in range(len(moves)):
        chance = decide(state, chain, moves[chain], work.new, chain, uniform[chain, FOR_POTENTIAL])
        if chance <= 0:
            moves[chain].sign *= -1
        if tuning:
            tune(moves[chain], abs(chance))
