"""``sample_radius``: the one-dimensional walk, with the recipe's choices as its defaults."""

import math
import warnings
from dataclasses import replace

import numpy as np
import psutil

from radial_updates._errors import InputError, positive_number, whole_number
from radial_updates._exact.law import radial_law
from radial_updates._radial.formula import parse
from radial_updates._radial.proposals import as_proposal
from radial_updates._radial.substitutions import Substitution
from radial_updates._radial.target import Target, make_target
from radial_updates._radial.walk import Chain, generator, walk
from radial_updates._recipe.tails import choose_substitution

#: z and ln r, and the temporary array between them.
_BYTES_PER_STEP = 24
#: How many exponentials lie between z and a large r. One too few only slows the way in from far
#: out; with two too few the chain diffuses, as in the paper's figure 2.
_EXPONENTIALS = {"identity": 0, "exp": 1, "exp_z_minus_exp": 1, "exp_exp": 2, "exp_sinh": 2}
_EXPONENTIALS |= {"exp_sinh_sinh": 3}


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
        proposal: ``normal``, ``uniform``, ``bactrian`` or ``discrete``.
        start: The first radius, or the first z for a formula in z. By default, one in the bulk.

    Raises:
        InputError: The formula has a mistake, the law is not normalisable, or an argument is bad.
    """
    dim, steps = whole_number("dim", dim), whole_number("steps", steps)
    rng = generator(None if seed is None else whole_number("seed", seed, minimum=0))
    as_proposal(proposal)
    _check_memory(steps)
    mildest = choose_substitution(parse(potential), dim)
    target = make_target(potential, dim, mildest if substitution is None else substitution)
    if sigma is None:
        from radial_updates._recipe.tuning import tune  # SciPy loads only if it is needed

        sigma = tune(target, proposal).sigma
    z = _typical_z(target) if start is None else target.locate(start)
    chain = walk(target, z, steps, positive_number("sigma", sigma), rng, proposal)
    doubts = _blind_spots(target, proposal) + _poor_choices(chain, mildest)
    chain = replace(chain, warnings=chain.warnings + doubts)
    for message in chain.warnings:
        warnings.warn(message, UserWarning, stacklevel=2)
    return chain


def _check_memory(steps: int) -> None:
    needed, total = steps * _BYTES_PER_STEP, psutil.virtual_memory().total
    if needed > total:
        raise InputError(
            f"steps = {steps:.3g} needs {needed / 1e9:.3g} GB of memory, "
            f"and this machine has {total / 1e9:.3g} GB"
        )


def _typical_z(target: Target) -> float:
    """Return the mode, or z = 0 if the substitution does not reach it."""
    mode = radial_law(target.formula, target.dim).mode
    with np.errstate(all="ignore"):
        z = mode if target.on_line else float(target.substitution.inverse(mode))
    return z if math.isfinite(z) else 0.0


def _blind_spots(target: Target, proposal: str) -> tuple[str, ...]:
    """Name the radii that this update, used alone, can never visit."""
    found = []
    if proposal == "discrete":
        found.append("discrete steps alone never leave the lattice z = start + k sigma")
    with np.errstate(all="ignore"):
        if np.isnan(target.substitution.inverse(np.array([-30.0, 30.0]))).any():
            found.append(
                f"substitution {target.substitution.name} does not reach every radius: "
                "the chain samples the law restricted to those that it does"
            )
    return tuple(found)


def _poor_choices(chain: Chain, mildest: str) -> tuple[str, ...]:
    found = []
    if chain.acceptance < 0.01:
        found.append(
            f"only {chain.acceptance:.2%} of the steps were accepted, so the chain hardly moves"
        )
    if _EXPONENTIALS.get(chain.substitution, math.inf) <= _EXPONENTIALS[mildest] - 2:
        found.append(
            f"substitution {chain.substitution} is too mild for this tail, on which the chain only "
            f"diffuses: use {mildest}"
        )
    return tuple(found)
