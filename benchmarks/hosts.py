"""NumPyro's and PyMC's models beside NumPyro's NUTS and nutpie, in effective draws per CPU second.

All take 4 chains of 2000 draws in float64, warm-up included. Compiling is left out on both sides.
Each peer runs with the better of its two mass matrices.
"""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import arviz
import jax
import numpy as np
import nutpie
from jax.flatten_util import ravel_pytree
from numpyro.infer.util import initialize_model

from benchmarks import models
from benchmarks.harness import Row
from benchmarks.nuts import CHAINS, DRAWS, compiled_nuts
from benchmarks.targets import ENOUGH, ratio_cell, rounded
from radial_updates import numpyro as numpyro_host
from radial_updates import pymc as pymc_host

SEEDS = (1, 2, 3)
#: Each variable's draws, with the shape (chains, draws, ...).
Draws = dict[str, np.ndarray]


@dataclass(frozen=True)
class Result:
    """The draws and CPU seconds of each run."""

    name: str
    runs: list[tuple[Draws, float]]

    def effective(self) -> float:
        return np.median([effective_draws(draws) for draws, _ in self.runs])

    def rate(self) -> float:
        """Return the median effective draws per second."""
        return np.median([effective_draws(draws) / seconds for draws, seconds in self.runs])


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


def ours(sample: Callable, model: object) -> Result:
    """Every run is a whole call. One that is not timed comes first, and compiles the model."""

    def run(seed: int) -> Draws:
        return variables(sample(model, draws=DRAWS, chains=CHAINS, seed=seed, progress=False))

    run(0)
    return Result("", [timed(run, seed) for seed in SEEDS])


def better(samplers: dict[str, Callable[[int], Draws]]) -> Result:
    """Return the runs of the fastest sampler. One that is 3 times slower gets no further seed."""
    results = [Result(name, []) for name in samplers]
    for seed in SEEDS:
        for result in results:
            result.runs.append(timed(samplers[result.name], seed))
        results.sort(key=lambda result: -result.rate())
        results = [one for one in results if 3 * one.rate() > results[0].rate()]
    return results[0]


def nuts(function: Callable) -> Result:
    """NumPyro's own ``MCMC`` would compile in every run, so its kernel is compiled here once."""
    masses = {"NUTS, diagonal": False, "NUTS, dense": True}

    def run(chains: Callable, seed: int) -> Draws:
        points, _ = chains(seed, np.random.default_rng(seed).uniform(-2, 2, (CHAINS, dim)))
        return jax.device_get(report(points.reshape(-1, dim)))

    with jax.enable_x64(True):
        model = initialize_model(jax.random.key(0), function)
        flat, unravel = ravel_pytree(model.param_info.z)
        dim, report = flat.size, jax.jit(jax.vmap(lambda x: model.postprocess_fn(unravel(x))))
        report(np.zeros((CHAINS * DRAWS, dim)))  # compile it
        kernels = {
            name: compiled_nuts(lambda x: model.potential_fn(unravel(x)), dim, dense)
            for name, dense in masses.items()
        }
        return better({name: partial(run, chains) for name, chains in kernels.items()})


def nutpie_on(build: Callable) -> Result:
    compiled = nutpie.compile_pymc_model(build())

    def run(low_rank: bool, seed: int) -> Draws:
        settings = {"draws": DRAWS, "chains": CHAINS, "seed": seed, "progress_bar": False}
        return variables(
            nutpie.sample(compiled, low_rank_modified_mass_matrix=low_rank, **settings)
        )

    return better({"nutpie, diagonal": partial(run, False), "nutpie, low rank": partial(run, True)})


def compare(name: str, own: Result, peer: Result) -> list[Row]:
    mine = own.rate()
    theirs = peer.rate()
    ratio = ratio_cell(mine, theirs, peer.effective())
    rows = [Row(name, peer.name, rounded(mine), rounded(theirs), ratio)]
    if name.endswith(models.LOGISTIC):
        edge = models.slope_quantile(*models.SEPARATED, 0.99)
        shares = (
            np.mean([np.asarray(draws["beta"])[..., 1] > edge for draws, _ in result.runs])
            for result in (own, peer)
        )
        work = "... draws in the slope's exact 1 % tail"
        rows.append(Row(work, "", *(f"{100 * share:.2f} %" for share in shares)))
    return rows


def measure() -> list[Row]:
    rows = []
    with warnings.catch_warnings(action="ignore"):
        for kind, group in (("light", models.LIGHT), ("heavy", models.HEAVY)):
            ratios = []
            for name, function in group.items():
                own = ours(numpyro_host.sample, function)
                peer = nuts(function)
                rows += compare(name, own, peer)
                if peer.effective() >= ENOUGH:
                    ratios.append(own.rate() / peer.rate())
            mean = rounded(np.exp(np.log(ratios).mean()))
            rows.append(Row(f"**geometric mean on {kind} tails**", "NUTS", "", "", mean))
        for name, build in models.PYMC.items():
            own = ours(pymc_host.sample, build())
            rows += compare(f"PyMC: {name}", own, nutpie_on(build))
    return rows
