"""The tables that the analysis writes, what the jobs need, and what the schema cannot check."""

from scripts.common.consistency import check_walk
from scripts.common.costs import Cost, Section, examined, scanned, stored

TABLES = ("scan", "exact", "minima", "lattice", "density")


def cost(p: Section) -> tuple[Cost, Cost]:
    simulate, analyse = scanned(3 * p["sigmas"]["points"], p["steps"], p["max_lag"])
    lattice = p["lattice"]["steps"]
    return simulate + stored(lattice, lattice), analyse + examined(lattice, lattice, 20)


def check(p: Section) -> None:
    check_walk("proposals", p)
