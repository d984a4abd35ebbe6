"""Measure the autocorrelation of r in figure 4's chains, beside emcee's and the exact one."""

import numpy as np
from emcee.autocorr import integrated_time

from radial_updates import gamma_method
from radial_updates.exact import Walk
from scripts.common.analysis import autocorrelation
from scripts.common.step import Step, run
from scripts.common.storage import Row, rows_of


def main(step: Step) -> None:
    p, (stored,) = step.parameters, step.load()
    made = stored.parameters
    walk = Walk(made["potential"], made["dim"], substitution=made["substitution"])
    tables: dict[str, list[Row]] = {"series": [], "autocorrelation": [], "summary": []}
    for factor in sorted({*made["series_factors"], *made["correlation_factors"]}):
        sigma, radius = factor * made["sigma0"], np.exp(stored.series[f"log_radius_{factor}"])
        exact = walk.mixing(sigma, max_lag=p["max_lag"])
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
    step.write(**tables)


if __name__ == "__main__":
    run(main)
