"""Compare the step distributions, and list the only radii that the discrete step visits."""

from itertools import groupby
from operator import itemgetter

import numpy as np

from radial_updates import gamma_method
from radial_updates.exact import Walk
from scripts.common.analysis import choose_axis, density_curve
from scripts.common.scan_tables import exact_rows, minimum_row, scan_rows
from scripts.common.step import Step, run
from scripts.common.storage import Array, Row, labelled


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
    (stored,) = step.load()
    walk = Walk(stored.parameters["potential"], stored.parameters["dim"], substitution="exp")
    scan = scan_rows(stored, ["proposal", "dim"], step.parameters["window_factor"])
    tables: dict[str, list[Row]] = {"scan": scan, "exact": [], "minima": []}
    for proposal, group in groupby(scan, itemgetter("proposal")):
        rows = list(group)
        curve = exact_rows(walk, [row["sigma"] for row in rows], proposal)
        tables["exact"] += labelled(curve, proposal=proposal)
        tables["minima"] += labelled([minimum_row(walk, rows, proposal)], proposal=proposal)
    tables["lattice"] = visited(stored.series["discrete_log_radius"])
    tables["density"] = density_curve(walk.law, choose_axis(walk.law, tail=1e-5))
    step.write(**tables)


if __name__ == "__main__":
    run(main)
