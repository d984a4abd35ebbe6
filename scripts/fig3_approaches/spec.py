"""The tables that the analysis writes, what the jobs need, and what the schema cannot check."""

import math

from scripts.common.consistency import check_walk
from scripts.common.costs import Cost, Section, solved, stored

TABLES = ("series", "exact")


def cost(p: Section) -> tuple[Cost, Cost]:
    steps = [panel["steps"] for panel in p["panels"]]
    total, longest = p["replicas"] * sum(steps), max(steps)
    cells = 8 * (abs(p["start"]) / p["sigma"] + 4 * math.sqrt(longest))
    rows = p["replicas"] * len(steps) * min(p["analysis"]["series_points"], longest)
    table = Cost(memory=8 * total + 16 * longest + 600 * rows, disk=40 * rows)
    return stored(total, p["replicas"] * longest), solved(cells) + table


def check(p: Section) -> None:
    for i, panel in enumerate(p["panels"]):
        check_walk(f"fig3.panels[{i}]", panel)
