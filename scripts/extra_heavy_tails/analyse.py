"""Judge each run by the exact law, and sum up the replicas and HMC's approach."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from scripts.common.efficiency import (
    effective_draws,
    ks_distance,
    law_is_right,
    least_effective_draws,
    spread,
)
from scripts.common.parts import Sampled, gathered
from scripts.common.reliability import as_expected, misses, with_doubts
from scripts.common.schedules import schedule_rows
from scripts.common.step import Step, run
from scripts.common.storage import Array, Row, labelled, tagged
from scripts.extra_heavy_tails.gain import gain_rows
from scripts.extra_heavy_tails.student import StudentT

#: With fewer effective draws in each chain or walker, their number is only an upper bound.
_ENOUGH = 5
_LABELS = ("dim", "nu", "sampler")
#: The samplers that should find every law. The others are there to show where they fail.
_OURS = ("hmc_radial", "sample")


def run_row(law: StudentT, sampled: Sampled, largest_distance: float) -> Row:
    radius, evaluations = sampled.array("radius"), int(sampled.array("evaluations"))
    of_radius = least_effective_draws(radius)
    of_coordinates = (least_effective_draws(sampled.array(x)) for x in ("narrowest", "widest"))
    of_all = min(of_radius, *of_coordinates)
    distance = ks_distance(law.tail(radius))
    return {
        "replica": sampled.case["replica"],
        "evaluations": evaluations,
        "radius_efficiency": 1000 * of_radius / evaluations,
        "efficiency": 1000 * of_all / evaluations,
        "ks_distance": distance,
        "law_right": law_is_right(distance, of_radius, largest_distance),
        "radius_resolved": of_radius >= _ENOUGH * len(radius),
        "resolved": of_all >= _ENOUGH * len(radius),
    }


def rates(sampled: Sampled) -> list[float]:
    """Return the effective draws per evaluation of each observable."""
    series = (sampled.array(name) for name in ("radius", "narrowest", "widest"))
    return [least_effective_draws(x) / float(sampled.array("evaluations")) for x in series]


def summary_row(rows: list[Row]) -> Row:
    found: dict[str, Any] = {"replicas": len(rows)}
    for name in ("law_right", "radius_resolved", "resolved"):
        found[name] = sum(bool(row[name]) for row in rows)
    for name in ("radius_efficiency", "efficiency", "ks_distance"):
        found |= spread(name, [row[name] for row in rows])
    # One short run exceeds the largest distance by chance. The row's medians fail if half do.
    doubts = []
    wrong = len(rows) - found["law_right"]
    if 2 * wrong >= len(rows):
        doubts.append(f"wrong law: {wrong} of {len(rows)} runs miss it; raise the evaluations")
    short = len(rows) - found["resolved"]
    if 2 * short >= len(rows):
        doubts.append(f"too short: {short} of {len(rows)} runs have few effective draws")
    return with_doubts(found, doubts)


def tail_rows(law: StudentT, radii: list[Array], tails: list[float]) -> Iterator[Row]:
    """The error is that which the replicas would have if they sampled the exact law."""
    for exact in sorted(tails, reverse=True):
        threshold = law.radius_at(np.array(exact))
        beyond = [radius > threshold for radius in radii]
        shares = [event.mean() for event in beyond]
        # A run that never crosses the threshold has no tau_int, and counts as independent draws.
        draws = np.array([effective_draws(e) if e.any() != e.all() else e.size for e in beyond])
        error = math.sqrt(exact * (1 - exact) * np.sum(1 / draws)) / len(radii)
        row = {"log10_radius": math.log10(threshold), "exact": exact}
        row |= {"mean": np.mean(shares), "error": error} | spread("probability", shares)
        yield with_doubts(row, misses(row, {"mean": "exact"}))


def approach_row(sampled: Sampled) -> Row:
    """The median's error is half the distance of the quantiles 1/2 +- 1 / (2 sqrt(n))."""
    times, case = sampled.array("passages"), sampled.case
    levels = 0.5 + np.array([-0.5, 0, 0.5]) / math.sqrt(times.size)
    quantiles = np.quantile(times, levels, method="nearest")
    low, median, high = np.where(np.isfinite(quantiles), quantiles, np.nan)
    row = {key: case[key] for key in ("potential", "leapfrog_steps", "start", "goal", "limit")}
    row |= {"acceptance": float(sampled.array("acceptance")), "arrived": np.isfinite(times).mean()}
    row |= {"trajectories": median, "trajectories_error": (high - low) / 2}
    return row | {"sampler": "hmc_radial" if "sigma" in case else "hmc", "sigma": case.get("sigma")}


def main(step: Step) -> None:
    files = step.load()
    runs, approaches = gathered(files, "runs"), gathered(files, "approaches")
    tables: dict[str, list[Row]] = {"runs": [], "summary": [], "tails": []}
    for labels, group in groupby(runs, lambda one: {key: one.case[key] for key in _LABELS}):
        law, replicas = StudentT(labels["dim"], labels["nu"]), list(group)
        rows = [run_row(law, one, step.parameters["largest_distance"]) for one in replicas]
        tails = tail_rows(law, [one.array("radius") for one in replicas], step.parameters["tails"])
        may_fail = labels["sampler"] not in _OURS
        tables["runs"] += labelled(rows, **labels)
        tables["summary"] += labelled(as_expected([summary_row(rows)], may_fail), **labels)
        tables["tails"] += labelled(as_expected(tails, may_fail), **labels)
    tables["approach"] = [approach_row(one) for one in approaches]
    step.write(**tables)
    # The chain files of release 1.0 hold neither of these.
    if "gains" in files[0].parameters:
        scheduled = [(one.case, rates(one)) for one in gathered(files, "scheduled")]
        named = {key: scheduled[0][0][key] for key in ("dim", "nu")}
        step.write(gain=gain_rows(gathered(files, "gains")))
        step.write(schedules=tagged(schedule_rows(scheduled), **named))


if __name__ == "__main__":
    run(main)
