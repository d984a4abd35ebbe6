"""The tables of docs/experiments.md."""

import math
from collections.abc import Callable, Iterator
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from scripts.claims.tables import Record, records
from scripts.common.markdown import markdown_table
from scripts.docs.numbers import with_error
from scripts.extra_barriers import temmen

_SAMPLERS = ["Plain HMC", "HMC + radial", "`sample`", "emcee", "emcee + `RadialMove`"]


def _groups(rows: list[Record], key: Callable[[Record], object]) -> Iterator[list[Record]]:
    return (list(group) for _, group in groupby(rows, key))


def _efficiency(row: Record, prefix: str) -> str:
    """Follow the figure: a number is shown plainly only if most replicas support it."""
    wrong = row["replicas"] - row["law_right"]
    if 2 * wrong >= row["replicas"]:
        return f"wrong law in {wrong}"
    median, low, high = (
        f"{float(f'{row[prefix + name]:.2g}'):g}"
        for name in ("efficiency", "efficiency_low", "efficiency_high")
    )
    bound = 2 * row[f"{prefix}resolved"] <= row["replicas"]
    text = f"≤ {median}" if bound else f"{median} ({low} to {high})"
    return f"{text}, wrong law in {wrong}" if wrong else text


def _efficiencies(results: Path, prefix: str) -> str:
    rows = [
        [str(law[0]["dim"]), f"{law[0]['nu']:g}", *(_efficiency(row, prefix) for row in law)]
        for law in _groups(records(results, "extra_heavy_tails/summary"), itemgetter("dim", "nu"))
    ]
    return markdown_table(["d", "nu", *_SAMPLERS], rows)


def _passage(row: Record) -> str:
    if math.isnan(row["trajectories"]):
        return f"{row['start']:g}: {100 * row['arrived']:.0f} % arrive"
    error = f" ± {row['trajectories_error']:.0f}" if row["trajectories_error"] >= 1 else ""
    return f"{row['start']:g}: {row['trajectories']:.0f}{error}"


def _approach(results: Path) -> str:
    cases = itemgetter("potential", "leapfrog_steps")
    rows = [
        [
            f"`{case[0]['potential']}`",
            f"{1 / case[0]['leapfrog_steps']:.3g}",
            str(case[0]["limit"]),
            "; ".join(map(_passage, case)),
        ]
        for case in _groups(records(results, "extra_heavy_tails/approach"), cases)
    ]
    return markdown_table(["V", "Step h", "Limit", "Start z: median trajectories"], rows)


def _estimates(results: Path) -> str:
    rows = []
    for radial in records(results, "extra_barriers/summary", sampler="hmc_radial"):
        same = {key: radial[key] for key in ("model", "dim", "observable", "draws")}
        plain = records(results, "extra_barriers/summary", sampler="hmc", **same)[0]
        rows.append(
            [
                f"`{radial['model']}`",
                str(radial["dim"]),
                f"`{radial['observable']}`",
                f"{radial['exact']:g}",
                with_error(plain["mean"], plain["error"]),
                with_error(radial["mean"], radial["error"]),
                with_error(radial["tau_int"], radial["tau_int_error"]),
                f"{100 * plain['hmc_acceptance']:.1f} %",
                f"{plain['crossings']} / {radial['crossings']}",
            ]
        )
    header = ["Model", "d", "Observable", "Exact", "Plain HMC", "HMC + radial", "Its tau_int"]
    return markdown_table([*header, "Plain acceptance", "Crossings, plain / radial"], rows)


def _tuning(results: Path) -> str:
    (best,) = records(results, "extra_barriers/optimum")
    theirs = f"{temmen.BEST_SIGMA:.2f}({100 * temmen.BEST_SIGMA_ERROR:.0f})"
    rows = [["Best sigma", with_error(best["sigma"], best["sigma_error"]), theirs]]
    rows += [
        [
            f"tau_int at sigma = {sigma:g}",
            with_error(row["tau_int"], row["tau_int_error"]),
            f"{tau_int:.1f}",
        ]
        for sigma, tau_int in temmen.TAU_INT.items()
        for row in records(results, "extra_barriers/scan", sigma=sigma)
    ]
    return markdown_table(["Quantity", "Ours", "Temmen et al."], rows)


def sections(results: Path) -> dict[str, str]:
    """Return the text for each of the page's marks."""
    return {
        "estimates": _estimates(results),
        "tuning": _tuning(results),
        "efficiency": _efficiencies(results, ""),
        "radius_efficiency": _efficiencies(results, "radius_"),
        "approach": _approach(results),
    }
