"""The outcome for one column: an estimate, or the reason why there is none."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from radial_updates._analysis.circle import circle_warnings, unwrapped
from radial_updates._analysis.gamma import Estimate, gamma_method
from radial_updates._cli.analyse.selection import Selection
from radial_updates._errors import InputError
from radial_updates._types import Array


@dataclass(frozen=True)
class Method:
    """The settings of the Gamma method."""

    window_factor: float
    tau_exp: float


@dataclass(frozen=True)
class Result:
    """A column or formula of some files. Without an estimate, its one warning is the reason."""

    files: list[Selection]
    column: str
    estimate: Estimate | None
    warnings: list[str]
    #: Returns the replicas that were analysed, which would take too much memory to keep.
    history: Callable[[], list[Array]] = list
    #: Whether those are the linearisation of a function of means, and no column of the files.
    linearised: bool = False


def analyse_column(files: list[Selection], name: str, method: Method, doubts: list[str]) -> Result:
    """Analyse a column. ``doubts`` warn about the files' rows, and so about any column."""
    try:
        replicas, circle = replicas_of(files, name), circle_of(files, name)
        estimate = gamma_method(
            replicas, window_factor=method.window_factor, tau_exp=method.tau_exp
        )
    except InputError as error:
        return Result(files, name, None, [str(error)])
    doubts = circle_warnings(replicas, circle) + doubts
    # The files' own warnings name the same fault, and by its line.
    located = any(w.startswith("broken counter") for w in doubts)
    own = [w for w in estimate.warnings if not (located and w.startswith("broken counter"))]
    return Result(files, name, estimate, own + doubts, partial(replicas_of, files, name))


def replicas_of(files: list[Selection], name: str) -> list[Array]:
    """Return a column's replicas in all files. An angle's are unwrapped about their centre."""
    replicas = [replica for each in files for replica in each.replicas(name)]
    circle = circle_of(files, name)
    return unwrapped(replicas, *circle) if circle else replicas


def circle_of(files: list[Selection], name: str) -> tuple[float, float] | None:
    """Return the ends of the range of a periodic column, which one of the files may declare."""
    circles = {each.columns[name].circle for each in files if name in each.columns} - {None}
    if len(circles) > 1:
        raise InputError(f"column {name} is periodic, but the files differ in its range")
    return circles.pop() if circles else None


def difference(first: Result, second: Result) -> dict[str, float]:
    """Return mean_2 - mean_1, its error for independent data sets, and their ratio."""
    value = error = math.nan
    if first.estimate and second.estimate:
        value = second.estimate.mean - first.estimate.mean
        if circle := circle_of(first.files, first.column) or circle_of(second.files, first.column):
            value = math.remainder(value, circle[1] - circle[0])
        error = math.hypot(first.estimate.error, second.estimate.error)
    sigmas = abs(value) / error if error > 0 else math.nan
    return {"difference": value, "difference_error": error, "sigmas": sigmas}
