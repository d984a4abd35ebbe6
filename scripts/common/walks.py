"""Run the one-dimensional walks that the config describes."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from radial_updates._errors import InputError
from radial_updates._radius.exact.law import radial_law
from radial_updates._radius.proposals import Proposal, as_proposal
from radial_updates._radius.target import Target, make_target
from radial_updates._radius.walk import Chain, generator, walk
from radial_updates._types import Array
from scripts.common.streams import stream

__all__ = ["Target", "as_radius", "exact_draw", "generator", "make_target", "run_walk", "walk"]

_KEYS = ("potential", "dim", "substitution", "proposal", "start", "sigma", "steps")
_DEFAULTS: dict[str, Any] = {
    "dim": 1,
    "substitution": "identity",
    "proposal": "normal",
    "start": None,
}
#: Up to this |ln r|, the sum of r^4 over any chain is a float, whose range ends near e^709.
_LARGEST_LOG_RADIUS = 150


def run_walk(seed: int, parameters: Mapping[str, Any], replica: int = 0) -> Chain:
    """Run one chain. Keys that do not describe the chain itself have no effect on it.

    Without a ``start`` it begins in equilibrium, at a draw from the exact law.
    With a ``partner``, a normal step of that sigma precedes each step, and is not recorded.
    """
    p = {key: (_DEFAULTS | dict(parameters))[key] for key in _KEYS}
    p |= {key: parameters[key] for key in ("geometry", "partner") if parameters.get(key)}
    target = make_target(
        p["potential"], p["dim"], p["substitution"], p.get("geometry", "euclidean")
    )
    rng = generator(stream(seed, **p, replica=replica))
    start = exact_draw(target, rng) if p["start"] is None else target.locate(p["start"])
    if "partner" in p:
        steps = partial(_alternating, as_proposal(p["proposal"]), p["partner"] / p["sigma"])
        both = walk(target, start, 2 * p["steps"], p["sigma"], rng, steps)
        acceptance = float(np.mean(both.z[1::2] != both.z[::2]))
        chain = replace(
            both, z=both.z[1::2], log_radius=both.log_radius[1::2], acceptance=acceptance
        )
    else:
        chain = walk(target, start, p["steps"], p["sigma"], rng, p["proposal"])
    if chain.warnings:
        raise InputError(f"the chain of V = {p['potential']} is not sound: {chain.warnings[0]}")
    return chain


def as_radius(log_radius: Array, potential: str) -> Array:
    """Return r, unless it is too large or too small for its autocovariance to be a float."""
    if abs(largest := log_radius.max()) > _LARGEST_LOG_RADIUS:
        raise InputError(
            f"the chain of V = {potential} reaches r = 1e{largest / math.log(10):.0f}, where the "
            "moments of r are no floats: rescale r, or use `radial-updates study`"
        )
    return np.exp(log_radius)


def exact_draw(target: Target, rng: np.random.Generator) -> float:
    """Return a z drawn from the exact law."""
    z = float(target.z_at(radial_law(target.formula, target.dim).quantile(rng.random())))
    if not math.isfinite(z):
        raise InputError(
            f"substitution {target.substitution.name} does not reach all of the law of "
            f"V = {target.formula.text}: choose another, or give a start"
        )
    return z


def _alternating(proposal: Proposal, ratio: float, rng: np.random.Generator, size: Any) -> Array:
    pairs = size // 2
    return np.column_stack([ratio * rng.standard_normal(pairs), proposal(rng, pairs)]).ravel()
