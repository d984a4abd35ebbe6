"""The tables of each sampler's cost, and of the correlator."""

from pathlib import Path

from scripts.claims.records import records
from scripts.common.markdown import markdown_table, measured, with_error


def _costs(results: Path) -> str:
    rows = []
    for fit in records(results, "extra_scaling/powers", quantity="tau_int"):
        same = {key: fit[key] for key in ("graph", "sampler")}
        (last,) = records(results, "extra_scaling/summary", dim=fit["dim_high"], **same)
        rows.append(
            [
                f"`{fit['graph']}`",
                f"`{fit['sampler']}`",
                measured(fit, "power"),
                str(last["dim"]),
                measured(last, "tau_int"),
                measured(last, "cost"),
                with_error(last["mean"] / last["exact"], last["error"] / last["exact"]),
            ]
        )
    header = ["Model", "Sampler", "Power of d in tau_int", "Largest d", "tau_int there"]
    return markdown_table([*header, "Evaluations per independent draw", "Mean / exact"], rows)


def _correlator(results: Path) -> str:
    rows = []
    for first in records(results, "extra_scaling/correlator", separation=0):
        times = records(results, "extra_scaling/correlator", sampler=first["sampler"])
        rows.append(
            [
                f"`{first['sampler']}`",
                measured(max(times, key=lambda row: row["tau_int"]), "tau_int"),
                f"{max(abs(row['mean'] - row['exact']) / row['error'] for row in times):.1f}",
                f"{min(row['tail_index'] for row in times):.1f}",
            ]
        )
    header = ["Sampler", "Largest tau_int of C(t)", "Largest miss, in errors", "Least tail index"]
    return markdown_table(header, rows)


#: For each mark in a page under docs/, the function of the results that fills it.
SECTIONS = {"experiments.md#subspace_costs": _costs, "experiments.md#correlator": _correlator}
