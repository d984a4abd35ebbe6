"""Sample figure 5's scan over sigma and d. Chain file N.npz holds share N of ``jobs`` shares."""

from radial_updates._storage.store import save_chains
from scripts.common.grids import log_grid, scan_dims
from scripts.common.scan_chains import sample_scan, scan_point
from scripts.common.step import Step, run


def main(step: Step) -> None:
    p = step.parameters
    points = [
        scan_point(p["potential"], dim, sigma, p["steps"], replicas=p["replicas"])
        for dim in scan_dims(p["dims"])
        for sigma in log_grid(p["sigmas"])
    ]
    for path in step.chains:
        share = points[int(path.stem) :: p["jobs"]]
        summaries = sample_scan(step.seed, share, p["max_lag"])
        save_chains(path, seed=step.seed, parameters=p | {"points": share}, summaries=summaries)


if __name__ == "__main__":
    run(main)
