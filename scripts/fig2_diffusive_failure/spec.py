"""The tables that the analysis writes, what the jobs need, and what the schema cannot check."""

from scripts.common.consistency import check_walk
from scripts.common.costs import Cost, Section, examined, stored

TABLES = ("series", "histogram", "density", "tails")


def cost(p: Section) -> tuple[Cost, Cost]:
    pooled = p["steps"] * p["replicas"]
    return stored(2 * pooled, pooled), examined(2 * pooled, pooled, p["analysis"]["bins"] + 11)


def check(p: Section) -> None:
    check_walk("fig2", p)
