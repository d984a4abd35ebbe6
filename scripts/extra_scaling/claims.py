"""Claims that steps on the sums over time cross barriers at any Nt, and Temmen et al.'s powers."""

import math
from collections.abc import Iterator
from pathlib import Path

from scripts.claims.records import Record, records
from scripts.claims.verdict import Claim
from scripts.extra_scaling import temmen
from scripts.extra_scaling.runs import TOY

_OURS: Record = {
    "where": "Beyond the paper",
    "finding": "Radial updates in a subspace cross barriers at any number of time slices",
}
#: The largest power of Nt that we read as no growth: a factor 1.7 from Nt = 1 to 40.
_FLAT = 0.15
#: The least gain that we claim on two sites, and the Nt at which we claim it.
_GAIN, _SLICES = 50, 40


def _flatness(results: Path) -> Iterator[Claim]:
    for row in records(results, "extra_scaling/powers", sampler="each_sum", quantity="tau_int"):
        if row["graph"] != TOY and math.isfinite(row["power"]):
            yield Claim(
                id=f"subspace_flat_{row['graph']}",
                statement=f"In the Hubbard model on the graph {row['graph']}, with a radial step "
                "on each site's sum, tau_int of Phi^2 is flat: the modulus of its power of Nt",
                relation="at most",
                reading=_FLAT,
                resolution=_FLAT,
                measured=abs(row["power"]),
                error=row["power_error"],
                **_OURS,
            )


def _gain(results: Path) -> Iterator[Claim]:
    """The errors of a long tau_int are factors, so the claim is of the logarithm."""
    rows = records(results, "extra_scaling/summary", temmen_model=True, slices=_SLICES)
    found = {row["sampler"]: row for row in rows}
    if {"whole", "each_sum"} <= found.keys():
        pair = found["whole"], found["each_sum"]
        yield Claim(
            id="subspace_gain",
            statement=f"On two sites at Nt = {_SLICES}, those steps gain {_GAIN} times or more: "
            "log10 of the evaluations per independent draw with the whole field, over theirs",
            relation="at least",
            reading=math.log10(_GAIN),
            measured=math.log10(pair[0]["cost"] / pair[1]["cost"]),
            error=math.hypot(*(row["cost_error"] / row["cost"] for row in pair)) / math.log(10),
            **_OURS,
        )


def _estimates(results: Path) -> Iterator[Claim]:
    rows = records(results, "extra_scaling/summary", sampler="each_sum")
    if rows := [row for row in rows if math.isfinite(row["exact"])]:
        worst = max(rows, key=lambda row: abs(row["mean"] - row["exact"]) / row["error"])
        yield Claim(
            id="subspace_mean",
            statement="Steps on each sum give the exact Phi^2: the worst estimate, on "
            f"{worst['graph']} at d = {worst['dim']}",
            measured=worst["mean"],
            error=worst["error"],
            exact=worst["exact"],
            resolution=worst["exact"] / 2,  # a chain in the central well misses by more
            **_OURS,
        )
    for row in records(results, "extra_scaling/correlator", sampler="each_sum", separation=0):
        if math.isfinite(row["mass"] + row["exact_mass"]):
            yield Claim(
                id="subspace_effective_mass",
                statement="Steps on each sum give the exact effective mass, between t = 0 and 1",
                measured=row["mass"],
                error=row["mass_error"],
                exact=row["exact_mass"],
                **_OURS,
            )


def _theirs(results: Path) -> Iterator[Claim]:
    words = {"radius_tau_int": "tau_int of O", "sigma": "the best sigma"}
    for row in records(results, "extra_scaling/powers", sampler="whole", temmen_model=True):
        if row["quantity"] in temmen.POWERS and math.isfinite(row["power"]):
            power, error = temmen.POWERS[row["quantity"]]
            yield Claim(
                id=f"whole_field_{row['quantity']}",
                where="Temmen et al.'s notebook",
                finding=f"Temmen et al.'s scaling of {words[row['quantity']]} with d repeats",
                statement=f"On two sites, with the whole field's update, the power of d in "
                f"{words[row['quantity']]}: ours from d = {row['dim_low']} to {row['dim_high']}",
                paper=power,
                paper_error=error,
                measured=row["power"],
                error=row["power_error"],
            )


def claims(results: Path) -> Iterator[Claim]:
    yield from _flatness(results)
    yield from _gain(results)
    yield from _estimates(results)
    yield from _theirs(results)
