"""Sample the Student-t laws, and time HMC's approach."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from scripts.common.efficiency import ks_distance
from scripts.common.schedules import schedule_runs
from scripts.common.step import Step, run
from scripts.common.storage import Array
from scripts.common.streams import stream
from scripts.extra_heavy_tails.approach import passages
from scripts.extra_heavy_tails.samplers import SAMPLERS, hmc_chain
from scripts.extra_heavy_tails.student import StudentT


def student_runs(p: Mapping[str, Any]) -> list[dict[str, Any]]:
    shared = {key: p[key] for key in ("evaluations", "warmup", "trajectory")}
    grid = product(sorted(p["dims"]), sorted(p["nus"]), SAMPLERS, range(1, p["replicas"] + 1))
    keys = ("dim", "nu", "sampler", "replica")
    return [dict(zip(keys, point, strict=True)) | shared for point in grid]


def approach_runs(p: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Describe the runs of plain HMC, and then those with a radial update, which have a sigma."""
    radial = [p["radial"] | {"potential": potential} for potential in p["radial"]["potentials"]]
    return [
        {key: case[key] for key in ("potential", "leapfrog_steps", "limit", "sigma") if key in case}
        | {"start": start, "goal": p["goal"], "chains": p["chains"]}
        for case in (*p["cases"], *radial)
        for start in sorted(case["starts"])
    ]


def gain_runs(p: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Describe the runs of both kinds of HMC on the hardest law."""
    shared = {"dim": max(p["dims"]), "nu": min(p["nus"]), "budgets": sorted(p["gain"]["budgets"])}
    shared |= {key: p[key] for key in ("warmup", "trajectory")}
    grid = product(("hmc", "hmc_radial"), range(1, p["gain"]["replicas"] + 1))
    return [shared | {"sampler": sampler, "replica": replica} for sampler, replica in grid]


def distances(case: Mapping[str, Any], rng: np.random.Generator) -> list[float]:
    """Return the KS distance of the draws that each budget buys, or 1 if warm-up takes it all."""
    law, radial = StudentT(case["dim"], case["nu"]), case["sampler"] == "hmc_radial"
    chain = hmc_chain(law, {**case, "evaluations": max(case["budgets"])}, rng, radial)
    tails = law.tail(law.radius(chain.draws))
    bought = [tails[chain.spent[1:] <= budget] for budget in case["budgets"]]
    return [ks_distance(part) if part.size else 1.0 for part in bought]


def main(step: Step) -> None:
    p = step.parameters
    tuned = {"sampler": "hmc_radial", "warmup": p["warmup"], "trajectory": p["trajectory"]}
    kinds = {
        "runs": student_runs(p),
        "approaches": approach_runs(p["approach"]),
        "gains": gain_runs(p),
        "scheduled": [tuned | case for case in schedule_runs(p["schedules"])],
    }
    everything = [(kind, case) for kind, cases in kinds.items() for case in cases]
    done: dict[str, list[Any]] = {kind: [] for kind in kinds}
    series: dict[str, Array] = {}
    summaries: dict[str, Any] = {}
    for n, (kind, case) in step.share(enumerate(everything)):
        rng = np.random.default_rng(stream(step.seed, **case))
        done[kind].append((n, case))
        if kind == "approaches":
            summaries[f"{n}/passages"], summaries[f"{n}/acceptance"] = passages(case, rng)
        elif kind == "gains":
            summaries[f"{n}/distances"] = distances(case, rng)
        else:
            law = StudentT(case["dim"], case["nu"])
            draws, summaries[f"{n}/evaluations"] = SAMPLERS[case["sampler"]](law, case, rng)
            series[f"{n}/radius"] = law.radius(draws)
            # Copies, so that the other coordinates can be freed.
            series |= {f"{n}/narrowest": draws[..., 0].copy(), f"{n}/widest": draws[..., -1].copy()}
    step.save(done, series=series, summaries=summaries)


if __name__ == "__main__":
    run(main)
