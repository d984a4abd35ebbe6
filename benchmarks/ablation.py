"""What each part of ``sample`` gains: its efficiency with that part switched off."""

import warnings
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import jax.numpy as jnp
import numpy as np
import pandas as pd

from benchmarks import database, efficiency, targets
from radial_updates._sampler.core.kinds import INDEPENDENT, SLICE, TRAJECTORY
from radial_updates._sampler.model.functions import as_model
from radial_updates._sampler.model.xla import JaxModel
from radial_updates._sampler.options import Options
from radial_updates._sampler.sample import sample_model
from radial_updates._sampler.start import shaped_starts
from radial_updates._sampler.warmup.fits.settings import FitSettings
from radial_updates._sampler.warmup.moves import MoveSettings
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._sampler.warmup.survey.settings import SurveySettings

#: Only posteriors that take less CPU time than this are run again for each part.
SECONDS = 3

PARTS = {
    "Independence proposals": Settings(moves=MoveSettings(skipped_kinds=(INDEPENDENT,))),
    "Trajectories": Settings(moves=MoveSettings(skipped_kinds=(TRAJECTORY,))),
    "Slice steps": Settings(moves=MoveSettings(skipped_kinds=(SLICE,))),
    "The radial step": Settings(moves=MoveSettings(radial_shares=(0.0,))),
    "The substitution of each block": Settings(fits=FitSettings(tail_grid=(0.0,))),
    "Blocks of several coordinates": Settings(skipped_frames=("blocks",)),
    "Rotated axes": Settings(skipped_frames=("rotated",)),
    "Skew": Settings(fits=FitSettings(skew_grid=(0.0,))),
    "The funnel": Settings(skipped_frames=("funnel",)),
    "The fit to gradients": Settings(fit_to_gradients=False),
    "The survey along the Hessian's axes": Settings(survey=SurveySettings(hessian_dimensions=0)),
}


@dataclass(frozen=True)
class Loss:
    HEADER: ClassVar = ("Without", "Exact targets", "Worst", "posteriordb", "Worst")

    part: str
    exact: str
    worst_exact: str
    real: str
    worst_real: str


def exact_rate(density: targets.Density, seed: int, settings: Settings) -> float:
    if density.differentiable:
        model = JaxModel(partial(density.potential, xp=jnp), density.dim)
    else:
        model = as_model(density.potential, None)
    starts = shaped_starts(targets.start(density, seed), 4)
    with warnings.catch_warnings(action="ignore"):
        run = sample_model(model, starts, Options(seed=seed, progress=False), settings=settings)
    return targets.effective_draws(density, run.draws) / (run.evaluations + run.warmup_evaluations)


def exact_rates(seeds: range, settings: Settings) -> pd.Series:
    rates = {}
    for name, density in efficiency.CASES.items():
        rates[name] = np.median([exact_rate(density, seed, settings) for seed in seeds])
    return pd.Series(rates)


def real_rates(programs: dict[str, Any], seeds: range, settings: Settings) -> pd.Series:
    rates = {}
    for name, program in programs.items():
        with warnings.catch_warnings(action="ignore"):
            found = [database.ours(program, seed, settings) for seed in seeds]
        rates[f"`{name.split('-')[-1]}`"] = np.median(
            [database.effective_draws(one.draws) / one.evaluations for one in found]
        )
    return pd.Series(rates)


def cells(ratios: pd.Series) -> tuple[str, str]:
    return f"{np.exp(np.log(ratios).mean()):.2f}", f"{ratios.min():.2g}: {ratios.idxmin()}"


def measure(folder: Path, seeds: int) -> list[Loss]:
    database.load_compiled_code()
    quick = {
        posterior.name: posterior.program
        for posterior in database.posteriors(folder)
        if not database.limited(database.ours, posterior, 1, SECONDS).failure
    }
    suites = [
        partial(rates, range(1, seeds + 1)) for rates in (exact_rates, partial(real_rates, quick))
    ]
    whole = [suite(Settings()) for suite in suites]
    rows = []
    for part, settings in PARTS.items():
        exact, real = (suite(settings) / full for suite, full in zip(suites, whole, strict=True))
        rows.append(Loss(part, *cells(exact), *cells(real)))
    return rows
