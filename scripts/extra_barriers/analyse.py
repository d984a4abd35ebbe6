"""Set each estimate beside its exact value, and find the best sigma in the Hubbard model."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from radial_updates._analysis.fit import ansatz_minimum, ansatz_terms, fit_ansatz
from radial_updates._analysis.gamma import Estimate, gamma_method
from radial_updates._files.store import Stored, load_chains
from radial_updates._files.tables import Row, labelled, rows_of, write_table
from radial_updates._types import Array
from scripts.common.grids import thinned
from scripts.common.step import Step, run
from scripts.extra_barriers.exact import exact_means, plane_quadrature
from scripts.extra_barriers.models import Model, make_model

#: The map of a density reaches this many root mean squares of a coordinate from the origin.
_MAP_WIDTH, _MAP_POINTS = 4, 81


class Sampled(NamedTuple):
    """One chain, in the file that holds it."""

    place: int
    case: Mapping[str, Any]
    stored: Stored

    @property
    def model(self) -> Model:
        return make_model(self.case)

    @property
    def sampler(self) -> str:
        return "hmc_radial" if self.case["radial_steps"] else "hmc"

    def series(self, name: str) -> Array:
        return self.stored.series[f"{self.place}/{name}"]

    def acceptance(self, update: str) -> float:
        return float(self.stored.summaries.get(f"{self.place}/{update}", math.nan))


def estimate_columns(estimate: Estimate, exact: float) -> dict[str, Any]:
    row = {"mean": estimate.mean, "error": estimate.error, "exact": exact}
    row |= {"tau_int": estimate.tau_int, "tau_int_error": estimate.tau_int_error}
    return row | {"reliable": estimate.reliable}


def summary_rows(chain: Sampled, window_factor: float) -> Iterator[Row]:
    for name, exact in exact_means(chain.model).items():
        estimate = gamma_method(chain.series(name), window_factor=window_factor)
        yield {
            "model": chain.case["model"],
            "dim": chain.model.dim,
            "sampler": chain.sampler,
            "observable": name,
            **estimate_columns(estimate, exact),
            **{key: chain.case[key] for key in ("draws", "sigma", "radial_steps")},
            "hmc_acceptance": chain.acceptance("hmc"),
            "radial_acceptance": chain.acceptance("radial"),
            "crossings": np.count_nonzero(np.diff(chain.series("side"))),
        }


def scan_rows(chains: list[Sampled], window_factor: float) -> Iterator[Row]:
    exact = exact_means(chains[0].model)["summed_radius"]
    for chain in sorted(chains, key=lambda chain: chain.case["sigma"]):
        estimate = gamma_method(chain.series("summed_radius"), window_factor=window_factor)
        row = {"sigma": chain.case["sigma"], "acceptance": chain.acceptance("radial")}
        yield row | estimate_columns(estimate, exact)


def optimum_row(scan: list[Row]) -> Row:
    """Fit tau_int = a/sigma^2 + b sigma + c, as in figure 5, and return its minimum."""
    columns = (
        np.array([row[key] for row in scan]) for key in ("sigma", "tau_int", "tau_int_error")
    )
    sigmas, tau_int, errors = columns
    fit = fit_ansatz(sigmas, tau_int, errors, "relative")
    sigma, sigma_error = ansatz_minimum(fit)
    (terms,) = ansatz_terms(np.array([sigma]))
    row = {"sigma": sigma, "sigma_error": sigma_error}
    row |= {"tau_int": terms @ fit.coefficients, "tau_int_error": fit.error_of(terms)}
    return (
        row | dict(zip("abc", fit.coefficients, strict=True)) | {"chi2": fit.chi2, "dof": fit.dof}
    )


def density_rows(model: Model) -> list[Row]:
    half_width = math.ceil(_MAP_WIDTH * math.sqrt(exact_means(model)["norm_squared"] / 2))
    grid, density = plane_quadrature(model, half_width, _MAP_POINTS)
    return rows_of(x=grid[:, 0], y=grid[:, 1], density=density, side=list(map(model.side, grid)))


def main(step: Step) -> None:
    window_factor = step.parameters["window_factor"]
    files = map(load_chains, step.chains)
    chains = sorted(Sampled(n, case, file) for file in files for n, case in file.parameters["runs"])
    scan = list(scan_rows([c for c in chains if c.case["table"] == "scan"], window_factor))
    tables: dict[str, list[Row]] = {"summary": [], "samples": [], "density": []}
    for chain in (c for c in chains if c.case["table"] == "summary"):
        tables["summary"] += summary_rows(chain, window_factor)
        if chain.model.dim == 2:
            name, shown = (
                chain.case["model"],
                thinned(chain.case["draws"], step.parameters["shown"]),
            )
            points = rows_of(x=chain.series("x")[shown], y=chain.series("y")[shown])
            tables["samples"] += labelled(points, model=name, sampler=chain.sampler)
            if chain.sampler == "hmc":
                tables["density"] += labelled(density_rows(chain.model), model=name)
    tables["summary"].sort(key=lambda row: (row["model"], row["dim"]))
    for name, table in (tables | {"scan": scan, "optimum": [optimum_row(scan)]}).items():
        write_table(step.results / f"{name}.csv", table)


if __name__ == "__main__":
    run(main)
