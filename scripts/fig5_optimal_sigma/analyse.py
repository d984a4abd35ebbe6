"""Turn figure 5's autocovariances into tau_int, fit them, and compute the exact curves."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby, product
from operator import itemgetter
from typing import Any

import numpy as np

from radial_updates import InputError
from radial_updates.exact import Walk
from scripts.common.growth import growth_exponent
from scripts.common.scan_tables import exact_rows, minimum_row, scan_rows
from scripts.common.step import Step, run
from scripts.common.storage import Row, labelled
from scripts.fig5_optimal_sigma.fits import Scans, ansatz_row, scaling_row, within

#: Below this sigma sqrt(d), tau_int is off the figure and the exact solver's grid too coarse.
SMALLEST_EXACT = 0.025


def systematics(scans: Scans, p: Mapping[str, Any]) -> list[Row]:
    """Fit sigma* with each range and weighting, the config's own choice first."""
    choice = p["fit"]["range"], p["fit"]["weights"]
    others = product([choice[0], *p["other_ranges"]], p["other_weights"])
    rows = [scaling_row(scans, *c) for c in [choice, *(c for c in others if c != choice)]]
    if math.isnan(rows[0]["sigma_star"]):
        raise InputError(
            "no dimension has three reliable points in fig5.analysis.fit.range: "
            "widen it, or raise fig5.steps"
        )
    return rows


def without_noise(walk: Walk, scan: Sequence[Row]) -> list[Row]:
    """Return the scan with exact values, but with the errors that weight the fits of the data."""
    exact = exact_rows(walk, [row["sigma"] for row in scan])
    return [
        {**row, "tau_int": solved["tau_int"], "acceptance": solved["acceptance"]}
        for row, solved in zip(scan, exact, strict=True)
    ]


def main(step: Step) -> None:
    p, parts = step.parameters, step.load()
    limits, weights = p["fit"]["range"], p["fit"]["weights"]
    scan = [row for part in parts for row in scan_rows(part, ["dim"], p["window_factor"])]
    scan.sort(key=itemgetter("dim", "sigma"))
    scans = {dim: list(rows) for dim, rows in groupby(scan, itemgetter("dim"))}
    potential = parts[0].parameters["potential"]
    walks = {dim: Walk(potential, dim, substitution="exp") for dim in scans}
    scalings = systematics(scans, p)

    ideal = {dim: without_noise(walks[dim], within(rows, limits)) for dim, rows in scans.items()}
    minima = []
    for dim, rows in scans.items():
        fit = ansatz_row(dim, ideal[dim], limits, weights)
        minima.append(
            {**ansatz_row(dim, rows, limits, weights)}
            | {f"exact_{key}": fit[key] for key in ("sigma_min", "fit_acceptance")}
            | {**minimum_row(walks[dim], rows, grid="fig5.sigmas")}
        )
    stars, fit = [row["sigma_star"] for row in scalings], scaling_row(ideal, limits, weights)
    scaling = {"sigma_star_lowest": np.nanmin(stars), "sigma_star_highest": np.nanmax(stars)}
    scaling |= {f"exact_{key}": fit[key] for key in ("sigma_star", "exponent")}
    scaling["predicted_sigma_star"] = math.sqrt(2 / growth_exponent(potential, max(scans)))

    exact: list[Row] = []
    dims = list(scans)
    for dim in p["shown_dims"] or sorted({dims[0], dims[len(dims) // 2], dims[-1]}):
        sigmas = [row["sigma"] for row in within(scans[dim], (SMALLEST_EXACT, math.inf))]
        exact += labelled(exact_rows(walks[dim], sigmas), dim=dim)

    step.write(scan=scan, exact=exact, minima=minima, systematics=scalings)
    step.write(scaling=[{**scalings[0], **scaling}])


if __name__ == "__main__":
    run(main)
