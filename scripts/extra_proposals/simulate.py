"""Scan sigma for each step distribution, and run the discrete step alone."""

import math
from typing import Any

from radial_updates.exact import Walk
from scripts.common.grids import open_grid
from scripts.common.scales import unit_step
from scripts.common.scan_chains import WIDEST_WINDOW, sample_scan, scan_point
from scripts.common.scan_tables import rounded
from scripts.common.step import Step, run
from scripts.common.walks import run_walk
from scripts.extra_proposals.steps import STEPS

# Step sizes in units of sigma0, for those that the config leaves out.
#: The scan brackets the best sigma of every step, which lies between 1.4 and 1.8.
SIGMAS = (0.4, 5)
#: A partner is a tenth of those, and so does little but break the lattice.
PARTNER = 0.15


def points_of(name: str, walk: Walk, p: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the scan of r, and one chain at the best sigma that measures (r - median)^2."""
    proposal, partnered = STEPS[name]
    more: dict[str, Any] = {"name": name, "proposal": proposal}
    more["partner"] = p["partner"] if partnered else None
    if proposal == "lifted":  # the usual window cuts 1 % off an autocorrelation that oscillates
        more["window_factor"] = WIDEST_WINDOW
    shared = {"potential": p["potential"], "dim": p["dim"], **more}
    shared["steps"] = p["steps"] // 2 if partnered else p["steps"]
    best = rounded(walk.best_sigma(proposal, partner=more["partner"]))
    scan = [scan_point(sigma=sigma, **shared) for sigma in p["sigmas"]]
    return [*scan, scan_point(sigma=best, about=math.exp(walk.law.quantile(0.5)), **shared)]


def main(step: Step) -> None:
    p = step.parameters
    sigma0 = unit_step(p["potential"], p["dim"])
    p = {"partner": rounded(PARTNER * sigma0), **p}
    p["sigmas"] = open_grid(p["sigmas"], SIGMAS, sigma0)
    p["lattice"] = {"sigma": sigma0, **p["lattice"]}
    walk = Walk(p["potential"], p["dim"], substitution="exp")
    points = [point for name in STEPS for point in points_of(name, walk, p)]
    lattice = scan_point(p["potential"], p["dim"], **p["lattice"], proposal="discrete")
    step.save(
        {"points": points, "partner": p["partner"]},
        series={"discrete_log_radius": run_walk(step.seed, lattice).log_radius},
        summaries=sample_scan(step.seed, points, p["max_lag"]),
    )


if __name__ == "__main__":
    run(main)
