"""``sample_radius``: the one-dimensional walk, with the recipe's choices as its defaults."""

import math
import warnings
from dataclasses import replace

import numpy as np
import psutil

from radial_updates._errors import InputError, positive_number, whole_number
from radial_updates._radius.exact.law import Law, radial_law
from radial_updates._radius.proposals import as_chain_proposal
from radial_updates._radius.recipe.doubts import blind_spots, slow_crossing
from radial_updates._radius.recipe.tails import suited_target
from radial_updates._radius.substitutions import Substitution
from radial_updates._radius.target import Target
from radial_updates._radius.walk import Chain, generator, walk

#: z and ln r, and the temporary array between them.
_BYTES_PER_STEP = 24


def sample_radius(
    potential: str,
    dim: int = 1,
    steps: int = 100_000,
    *,
    seed: int | None = None,
    substitution: str | Substitution | None = None,
    sigma: float | None = None,
    proposal: str = "normal",
    start: float | None = None,
    geometry: str = "euclidean",
) -> Chain:
    """Sample p(r) ~ r^(dim-1) e^-V(r) by radial updates alone (Algorithms 1 and 2).

    Args:
        potential: V as a formula in r, such as ``"ln(1 + r^1.01)"``. A formula in z, such as
            ``"cosh(z)"``, is walked on the whole line as it stands, and r = |z|.
        dim: The dimension d of the space whose radius this is.
        steps: The length of the chain.
        seed: The same seed gives the same chain.
        substitution: The name of r = f(z), or a ``Substitution``. By default it follows from how
            V behaves at 0 and at infinity.
        sigma: The standard deviation of a step in z. By default it minimises the exact tau_int.
        proposal: ``normal``, ``uniform``, ``bactrian``, ``discrete``, or ``lifted``: Bactrian
            steps that keep their direction until one is rejected.
        start: The first radius, or the first z for a formula in z. By default, one in the bulk.
        geometry: ``euclidean``, or ``hyperbolic`` for curvature -1. There r is the geodesic
            distance from the origin, and p(r) ~ sinh(r)^(dim-1) e^-V(r).

    Raises:
        InputError: The formula has a mistake, the law is not normalisable, or an argument is bad.
    """
    dim, steps = whole_number("dim", dim), whole_number("steps", steps)
    rng = generator(None if seed is None else whole_number("seed", seed, minimum=0))
    as_chain_proposal(proposal)
    _check_memory(steps)
    with np.errstate(all="ignore"):
        target = suited_target(potential, dim, substitution, geometry)
        law = radial_law(target.formula, dim)
        if sigma is None:
            from radial_updates._radius.recipe.tuning import (
                tune,
            )  # SciPy loads only if it is needed

            sigma = tune(target, law, proposal).sigma
        sigma = positive_number("sigma", sigma)
        z = _typical_z(target, law) if start is None else target.locate(start)
        chain = walk(target, z, steps, sigma, rng, proposal)
        doubts = [*(chain.warnings or law.warnings), *blind_spots(target, proposal)]
        doubts += slow_crossing(target, law, sigma, steps, proposal)
    if chain.acceptance < 0.01:
        doubts.append(
            f"only {chain.acceptance:.2%} of the steps were accepted, so the chain hardly moves"
        )
    for message in doubts:
        warnings.warn(message, UserWarning, stacklevel=2)
    return replace(chain, warnings=tuple(doubts))


def _check_memory(steps: int) -> None:
    needed, total = steps * _BYTES_PER_STEP, psutil.virtual_memory().total
    if needed > total:
        raise InputError(
            f"steps = {steps:.3g} needs {needed / 1e9:.3g} GB of memory, "
            f"and this machine has {total / 1e9:.3g} GB"
        )


def _typical_z(target: Target, law: Law) -> float:
    """Return the mode, or z = 0 if the substitution does not reach it."""
    z = float(target.z_at(law.mode))
    return z if math.isfinite(z) else 0.0
