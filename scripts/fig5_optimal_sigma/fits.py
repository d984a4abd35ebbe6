"""The paper's two fits: the ansatz in each dimension, then its minimum over the dimensions."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from scripts.common.fits import ansatz_minimum, fit_ansatz, fit_inverse_root, fit_power_law
from scripts.common.scan_tables import reliable_points
from scripts.common.storage import Row

#: The rows of scan.csv, by dimension.
Scans = Mapping[int, Sequence[Row]]
#: The least and the greatest sigma sqrt(d) of a fit, by dimension.
Ranges = Mapping[int, Sequence[float]]


def within(scan: Sequence[Row], limits: Sequence[float]) -> list[Row]:
    """Return the points in a range of sigma sqrt(d), its ends included despite rounding."""
    low, high = limits[0] * (1 - 1e-9), limits[1] * (1 + 1e-9)
    return [row for row in scan if low <= row["sigma"] * math.sqrt(row["dim"]) <= high]


def ansatz_row(dim: int, scan: Sequence[Row], limits: Sequence[float], weights: str) -> Row:
    """Fit tau_int = a/sigma^2 + b sigma + c to the reliable points in a range of sigma sqrt(d)."""
    inside = within(scan, limits)
    fit = fit_ansatz(*reliable_points(inside), weights)
    sigma, error = ansatz_minimum(fit)
    acceptance, acceptance_error = _acceptance(inside, sigma, error)
    return {
        "dim": dim,
        "sigma_low": limits[0] / math.sqrt(dim),
        "sigma_high": limits[1] / math.sqrt(dim),
        **dict(zip("abc", fit.coefficients, strict=True)),
        "chi2": fit.chi2,
        "dof": fit.dof,
        "sigma_min": sigma,
        "sigma_min_error": error,
        "fit_acceptance": acceptance,
        "fit_acceptance_error": acceptance_error,
    }


def _acceptance(scan: Sequence[Row], sigma: float, error: float) -> tuple[float, float]:
    """Interpolate the acceptance at sigma. Its error comes mostly from that of sigma."""
    if math.isnan(sigma):
        return math.nan, math.nan
    curve = PchipInterpolator(np.log([r["sigma"] for r in scan]), [r["acceptance"] for r in scan])
    value, slope = (float(curve(math.log(sigma), nu=order)) for order in (0, 1))
    return value, math.hypot(slope * error / sigma, 0.5 / math.sqrt(scan[0]["steps"]))


def scaling_row(scans: Scans, ranges: Ranges, weights: str) -> Row:
    """Fit sigma_min = sigma*/sqrt(d), and sigma_min ~ d^exponent, for one range and weighting."""
    rows = [ansatz_row(dim, scan, ranges[dim], weights) for dim, scan in scans.items()]
    keys = ("dim", "sigma_min", "sigma_min_error", "chi2", "dof")
    found = [[row[key] for key in keys] for row in rows if math.isfinite(row["sigma_min"])]
    dim, sigma, error, chi2, dof = np.reshape(found, (-1, len(keys))).T
    fixed, free = fit_inverse_root(dim, sigma, error), fit_power_law(dim, sigma, error)
    return {
        "range_low": min(low for low, _ in ranges.values()),
        "range_high": max(high for _, high in ranges.values()),
        "weights": weights,
        "ansatz_chi2": chi2.sum(),
        "ansatz_dof": int(dof.sum()),
        "sigma_star": fixed.coefficients[0],
        "sigma_star_error": math.sqrt(fixed.covariance[0, 0]),
        "chi2": fixed.chi2,
        "dof": fixed.dof,
        "exponent": free.coefficients[0],
        "exponent_error": math.sqrt(free.covariance[0, 0]),
    }


def total_error(scalings: Sequence[Row]) -> float:
    """Return the error of the first fit's sigma* that one should quote.

    Its statistical error grows by sqrt(chi^2 / dof) where that exceeds 1, since sigma*/sqrt(d) then
    misses the minima. Half the spread over all fits is added in quadrature.
    """
    fit = scalings[0]
    misfit = max(fit["chi2"] / fit["dof"], 1) if fit["dof"] else 1
    stars = [row["sigma_star"] for row in scalings]
    spread = np.nanmax(stars) - np.nanmin(stars)
    return math.hypot(fit["sigma_star_error"] * math.sqrt(misfit), spread / 2)
