"""Compare the step distributions, and list the only radii that the discrete step visits."""

from itertools import groupby
from operator import itemgetter

import numpy as np

from radial_updates._analysis.gamma import gamma_method
from radial_updates._exact.law import radial_law
from radial_updates._radial.target import make_target
from radial_updates._recipe.profiles import choose_axis, density_curve
from radial_updates._storage.store import load_chains
from radial_updates._storage.tables import Row, labelled, write_table
from radial_updates._types import Array
from scripts.common.scan_tables import exact_rows, minimum_row, scan_rows
from scripts.common.step import Step, run


def visited(log_radius: Array) -> list[Row]:
    """Return each distinct radius, up to rounding, with its share of the steps."""
    ordered = np.sort(log_radius)
    sites = ordered[np.diff(ordered, prepend=-np.inf) > 1e-9]
    shares = {site: gamma_method(np.abs(log_radius - site) < 1e-9) for site in sites}
    return [
        {"radius": np.exp(site), "probability": share.mean, "probability_error": share.error}
        for site, share in shares.items()
    ]


def main(step: Step) -> None:
    stored = load_chains(step.chain_file)
    target = make_target(stored.parameters["potential"], stored.parameters["dim"], "exp")
    scan = scan_rows(stored, ["proposal", "dim"], step.parameters["window_factor"])
    tables: dict[str, list[Row]] = {"scan": scan, "exact": [], "minima": []}
    for proposal, group in groupby(scan, itemgetter("proposal")):
        rows = list(group)
        curve = exact_rows(target, [row["sigma"] for row in rows], proposal)
        tables["exact"] += labelled(curve, proposal=proposal)
        tables["minima"] += labelled([minimum_row(target, rows, proposal)], proposal=proposal)
    law = radial_law(target.formula, target.dim)
    tables["lattice"] = visited(stored.series["discrete_log_radius"])
    tables["density"] = density_curve(law, choose_axis(law, tail=1e-5))
    for name, table in tables.items():
        write_table(step.results / f"{name}.csv", table)


if __name__ == "__main__":
    run(main)
