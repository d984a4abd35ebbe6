"""The best step size for V = r^a/a, and the chain at that step size for a = 2."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from radial_updates import gamma_method
from radial_updates.exact import Walk
from scripts.claims.paper import BEST_STEP, GOOD_ACCEPTANCE, SIGMA_STAR
from scripts.common.grids import log_grid
from scripts.common.reliability import misses, with_doubts
from scripts.common.scan_chains import sample_scan, scan_point
from scripts.common.scan_tables import minimum_row, rounded, scan_rows
from scripts.common.storage import Row, Stored
from scripts.common.walks import run_walk

_GAUSSIAN = "r^2/2"


def _power(a: float) -> str:
    return f"r^{a:g}/{a:g}"


def points(p: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return the scan over sigma sqrt(a d)."""
    dim, steps = p["powers"]["dim"], p["powers"]["steps"]
    return [
        scan_point(_power(a), dim, x / math.sqrt(a * dim), steps, exponent=a)
        for a in p["powers"]["exponents"]
        for x in log_grid(p["powers"]["sigmas"])
    ]


def _std_z(target: Walk) -> float:
    return float(target.law.quantile((np.arange(100_000) + 0.5) / 100_000).std())


def sample(seed: int, p: Mapping[str, Any]) -> dict[str, Any]:
    dim = p["optimum"]["dim"]
    target = Walk(_GAUSSIAN, dim, substitution="exp")
    arrays: dict[str, Any] = sample_scan(seed, points(p), max_lag=p["powers"]["steps"])
    sigmas = {
        "optimum": rounded(target.best_sigma()),
        "estimate": rounded(BEST_STEP * _std_z(target), digits=4),  # tau_int is not flat here
    }
    for name, sigma in sigmas.items():
        chain = run_walk(seed, scan_point(_GAUSSIAN, dim, sigma, p["optimum"]["steps"]))
        arrays |= {f"{name}_sigma": sigma, f"{name}_log_radius": chain.log_radius}
    return arrays


def _power_rows(stored: Stored) -> list[Row]:
    dim, scan = stored.parameters["powers"]["dim"], scan_rows(stored, ["exponent"])
    rows: list[Row] = []
    for a in stored.parameters["powers"]["exponents"]:
        target = Walk(_power(a), dim, substitution="exp")
        least = minimum_row(
            target, [row for row in scan if row["exponent"] == a], grid="claims.powers.sigmas"
        )
        more = {"exact_std_z": _std_z(target), "potential": _power(a)}
        rows.append({"exponent": a, "dim": dim, **least, **more})
    return rows


def _chain_row(stored: Stored, name: str) -> Row:
    dim, sigma = stored.parameters["optimum"]["dim"], float(stored.summaries[f"{name}_sigma"])
    target = Walk(_GAUSSIAN, dim, substitution="exp")
    radius = np.exp(stored.summaries[f"{name}_log_radius"])
    estimate, exact = gamma_method(radius), target.mixing(sigma)
    moves = gamma_method(np.diff(radius) != 0)
    # C(1) = 1 - <jump^2> / (2 var). Bartlett's error would not do: it is for linear processes.
    jumps, squares = np.diff(radius) ** 2 / 2, (radius[1:] - estimate.mean) ** 2
    ratio = jumps.mean() / squares.mean()
    linearised = gamma_method((jumps - ratio * squares) / squares.mean())
    row = {
        "dim": dim,
        "sigma": sigma,
        "tau_int": estimate.tau_int,
        "tau_int_error": estimate.tau_int_error,
        "exact_tau_int": exact.tau_int.value,
        "correlation": 1 - ratio,
        "correlation_error": linearised.error,
        "exact_correlation": exact.autocorrelation.value[1],
        "acceptance": moves.mean,
        "acceptance_error": moves.error,
        "exact_acceptance": exact.acceptance.value,
        "potential": _GAUSSIAN,
    }
    compared = {name: f"exact_{name}" for name in ("tau_int", "correlation", "acceptance")}
    return with_doubts(row, [*estimate.warnings, *misses(row, compared)])


def _other_steps(dim: int, best: float) -> Row:
    """Return the exact tau_int at the steps on which the paper gives advice."""
    target = Walk(_GAUSSIAN, dim, substitution="exp")
    half = brentq(lambda s: target.mixing(s).acceptance.value - GOOD_ACCEPTANCE, best / 3, 3 * best)
    sigmas = {"paper": SIGMA_STAR.value / math.sqrt(dim), "half_accepted": half}
    sigmas |= {"double": 2 * best, "half": best / 2}
    return {f"exact_tau_int_at_{k}": target.mixing(s).tau_int.value for k, s in sigmas.items()}


def _least_correlated_step(dim: int) -> float:
    """Return the sigma / sigma_z at which successive z correlate least (Estimate 3.17)."""
    target = Walk(_GAUSSIAN, dim, substitution="exp")
    std = _std_z(target)

    def correlation(step: float) -> float:
        return float(target.mixing(step * std, observable=lambda z: z).autocorrelation.value[1])

    return float(minimize_scalar(correlation, bounds=(1, 4), options={"xatol": 1e-3}).x)


def tables(stored: Stored, analysis: Mapping[str, Any]) -> dict[str, list[Row]]:
    best = _chain_row(stored, "optimum")
    found = {"powers": _power_rows(stored)}
    lag_one = {"exact_least_correlated_step": _least_correlated_step(best["dim"])}
    found["optimum"] = [{**best, **_other_steps(best["dim"], best["sigma"]), **lag_one}]
    if "estimate_sigma" in stored.summaries:  # not in a chain file of release 1.0
        found["estimate"] = [_chain_row(stored, "estimate")]
    return found
