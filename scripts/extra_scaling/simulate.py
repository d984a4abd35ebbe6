"""Sample each model with steps on the whole field, on its sums over time, and with ``sample``."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from radial_updates import HMC, Radial
from scripts.common.chains import run_chain, sample_draws
from scripts.common.models import Model
from scripts.common.step import Step, run
from scripts.common.storage import Array
from scripts.common.streams import stream
from scripts.extra_scaling.lattice import Lattice, make_model
from scripts.extra_scaling.runs import PIECE, TOY, cases, measures_correlator


def sum_rows(case: Mapping[str, Any]) -> Array:
    """Return the matrix that takes a field to its sum over time on each site."""
    return np.tile(np.eye(case["sites"]), case["slices"])


class Translation:
    """The controls: a Metropolis step that adds to each site's sum in turn."""

    def __init__(self, model: Model, case: Mapping[str, Any]) -> None:
        self.model = model
        self.case = case
        self.directions = sum_rows(case) / case["slices"]
        self.period = math.pi if case["graph"] == TOY else 2 * math.pi

    def __call__(self, x: Array, rng: np.random.Generator) -> Array:
        value = self.model.potential(x)
        for direction in self.directions:
            normal = rng.standard_normal()
            if self.case["sampler"] == "shift":
                proposed = x + math.copysign(self.period, normal) * direction
            else:
                proposed = x + self.case["step"] * normal * direction
            new = self.model.potential(proposed)
            if rng.exponential() > new - value:
                x = proposed
                value = new
        return x


def crossing_updates(model: Model, case: Mapping[str, Any]) -> list[Any]:
    """Return the updates that follow each trajectory."""
    rows = sum_rows(case)
    match case["sampler"]:
        case "whole":
            return [Radial(case["step"] / math.sqrt(rows.shape[1]))]
        case "all_sums":
            return [Radial(case["step"] / math.sqrt(len(rows)), subspace=rows)]
        case "each_sum":
            return [Radial(case["step"], subspace=row[None]) for row in rows]
    return [Translation(model, case)]


def pieces(seed: int, case: Mapping[str, Any]) -> Iterator[tuple[Array, int]]:
    """Yield a chain's fields and their evaluations, in pieces that fit into memory.

    It starts near the origin. Except for ``sample``, warm-up is a further twentieth of the draws.
    """
    model = make_model(case)
    rng = np.random.default_rng(stream(seed, **case))
    start = rng.normal(0, 0.1, case["sites"] * case["slices"])
    if case["sampler"] == "sample":
        whole = sample_draws(case["draws"], model, start, int(rng.integers(2**63)))
        yield whole.draws[0], whole.evaluations
        return
    updates = [HMC(model.length, jitter=0), *crossing_updates(model, case)]
    # The library does not see the evaluations inside an update of our own.
    unseen = case["sites"] + 1 if isinstance(updates[-1], Translation) else 0
    for done in range(0, case["draws"], PIECE):
        chain = run_chain(
            model,
            start,
            rng,
            updates,
            leapfrog_steps=case["leapfrog_steps"],
            warmup=0 if done else case["draws"] // 20,
            draws=min(PIECE, case["draws"] - done),
        )
        start = chain.draws[-1]
        yield chain.draws, chain.evaluations + unseen * len(chain.draws)


def main(step: Step) -> None:
    share = step.share(enumerate(cases(step.parameters)))
    series: dict[str, Array] = {}
    summaries: dict[str, float] = {}
    for place, case in share:
        parts = []
        summaries[f"{place}/evaluations"] = 0
        for fields, evaluations in pieces(step.seed, case):
            part = {"square": np.mean((fields @ sum_rows(case).T) ** 2, axis=1)}
            if measures_correlator(step.parameters, case):
                rows = Lattice(case).correlator(fields)
                part |= {f"correlator_{t}": row for t, row in enumerate(rows)}
            parts.append(part)
            summaries[f"{place}/evaluations"] += evaluations
        for name in parts[0]:
            series[f"{place}/{name}"] = np.concatenate([p[name] for p in parts], dtype=np.float32)
    step.save({"runs": share}, series=series, summaries=summaries)


if __name__ == "__main__":
    run(main)
