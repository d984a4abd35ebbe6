"""What each part of ``sample`` gains: its efficiency with that part switched off."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, ClassVar
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks import database, efficiency, targets
from radial_updates._sampler.core.funnel import NO_FUNNEL
from radial_updates._sampler.core.plan import INDEPENDENT, SLICE, TRAJECTORY
from radial_updates._sampler.warmup import ellipse, frames, marginals, moves, survey

#: Only posteriors that take less CPU time than this are run again for each part.
SECONDS = 3


def without_move(kind: int) -> AbstractContextManager[Any]:
    """Plans that have no such move; in one dimension there is no other plan."""
    every = moves._mixtures
    return patch.object(
        moves, "_mixtures", lambda *a: [one for one in every(*a) if not one[kind]] or every(*a)
    )


PARTS: dict[str, Callable[[], AbstractContextManager[Any]]] = {
    "Independence proposals": partial(without_move, INDEPENDENT),
    "Trajectories": partial(without_move, TRAJECTORY),
    "Slice steps": partial(without_move, SLICE),
    "The radial step": partial(patch.object, moves, "_RADIAL", (0.0,)),
    "The substitution of each block": partial(patch.object, marginals, "_TAILS", np.zeros(8)),
    "Blocks of several coordinates": partial(patch.object, frames, "find_blocks", lambda *_: []),
    "Rotated axes": partial(patch.object, frames, "_MOST_ROTATED", 0),
    "Skew": partial(patch.object, marginals, "_SKEWS", np.zeros(1)),
    "The funnel": partial(patch.object, frames, "fit_funnel", lambda _: NO_FUNNEL),
    "The fit to gradients": partial(
        patch.object, frames, "fit_to_gradients", lambda old, x, _: ellipse.fit_to_draws(old, x)
    ),
    "The survey along the Hessian's axes": partial(
        patch.object, survey, "principal_axes", lambda *_: None
    ),
}


@dataclass(frozen=True)
class Loss:
    HEADER: ClassVar = ("Without", "Exact targets", "Worst", "posteriordb", "Worst")

    part: str
    exact: str
    worst_exact: str
    real: str
    worst_real: str


def exact_rates(seeds: range) -> pd.Series:
    rates = {}
    for name, density in efficiency.CASES.items():
        found = [one.run for one in efficiency.runs(density, seeds)]
        effective = [targets.effective_draws(density, run.draws) for run in found]
        costs = [run.evaluations + run.warmup_evaluations for run in found]
        rates[name] = np.median(np.divide(effective, costs))
    return pd.Series(rates)


def real_rates(programs: dict[str, Any], seeds: range) -> pd.Series:
    rates = {}
    for name, program in programs.items():
        found = [database.result(database.ours, program, seed) for seed in seeds]
        rates[f"`{name.split('-')[-1]}`"] = np.median(
            [one.effective / one.evaluations for one in found]
        )
    return pd.Series(rates)


def cells(ratios: pd.Series) -> tuple[str, str]:
    return f"{np.exp(np.log(ratios).mean()):.2f}", f"{ratios.min():.2g}: {ratios.idxmin()}"


def measure(folder: Path, seeds: int) -> list[Loss]:
    database.load_compiled_code()
    quick = {
        name: program
        for name, program in database.programs(folder)
        if database.limited(database.ours, program, 1, SECONDS)
    }
    suites = [
        partial(rates, range(1, seeds + 1)) for rates in (exact_rates, partial(real_rates, quick))
    ]
    whole, rows = [suite() for suite in suites], []
    for part, switched_off in PARTS.items():
        with switched_off():
            exact, real = (suite() / full for suite, full in zip(suites, whole, strict=True))
        rows.append(Loss(part, *cells(exact), *cells(real)))
    return rows
