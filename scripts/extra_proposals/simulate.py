"""Scan sigma for each step distribution, and run the discrete step alone."""

from radial_updates._radial.proposals import PROPOSALS
from radial_updates._storage.store import save_chains
from scripts.common.grids import log_grid
from scripts.common.scan_chains import sample_scan, scan_point
from scripts.common.step import Step, run
from scripts.common.walks import run_walk


def main(step: Step) -> None:
    p = step.parameters
    points = [
        scan_point(p["potential"], p["dim"], sigma, p["steps"], proposal=proposal)
        for proposal in PROPOSALS
        if proposal != "discrete"
        for sigma in log_grid(p["sigmas"])
    ]
    lattice = scan_point(p["potential"], p["dim"], **p["lattice"], proposal="discrete")
    save_chains(
        step.chain_file,
        seed=step.seed,
        parameters=p | {"points": points},
        series={"discrete_log_radius": run_walk(step.seed, lattice).log_radius},
        summaries=sample_scan(step.seed, points, p["max_lag"]),
    )


if __name__ == "__main__":
    run(main)
