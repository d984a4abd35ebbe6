"""Run the one-dimensional walks that the config describes."""

from collections.abc import Mapping
from typing import Any

from radial_updates._errors import InputError
from radial_updates._radial.target import Target, make_target
from radial_updates._radial.walk import Chain, generator, walk
from scripts.common.streams import stream

__all__ = ["Target", "generator", "make_target", "run_walk", "walk"]

_KEYS = ("potential", "dim", "substitution", "proposal", "start", "sigma", "steps")
_DEFAULTS: dict[str, Any] = {"dim": 1, "substitution": "identity", "proposal": "normal"}


def run_walk(seed: int, parameters: Mapping[str, Any], replica: int = 0) -> Chain:
    """Run one chain. Keys that do not describe the chain itself have no effect on it."""
    p = {key: (_DEFAULTS | dict(parameters))[key] for key in _KEYS}
    target = make_target(p["potential"], p["dim"], p["substitution"])
    rng = generator(stream(seed, **p, replica=replica))
    chain = walk(target, target.locate(p["start"]), p["steps"], p["sigma"], rng, p["proposal"])
    if chain.warnings:
        raise InputError(f"the chain of V = {p['potential']} is not sound: {chain.warnings[0]}")
    return chain
