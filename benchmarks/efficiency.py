"""Effective draws per 1000 evaluations of ``sample``, and its distance from the exact law.

Each figure is the median over five seeds of a run with default settings and 10,000 draws in all.
"""

import warnings

import numpy as np
from scipy import stats

import radial_updates as ru
from benchmarks import targets
from benchmarks.harness import Row
from benchmarks.targets import SEEDS, Density

CHAINS, DRAWS = 4, 2500
CASES = {
    "Student-t, d = 10, nu = 1": targets.student_t(10, 1),
    "Student-t, d = 10, nu = 3": targets.student_t(10, 3),
    "Student-t, d = 100, nu = 1": targets.student_t(100, 1),
    "Student-t, d = 100, nu = 3": targets.student_t(100, 3),
    "Student-t, d = 10, nu = 0.2": targets.student_t(10, 0.2),
    "correlated Cauchy, d = 10": targets.correlated_cauchy(10),
    "eight schools": targets.eight_schools(),
    "product of ten Student-t(3)": targets.student_product(10, 3),
    "product of ten Cauchy laws": targets.student_product(10, 1),
}


def one_run(density: Density, seed: int) -> tuple[float, float]:
    """Return the efficiency, and the KS distance to the radial law if that is known."""
    x0 = targets.start(density, seed)
    with warnings.catch_warnings(action="ignore"):
        run = ru.sample(
            density.potential, x0, density.gradient, draws=DRAWS, chains=CHAINS, seed=seed
        )
    efficiency = 1000 * targets.effective_draws(density, run.draws) / run.evaluations
    if density.radial_law is None:
        return efficiency, np.nan
    radii = density.radius_squared(run.draws).ravel()
    return efficiency, stats.kstest(radii, density.radial_law.cdf).statistic


def measure() -> list[Row]:
    rows = []
    for name, density in CASES.items():
        efficiencies, distances = np.transpose([one_run(density, seed) for seed in SEEDS])
        distance = np.median(distances)
        low, middle, high = map(targets.rounded, np.quantile(efficiencies, [0, 0.5, 1]))
        rows.append(
            Row(
                work=f"{name}: effective draws per 1000 evaluations",
                beside="",
                ours=f"{middle} ({low} to {high})",
                peer="",
                ratio="",
            )
        )
        if density.radial_law is not None:
            rows.append(
                Row(
                    work=f"{name}: KS distance of the radius",
                    beside="the exact F law",
                    ours=f"{distance:.3f} ({distances.min():.3f} to {distances.max():.3f})",
                    peer="",
                    ratio="",
                )
            )
    return rows
