"""The tables that the analysis writes, what the jobs need, and what the schema cannot check."""

from radial_updates import InputError
from scripts.common.consistency import check_walk, warn_of_walk
from scripts.common.costs import Cost, Section, examined, stored

TABLES = ("series", "autocorrelation", "summary")


def cost(p: Section) -> tuple[Cost, Cost]:
    total = p["steps"] * len({*p["series_factors"], *p["correlation_factors"]})
    # emcee's FFT pads a chain to as much as four times its length, in complex numbers.
    return stored(total, p["steps"]), examined(total, p["steps"], 8) + Cost(300 * p["steps"])


def check(p: Section) -> None:
    check_walk("fig4", p)
    if "sigma0" in p:
        warn_of_walk("fig4", {**p, "sigma": p["sigma0"]})
    if p["analysis"]["max_lag"] >= p["steps"]:
        raise InputError("config key fig4.analysis.max_lag accepts less than fig4.steps")
