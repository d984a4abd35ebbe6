"""The tables that the analysis writes, what the jobs need, and what the schema cannot check."""

from scripts.common.consistency import check_walk
from scripts.common.costs import Cost, Section, examined, scanned, stored
from scripts.common.grids import grid_size
from scripts.extra_proposals.steps import STEPS

TABLES = ("scan", "exact", "minima", "lattice", "density")


def cost(p: Section) -> tuple[Cost, Cost]:
    simulate, analyse = scanned(len(STEPS) * (grid_size(p["sigmas"]) + 1), p["steps"], p["max_lag"])
    lattice = p["lattice"]["steps"]
    solving = Cost(memory=200e6, seconds=10)  # for the best sigmas
    return simulate + solving + stored(lattice, lattice), analyse + examined(lattice, lattice, 20)


def check(p: Section) -> None:
    check_walk("proposals", p)
