"""What radial updates gain over plain HMC at equal cost, with warm-up counted."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from scripts.common.parts import Sampled
from scripts.common.storage import Row


def log_ratio(plain: Sequence[float], radial: Sequence[float]) -> tuple[float, float]:
    """Return the mean of log10 (plain / radial)^2 over independent runs, and its error."""
    logs = 2 * np.log10([plain, radial])
    variance = logs.var(axis=1, ddof=1).sum() / len(plain)
    return logs[0].mean() - logs[1].mean(), math.sqrt(variance)


def gain_rows(runs: list[Sampled]) -> Iterator[Row]:
    case = runs[0].case
    for n, budget in enumerate(case["budgets"]):
        plain, radial = (
            [float(run.array("distances")[n]) for run in runs if run.case["sampler"] == sampler]
            for sampler in ("hmc", "hmc_radial")
        )
        row = {"dim": case["dim"], "nu": case["nu"], "evaluations": budget, "replicas": len(plain)}
        row |= {"plain_ks_distance": np.median(plain), "radial_ks_distance": np.median(radial)}
        yield row | dict(zip(("gain", "gain_error"), log_ratio(plain, radial), strict=True))
