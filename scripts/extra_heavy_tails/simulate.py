"""Sample the Student-t laws, and time plain HMC's approach."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from scripts.common.step import Step, run
from scripts.common.storage import Array
from scripts.common.streams import stream
from scripts.extra_heavy_tails.approach import passages
from scripts.extra_heavy_tails.samplers import SAMPLERS
from scripts.extra_heavy_tails.student import StudentT


def student_runs(p: Mapping[str, Any]) -> list[dict[str, Any]]:
    shared = {key: p[key] for key in ("evaluations", "warmup", "trajectory")}
    grid = product(sorted(p["dims"]), sorted(p["nus"]), SAMPLERS, range(1, p["replicas"] + 1))
    keys = ("dim", "nu", "sampler", "replica")
    return [dict(zip(keys, point, strict=True)) | shared for point in grid]


def approach_runs(p: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [
        {key: case[key] for key in ("potential", "leapfrog_steps", "limit")}
        | {"start": start, "goal": p["goal"], "chains": p["chains"]}
        for case in p["cases"]
        for start in sorted(case["starts"])
    ]


def main(step: Step) -> None:
    p = step.parameters
    runs = step.share(enumerate(student_runs(p)))
    approaches = step.share(enumerate(approach_runs(p["approach"])))
    series: dict[str, Array] = {}
    summaries: dict[str, Any] = {}
    for n, case in runs:
        law = StudentT(case["dim"], case["nu"])
        rng = np.random.default_rng(stream(step.seed, **case))
        draws, summaries[f"{n}/evaluations"] = SAMPLERS[case["sampler"]](law, case, rng)
        series[f"{n}/radius"] = law.radius(draws)
        # Copies, so that the other coordinates can be freed.
        series |= {f"{n}/narrowest": draws[..., 0].copy(), f"{n}/widest": draws[..., -1].copy()}
    for n, case in approaches:
        rng = np.random.default_rng(stream(step.seed, **case))
        summaries[f"{n}/passages"], summaries[f"{n}/acceptance"] = passages(case, rng)
    step.save({"runs": runs, "approaches": approaches}, series=series, summaries=summaries)


if __name__ == "__main__":
    run(main)
