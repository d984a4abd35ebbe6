"""The tables that the analysis writes, what the jobs need, and what the schema cannot check."""

from scripts.common.consistency import check_walk, warn_of_walk
from scripts.common.costs import Cost, Section, examined, stored

TABLES = ("summary", "histogram", "density", "tails")


def cost(p: Section) -> tuple[Cost, Cost]:
    total = p["steps"] * len(p["panels"])
    return stored(total, p["steps"]), examined(total, p["steps"], p["analysis"]["bins"] + 11)


def check(p: Section) -> None:
    for i, panel in enumerate(p["panels"]):
        check_walk(f"fig1.panels[{i}]", panel)
        warn_of_walk(f"fig1.panels[{i}]", panel | {"steps": p["steps"]})
