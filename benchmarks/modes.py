"""How often ``sample`` and Stan's NUTS weigh several modes rightly, and whether they say if not."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import arviz
import numpy as np
import stanli
from scipy import stats

from radial_updates.stan import sample

SEEDS = range(1, 21)
#: A run is right if the share of its draws in the event is this close to the exact one.
TOLERANCE = 0.05
#: NUTS counts as having warned above this R-hat, which is Stan's advice, or after a divergence.
R_HAT = 1.01


class Case(NamedTuple):
    """A Stan program with one parameter, the vector x; an event, and its exact probability."""

    code: str
    data: dict[str, Any]
    event: Callable[[np.ndarray], np.ndarray]
    exact: float


def wells(dim: int, weight: float) -> Case:
    """Two normal laws of width 0.1, about x[0] = 1 and x[0] = -1."""
    code = """data { int d; real w; } parameters { vector[d] x; }
    model { target += log_mix(w, normal_lpdf(x[1] | -1, 0.1), normal_lpdf(x[1] | 1, 0.1));
            x[2:d] ~ normal(0, 0.1); }"""
    return Case(code, {"d": dim, "w": weight}, lambda x: x[..., 0] < 0, weight)


def two_rates() -> Case:
    """A sum of two exponential decays. The data cannot tell which rate is which; the priors can."""
    t = np.linspace(0.2, 8, 20)
    y = np.exp(-0.3 * t) + np.exp(-2 * t) + np.random.default_rng(1).normal(0, 0.03, t.size)
    code = """data { vector[20] t; vector[20] y; } parameters { vector[2] x; }
    model { x ~ normal([0, -0.5], 1);
            y ~ normal(exp(-exp(x[1]) * t) + exp(-exp(x[2]) * t), 0.03); }"""
    first, second = np.meshgrid(*[np.linspace(-3, 3, 600)] * 2)
    curve = sum(np.exp(-np.exp(rate)[..., None] * t) for rate in (first, second))
    density = stats.norm.pdf(first) * stats.norm.pdf(second, -0.5)
    density *= np.exp(-0.5 * (((y - curve) / 0.03) ** 2).sum(axis=-1))
    exact = density[first < second].sum() / density.sum()
    return Case(code, {"t": t, "y": y}, lambda x: x[..., 0] < x[..., 1], exact)


def three_labels() -> Case:
    """The means of three mixture components, whose six orders are equally likely."""
    y = np.random.default_rng(1).normal(np.repeat([-1.5, 0, 1.5], 15), 0.3)
    code = """data { vector[45] y; } parameters { vector[3] x; }
    model { x ~ normal(0, 2);
            for (one in y) target += log_sum_exp(-square((one - x) / 0.3) / 2); }"""
    return Case(code, {"y": y}, lambda x: (np.diff(x) > 0).all(axis=-1), 1 / 6)


def bent() -> Case:
    """One mode on a curved ridge, which must not be taken for two."""
    code = "parameters { vector[2] x; } model { x[1] ~ std_normal(); x[2] ~ normal(x[1]^2, 0.5); }"
    return Case(code, {}, lambda x: x[..., 0] < 0, 0.5)


@dataclass(frozen=True)
class Counts:
    HEADER: ClassVar = (
        "Target",
        "Sampler",
        "Right",
        "Right, but warned",
        "Wrong, warned",
        "Wrong, silent",
    )

    target: str
    sampler: str
    right: str
    false_alarm: str
    warned: str
    silent: str


def ours(case: Case, seed: int) -> tuple[np.ndarray, bool]:
    model = stanli.bridgestan_model(stan_code=case.code, data=case.data)
    posterior = sample(model, seed=seed, progress=False).posterior
    return posterior["x"].values, bool(posterior.attrs["warnings"])


def nuts(case: Case, seed: int) -> tuple[np.ndarray, bool]:
    model = stanli.Model(stan_code=case.code, data=case.data)
    fit = model.sample(seed=seed, samples=2000, refresh=0, parallel_chains=1)
    posterior = fit.to_arviz().posterior
    warned = arviz.rhat(posterior)["x"].max() > R_HAT or fit["divergent__"].any()
    return posterior["x"].values, bool(warned)


def measure() -> list[Counts]:
    cases = {
        "two decay rates that can swap": two_rates(),
        "three mixture components, six modes": three_labels(),
        "two wells, 0.7 and 0.3, d = 30": wells(30, 0.3),
        "a second well of mass 1e-6, d = 3": wells(3, 1e-6),
        "one mode on a curved ridge": bent(),
    }
    rows = []
    for name, case in cases.items():
        for label, sampler in (("ours", ours), ("NUTS", nuts)):
            outcomes = []
            for seed in SEEDS:
                with warnings.catch_warnings(action="ignore"):
                    draws, warned = sampler(case, seed)
                outcomes.append((abs(case.event(draws).mean() - case.exact) < TOLERANCE, warned))
            kinds = (True, False), (True, True), (False, True), (False, False)
            rows.append(Counts(name, label, *(str(outcomes.count(kind)) for kind in kinds)))
    return rows
