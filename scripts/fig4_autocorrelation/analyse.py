"""Measure the autocorrelation of r in figure 4's chains, beside emcee's and the exact one."""

import numpy as np
from emcee.autocorr import integrated_time

from radial_updates._analysis.gamma import autocorrelation, gamma_method
from radial_updates._exact.mixing import mixing
from radial_updates._radial.target import make_target
from radial_updates._storage.store import load_chains
from radial_updates._storage.tables import Row, rows_of, write_table
from scripts.common.step import Step, run


def main(step: Step) -> None:
    p, stored = step.parameters, load_chains(step.chain_file)
    made = stored.parameters
    target = make_target(made["potential"], made["dim"], made["substitution"])
    tables: dict[str, list[Row]] = {"series": [], "autocorrelation": [], "summary": []}
    for factor in sorted({*made["series_factors"], *made["correlation_factors"]}):
        sigma, radius = factor * made["sigma0"], np.exp(stored.series[f"log_radius_{factor}"])
        exact = mixing(target, sigma, max_lag=p["max_lag"])
        if factor in made["series_factors"]:
            shown = np.append(made["start"], radius[: p["series_steps"]])
            tables["series"] += rows_of(factor=factor, step=range(shown.size), radius=shown)
        if factor in made["correlation_factors"]:
            rho, error = autocorrelation(radius, p["max_lag"])
            tables["autocorrelation"] += rows_of(
                factor=factor,
                lag=range(rho.size),
                correlation=rho,
                correlation_error=error,
                exact=exact.autocorrelation.value,
            )
        estimate = gamma_method(radius, window_factor=p["window_factor"])
        tables["summary"] += rows_of(
            factor=factor,
            sigma=sigma,
            steps=radius.size,
            acceptance=stored.summaries[f"acceptance_{factor}"],
            tau_int=estimate.tau_int,
            tau_int_error=estimate.tau_int_error,
            emcee_tau_int=integrated_time(radius, tol=0)[0] / 2,  # emcee's tau is twice ours
            exact_tau_int=exact.tau_int.value,
        )
    for name, rows in tables.items():
        write_table(step.results / f"{name}.csv", rows)


if __name__ == "__main__":
    run(main)
