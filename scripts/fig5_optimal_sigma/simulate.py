"""Sample figure 5's scan over sigma and d."""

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
    share = step.share(points)
    step.save({"points": share}, summaries=sample_scan(step.seed, share, p["max_lag"]))


if __name__ == "__main__":
    run(main)
