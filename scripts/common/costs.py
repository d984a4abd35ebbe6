"""What each job needs, from the config alone.

The coefficients are rounded up from the peak memory and CPU time of real jobs, and
tests/workflow/test_budget.py holds jobs to them. Sizes are bytes, and times are seconds.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from radial_updates._cli.study import STEPS

Section = Mapping[str, Any]


@dataclass(frozen=True)
class Cost:
    """The peak memory and the time of one job, and the disk space of all jobs of its rule."""

    memory: float = 0.0
    seconds: float = 0.0
    disk: float = 0.0

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(
            self.memory + other.memory, self.seconds + other.seconds, self.disk + other.disk
        )


#: Python with numba or matplotlib loaded, a cold compile cache, and small outputs.
START = Cost(memory=300e6, seconds=10, disk=0.3e6)


def cost(config: Section, key: str, stage: str) -> Cost:
    """Return the needs of a stage of the experiment under that config key."""
    if stage not in ("simulate", "analyse"):
        return START
    section = config[key] | {"line": config["fig3"]} if key == "claims" else config[key]
    simulate, analyse = ESTIMATES[key](_floats(section))
    return START + (simulate if stage == "simulate" else analyse)


def study_cost(study: Section) -> Cost:
    """Return the needs of one study, which runs eleven chains, one after the other."""
    steps = study.get("steps", STEPS)
    return START + Cost(memory=100e6 + 100.0 * steps, seconds=20 + 1e-5 * steps)


def _floats(value: Any) -> Any:
    """Turn whole numbers into floats, whose products overflow to infinity and raise nothing."""
    if isinstance(value, Mapping):
        return {key: _floats(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_floats, value))
    return float(value) if isinstance(value, int) else value


def _stored(total: float, longest: float) -> Cost:
    """Run walks and store every step: z and ln r of all, and the scratch arrays of one."""
    return Cost(memory=16 * total + 16 * longest, seconds=2e-7 * total, disk=8 * total)


def _examined(total: float, longest: float, passes: float) -> Cost:
    """Load stored walks, and apply the Gamma method to each that many times."""
    return Cost(memory=8 * total + 72 * longest, seconds=1e-7 * total * passes)


def _scanned(
    points: float, steps: float, max_lag: float, replicas: float = 1, jobs: float = 1
) -> tuple[Cost, Cost]:
    """Run a scan, a replica at a time, and then solve each of its points exactly."""
    lags, share = min(max_lag, steps / 2), points / jobs + 1
    point = 8 * lags + 2000
    memory = 48 * steps + 200 * lags + 100 * replicas + 1000 * points + point * share
    return (
        Cost(memory, seconds=1e-7 * steps * replicas * share, disk=point * points + 1000 * jobs),
        Cost(memory=100e6 + (point + 4000) * points, seconds=0.1 * points),
    )


def _solved(cells: float) -> Cost:
    """Factorise the banded transition matrix of a walk on the line."""
    return Cost(memory=5000 * cells, seconds=5e-4 * cells)


def _fig1(p: Section) -> tuple[Cost, Cost]:
    total = p["steps"] * len(p["panels"])
    return _stored(total, p["steps"]), _examined(total, p["steps"], p["analysis"]["bins"] + 11)


def _fig2(p: Section) -> tuple[Cost, Cost]:
    pooled = p["steps"] * p["replicas"]
    return _stored(2 * pooled, pooled), _examined(2 * pooled, pooled, p["analysis"]["bins"] + 11)


def _fig3(p: Section) -> tuple[Cost, Cost]:
    steps = [panel["steps"] for panel in p["panels"]]
    total, longest = p["replicas"] * sum(steps), max(steps)
    cells = 8 * (abs(p["start"]) / p["sigma"] + 4 * math.sqrt(longest))
    rows = p["replicas"] * len(steps) * min(p["analysis"]["series_points"], longest)
    table = Cost(memory=8 * total + 16 * longest + 600 * rows, disk=40 * rows)
    return _stored(total, p["replicas"] * longest), _solved(cells) + table


def _fig4(p: Section) -> tuple[Cost, Cost]:
    total = p["steps"] * len({*p["series_factors"], *p["correlation_factors"]})
    # emcee's FFT pads a chain to as much as four times its length, in complex numbers.
    return _stored(total, p["steps"]), _examined(total, p["steps"], 8) + Cost(300 * p["steps"])


def _fig5(p: Section) -> tuple[Cost, Cost]:
    points = p["dims"]["points"] * p["sigmas"]["points"]
    return _scanned(points, p["steps"], p["max_lag"], p["replicas"], p["jobs"])


def _proposals(p: Section) -> tuple[Cost, Cost]:
    simulate, analyse = _scanned(3 * p["sigmas"]["points"], p["steps"], p["max_lag"])
    lattice = p["lattice"]["steps"]
    return simulate + _stored(lattice, lattice), analyse + _examined(lattice, lattice, 20)


def _heavy_tails(p: Section) -> tuple[Cost, Cost]:
    runs, dim = 5 * len(p["dims"]) * len(p["nus"]) * p["replicas"], max(p["dims"])
    share, walkers, approach = runs / p["jobs"] + 1, 2 * dim + 12, p["approach"]
    draws = p["evaluations"] + 8 * walkers  # emcee's; the other samplers draw fewer
    passages = approach["chains"] * sum(len(case["starts"]) for case in approach["cases"])
    leaps = sum(c["limit"] * c["leapfrog_steps"] * len(c["starts"]) for c in approach["cases"])
    stored = 24 * draws * runs + 8 * passages + 1000 * p["jobs"]
    memory = 40 * draws * dim + 100 * walkers * walkers + 24 * draws * share + 100 * passages
    seconds = share * (1 + 2e-5 * draws + 2e-8 * (draws + p["warmup"] * walkers) * dim)
    seconds += leaps * (1e-5 + 1e-8 * approach["chains"]) / p["jobs"]
    return (
        Cost(memory + 1000 * runs, seconds, disk=stored),
        Cost(memory=stored + 100 * draws * p["replicas"], seconds=runs * (0.05 + 2e-6 * draws)),
    )


def _barriers(p: Section) -> tuple[Cost, Cost]:
    def chain(model: str, dim: float, draws: float, radial_steps: float) -> Cost:
        call = 1e-5 + dim * (1e-6 if model == "hubbard" else 3e-8)
        seconds = draws * (p[model]["leapfrog_steps"] + 3 * radial_steps + 5) * call
        return Cost(memory=draws * (40 * dim + 200), seconds=seconds, disk=56 * draws)

    # Each case runs twice, with and without radial steps.
    chains = 2 * [
        chain(model, case.get("dim") or 2 * case["slices"], case["draws"], case["radial_steps"])
        for model in ("cos2", "hubbard")
        for case in p[model]["cases"]
    ]
    chains += len(p["scan"]["sigmas"]) * [chain("hubbard", 2, p["scan"]["draws"], 1)]
    total = sum(chains, Cost(disk=1000 * p["jobs"]))
    seconds = total.seconds / p["jobs"] + max(each.seconds for each in chains)
    return (
        Cost(max(each.memory for each in chains) + total.disk, seconds, total.disk),
        Cost(memory=3 * total.disk, seconds=5 + 5e-8 * total.disk, disk=1e6),
    )


def _claims(p: Section) -> tuple[Cost, Cost]:
    powers, passage, sigma = p["powers"], p["passage"], p["line"]["sigma"]
    points = len(powers["exponents"]) * powers["sigmas"]["points"]
    # Near the best step, the window closes after some hundred lags.
    simulate, analyse = _scanned(points, powers["steps"], max_lag=10_000)
    lengths = [p[key]["steps"] for key in ("optimum", "corollary", "triple")]
    lengths.append(2 * p["corollary"]["trials"])
    lines, distance = len(p["line"]["panels"]), passage["starts"][-1] / sigma
    singles = lines * (len(p["drift"]["points"]) * p["drift"]["trials"] + 2 * passage["chains"])
    diffusion = 2e-7 * lines * passage["chains"] * distance * distance
    simulate += Cost(memory=48 * singles, seconds=2e-5 * singles + diffusion, disk=9 * singles)
    cells = 30 * max(distance, 2 * p["analysis"]["gap_half_widths"][-1] / sigma)
    analyse += _solved(cells) + _examined(sum(lengths) + singles, 1.5 * max(lengths), 10)
    return simulate + _stored(sum(lengths), max(lengths)), analyse


#: By config key: the needs of the simulation and of the analysis, beyond those of START.
ESTIMATES: dict[str, Callable[[Section], tuple[Cost, Cost]]] = {
    "fig1": _fig1,
    "fig2": _fig2,
    "fig3": _fig3,
    "fig4": _fig4,
    "fig5": _fig5,
    "proposals": _proposals,
    "heavy_tails": _heavy_tails,
    "barriers": _barriers,
    "claims": _claims,
}
