"""Set each estimate beside its exact value, and find the best sigma in the Hubbard model."""

import math
import warnings
from collections.abc import Iterator

import numpy as np

from radial_updates import Estimate, gamma_method
from scripts.common.fits import ansatz_minimum, ansatz_terms, fit_ansatz
from scripts.common.grids import thinned
from scripts.common.parts import Sampled, gathered
from scripts.common.reliability import as_expected, miss, with_doubts
from scripts.common.schedules import schedule_rows
from scripts.common.step import Step, run
from scripts.common.storage import Row, labelled, rows_of, tagged
from scripts.common.walls import Cos2, Hubbard
from scripts.extra_barriers.exact import exact_means, plane_quadrature
from scripts.extra_barriers.models import make_model

#: The map of a density reaches this many root mean squares of a coordinate from the origin.
_MAP_WIDTH, _MAP_POINTS = 4, 81


def sampler_of(chain: Sampled) -> str:
    return "hmc_radial" if chain.case["radial_steps"] else "hmc"


def acceptance(chain: Sampled, update: str) -> float:
    return float(chain.stored.summaries.get(f"{chain.place}/{update}", math.nan))


def estimate_columns(estimate: Estimate, exact: float) -> Row:
    row = {"mean": estimate.mean, "error": estimate.error, "exact": exact}
    row |= {"tau_int": estimate.tau_int, "tau_int_error": estimate.tau_int_error}
    missed = miss("mean", estimate.mean, estimate.error, exact)
    return with_doubts(row, [*estimate.warnings, *missed])


def summary_rows(chain: Sampled, window_factor: float) -> Iterator[Row]:
    model = make_model(chain.case)
    for name, exact in exact_means(model).items():
        estimate = gamma_method(chain.array(name), window_factor=window_factor)
        yield {
            "model": chain.case["model"],
            "dim": model.dim,
            "sampler": sampler_of(chain),
            "observable": name,
            **estimate_columns(estimate, exact),
            **{key: chain.case[key] for key in ("draws", "sigma", "radial_steps")},
            "hmc_acceptance": acceptance(chain, "hmc"),
            "radial_acceptance": acceptance(chain, "radial"),
            "crossings": np.count_nonzero(np.diff(chain.array("side"))),
        }


def scan_rows(chains: list[Sampled], window_factor: float) -> Iterator[Row]:
    exact = exact_means(make_model(chains[0].case))["summed_radius"]
    for chain in sorted(chains, key=lambda chain: chain.case["sigma"]):
        estimate = gamma_method(chain.array("summed_radius"), window_factor=window_factor)
        row = {"sigma": chain.case["sigma"], "acceptance": acceptance(chain, "radial")}
        yield {**row, **estimate_columns(estimate, exact)}


def optimum_row(scan: list[Row]) -> Row:
    """Fit tau_int = a/sigma^2 + b sigma + c, as in figure 5, and return its minimum."""
    columns = (
        np.array([row[key] for row in scan]) for key in ("sigma", "tau_int", "tau_int_error")
    )
    sigmas, tau_int, errors = columns
    fit = fit_ansatz(sigmas, tau_int, errors, "relative")
    sigma, sigma_error = ansatz_minimum(fit)
    if math.isnan(sigma):
        warnings.warn("the fit of tau_int has no minimum: widen barriers.scan.sigmas", stacklevel=1)
    (terms,) = ansatz_terms(np.array([sigma]))
    row = {"sigma": sigma, "sigma_error": sigma_error}
    row |= {"tau_int": terms @ fit.coefficients, "tau_int_error": fit.error_of(terms)}
    return (
        row | dict(zip("abc", fit.coefficients, strict=True)) | {"chi2": fit.chi2, "dof": fit.dof}
    )


def schedule_table(chains: list[Sampled], window_factor: float) -> Iterator[Row]:
    """Return each schedule's effective draws per evaluation, with the doubts about its chains.

    A schedule's chains are judged together, as replicas. Among hundreds of short series that are
    judged alone, one would raise a warning by chance.
    """
    names = ("norm_squared", "summed_radius")
    runs = []
    replicas: dict[tuple[int, int], list[Sampled]] = {}
    for chain in chains:
        estimates = [gamma_method(chain.array(name), window_factor=window_factor) for name in names]
        evaluations = float(chain.array("evaluations"))
        runs.append((chain.case, [e.n / (2 * e.tau_int * evaluations) for e in estimates]))
        schedule = (chain.case["trajectories"], chain.case["radial_steps"])
        replicas.setdefault(schedule, []).append(chain)
    for row in schedule_rows(runs):
        doubts = {}
        for name in names:
            series = [one.array(name) for one in replicas[row["trajectories"], row["radial_steps"]]]
            for text in gamma_method(series, window_factor=window_factor).warnings:
                doubts[text.partition(":")[0]] = text
        yield with_doubts(row, doubts.values())


def density_rows(model: Cos2 | Hubbard) -> list[Row]:
    half_width = math.ceil(_MAP_WIDTH * math.sqrt(exact_means(model)["norm_squared"] / 2))
    grid, density = plane_quadrature(model, half_width, _MAP_POINTS)
    return rows_of(x=grid[:, 0], y=grid[:, 1], density=density, side=model.side(grid))


def main(step: Step) -> None:
    window_factor = step.parameters["window_factor"]
    chains = gathered(step.load(), "runs")
    scan = list(scan_rows([c for c in chains if c.case["table"] == "scan"], window_factor))
    tables: dict[str, list[Row]] = {"summary": [], "samples": [], "density": []}
    for chain in (c for c in chains if c.case["table"] == "summary"):
        tables["summary"] += as_expected(
            summary_rows(chain, window_factor), sampler_of(chain) == "hmc"
        )
        if (model := make_model(chain.case)).dim == 2:
            name, shown = (
                chain.case["model"],
                thinned(chain.case["draws"], step.parameters["shown"]),
            )
            points = rows_of(x=chain.array("x")[shown], y=chain.array("y")[shown])
            tables["samples"] += labelled(points, model=name, sampler=sampler_of(chain))
            if sampler_of(chain) == "hmc":
                tables["density"] += labelled(density_rows(model), model=name)
    tables["summary"].sort(key=lambda row: (row["model"], row["dim"]))
    step.write(**tables, scan=tagged(scan, model="hubbard"))
    step.write(optimum=tagged([optimum_row(scan)], model="hubbard"))
    scheduled = [chain for chain in chains if chain.case["table"] == "schedules"]
    if scheduled:  # the chain files of release 1.0 hold none
        step.write(schedules=tagged(schedule_table(scheduled, window_factor), model="hubbard"))


if __name__ == "__main__":
    run(main)
