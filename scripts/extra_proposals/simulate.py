"""Scan sigma for each step distribution, and run the discrete step alone."""

from scripts.common.grids import log_grid
from scripts.common.scan_chains import sample_scan, scan_point
from scripts.common.step import Step, run
from scripts.common.walks import run_walk


def main(step: Step) -> None:
    p = step.parameters
    points = [
        scan_point(p["potential"], p["dim"], sigma, p["steps"], proposal=proposal)
        for proposal in ("normal", "uniform", "bactrian")
        for sigma in log_grid(p["sigmas"])
    ]
    lattice = scan_point(p["potential"], p["dim"], **p["lattice"], proposal="discrete")
    step.save(
        {"points": points},
        series={"discrete_log_radius": run_walk(step.seed, lattice).log_radius},
        summaries=sample_scan(step.seed, points, p["max_lag"]),
    )


if __name__ == "__main__":
    run(main)
