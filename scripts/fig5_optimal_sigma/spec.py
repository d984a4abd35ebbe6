"""The tables that the analysis writes, what the jobs need, and what the schema cannot check."""

from radial_updates import InputError
from scripts.common.consistency import check_walk
from scripts.common.costs import Cost, Section, scanned
from scripts.common.grids import grid_size, scan_dims

TABLES = ("scan", "exact", "minima", "scaling", "systematics")


def cost(p: Section) -> tuple[Cost, Cost]:
    points = grid_size(p["dims"]) * grid_size(p["sigmas"])
    return scanned(points, p["steps"], p["max_lag"], p["replicas"], p["jobs"])


def check(p: Section) -> None:
    dims = scan_dims(p["dims"])
    check_walk("fig5", {**p, "dim": max(dims)})
    if not set(p["analysis"]["shown_dims"]) <= set(dims):
        raise InputError(f"config key fig5.analysis.shown_dims accepts dimensions from {dims}")
