"""Compare the step distributions, and list the only radii that the discrete step visits."""

from itertools import groupby

import numpy as np

from radial_updates import gamma_method
from radial_updates.exact import Walk
from scripts.common.analysis import choose_axis, density_curve
from scripts.common.reliability import allowing_for_chance, misses, with_more_doubts
from scripts.common.scan_tables import exact_rows, minimum_row, scan_rows
from scripts.common.step import Step, run
from scripts.common.storage import Array, Row, labelled, tagged


def visited(log_radius: Array) -> list[Row]:
    """Return each distinct radius, up to rounding, with its share of the steps."""
    ordered = np.sort(log_radius)
    sites = ordered[np.diff(ordered, prepend=-np.inf) > 1e-9]
    shares = {site: gamma_method(np.abs(log_radius - site) < 1e-9) for site in sites}
    return [
        {"radius": np.exp(site), "probability": share.mean, "probability_error": share.error}
        for site, share in shares.items()
    ]


def with_spread(least: Row, walk: Walk, point: Row, measured: Row) -> Row:
    """Add tau_int of (r - median)^2, which gains nothing from a step that mirrors r."""
    solved = walk.mixing(
        point["sigma"],
        point["proposal"],
        partner=point["partner"],
        observable=lambda log_radius: (np.exp(log_radius) - point["about"]) ** 2,
    )
    row = {
        **least,
        "spread_tau_int": measured["tau_int"],
        "spread_tau_int_error": measured["tau_int_error"],
        "exact_spread_tau_int": solved.tau_int.value,
    }
    missed = misses(row, {"spread_tau_int": "exact_spread_tau_int"})
    return with_more_doubts(row, [measured["warnings"], *missed])


def main(step: Step) -> None:
    (stored,) = step.load()
    potential = stored.parameters["potential"]
    walk = Walk(potential, stored.parameters["dim"], substitution="exp")
    measured = scan_rows(stored, ["proposal", "dim"], step.parameters["window_factor"])
    pairs = zip(stored.parameters["points"], measured, strict=True)
    tables: dict[str, list[Row]] = {"scan": [], "exact": [], "minima": []}
    for name, group in groupby(pairs, lambda pair: pair[0].get("name", pair[0]["proposal"])):
        rows: list[Row] = []
        spread = None  # a chain file of release 1.0 has none
        for point, row in group:
            if "about" in point:
                spread = point, row
            else:
                rows.append(row)
        kind = point["proposal"], point.get("partner")
        least = minimum_row(walk, rows, *kind, grid="proposals.sigmas")
        if spread:
            least = with_spread(least, walk, *spread)
        curve = exact_rows(walk, [row["sigma"] for row in rows], *kind)
        tables["scan"] += [{**row, "proposal": name} for row in rows]
        tables["exact"] += labelled(curve, proposal=name)
        tables["minima"] += labelled([least], proposal=name)
    tables["scan"] = allowing_for_chance(tables["scan"])
    tables["lattice"] = visited(stored.series["discrete_log_radius"])
    tables["density"] = density_curve(walk.law, choose_axis(walk.law, tail=1e-5))
    step.write(**{name: tagged(rows, potential=potential) for name, rows in tables.items()})


if __name__ == "__main__":
    run(main)
