"""The tables that the analysis writes, what the jobs need, and what the schema cannot check."""

from scripts.common.consistency import check_walk
from scripts.common.costs import Cost, Section, examined, scanned, stored
from scripts.common.grids import grid_size

TABLES = ("histogram", "density", "tails", "disc", "scan", "minima")


def cost(p: Section) -> tuple[Cost, Cost]:
    scan, length = p["scan"], p["warmup"] + p["draws"]
    points = 2 * len(scan["dims"]) * grid_size(scan["factors"])
    simulate, analyse = scanned(points, scan["steps"], max_lag=10_000)
    each = length * (p["replicas"] + p["dim"])
    simulate += stored(4 * each, each) + Cost(seconds=length * (2e-3 + 1e-4 * p["replicas"]))
    solving = Cost(memory=100e6, seconds=3 * len(scan["dims"]))
    return simulate + solving, analyse + solving + examined(
        4 * each, each, p["analysis"]["bins"] + 9
    )


def check(p: Section) -> None:
    for name, potential in p["potentials"].items():
        for dim in (p["dim"], *p["scan"]["dims"]):
            law = {"potential": potential, "dim": dim, "geometry": "hyperbolic"}
            check_walk(f"curved.potentials.{name}", law)
