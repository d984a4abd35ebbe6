"""The outcome for one column: an estimate, or the reason why there is none."""

import math
from dataclasses import dataclass

from radial_updates._analysis.gamma import Estimate, gamma_method
from radial_updates._analysis.replicas import SHORTEST
from radial_updates._errors import InputError
from radial_updates._readers.selection import Selection
from radial_updates._types import Array


@dataclass(frozen=True)
class Result:
    """A column of some files. Without an estimate, its one warning is why it was refused."""

    files: list[Selection]
    column: str
    estimate: Estimate | None
    warnings: list[str]


def analyse_column(
    files: list[Selection], name: str, window_factor: float, doubts: list[str]
) -> Result:
    """Analyse a column. ``doubts`` warn about the files' rows, and so about any column."""
    try:
        estimate = gamma_method(replicas_of(files, name), window_factor=window_factor)
    except InputError as error:
        return Result(files, name, None, [str(error)])
    # The files' own warnings name the same fault, and by its line.
    located = any(w.startswith("broken counter") for w in doubts)
    own = [w for w in estimate.warnings if not (located and w.startswith("broken counter"))]
    return Result(files, name, estimate, own + doubts)


def replicas_of(files: list[Selection], name: str) -> list[Array]:
    """Return a column's replicas in all files."""
    replicas = []
    for each in files:
        replicas += each.replicas(name)
        if len(replicas[-1]) < SHORTEST:
            after = " after --discard and --thin" if each.discard or each.thin > 1 else ""
            raise InputError(
                f"{each.file.name}, column {name}: too short: it has {len(replicas[-1])} "
                f"value(s){after}, and an error needs at least {SHORTEST}"
            )
    return replicas


def difference(first: Result, second: Result) -> dict[str, float]:
    """Return mean_2 - mean_1, its error for independent data sets, and their ratio."""
    value = error = math.nan
    if first.estimate and second.estimate:
        value = second.estimate.mean - first.estimate.mean
        error = math.hypot(first.estimate.error, second.estimate.error)
    sigmas = abs(value) / error if error > 0 else math.nan
    return {"difference": value, "difference_error": error, "sigmas": sigmas}
