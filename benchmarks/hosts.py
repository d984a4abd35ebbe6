"""NumPyro's and PyMC's models beside NumPyro's NUTS and nutpie, in effective draws per CPU second.

All take 4 chains of 2000 draws in float64, warm-up included. A first call includes compiling; the
later ones reuse what it compiled. Each peer runs with the better of its two mass matrices.
"""

import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import arviz
import jax
import numpy as np
import nutpie
from numpyro.infer import MCMC, NUTS

from benchmarks import models
from benchmarks.harness import Row
from benchmarks.nuts import CHAINS, DRAWS, NUTS_WARMUP, compiled_nuts
from benchmarks.targets import rounded
from radial_updates import numpyro as numpyro_host
from radial_updates import pymc as pymc_host
from radial_updates._hosts.model import Model, posterior

SEEDS = (1, 2, 3)
#: Each variable's draws, with the shape (chains, draws, ...).
Draws = dict[str, np.ndarray]


@dataclass(frozen=True)
class Result:
    """The CPU seconds of a first call, and the draws and seconds of each later one."""

    name: str
    first: float
    runs: list[tuple[Draws, float]]

    def rates(self) -> tuple[float, float]:
        """Return the median effective draws per second, without and with compiling."""
        sizes = np.array([effective_draws(draws) for draws, _ in self.runs])
        return np.median(sizes / [time for _, time in self.runs]), np.median(sizes) / self.first


def effective_draws(draws: Draws) -> float:
    """Return ArviZ's least bulk or tail effective size over all variables."""
    columns = np.concatenate([np.reshape(v, (CHAINS, DRAWS, -1)) for v in draws.values()], axis=-1)
    series = np.moveaxis(columns, -1, 0)
    return min(float(arviz.ess(one, method=kind)) for one in series for kind in ("bulk", "tail"))


def timed(function: Callable, *arguments: object) -> tuple:
    """Return the function's value and its CPU seconds, with all threads and any compiler's."""
    began = sum(os.times()[:4])
    value = function(*arguments)
    return value, sum(os.times()[:4]) - began


def variables(data) -> Draws:
    return {k: v.to_numpy() for k, v in data.posterior.data_vars.items() if not k.endswith("__")}


def ours(translate: Callable[[], Model]) -> Result:
    """A host's ``sample`` in its two steps, so that later calls can keep the compiled model."""

    def run(seed: int) -> Draws:
        settings = {"draws": DRAWS, "chains": CHAINS, "blocks": None, "progress": False}
        return variables(posterior(model, seed=seed, **settings))

    jax.clear_caches()
    model, seconds = timed(translate)
    return Result("", seconds + timed(run, 0)[1], [timed(run, seed) for seed in SEEDS])


def nuts(function: Callable, model: Model) -> Result:
    """The first call is NumPyro's own ``MCMC``, which would compile in every run."""
    dim = sum(map(len, model.names.values()))

    def runs(dense: bool) -> Iterator[tuple[Draws, float]]:
        chains = compiled_nuts(model.potential, dim, dense)
        for seed in SEEDS:
            x0 = np.random.default_rng(seed).uniform(-2, 2, (CHAINS, dim))
            (points, _), seconds = timed(chains, seed, x0)
            yield model.reports(points.reshape(-1, dim)), seconds

    def first(dense: bool) -> None:
        settings = {"num_warmup": NUTS_WARMUP, "num_samples": DRAWS, "num_chains": CHAINS}
        kernel = NUTS(function, dense_mass=dense)
        mcmc = MCMC(kernel, chain_method="sequential", progress_bar=False, **settings)
        mcmc.run(jax.random.key(0))
        jax.block_until_ready(mcmc.get_samples())

    with jax.enable_x64(True):
        both = {dense: Result("", 1.0, list(runs(dense))) for dense in (False, True)}
        dense = max(both, key=lambda key: both[key].rates()[0])
        jax.clear_caches()
        name = f"NUTS, {'dense' if dense else 'diagonal'}"
        return Result(name, timed(first, dense)[1], both[dense].runs)


def nutpie_on(build: Callable) -> Result:
    compiled, compiling = timed(nutpie.compile_pymc_model, build())

    def result(name: str, **settings: object) -> Result:
        sample = partial(nutpie.sample, compiled, draws=DRAWS, chains=CHAINS, progress_bar=False)
        runs = [timed(lambda s: variables(sample(seed=s, **settings)), seed) for seed in SEEDS]
        return Result(f"nutpie, {name}", compiling + runs[0][1], runs)

    both = result("diagonal"), result("low rank", low_rank_modified_mass_matrix=True)
    return max(both, key=lambda one: one.rates()[0])


def compare(name: str, own: Result, peer: Result) -> tuple[list[Row], float]:
    """Return a model's rows, and the ratio without compiling."""
    (mine, my_first), (theirs, their_first) = own.rates(), peer.rates()
    firsts = (
        f"{rounded(rate)} ({result.first:.1f} s)"
        for rate, result in ((my_first, own), (their_first, peer))
    )
    rows = [
        Row(name, peer.name, *map(rounded, (mine, theirs, mine / theirs))),
        Row("... first call, with compiling", peer.name, *firsts, rounded(my_first / their_first)),
    ]
    if name.endswith(models.LOGISTIC):
        edge = models.slope_quantile(*models.SEPARATED, 0.99)
        shares = (
            np.mean([np.asarray(draws["beta"])[..., 1] > edge for draws, _ in result.runs])
            for result in (own, peer)
        )
        work = "... draws in the slope's exact 1 % tail"
        rows.append(Row(work, peer.name, *(f"{100 * share:.2f} %" for share in shares)))
    return rows, mine / theirs


def measure() -> list[Row]:
    rows = []
    with warnings.catch_warnings(action="ignore"):
        for kind, group in (("light", models.LIGHT), ("heavy", models.HEAVY)):
            ratios = []
            for name, function in group.items():
                translate = partial(numpyro_host._translate, function, {}, {}, {})
                found, ratio = compare(name, ours(translate), nuts(function, translate()))
                rows += found
                ratios.append(ratio)
            mean = rounded(np.exp(np.log(ratios).mean()))
            rows.append(Row(f"**geometric mean on {kind} tails**", "NUTS", "", "", mean))
        for name, build in models.PYMC.items():
            own = ours(partial(pymc_host._translate, build(), {}))
            rows += compare(f"PyMC: {name}", own, nutpie_on(build))[0]
    return rows
