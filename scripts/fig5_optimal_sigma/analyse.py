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
from scripts.common.reliability import (
    allowing_for_chance,
    as_expected,
    misses,
    with_doubts,
    with_more_doubts,
)
from scripts.common.scales import relative_width
from scripts.common.scan_tables import exact_rows, minimum_row, scan_rows
from scripts.common.step import Step, run
from scripts.common.storage import Row, labelled, tagged
from scripts.fig5_optimal_sigma.fits import (
    Ranges,
    Scans,
    ansatz_row,
    scaling_row,
    total_error,
    within,
)

# These values of sigma sqrt(d) are for V = r^2/2, and scale with the width of any other law.
#: The fit's range is a decade on either side of the paper's prediction.
RANGE = (0.1, 10)
#: Wider and narrower ones, which a reader of the paper might as well have chosen.
OTHER_RANGES = ((0.05, 50), (0.2, 20), (0.3, 5), (0.5, 5))
#: Below this, tau_int is off the figure and the exact solver's grid too coarse.
SMALLEST_EXACT = 0.025

#: A power of d further than this from -1/2 changes sigma* by a quarter in each decade of d.
#: Theorem 5's remainder stays below it: from d = 10 to 1000, it is 0.04 for V = r^8.
_OTHER_POWER = 0.1


def fit_ranges(p: Mapping[str, Any], widths: Mapping[int, float]) -> list[Ranges]:
    """Return the fit's range, then the others. Those that the config gives stand as they are."""

    def ranges(given: Any, defaults: Sequence[Sequence[float]]) -> list[Ranges]:
        if given is not None:
            return [dict.fromkeys(widths, tuple(limits)) for limits in given]
        return [
            {dim: (low * width, high * width) for dim, width in widths.items()}
            for low, high in defaults
        ]

    own = [p["fit"]["range"]] if "range" in p["fit"] else None
    return ranges(own, [RANGE]) + ranges(p.get("other_ranges"), OTHER_RANGES)


def systematics(scans: Scans, ranges: Sequence[Ranges], p: Mapping[str, Any]) -> list[Row]:
    """Fit sigma* with each range and weighting, the config's own choice first."""
    choice = ranges[0], p["fit"]["weights"]
    others = product(ranges, p["other_weights"])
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


def minima_row(
    walk: Walk, scan: Sequence[Row], ideal: Sequence[Row], limits: Sequence[float], weights: str
) -> Row:
    """Return one dimension's minima: the ansatz's and the true one, measured and exact."""
    dim = scan[0]["dim"]
    fit = ansatz_row(dim, ideal, limits, weights)
    compared = {key: f"exact_{key}" for key in ("sigma_min", "fit_acceptance")}
    row = {
        **ansatz_row(dim, scan, limits, weights),
        **{exact: fit[key] for key, exact in compared.items()},
        **minimum_row(walk, scan, grid="fig5.sigmas"),
    }
    doubts = misses(row, compared)
    if not row["sigma_low"] < row["sigma_min"] < row["sigma_high"]:
        doubts.append("no fit: the ansatz has no minimum within fig5.analysis.fit.range")
    return with_more_doubts(row, doubts)


def scaling_summary(scalings: Sequence[Row], ideal: Row, minima: Sequence[Row], a: float) -> Row:
    """Return the config's own fit of sigma*, with its spread, its exact values and the theory's."""
    stars = [row["sigma_star"] for row in scalings]
    compared = {key: f"exact_{key}" for key in ("sigma_star", "exponent")}
    row = {
        **scalings[0],
        "sigma_star_lowest": np.nanmin(stars),
        "sigma_star_highest": np.nanmax(stars),
        **{exact: ideal[key] for key, exact in compared.items()},
        "predicted_sigma_star": math.sqrt(2 / a),
        "sigma_star_total_error": total_error(scalings),
    }
    doubts = misses(row, compared)
    if abs(row["exact_exponent"] + 0.5) > _OTHER_POWER:
        doubts.append(
            f"no sigma*: in these dimensions the best sigma goes as d^{row['exact_exponent']:.2f}, "
            "and not as 1/sqrt(d); quote the exponent, and minima.csv"
        )
    if doubted := sum(not minimum["reliable"] for minimum in minima):
        doubts.append(f"unreliable input: the minima of {doubted} of {len(minima)} dimensions")
    return with_doubts(row, doubts)


def main(step: Step) -> None:
    p, parts = step.parameters, step.load()
    points = [row for part in parts for row in scan_rows(part, ["dim"], p["window_factor"])]
    points.sort(key=itemgetter("dim", "sigma"))
    scans = {dim: list(rows) for dim, rows in groupby(points, itemgetter("dim"))}
    potential = parts[0].parameters["potential"]
    walks = {dim: Walk(potential, dim, substitution="exp") for dim in scans}
    widths = {dim: relative_width(potential, dim) for dim in scans}
    ranges = fit_ranges(p, widths)
    limits, weights = ranges[0], p["fit"]["weights"]
    scalings = systematics(scans, ranges, p)

    scan: list[Row] = []
    minima: list[Row] = []
    ideal: dict[int, list[Row]] = {}
    for dim, rows in scans.items():
        fitted = within(rows, limits[dim])
        ideal[dim] = without_noise(walks[dim], fitted)
        minima.append(minima_row(walks[dim], rows, ideal[dim], limits[dim], weights))
        # Beyond the fit's range the scan goes on to steps that hardly move the chain.
        for row in rows:
            scan += as_expected([row], row not in fitted)
    power = growth_exponent(potential, max(scans))
    scaling = scaling_summary(scalings, scaling_row(ideal, limits, weights), minima, power)

    exact: list[Row] = []
    dims = list(scans)
    for dim in p["shown_dims"] or sorted({dims[0], dims[len(dims) // 2], dims[-1]}):
        shown = within(scans[dim], (SMALLEST_EXACT * widths[dim], math.inf))
        exact += labelled(exact_rows(walks[dim], [row["sigma"] for row in shown]), dim=dim)

    tables = {"scan": allowing_for_chance(scan), "exact": exact, "minima": minima}
    tables |= {"systematics": scalings, "scaling": [scaling]}
    step.write(**{name: tagged(rows, potential=potential) for name, rows in tables.items()})


if __name__ == "__main__":
    run(main)
