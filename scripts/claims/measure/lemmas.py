"""Single steps from points at which a lemma on the drift is sharp, or fails."""

import math
from collections.abc import Mapping
from typing import Any

from scripts.claims.measure.approach import drift_row, single_steps, solved
from scripts.claims.paper import local_drift
from scripts.common.storage import Row, Stored
from scripts.common.walks import Target, make_target

_FAR = 2000 * math.pi

#: For each case: the potential, its substitution (all with d = 1), z and sigma.
CASES = {
    # Nearly every inward step takes V to nothing, and every outward one is rejected.
    "halving": ("cosh(z)", "identity", 200.0, 25.0),
    # Nearly every step climbs by 1, where x e^-x is largest.
    "climbing": ("tanh(100 abs(z)) + z^2/100", "identity", 0.0, 1.0),
    "sqrt": ("sqrt(abs(z))", "identity", 20.0, 1.0),
    "log": ("ln(1 + z^2)", "identity", 20.0, 1.0),
    # V never falls, but it is convex here, and again after every period.
    "wavy_sqrt": ("sqrt(abs(z + sin(z)))", "identity", _FAR - math.pi / 2, 1.0),
    # A local minimum, as there is one in every period.
    "wavy_linear": ("abs(z) + 2 sin(z)", "identity", _FAR - 2 * math.pi / 3, 1.0),
    "heavy_tail": ("ln(1 + r^1.01)", "exp_sinh", 20.0, 1.0),
    "small_radius": ("r^2/2", "exp_z_minus_exp", -20.0, 1.0),
    # A local minimum, from which no uniform step reaches a lower V.
    "trough": ("exp(abs(z) + 2 sin(z))", "identity", 20 * math.pi - 2 * math.pi / 3, 1.0),
    # A local maximum, from which V falls on both sides.
    "crest": ("exp(abs(z) + 8 sin(z))", "identity", 20 * math.pi + math.acos(-1 / 8), 1.0),
}
#: The cases whose V is concave, as the proof of Lemma B.13 assumes.
_CONCAVE = ("sqrt", "log")


def _case(name: str) -> tuple[Target, float, float, str]:
    potential, substitution, z, sigma = CASES[name]
    proposal = "uniform" if name == "trough" else "normal"
    return make_target(potential, 1, substitution), z, sigma, proposal


def sample(seed: int, p: Mapping[str, Any]) -> dict[str, Any]:
    trials = p["drift"]["trials"]
    return {f"lemma_{name}": single_steps(seed, trials, *_case(name)) for name in CASES}


def tables(stored: Stored, analysis: Mapping[str, Any]) -> dict[str, list[Row]]:
    rows: list[Row] = []
    for name, (potential, substitution, *_) in CASES.items():
        if f"lemma_{name}" not in stored.summaries:  # an older chain file has fewer cases
            continue
        target, z, sigma, proposal = _case(name)
        row = drift_row(stored.summaries[f"lemma_{name}"], target, z, sigma, proposal)
        least_fall = local_drift(target.formula, z, sigma) if name in _CONCAVE else None
        labels = {"case": name, "potential": potential, "substitution": substitution}
        row = {**labels, **row, "least_fall": least_fall, "proposal": proposal}
        # This is not sampled, since only one normal step in thousands leaves the trough.
        normal = solved(target).drift(z, sigma).change.value
        rows.append({**row, "exact_normal_change": normal})
    return {"lemmas": rows}
