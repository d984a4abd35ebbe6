"""The compiled Metropolis loop of the walk in z."""

from functools import partial

import numpy as np

from radial_updates._compiler import cached_jit
from radial_updates._pointers import call_pointer, output_buffer
from radial_updates._types import Array

#: The places of what ``trial`` writes about a proposal.
_VALUE, _NOISE, _RESOLVED = range(3)


@partial(cached_jit, nogil=True)
def metropolis(
    trial: int, state: Array, turn: float, steps: Array, rng: np.random.Generator, chain: Array
) -> tuple[int, int]:
    """Fill ``chain`` with z, and return the numbers of accepted and of unresolved proposals.

    Args:
        trial: The address of ``double trial(z, old value, old noise, double *proposed)``. It
            returns the change of V_eff. To ``proposed`` it writes V_eff, a bound on its rounding
            noise, and whether the change stands out from that noise.
        state: z, V_eff, its noise and sigma. They are updated in place.
        turn: A rejection multiplies sigma by this: -1 for a lifted walk, and otherwise 1.
        steps: The steps in units of sigma. If it is empty, normal steps are drawn here.
    """
    z, value, noise, sigma = state[0], state[1], state[2], state[3]
    proposed = output_buffer(3)
    accepted = 0
    unresolved = 0
    step = steps[0] if steps.size else rng.standard_normal()
    for t in range(chain.size):
        proposal = z + sigma * step
        change = call_pointer(trial, np.float64, (proposal, value, noise, proposed))
        # The test e^-change >= u is the same as change <= -ln u.
        threshold = rng.standard_exponential()
        # The next step is drawn early, so that the processor can do it while ``trial`` finishes.
        step = steps[t + 1] if t + 1 < steps.size else rng.standard_normal()
        # The noise has a branch of its own, which is easy to predict. The Metropolis test is not,
        # and this way it need not wait until the bound on the noise has been computed.
        if not proposed[_RESOLVED]:
            unresolved += 1
            sigma *= turn
        elif change <= threshold:
            z = proposal
            value = proposed[_VALUE]
            noise = proposed[_NOISE]
            accepted += 1
        else:
            sigma *= turn
        chain[t] = z
    state[0], state[1], state[2], state[3] = z, value, noise, sigma
    return accepted, unresolved
