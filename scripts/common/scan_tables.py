"""Turn a scan's stored autocovariances into tau_int, and compute the exact values beside it."""

from collections.abc import Iterable, Sequence

import numpy as np

from radial_updates._analysis.fit import local_minimum
from radial_updates._analysis.gamma import estimate_from_autocovariance
from radial_updates._analysis.window import WINDOW_FACTOR
from radial_updates._storage.store import Stored
from radial_updates._storage.tables import Row
from radial_updates._types import Array
from radial_updates.exact import Walk
from scripts.common.reliability import misses, with_doubts


def scan_rows(stored: Stored, labels: Sequence[str], factor: float = WINDOW_FACTOR) -> list[Row]:
    """Return a row for each point, led by the parameters that ``labels`` names."""
    rows: list[Row] = []
    for index, point in enumerate(stored.parameters["points"]):
        gamma, mean, acceptance = (
            stored.summaries[f"{index}/{name}"] for name in ("autocovariance", "mean", "acceptance")
        )
        steps = point["steps"] * point["replicas"]
        estimate = estimate_from_autocovariance(
            gamma, steps, float(mean), point.get("window_factor", factor)
        )
        row = {label: point[label] for label in (*labels, "sigma")} | {
            "steps": steps,
            "acceptance": float(acceptance),
            "tau_int": estimate.tau_int,
            "tau_int_error": estimate.tau_int_error,
            "window": estimate.window,
        }
        of_chains = stored.summaries.get(f"{index}/warnings", ())  # older chain files have none
        doubts = [*map(str, of_chains), *estimate.warnings]
        rows.append({**with_doubts(row, doubts), "potential": point["potential"]})
    return rows


def reliable_points(rows: Iterable[Row]) -> tuple[Array, Array, Array]:
    """Return sigma, tau_int and its error of the chains that drew no warning."""
    keys = ("sigma", "tau_int", "tau_int_error")
    sigma, tau, error = np.reshape([[r[k] for k in keys] for r in rows if r["reliable"]], (-1, 3)).T
    return sigma, tau, error


def exact_rows(
    walk: Walk, sigmas: Iterable[float], proposal: str = "normal", partner: float | None = None
) -> list[Row]:
    """Return the exact tau_int and acceptance at each sigma."""
    solved = {sigma: walk.mixing(sigma, proposal, partner=partner) for sigma in sigmas}
    return [
        {
            "sigma": sigma,
            "acceptance": exact.acceptance.value,
            "tau_int": exact.tau_int.value,
            "tau_int_error": exact.tau_int.error,
        }
        for sigma, exact in solved.items()
    ]


def rounded(sigma: float, digits: int = 3) -> float:
    """Return few digits, so that a chain's random numbers do not hang on the solver's last."""
    return float(f"{sigma:.{digits}g}")


def minimum_row(
    walk: Walk,
    rows: Iterable[Row],
    proposal: str = "normal",
    partner: float | None = None,
    *,
    grid: str,
) -> Row:
    """Return the measured and the exact minimum of tau_int over sigma, free of any ansatz.

    ``grid`` is the config key of the scan's points.
    """
    least = local_minimum(*reliable_points(rows))
    best = walk.best_sigma(proposal, partner=partner)
    exact = walk.mixing(best, proposal, partner=partner)
    row = {
        "best_sigma": least.sigma,
        "best_sigma_error": least.sigma_error,
        "best_tau_int": least.tau_int,
        "best_tau_int_error": least.tau_int_error,
        "exact_sigma": best,
        "exact_tau_int": exact.tau_int.value,
        "exact_acceptance": exact.acceptance.value,
    }
    doubts = misses(row, {"best_sigma": "exact_sigma", "best_tau_int": "exact_tau_int"})
    if np.isnan(least.sigma):
        doubts.append(
            f"no minimum: the scan shows none near the best sigma, {best:.2g}. It needs 5 "
            "reliable points within 60 % of the least tau_int, on both sides: "
            f"widen or refine {grid}, or take more steps"
        )
    return with_doubts(row, doubts)
