"""Sample the Stan programs in a copy of posteriordb, with this library, Stan and nutpie."""

import json
import resource
import sys
import time
import warnings
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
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

#: Stan's default number of warm-up draws.
STAN_WARMUP = 1000


class Result(NamedTuple):
    """One run. Evaluations and CPU seconds include warm-up."""

    effective: float
    evaluations: int
    seconds: float
    warned: bool


#: A program and a seed -> the parameters as (chain, draw, column), and the rest of a ``Result``.
Sampler = Callable[[dict[str, Any], int], tuple[np.ndarray, int, float, bool]]


def programs(database: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the name of each posterior, and its code and data as stanli takes them."""
    root = next(database.glob("posterior_database"), database)
    if not (paths := sorted(root.glob("posteriors/*.json"))):
        raise InputError(f"{database} is no copy of posteriordb: it has no posteriors/*.json")
    for path in paths:
        entry = json.loads(path.read_text(encoding="utf-8"))
        code = root / "models/stan" / f"{entry['model_name']}.stan"
        data = f"{entry['data_name']}.json"
        text = zipfile.Path(root / "data/data" / f"{data}.zip", data).read_text(encoding="utf-8")
        yield path.stem, {"stan_code": code.read_text(encoding="utf-8"), "data": json.loads(text)}


def ours(
    program: dict[str, Any], seed: int, tuning: Settings = SETTINGS
) -> tuple[np.ndarray, int, float, bool]:
    model = stanli.bridgestan_model(**program)
    began = time.process_time()
    # This is what ``radial_updates.stan.sample`` does, but the ablation may change the tuning.
    posterior = entry.posterior(
        _Stan(model, {}, {}), entry.Settings(seed=seed, progress=False), tuning
    ).posterior
    seconds, notes = time.process_time() - began, posterior.attrs
    names = dict.fromkeys(label.partition(".")[0] for label in model.param_names())
    parts = [posterior[name].values.reshape(*posterior[name].shape[:2], -1) for name in names]
    evaluations = notes["evaluations"] + notes["warmup_evaluations"]
    return np.concatenate(parts, axis=2), evaluations, seconds, len(notes["warnings"]) > 0


def stan(program: dict[str, Any], seed: int) -> tuple[np.ndarray, int, float, bool]:
    columns, model = stanli.bridgestan_model(**program).param_num(), stanli.Model(**program)
    began = time.process_time()
    fit = model.sample(seed=seed, parallel_chains=1, save_warmup=True, refresh=0)
    seconds = time.process_time() - began
    return fit.draws()[:, STAN_WARMUP:, :columns], int(fit["n_leapfrog__"].sum()), seconds, False


def nutpie_low_rank(program: dict[str, Any], seed: int) -> tuple[np.ndarray, int, float, bool]:
    """nutpie's own way in needs a C++ compiler, so it is handed the library that the others use."""
    model = stanli.bridgestan_model(**program)
    library = nutpie._lib.StanLibrary(model.lib_path)
    native = nutpie._lib.StanModel(library, {}, {}, {}, seed, model.data, None)
    compiled = CompiledStanModel(
        model=native, library=library, code="", data={}, dims={}, _coords={}
    )
    options = {"low_rank_modified_mass_matrix": True, "store_unconstrained": True}
    began = time.process_time()
    trace = nutpie.sample(compiled, seed=seed, chains=4, cores=1, progress_bar=False, **options)
    seconds = time.process_time() - began
    steps = sum(
        int(one["n_steps"].sum()) for one in (trace.warmup_sample_stats, trace.sample_stats)
    )
    points = trace.sample_stats["unconstrained_draw"].values
    return (
        np.apply_along_axis(lambda x: model.param_constrain(x.copy()), 2, points),
        steps,
        seconds,
        False,
    )


def result(sampler: Sampler, program: dict[str, Any], seed: int) -> Result:
    """Run a sampler, and find ArviZ's least bulk or tail effective size over the parameters."""
    with warnings.catch_warnings(action="ignore"):
        draws, *costs = sampler(program, seed)
        varying = arviz.convert_to_dataset(draws[..., np.ptp(draws, axis=(0, 1)) > 0])
        sizes = (arviz.ess(varying, method=method)["x"].min() for method in ("bulk", "tail"))
        return Result(float(min(sizes)), *costs)


def limited(sampler: Sampler, program: dict[str, Any], seed: int, limit: int) -> Result | None:
    """Return the ``result`` from a child process, or None if it fails or needs more CPU seconds."""
    with ProcessPoolExecutor(1, get_context("fork"), _restrict, (limit,)) as child:
        try:
            return child.submit(_attempt, sampler, program, seed).result()
        except BrokenProcessPool:
            return None


def load_compiled_code() -> None:
    """Sample once, so that no measured run has to read the compiled sampler from the disk."""
    result(
        ours, {"stan_code": "parameters {vector[2] y;} model {y ~ normal(0, 1);}", "data": {}}, 1
    )


def _attempt(sampler: Sampler, program: dict[str, Any], seed: int) -> Result | None:
    try:
        return result(sampler, program, seed)
    except BaseException as error:  # A panic in nutpie is no Exception.
        print(f"{sampler.__name__} failed: {error}", file=sys.stderr)
        return None


def _restrict(seconds: int) -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
