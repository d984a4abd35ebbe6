"""Set each estimate beside its exact value, and fit how tau_int and the best sigma scale."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from radial_updates import Estimate, gamma_derived, gamma_method
from scripts.common.fits import ansatz_minimum, fit_ansatz, linear_fit
from scripts.common.parts import Sampled, gathered
from scripts.common.reliability import as_expected, miss, with_doubts
from scripts.common.step import Step, run
from scripts.common.storage import Array, Row
from scripts.extra_scaling import temmen
from scripts.extra_scaling.exact import exact_correlator, exact_square
from scripts.extra_scaling.lattice import Lattice
from scripts.extra_scaling.runs import measures_correlator

#: A logarithm is linear enough for the Gamma method once its argument is this many errors above 0.
_SIGNAL = 3
#: The share of the draws that counts as the tail of the correlator's estimator.
_TAIL = 0.005


def labels(chain: Sampled) -> dict[str, Any]:
    row = {key: chain.case[key] for key in ("graph", "sampler", "slices")}
    return row | {"dim": chain.case["sites"] * chain.case["slices"]}


def tau_columns(estimate: Estimate, name: str = "tau_int") -> dict[str, Any]:
    return {name: estimate.tau_int, f"{name}_error": estimate.tau_int_error}


def summary_row(chain: Sampled, window_factor: float) -> Row:
    square = gamma_method(chain.array("square"), window_factor=window_factor)
    radius = gamma_method(np.sqrt(chain.array("square")), window_factor=window_factor)
    exact = exact_square(chain.case)
    evaluations = int(chain.array("evaluations"))
    row = labels(chain) | {"draws": square.n, "evaluations": evaluations}
    row |= {"mean": square.mean, "error": square.error, "exact": exact}
    row |= tau_columns(square) | tau_columns(radius, "radius_tau_int")
    row["cost"] = 2 * square.tau_int * evaluations / square.n
    row["cost_error"] = 2 * square.tau_int_error * evaluations / square.n
    row["temmen_model"] = all(chain.case.get(key) == x for key, x in temmen.MODEL.items())
    missed = [] if math.isnan(exact) else miss("mean", square.mean, square.error, exact)
    # These two slow down as d grows, and their chains are there to show it.
    slow = chain.case["sampler"] in ("whole", "sample")
    return as_expected([with_doubts(row, [*square.warnings, *missed])], slow and not missed)[0]


def power_row(rows: list[Row], name: str) -> Row:
    """Fit a power of d to a column. As with Temmen et al., all logarithms weigh the same."""
    known = [row for row in rows if math.isfinite(row[name])]
    dims, values, errors = (
        np.array([row[key] for row in known], float) for key in ("dim", name, f"{name}_error")
    )
    design = np.vander(np.log(dims), 2)
    fit = linear_fit(design, np.log(values), errors / values, np.ones(len(known)))
    row = {key: rows[0][key] for key in ("graph", "sampler", "temmen_model")}
    row |= {"quantity": name, "dim_low": rows[0]["dim"], "dim_high": rows[-1]["dim"]}
    row |= {"power": fit.coefficients[0], "power_error": math.sqrt(fit.covariance[0, 0])}
    return row | {"chi2": fit.chi2, "dof": fit.dof}


def scan_row(chain: Sampled, window_factor: float) -> Row:
    radius = gamma_method(np.sqrt(chain.array("square")), window_factor=window_factor)
    row = labels(chain)
    row["sigma"] = chain.case["step"] / math.sqrt(row["dim"])
    return with_doubts(row | tau_columns(radius), radius.warnings)


def optimum_rows(scan: list[Row]) -> Iterator[Row]:
    """Fit tau_int = a/sigma^2 + b sigma + c at each size, and return its minimum."""
    for _, group in groupby(scan, lambda row: row["dim"]):
        rows = list(group)
        sigmas, tau_int, errors = (
            np.array([row[key] for row in rows]) for key in ("sigma", "tau_int", "tau_int_error")
        )
        sigma, error = ansatz_minimum(fit_ansatz(sigmas, tau_int, errors, "relative"))
        row = {key: rows[0][key] for key in ("graph", "sampler", "slices", "dim")}
        yield row | {"sigma": sigma, "sigma_error": error}


def tail_index(values: Array) -> float:
    """Return Hill's estimate of p in P(|value| > x) ~ x^-p. An error bar needs p > 2."""
    count = max(2, round(_TAIL * values.size))
    largest = np.sort(np.abs(values))[-count - 1 :]
    spread = float(np.mean(np.log(largest[1:] / largest[0])))
    return 1 / spread if spread > 0 else math.nan


def correlator_rows(chain: Sampled, window_factor: float) -> Iterator[Row]:
    model = Lattice(chain.case)
    exact = exact_correlator(model)
    series = [chain.array(f"correlator_{t}") for t in range(model.slices)]
    estimates = [gamma_method(values, window_factor=window_factor) for values in series]
    clear = [one.mean > _SIGNAL * one.error for one in estimates]
    for t, estimate in enumerate(estimates):
        row = labels(chain) | {"separation": t, "mean": estimate.mean, "error": estimate.error}
        row |= {"exact": exact[t], **tau_columns(estimate), "tail_index": tail_index(series[t])}
        row |= dict.fromkeys(("mass", "mass_error", "exact_mass"), math.nan)
        if t + 1 < model.slices:
            row["exact_mass"] = math.log(exact[t] / exact[t + 1]) / model.delta
            if clear[t] and clear[t + 1]:
                mass = gamma_derived(
                    lambda now, later: np.log(now / later) / model.delta,
                    *series[t : t + 2],
                    window_factor=window_factor,
                )
                row |= {"mass": mass.mean, "mass_error": mass.error}
        yield row


def main(step: Step) -> None:
    window_factor = step.parameters["window_factor"]
    chains = sorted(gathered(step.load(), "runs"), key=lambda one: tuple(labels(one).values()))
    summary = [summary_row(c, window_factor) for c in chains if c.case["table"] == "summary"]
    scan = [scan_row(c, window_factor) for c in chains if c.case["table"] == "scan"]
    optimum = list(optimum_rows(scan))
    powers = []
    for _, group in groupby(summary, lambda row: (row["graph"], row["sampler"])):
        rows = list(group)
        powers += [power_row(rows, name) for name in ("tau_int", "radius_tau_int")]
    scanned = next(row for row in summary if row["graph"] == scan[0]["graph"])
    powers.append(power_row([{**scanned, **row} for row in optimum], "sigma"))
    measuring = [c for c in chains if measures_correlator(c.stored.parameters, c.case)]
    step.write(
        summary=summary,
        powers=powers,
        scan=as_expected(scan),
        optimum=optimum,
        correlator=[row for c in measuring for row in correlator_rows(c, window_factor)],
    )


if __name__ == "__main__":
    run(main)
