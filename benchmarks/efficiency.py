"""Effective draws per 1000 evaluations of ``sample``, and its distance from the exact law.

Each figure is the median over five seeds of a run with default settings.
"""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, NamedTuple

import jax.numpy as jnp
import numpy as np

from benchmarks import targets
from benchmarks.targets import SEEDS, Density, gaussian, joined, student_product, student_t
from radial_updates import jax, sample

CASES = {
    "Gaussian, d = 100": gaussian(100),
    "Student-t, d = 10, nu = 0.2": student_t(10, 0.2),
    "Student-t, d = 10, nu = 1": student_t(10, 1),
    "Student-t, d = 10, nu = 3": student_t(10, 3),
    "Student-t, d = 100, nu = 1": student_t(100, 1),
    "Student-t, d = 100, nu = 3": student_t(100, 3),
    "correlated Cauchy, d = 10": targets.correlated_cauchy(10),
    "product of 10 Student-t(0.5)": student_product(10, 0.5),
    "product of 10 Cauchy laws": student_product(10, 1),
    "product of 50 Cauchy laws": student_product(50, 1),
    "product of 10 Student-t(3)": student_product(10, 3),
    "3 Cauchy and 17 Gaussian coordinates": joined(student_product(3, 1), gaussian(17)),
    "a Cauchy block of 10, and 10 Gaussians": joined(student_t(10, 1), gaussian(10)),
    "two Cauchy blocks of 10": joined(student_t(10, 1), student_t(10, 1)),
    "Neal's funnel, d = 10": targets.funnel(10),
    "eight schools, non-centred": targets.eight_schools(),
    "eight schools, centred": targets.centred_schools(),
    "5 Cauchy axes, rotated": targets.rotated(student_product(5, 1)),
    "eight schools, non-centred, no gradient": targets.without_gradient(targets.eight_schools()),
}


class Judged(NamedTuple):
    """A run's largest KS distance and least share in a 1 % tail; NaN without an exact law."""

    run: Any
    distance: float
    tail: float


@dataclass(frozen=True)
class Efficiency:
    HEADER: ClassVar = (
        "Target",
        "Effective draws per 1000 evaluations",
        "Evaluations",
        "In warm-up",
        "KS distance",
        "Thinnest 1 % tail",
        "Runs that warn",
    )

    target: str
    rate: str
    evaluations: str
    warmup: str
    distance: str
    tail: str
    warned: str


def runs(density: Density, seeds: Iterable[int], **settings: Any) -> Iterator[Judged]:
    if density.differentiable:
        sampler = partial(jax.sample, partial(density.potential, xp=jnp))
    else:
        sampler = partial(sample, density.potential)
    for seed in seeds:
        with warnings.catch_warnings(action="ignore"):
            x0 = targets.start(density, seed)
            run = sampler(x0, seed=seed, progress=False, **settings)
        if density.uniforms is None:
            yield Judged(run, np.nan, np.nan)
            continue
        levels = np.sort(density.uniforms(run.draws.reshape(-1, density.dim)).T)
        distance = np.abs(levels - np.linspace(0, 1, levels.shape[1])).max()
        tail = min((levels < 0.01).mean(axis=1).min(), (levels > 0.99).mean(axis=1).min())
        yield Judged(run, distance, tail)


def measure() -> list[Efficiency]:
    rows = []
    for name, density in CASES.items():
        found, distances, tails = zip(*runs(density, SEEDS), strict=True)
        rates = [1000 * targets.effective_draws(density, r.draws) / r.evaluations for r in found]
        low, middle, high = map(targets.rounded, np.quantile(rates, [0, 0.5, 1]))
        counts = np.median([(run.evaluations, run.warmup_evaluations) for run in found], axis=0)
        exact = (f"{np.median(distances):.3f}", f"{100 * np.median(tails):.2f} %")
        rows.append(
            Efficiency(
                name,
                f"{middle} ({low} to {high})",
                *(f"{round(count, -3):.0f}" for count in counts),
                *(exact if density.uniforms else ("", "")),
                str(sum(bool(run.warnings) for run in found)),
            )
        )
    return rows
