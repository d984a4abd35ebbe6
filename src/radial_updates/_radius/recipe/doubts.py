"""Reasons to distrust a chain of the radius, for all that it is a valid Markov chain."""

import math

import numpy as np

from radial_updates._radius.exact.law import Law, radial_law
from radial_updates._radius.recipe.tails import choose_substitution
from radial_updates._radius.substitutions import SUBSTITUTIONS, Substitution
from radial_updates._radius.target import Target

#: How many exponentials lie between z and a large r. With two too few, a chain can only diffuse,
#: as in the paper's figure 2. With one too few, it depends on how long the tail is.
_EXPONENTIALS = {"identity": 0, "exp": 1, "exp_z_minus_exp": 1, "exp_exp": 2, "exp_sinh": 2}
_EXPONENTIALS |= {"exp_sinh_sinh": 3}
#: A chain that needs more steps than this to cross its law is diffusing.
_SLOW_CROSSING = 1000
#: A slow chain is trusted once it has had the time for this many crossings.
_CROSSINGS = 10


def blind_spots(target: Target, proposal: str) -> list[str]:
    """Name the radii that this update, used alone, can never visit."""
    found = []
    if proposal == "discrete":
        found.append("discrete steps alone never leave the lattice z = start + k sigma")
    if np.isnan(target.substitution.inverse(np.array([-30.0, 30.0]))).any():
        found.append(
            f"substitution {target.substitution.name} does not reach every radius: "
            "the chain samples the law restricted to those that it does"
        )
    return found


def slow_crossing(target: Target, law: Law, sigma: float, steps: int, proposal: str) -> list[str]:
    """Say so if the steps are too short for the law, and whether the substitution is to blame.

    This rests on the exact law and not on the chain, which cannot know what it has not seen.
    """
    suited = choose_substitution(target.formula, target.dim)
    used = None if target.on_line else target.substitution
    span, name = _span(law, used), target.substitution.name
    crossing = np.power(span / sigma, 1 if proposal == "lifted" else 2)
    slow = crossing > _SLOW_CROSSING
    lacking = _EXPONENTIALS[suited] - _EXPONENTIALS.get(name, 1)
    stretched = used and lacking >= 0 and span > 3 * _span(law, SUBSTITUTIONS[suited])
    if (name in _EXPONENTIALS and lacking >= 2) or (slow and stretched):
        return [
            f"substitution {name} is too mild for this tail, on which the chain only diffuses: "
            f"use {suited}"
        ]
    if slow and steps < _CROSSINGS * crossing:
        return [
            f"with sigma = {sigma:.3g} the chain needs some {crossing:.0e} steps to cross the law "
            f"once, and it has {steps}: take a larger sigma"
        ]
    return []


def doubts_before(target: Target, sigma: float, steps: int) -> list[str]:
    """Return the doubts about a walk with normal steps that need no chain."""
    law = radial_law(target.formula, target.dim)
    return [*law.warnings, *slow_crossing(target, law, sigma, steps, "normal")]


def _span(law: Law, substitution: Substitution | None) -> float:
    """Return the range of z that holds 98 % of the mass, or NaN if z does not reach it all."""
    with np.errstate(all="ignore"):
        ends = law.quantile([0.01, 0.99])
        low, high = substitution.inverse(ends) if substitution else ends
        return math.inf if high == math.inf else float(high - low)
