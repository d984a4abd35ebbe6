"""Sample figure 5's scan over sigma and d."""

from scripts.common.grids import open_grid, scan_dims
from scripts.common.scales import relative_width
from scripts.common.scan_chains import sample_scan, scan_point
from scripts.common.step import Step, run

#: The ends of the author's scan, for V = r^2/2.
SIGMAS = (0.001, 10)


def main(step: Step) -> None:
    p = step.parameters
    points = [
        scan_point(p["potential"], dim, sigma, p["steps"], replicas=p["replicas"])
        for dim in scan_dims(p["dims"])
        for sigma in open_grid(p["sigmas"], SIGMAS, relative_width(p["potential"], dim))
    ]
    share = step.share(points)
    step.save({"points": share}, summaries=sample_scan(step.seed, share, p["max_lag"]))


if __name__ == "__main__":
    run(main)
