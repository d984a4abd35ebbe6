"""Algorithms 1 and 2 on the radius alone: z -> z + gamma, accepted on V_eff."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from radial_updates._errors import InputError
from radial_updates._radius.acceptance import NOISE_TOLERANCE, is_resolved
from radial_updates._radius.kernel import metropolis
from radial_updates._radius.machine import MachineCode, compile_function
from radial_updates._radius.proposals import Proposal, as_chain_proposal, discrete, lifted, normal
from radial_updates._radius.target import Target
from radial_updates._types import Array, Numeric

#: Steps are drawn in blocks that stay in the processor's cache; between two, Ctrl-C is heard.
_BLOCK = 32768


@dataclass(frozen=True, eq=False)
class Chain:
    """A Markov chain of the radius.

    Attributes:
        log_radius: ln r after each step. r itself may exceed the largest float.
        z: The variable in which the steps were taken.
        acceptance: The share of accepted proposals.
        substitution: The name of the substitution r = f(z).
        sigma: The standard deviation of a step in z.
        unresolved: How many proposals were rejected since rounding noise hid their V_eff.
        warnings: What may make the chain wrong; empty if nothing was seen.
    """

    log_radius: Array
    z: Array
    acceptance: float
    substitution: str
    sigma: float
    unresolved: int
    warnings: tuple[str, ...]


def generator(seed: int | np.random.SeedSequence | None) -> np.random.Generator:
    """Return a generator on SFC64, NumPy's fastest."""
    return np.random.Generator(np.random.SFC64(seed))


def walk(
    target: Target,
    z: float,
    steps: int,
    sigma: float,
    rng: np.random.Generator,
    proposal: str | Proposal = "normal",
) -> Chain:
    """Take ``steps`` Metropolis steps from z, which is not itself recorded."""
    draw = proposal if callable(proposal) else as_chain_proposal(proposal)
    direction, turn = (discrete(rng, None), -1.0) if draw is lifted else (1.0, 1.0)
    trial = _compile_trial(target)
    state = np.array([*_start(target, trial, z), direction * sigma])
    chain = np.empty(steps)
    accepted = unresolved = 0
    for first in range(0, steps, _BLOCK):
        block = chain[first : first + _BLOCK]
        drawn = np.empty(0) if draw is normal else draw(rng, block.size)
        counts = metropolis(trial.address, state, turn, drawn, rng, block)
        accepted, unresolved = accepted + counts[0], unresolved + counts[1]
    chain.flags.writeable = False
    return Chain(
        log_radius=target.log_radius(chain),
        z=chain,
        acceptance=accepted / steps,
        substitution=target.substitution.name,
        sigma=sigma,
        unresolved=unresolved,
        warnings=_noise_warnings(target, chain, unresolved),
    )


@lru_cache(maxsize=64)
def _compile_trial(target: Target) -> MachineCode:
    def trial(z: Numeric, old_value: Numeric, old_noise: Numeric) -> tuple[Numeric, ...]:
        value, noise = target.effective_potential(z)
        change = value - old_value
        # V_eff = -inf is what remains of huge terms that cancel.
        resolved = is_resolved(change, noise + old_noise) & (value > -math.inf)
        return change, value, noise, resolved | (value == math.inf)

    try:
        return compile_function(trial)
    except TypeError as error:
        raise InputError(
            f"substitution {target.substitution.name!r} cannot be compiled: write it with "
            f"operators, np.where and NumPy's elementary functions ({error})"
        ) from None


def _start(target: Target, trial: MachineCode, z: float) -> tuple[float, float, float]:
    _, value, noise, _ = trial(z, 0.0, 0.0)
    if not math.isfinite(value):
        raise InputError(
            f"the potential {target.formula.text} is not finite at the start, "
            f"ln r = {target.log_radius(z):.6g}: choose another start"
        )
    return z, value, noise if math.isfinite(noise) else 0.0


def _noise_warnings(target: Target, chain: Array, unresolved: int) -> tuple[str, ...]:
    """Warn if proposals were lost to rounding *and* the chain lives near where that happens.

    Large steps often overshoot into noise without harm. Mass is cut off only if the chain,
    once settled, comes within a factor 1000 of the tolerance.
    """
    if not unresolved:
        return ()
    settled = chain[chain.size // 2 :]
    ends = np.array([settled.min(), settled.max()])
    if np.max(target.effective_potential(ends)[1]) < NOISE_TOLERANCE / 1000:
        return ()
    return (
        f"{unresolved} of {chain.size} proposals were rejected because rounding noise hid V_eff, "
        f"and the chain came close to that region (|ln r| up to "
        f"{np.max(np.abs(target.log_radius(ends))):.3g}): the mass beyond it is missing. "
        "Write V_eff as a formula in z, with the cancelling terms removed.",
    )
