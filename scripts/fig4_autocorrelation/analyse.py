"""Measure the autocorrelation of r in figure 4's chains, beside emcee's and the exact one."""

import numpy as np
from emcee.autocorr import integrated_time

from radial_updates import gamma_method
from radial_updates.exact import Walk
from scripts.common.analysis import autocorrelation
from scripts.common.reliability import misses, with_doubts
from scripts.common.step import Step, run
from scripts.common.storage import Row, rows_of, tagged
from scripts.common.walks import as_radius


def main(step: Step) -> None:
    p, (stored,) = step.parameters, step.load()
    made = stored.parameters
    walk = Walk(made["potential"], made["dim"], substitution=made["substitution"])
    tables: dict[str, list[Row]] = {"series": [], "autocorrelation": [], "summary": []}
    for factor in sorted({*made["series_factors"], *made["correlation_factors"]}):
        sigma = factor * made["sigma0"]
        radius = as_radius(stored.series[f"log_radius_{factor}"], made["potential"])
        exact = walk.mixing(sigma, max_lag=p["max_lag"])
        estimate = gamma_method(radius, window_factor=p["window_factor"])
        if factor in made["series_factors"]:
            whole = np.append(made["start"], radius) if "start" in made else radius
            shown = whole[: p["series_steps"] + 1]
            tables["series"] += rows_of(factor=factor, step=range(shown.size), radius=shown)
        if factor in made["correlation_factors"]:
            rho, error = autocorrelation(radius, p["max_lag"])
            rows = rows_of(
                factor=factor,
                lag=range(rho.size),
                correlation=rho,
                correlation_error=error,
                exact=exact.autocorrelation.value,
            )
            # At lag 0 both are 1 but for rounding, and the error is 0.
            tables["autocorrelation"] += [with_doubts(rows[0], estimate.warnings)] + [
                with_doubts(row, [*estimate.warnings, *misses(row, {"correlation": "exact"})])
                for row in rows[1:]
            ]
        (row,) = rows_of(
            factor=factor,
            sigma=sigma,
            steps=radius.size,
            acceptance=stored.summaries[f"acceptance_{factor}"],
            tau_int=estimate.tau_int,
            tau_int_error=estimate.tau_int_error,
            emcee_tau_int=integrated_time(radius, tol=0)[0] / 2,  # emcee's tau is twice ours
            exact_tau_int=exact.tau_int.value,
        )
        doubts = [*estimate.warnings, *misses(row, {"tau_int": "exact_tau_int"})]
        tables["summary"].append(with_doubts(row, doubts))
    step.write(**{name: tagged(rows, potential=made["potential"]) for name, rows in tables.items()})


if __name__ == "__main__":
    run(main)
