"""Drift, passage times and spectral gaps of the walks in figure 3."""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from radial_updates.exact import Walk
from scripts.common.storage import Array, Row, Stored
from scripts.common.streams import stream
from scripts.common.walks import Target, generator, make_target, walk

#: A passage is walked in pieces, the later ones of this many steps, to bound its memory.
_LONGEST_PIECE = 2**16
#: Figure 3's heaviest law, as a law of r = |z| under the substitution that Theorem 3 asks for.
_SUBSTITUTED = ("ln(1 + r^2)", 1, "exp_sinh")


def solved(target: Target) -> Walk:
    return Walk(target.formula.text, target.dim, substitution=target.substitution)


def single_steps(
    seed: int, trials: int, target: Target, z: float, sigma: float, proposal: str = "normal"
) -> Array:
    """Return where each of many independent steps from z ends."""
    name = f"{target.formula.text} {target.substitution.name}"
    rng = generator(stream(seed, single_steps=name, start=z, sigma=sigma))
    return np.array([walk(target, z, 1, sigma, rng, proposal).z[0] for _ in range(trials)])


def drift_row(ends: Array, target: Target, z: float, sigma: float, proposal: str = "normal") -> Row:
    """Return the mean change of V_eff in a step, and its part from outward steps."""
    potential = float(target.effective_potential(np.array(z))[0])
    change = target.effective_potential(ends)[0] - potential
    exact = solved(target).drift(z, sigma, proposal)
    row = {"z": z, "sigma": sigma, "effective_potential": potential}
    for name, values, integral in (
        ("change", change, exact.change),
        ("outward", np.where(ends > z, change, 0.0), exact.outward),
    ):
        error = values.std(ddof=1) / math.sqrt(values.size)
        row |= {name: values.mean(), f"{name}_error": error, f"exact_{name}": integral.value}
    return row


def _passage(target: Target, z: float, goal: float, sigma: float, rng: np.random.Generator) -> int:
    steps, piece = 0, 1024
    while True:
        chain = walk(target, z, piece, sigma, rng).z
        if (arrived := chain < goal).any():
            return steps + int(arrived.argmax()) + 1
        z, steps, piece = chain[-1], steps + piece, min(2 * piece, _LONGEST_PIECE)


def sample(seed: int, p: Mapping[str, Any]) -> dict[str, Any]:
    sigma, goal = p["line"]["sigma"], p["passage"]["goal"]
    arrays: dict[str, Any] = {}
    for n, potential in enumerate(p["line"]["potentials"]):
        target = make_target(potential, 1, "identity")
        arrays[f"drift_{n}"] = [
            single_steps(seed, p["drift"]["trials"], target, z, sigma) for z in p["drift"]["points"]
        ]
        for start in p["passage"]["starts"]:
            rng = generator(stream(seed, passage=potential, start=start, goal=goal, sigma=sigma))
            times = [
                _passage(target, start, goal, sigma, rng) for _ in range(p["passage"]["chains"])
            ]
            arrays[f"passage_{n}_{start}"] = times
    return arrays


def _error_of_mean(times: Array) -> float:
    """Return the standard error, or a wider one if the times have a heavy tail.

    Diffusion in ln(1 + z^2) gives P(T > t) ~ t^(-3/2). Such times have no variance, and their
    mean settles only like n^(-1/3), which the sample's own variance usually hides.
    """
    error = times.std(ddof=1) / math.sqrt(times.size)
    heavy = times.max() > 10 * np.median(times)
    return max(error, times.mean() / math.cbrt(times.size)) if heavy else error


def tables(stored: Stored, analysis: Mapping[str, Any]) -> dict[str, list[Row]]:
    p = stored.parameters
    sigma, goal = p["line"]["sigma"], p["passage"]["goal"]
    targets = list(enumerate(make_target(text, 1, "identity") for text in p["line"]["potentials"]))
    found: dict[str, list[Row]] = {"drift": [], "passage": [], "gap": []}
    for n, target in targets:
        for z, ends in zip(p["drift"]["points"], stored.summaries[f"drift_{n}"], strict=True):
            row = drift_row(ends, target, z, sigma)
            found["drift"].append({"potential": target.formula.text, **row})
    for (n, target), start in product(targets, p["passage"]["starts"]):
        times = stored.summaries[f"passage_{n}_{start}"]
        exact = solved(target).passage_time(start, goal, sigma)
        row = {"potential": target.formula.text, "start": start, "goal": goal, "chains": times.size}
        row |= {"steps": times.mean(), "steps_error": _error_of_mean(times)}
        found["passage"].append(row | {"exact": exact.value, "exact_error": exact.error})
    confined = [*(target for _, target in targets), make_target(*_SUBSTITUTED)]
    for target, half_width in product(confined, analysis["gap_half_widths"]):
        gap = solved(target).spectral_gap(half_width, sigma)
        row = {"potential": target.formula.text, "half_width": half_width}
        row |= {"exact": gap.value, "exact_error": gap.error}
        found["gap"].append(row | {"substitution": target.substitution.name})
    return found
