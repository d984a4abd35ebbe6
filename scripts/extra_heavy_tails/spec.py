"""The tables that the analysis writes, and what the jobs need."""

from scripts.common.costs import COMPILING, Cost, Section

TABLES = ("runs", "summary", "tails", "approach", "gain", "schedules")
FIGURES = ("extra_heavy_tails", "extra_heavy_tails_approach")


def cost(p: Section) -> tuple[Cost, Cost]:
    runs, dim = 5 * len(p["dims"]) * len(p["nus"]) * p["replicas"], max(p["dims"])
    share, walkers, approach = runs / p["jobs"] + 1, 2 * dim + 12, p["approach"]
    draws = p["evaluations"] + 8 * walkers  # emcee's; the other samplers keep fewer
    cases = approach["cases"] + [approach["radial"]] * len(approach["radial"]["potentials"])
    passages = approach["chains"] * sum(len(case["starts"]) for case in cases)
    leaps = sum(c["limit"] * c["leapfrog_steps"] * len(c["starts"]) for c in cases)
    kept = 24 * draws * runs + 8 * passages + 1000 * p["jobs"]
    memory = 40 * draws * dim + 100 * walkers * walkers + 24 * draws * share + 100 * passages
    seconds = share * (1 + 2e-5 * draws + 2e-8 * (draws + p["warmup"] * walkers) * dim)
    seconds += leaps * 5e-8 * approach["chains"] / p["jobs"]
    budget, s = max(p["gain"]["budgets"]), p["schedules"]
    scheduled = s["evaluations"] * s["replicas"] * (len(s["trajectories"]) + len(s["radial_steps"]))
    kept += 8 * scheduled
    memory += 12 * budget * dim + 8 * s["evaluations"] * s["dim"] + 8 * scheduled
    calls = 2 * budget * p["gain"]["replicas"] * (50 + dim) + scheduled * (50 + s["dim"])
    seconds += 2e-8 * calls / p["jobs"]
    return (
        COMPILING + Cost(memory + 1000 * runs, seconds, disk=kept),
        Cost(memory=kept + 100 * draws * p["replicas"], seconds=runs * (0.05 + 2e-6 * draws)),
    )
