"""Sample the Stan programs in a copy of posteriordb, with this library, Stan and nutpie."""

import json
import math
import resource
import time
import warnings
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import arviz
import numpy as np
import nutpie
import stanli
from nutpie.compile_stan import CompiledStanModel

from radial_updates import InputError
from radial_updates._sampler.hosts import posterior as entry
from radial_updates._sampler.sample import SETTINGS
from radial_updates._sampler.warmup.settings import Settings
from radial_updates.stan import _Stan

#: Every sampler takes four chains of so many draws.
DRAWS = 2000
#: Stan's default number of warm-up draws.
STAN_WARMUP = 1000
#: The quantiles of the reference draws at which a run's distribution is compared with theirs.
LEVELS = np.linspace(0.01, 0.99, 15)


class Posterior(NamedTuple):
    name: str
    #: The code and the data, as stanli takes them.
    program: dict[str, Any]
    #: The archive of posteriordb's reference draws, which only some posteriors have.
    reference: Path


class Sampled(NamedTuple):
    """What a sampler returns. Evaluations and CPU seconds include warm-up."""

    #: The parameters, as (chain, draw, column).
    draws: np.ndarray
    evaluations: int
    seconds: float
    #: Only the peers count divergences, and only this library warns.
    divergences: int | None = None
    warned: bool | None = None


class Result(NamedTuple):
    """One run. Without a result, only ``failure`` is known."""

    effective: float = math.nan
    evaluations: int | None = None
    seconds: float = math.nan
    divergences: int | None = None
    warned: bool | None = None
    distance: float = math.nan
    failure: str = ""


#: A program and a seed -> a run.
Sampler = Callable[[dict[str, Any], int], Sampled]


def posteriors(database: Path) -> Iterator[Posterior]:
    root = next(database.glob("posterior_database"), database)
    if not (paths := sorted(root.glob("posteriors/*.json"))):
        raise InputError(f"{database} is no copy of posteriordb: it has no posteriors/*.json")
    for path in paths:
        entry = json.loads(path.read_text(encoding="utf-8"))
        code = root / "models/stan" / f"{entry['model_name']}.stan"
        data = _unzipped(root / "data/data" / f"{entry['data_name']}.json.zip")
        program = {"stan_code": code.read_text(encoding="utf-8"), "data": data}
        reference = root / "reference_posteriors/draws/draws" / f"{path.stem}.json.zip"
        yield Posterior(path.stem, program, reference)


def ours(program: dict[str, Any], seed: int, tuning: Settings = SETTINGS) -> Sampled:
    model = stanli.bridgestan_model(**program)
    settings = entry.Settings(draws=DRAWS, seed=seed, progress=False)
    began = time.process_time()
    # This is what ``radial_updates.stan.sample`` does, but the ablation may change the tuning.
    posterior = entry.posterior(_Stan(model, {}, {}), settings, tuning).posterior
    seconds = time.process_time() - began
    columns = []
    for label in model.param_names():
        name, *indices = label.split(".")
        columns.append(posterior[name].values[(..., *(int(index) - 1 for index in indices))])
    notes = posterior.attrs
    evaluations = notes["evaluations"] + notes["warmup_evaluations"]
    return Sampled(np.stack(columns, -1), evaluations, seconds, warned=len(notes["warnings"]) > 0)


def stan(program: dict[str, Any], seed: int) -> Sampled:
    columns = stanli.bridgestan_model(**program).param_num()
    model = stanli.Model(**program)
    began = time.process_time()
    fit = model.sample(seed=seed, samples=DRAWS, parallel_chains=1, save_warmup=True, refresh=0)
    seconds = time.process_time() - began
    draws = fit.draws()[:, STAN_WARMUP:, :columns]
    diverged = fit["divergent__"].reshape(len(draws), -1)[:, STAN_WARMUP:]
    return Sampled(draws, int(fit["n_leapfrog__"].sum()), seconds, int(diverged.sum()))


def _nutpie(program: dict[str, Any], seed: int, low_rank: bool) -> Sampled:
    """nutpie's own way in needs a C++ compiler, so it is handed the library that the others use."""
    model = stanli.bridgestan_model(**program)
    library = nutpie._lib.StanLibrary(model.lib_path)
    native = nutpie._lib.StanModel(library, {}, {}, {}, seed, model.data, None)
    compiled = CompiledStanModel(
        model=native, library=library, code="", data={}, dims={}, _coords={}
    )
    began = time.process_time()
    trace = nutpie.sample(
        compiled,
        draws=DRAWS,
        seed=seed,
        chains=4,
        cores=1,
        progress_bar=False,
        low_rank_modified_mass_matrix=low_rank,
        store_unconstrained=True,
    )
    seconds = time.process_time() - began
    kept = trace.sample_stats
    steps = int(kept["n_steps"].sum() + trace.warmup_sample_stats["n_steps"].sum())
    points = kept["unconstrained_draw"].values
    draws = np.apply_along_axis(lambda x: model.param_constrain(x.copy()), 2, points)
    return Sampled(draws, steps, seconds, int(kept["diverging"].sum()))


PEERS: dict[str, Sampler] = {
    "Stan": stan,
    "nutpie": partial(_nutpie, low_rank=False),
    "nutpie, low rank": partial(_nutpie, low_rank=True),
}


def effective_draws(draws: np.ndarray) -> float:
    """Return ArviZ's least bulk or tail effective size over the parameters."""
    varying = arviz.convert_to_dataset(draws[..., np.ptp(draws, axis=(0, 1)) > 0])
    return float(min(arviz.ess(varying, method=method)["x"].min() for method in ("bulk", "tail")))


def distance(posterior: Posterior, draws: np.ndarray) -> float:
    """Return the largest gap between a parameter's distribution function and the reference's."""
    if not posterior.reference.exists():
        return math.nan
    chains = _unzipped(posterior.reference)
    gaps = []
    for column, label in enumerate(stanli.bridgestan_model(**posterior.program).param_names()):
        name, *indices = label.split(".")
        key = f"{name}[{','.join(indices)}]" if indices else name
        if key in chains[0]:
            quantiles = np.quantile([chain[key] for chain in chains], LEVELS)
            shares = np.mean(draws[..., column, None] < quantiles, axis=(0, 1))
            gaps.append(np.abs(shares - LEVELS).max())
    return float(max(gaps, default=math.nan))


def limited(sampler: Sampler, posterior: Posterior, seed: int, limit: int) -> Result:
    """Run a sampler in a child process, where it may take so many CPU seconds."""
    with ProcessPoolExecutor(1, get_context("fork")) as child:
        try:
            return child.submit(_attempt, sampler, posterior, seed, limit).result()
        except BrokenProcessPool:
            return Result(failure=f"no result in {limit} s")


def load_compiled_code() -> None:
    """Sample once, so that no measured run has to read the compiled sampler from the disk."""
    ours({"stan_code": "parameters {vector[2] y;} model {y ~ normal(0, 1);}", "data": {}}, 1)


def _attempt(sampler: Sampler, posterior: Posterior, seed: int, limit: int) -> Result:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    _, ceiling = resource.getrlimit(resource.RLIMIT_CPU)
    resource.setrlimit(resource.RLIMIT_CPU, (limit, ceiling))
    with warnings.catch_warnings(action="ignore"):
        try:
            draws, *costs = sampler(posterior.program, seed)
        except BaseException as error:  # A panic in nutpie is no Exception.
            return Result(failure=type(error).__name__)
        # Judging the draws does not count against the limit.
        resource.setrlimit(resource.RLIMIT_CPU, (ceiling, ceiling))
        return Result(effective_draws(draws), *costs, distance(posterior, draws))


def _unzipped(archive: Path) -> Any:
    return json.loads(zipfile.Path(archive, archive.stem).read_text(encoding="utf-8"))
