"""Claims on figure 5: the shape of tau_int over sigma, and the fits to it."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.optimize import minimize_scalar

from scripts.claims import paper
from scripts.claims.findings import OWN_CODE, Tuning
from scripts.claims.records import Record, records, values
from scripts.claims.verdict import Claim
from scripts.common.fits import ansatz_terms, linear_fit

#: A slope is fitted to this many points at either end of the exact curve.
_END = 6


def _slope(name: str, power: int, pairs: list[tuple[Record, Record]]) -> Claim:
    columns = [(m["sigma"], m["tau_int"], m["tau_int_error"], e["tau_int"]) for m, e in pairs]
    sigma, tau_int, error, exact = np.array(columns).T
    # Equal weights keep the noise of the errors out of the exact slope.
    design, alike = np.vander(np.log(sigma), 2), np.ones_like(sigma)
    fit = linear_fit(design, np.log(tau_int), error / tau_int, alike)
    low, high = sigma[[0, -1]] * math.sqrt(pairs[0][0]["dim"])
    local_slopes = np.diff(np.log(exact)) / np.diff(np.log(sigma))
    return Claim(
        id=f"slope_{name}_steps",
        finding=Tuning.TOO_LARGE,
        where="Section 3.3",
        statement=f"For {name} steps, tau_int ~ sigma^p: p at sigma sqrt(d) = "
        f"{low:.2g} to {high:.3g}",
        paper=power,
        measured=fit.coefficients[0],
        error=math.sqrt(fit.covariance[0, 0]),
        exact=linear_fit(design, np.log(exact), alike, alike).coefficients[0],
        # The power is a limit, and the slope still moves by this much within our range.
        systematic=np.ptp(local_slopes),
    )


def _pairs(results: Path, dim: int) -> list[tuple[Record, Record]]:
    """Return the measured and the exact row of each reliable point."""
    scan = {row["sigma"]: row for row in records(results, "fig5_optimal_sigma/scan", dim=dim)}
    exact = records(results, "fig5_optimal_sigma/exact", dim=dim)
    return [(scan[row["sigma"]], row) for row in exact if scan[row["sigma"]]["reliable"]]


def _ansatz_fits(fit: Record, pairs: list[tuple[Record, Record]]) -> Iterator[Claim]:
    """The paper speaks of its own data, so the miss is counted in errors of chains as short."""
    columns = [
        (point["sigma"], point["steps"], point["tau_int_error"], solved["tau_int"])
        for point, solved in pairs
        if fit["sigma_low"] <= point["sigma"] <= fit["sigma_high"]
    ]
    if not columns:
        return
    sigma, steps, error, exact = np.array(columns).T
    miss = ansatz_terms(sigma) @ [fit[key] for key in "abc"] - exact
    author_error = error * np.sqrt(steps / paper.AUTHOR_STEPS)
    yield Claim(
        id="ansatz_fits",
        finding=Tuning.ANSATZ_FITS,
        where="Section 3.3",
        statement=f"The ansatz describes the data very well: at d = {fit['dim']} it misses the "
        f"exact curve by up to {100 * np.abs(miss / exact).max():.0f} %. Its root mean square "
        f"miss, in our errors scaled to the author's {paper.AUTHOR_STEPS} steps",
        relation="at most",
        reading=1,
        measured=math.sqrt(np.mean((miss / author_error) ** 2)),
    )


def _acceptance_spread(minima: dict[int, Record]) -> Iterator[Claim]:
    """The fits to exact values are used, since noise alone would widen the spread."""
    rates = {
        dim: row["exact_fit_acceptance"]
        for dim, row in minima.items()
        if math.isfinite(row["exact_fit_acceptance"])
    }
    if len(rates) > 1:
        yield Claim(
            id="acceptance_at_fit_spread",
            finding=Tuning.SIGMA_STAR,
            where="Section 3.3",
            statement="That acceptance is practically independent of d: half its spread from "
            f"d = {min(rates)} to {max(rates)} is within the paper's error",
            relation="at most",
            reading=paper.BEST_ACCEPTANCE.error,
            exact=(max(rates.values()) - min(rates.values())) / 2,
        )


def _remainder(sigma_star: float, dims: list[int]) -> float:
    """Return how far Theorem 5's remainder, taken as 1/d, moves the power of d over this range."""
    first, last = (math.log1p(1 / (sigma_star * math.sqrt(dim))) for dim in (min(dims), max(dims)))
    return (first - last) / math.log(max(dims) / min(dims)) if len(dims) > 1 else 0.0


def _fits(scaling: Record, middle: Record, dims: list[int]) -> Iterator[Claim]:
    yield Claim(
        id="sigma_star_fit",
        finding=Tuning.SIGMA_STAR,
        where="Figure 5",
        statement="The minima (2a/b)^(1/3) of the fitted ansatz are sigma*/sqrt(d), with sigma*",
        paper=paper.SIGMA_STAR.value,
        paper_error=paper.SIGMA_STAR.error,
        systematic=(scaling["sigma_star_highest"] - scaling["sigma_star_lowest"]) / 2,
        **values(scaling, "sigma_star", "exact_sigma_star"),
    )
    yield Claim(
        id="dimension_exponent",
        finding=Tuning.SCALING,
        where="Theorem 5",
        statement="The minima of the fitted ansatz scale as d^p up to O(1/d), with p",
        paper=-0.5,
        systematic=_remainder(scaling["exact_sigma_star"], dims),
        **values(scaling, "exponent", "exact_exponent"),
    )
    coefficients = [middle[key] for key in "abc"]
    lowest = minimize_scalar(
        lambda sigma: (ansatz_terms(np.array([sigma])) @ coefficients)[0],
        bounds=(middle["sigma_low"], middle["sigma_high"]),
        options={"xatol": 1e-10},
    )
    yield Claim(
        id="ansatz_minimum",
        finding=Tuning.ANSATZ,
        where="Figure 5",
        statement="The ansatz has its minimum at sigma_min = (k a/b)^(1/3), with k",
        derived=1,
        exact=lowest.x**3 * middle["b"] / middle["a"],
    )
    yield Claim(
        id="acceptance_at_fit",
        finding=Tuning.SIGMA_STAR,
        where="Section 3.3",
        statement=f"Acceptance at the minimum of the fitted ansatz, d = {middle['dim']}",
        paper=paper.BEST_ACCEPTANCE.value,
        paper_error=paper.BEST_ACCEPTANCE.error,
        **values(middle, "fit_acceptance", "exact_fit_acceptance"),
    )


def claims(results: Path) -> Iterator[Claim]:
    dims = sorted({row["dim"] for row in records(results, "fig5_optimal_sigma/exact")})
    minima = {row["dim"]: row for row in records(results, "fig5_optimal_sigma/minima")}
    middle = dims[len(dims) // 2]
    pairs = _pairs(results, middle)
    yield _slope("small", -2, pairs[:_END])
    yield _slope("large", 1, pairs[-_END:])
    yield from _ansatz_fits(minima[middle], pairs)
    (scaling,) = records(results, "fig5_optimal_sigma/scaling")
    yield from _fits(scaling, minima[middle], list(minima))
    yield from _acceptance_spread(minima)
    for dim in dims:
        yield Claim(
            id=f"sigma_star_d{dim}",
            finding=OWN_CODE,
            where="Figure 5",
            statement=f"sigma sqrt(d) at the true minimum, d = {dim} (the paper defines sigma* "
            "by its fit, and states no such value)",
            **values(minima[dim], "best_sigma", "exact_sigma", scale=math.sqrt(dim)),
        )
