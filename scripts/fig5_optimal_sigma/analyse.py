"""Turn figure 5's autocovariances into tau_int, fit them, and compute the exact curves."""

import math
from itertools import groupby, product
from operator import itemgetter

import numpy as np

from radial_updates._errors import InputError
from radial_updates._files.store import load_chains
from radial_updates._files.tables import Row, labelled, write_table
from radial_updates._radial.target import make_target
from scripts.common.scan_tables import exact_rows, minimum_row, scan_rows
from scripts.common.step import Step, run
from scripts.fig5_optimal_sigma.fits import ansatz_row, scaling_row

#: Below this sigma sqrt(d), tau_int is off the figure and the exact solver's grid too coarse.
SMALLEST_EXACT = 0.025


def main(step: Step) -> None:
    p, parts = step.parameters, [load_chains(path) for path in step.chains]
    scan = [row for part in parts for row in scan_rows(part, ["dim"], p["window_factor"])]
    scan.sort(key=itemgetter("dim", "sigma"))
    scans = {dim: list(rows) for dim, rows in groupby(scan, itemgetter("dim"))}
    targets = {dim: make_target(parts[0].parameters["potential"], dim, "exp") for dim in scans}

    choice = p["fit"]["range"], p["fit"]["weights"]
    others = product([choice[0], *p["other_ranges"]], p["other_weights"])
    scalings = [scaling_row(scans, *c) for c in [choice, *(c for c in others if c != choice)]]
    if math.isnan(scalings[0]["sigma_star"]):
        raise InputError(
            "no dimension has three reliable points in fig5.analysis.fit.range: "
            "widen it, or raise fig5.steps"
        )
    stars = [row["sigma_star"] for row in scalings]
    spread = {"sigma_star_lowest": np.nanmin(stars), "sigma_star_highest": np.nanmax(stars)}

    exact: list[Row] = []
    for dim in p["shown_dims"]:
        sigmas = [r["sigma"] for r in scans[dim] if r["sigma"] * math.sqrt(dim) > SMALLEST_EXACT]
        exact += labelled(exact_rows(targets[dim], sigmas), dim=dim)
    minima = [
        {**ansatz_row(dim, rows, *choice), **minimum_row(targets[dim], rows)}
        for dim, rows in scans.items()
    ]

    write_table(step.results / "scan.csv", scan)
    write_table(step.results / "exact.csv", exact)
    write_table(step.results / "minima.csv", minima)
    write_table(step.results / "scaling.csv", [{**scalings[0], **spread}])
    write_table(step.results / "systematics.csv", scalings)


if __name__ == "__main__":
    run(main)
