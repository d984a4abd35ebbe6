"""Sample each model with and without radial updates."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from radial_updates import HMC, Radial, Run, compose
from scripts.common.step import Step, run
from scripts.common.storage import Array
from scripts.common.streams import stream
from scripts.extra_barriers.models import make_model


def runs(p: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Describe every chain: those of the table ``summary``, then those of ``scan``."""
    shared = {
        name: {"model": name} | {key: value for key, value in p[name].items() if key != "cases"}
        for name in ("cos2", "hubbard")
    }
    cases = [shared[name] | case for name in shared for case in p[name]["cases"]]
    plain = [case | {"sigma": None, "radial_steps": 0} for case in cases]
    scanned = shared["hubbard"] | {"slices": 1, "radial_steps": 1, "draws": p["scan"]["draws"]}
    return [
        *(case | {"table": "summary"} for case in plain + cases),
        *(scanned | {"sigma": sigma, "table": "scan"} for sigma in p["scan"]["sigmas"]),
    ]


def sample_run(seed: int, case: Mapping[str, Any]) -> Run:
    """Start near the origin. A draw is one trajectory, and then the radial steps."""
    model = make_model(case)
    rng = np.random.default_rng(stream(seed, **case))
    step_size = model.length / case["leapfrog_steps"]
    updates: list[HMC | Radial] = [HMC(model.length, step_size=step_size, jitter=0)]
    updates += [Radial(case["sigma"])] * case["radial_steps"]
    # A trapped chain is the point here, and the analysis judges each by its exact values.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return compose(
            model.potential,
            rng.normal(0, 0.1, model.dim),
            updates,
            gradient=model.gradient,
            draws=case["draws"],
            chains=1,
            warmup=case["draws"] // 20,
            seed=rng,
            progress=False,
        )


def main(step: Step) -> None:
    p = step.parameters
    share = step.share(enumerate(runs(p)))
    series: dict[str, Array] = {}
    summaries: dict[str, float] = {}
    for place, case in share:
        chain, model = sample_run(step.seed, case), make_model(case)
        draws = chain.draws[0]
        kept = model.observables(draws) | {"side": np.array([model.side(x) for x in draws])}
        kept |= {"x": draws[:, 0], "y": draws[:, 1]} if model.dim == 2 else {}
        series |= {f"{place}/{name}": values for name, values in kept.items()}
        summaries |= {f"{place}/{name}": rate for name, rate in chain.acceptance.items()}
    step.save({"runs": share}, series=series, summaries=summaries)


if __name__ == "__main__":
    run(main)
