"""The three updates of Corollary 3.14, and the potential that needs a triple exponential."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from radial_updates import exact
from scripts.claims.measure.approach import drift_row, single_steps
from scripts.claims.paper import LOG_LOG
from scripts.common.law_tables import tails_table
from scripts.common.reliability import as_expected
from scripts.common.storage import Array, Row, Stored, labelled, tagged
from scripts.common.streams import stream
from scripts.common.walks import Target, generator, make_target, run_walk

#: For each class of potentials: the substitution, and the corollary's own formula
#: (r, gamma, d) -> (proposed r, ln p_acc + Delta V).
UPDATES: dict[str, tuple[str, Callable[[Array, Array, int], tuple[Array, Array]]]] = {
    "exponential": ("identity", lambda r, g, d: (r + g, (d - 1) * np.log(1 + g / r))),
    "polynomial": ("exp", lambda r, g, d: (r * np.exp(g), d * g)),
    "logarithmic": ("exp_exp", lambda r, g, d: (r ** np.exp(g), d * np.log(r) * np.expm1(g) + g)),
}


def _far_out(p: Mapping[str, Any]) -> tuple[Target, float]:
    target = make_target(LOG_LOG, 1, "exp_sinh")
    return target, float(target.substitution.inverse(p["triple"]["far_log_radius"]))


def _z_minus_exp(p: Mapping[str, Any]) -> dict[str, Any]:
    law = {"potential": p["corollary"]["potentials"]["polynomial"], "dim": p["corollary"]["dim"]}
    return law | {"substitution": "exp_z_minus_exp"}


def sample(seed: int, p: Mapping[str, Any]) -> dict[str, Any]:
    corollary, triple = p["corollary"], p["triple"]
    rng = generator(stream(seed, corollary=corollary["trials"]))
    above_one = {"potential": corollary["potentials"]["logarithmic"], "substitution": "exp_exp"}
    log_log = {"potential": LOG_LOG, "substitution": "exp_sinh_sinh"}
    chain = run_walk(seed, triple | log_log | {"start": 1.0})
    return {
        "corollary_radius": rng.uniform(1, 3, corollary["trials"]),
        "corollary_gamma": rng.uniform(-1, 1, corollary["trials"]),
        "above_one_log_radius": run_walk(seed, corollary | above_one | {"start": 2.0}).log_radius,
        "z_minus_exp_log_radius": run_walk(seed, triple | _z_minus_exp(p)).log_radius,
        "triple_log_radius": chain.log_radius,
        "triple_unresolved": chain.unresolved,
        "double_steps": single_steps(seed, p["drift"]["trials"], *_far_out(p), triple["sigma"]),
    }


def _corollary_row(kind: str, potential: str, dim: int, r: Array, gamma: Array) -> Row:
    """Compare the corollary's ln p_acc with Algorithm 2's -Delta V_eff, proposal by proposal."""
    substitution, update = UPDATES[kind]
    target = make_target(potential, dim, substitution)
    proposed, log_factor = update(r, gamma, dim)
    stated = log_factor - target.formula(np.log(proposed), dim) + target.formula(np.log(r), dim)
    z = target.substitution.inverse(np.log(r))
    (old, _), (new, _) = map(target.effective_potential, (z, z + gamma))
    return {
        "growth": kind,
        "potential": potential,
        "substitution": substitution,
        "trials": r.size,
        # To the nearest 1e-12, above the rounding errors, whose last digits vary by machine.
        "largest_difference": round(np.abs(stated + new - old).max(), 12),
    }


def _tails(
    log_radius: Array, potential: str, dim: int, log10_tails: Sequence[float] = ()
) -> list[Row]:
    rows = tails_table(log_radius, exact.law(potential, dim), log10_tails)
    return tagged(rows, potential=potential)


def tables(stored: Stored, analysis: Mapping[str, Any]) -> dict[str, list[Row]]:
    p, arrays = stored.parameters, stored.summaries
    potentials, dim = p["corollary"]["potentials"], p["corollary"]["dim"]
    trials = arrays["corollary_radius"], arrays["corollary_gamma"]
    # This substitution never reaches r < 1, so its chain is there to miss the law.
    above_one = as_expected(
        _tails(arrays["above_one_log_radius"], potentials["logarithmic"], dim, [0])
    )
    triple = _tails(arrays["triple_log_radius"], LOG_LOG, 1, analysis["log10_tails"])
    polynomial = []
    if "z_minus_exp_log_radius" in arrays:  # not in a chain file of release 1.0
        polynomial = _tails(arrays["z_minus_exp_log_radius"], potentials["polynomial"], dim)
    return {
        "corollary": [_corollary_row(kind, potentials[kind], dim, *trials) for kind in UPDATES],
        "tails": labelled(above_one, substitution="exp_exp", unresolved=None)
        + labelled(polynomial, substitution="exp_z_minus_exp", unresolved=None)
        + labelled(
            triple, substitution="exp_sinh_sinh", unresolved=int(arrays["triple_unresolved"])
        ),
        "double_drift": [drift_row(arrays["double_steps"], *_far_out(p), p["triple"]["sigma"])],
    }
