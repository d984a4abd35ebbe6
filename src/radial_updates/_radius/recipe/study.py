"""The whole recipe on one potential, with every measurement beside its exact value."""

import math
import warnings
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from radial_updates._analysis.gamma import LENGTH_IN_TAU, Estimate, gamma_method
from radial_updates._analysis.shares import tail_shares
from radial_updates._errors import InputError
from radial_updates._radius.exact.law import Law, radial_law
from radial_updates._radius.exact.mixing import mixing
from radial_updates._radius.recipe.profiles import choose_axis, density_curve, histogram, tail_test
from radial_updates._radius.recipe.reliability import (
    SEPARATOR,
    STANDARD_ERRORS,
    misses,
    with_doubts,
)
from radial_updates._radius.recipe.sample_radius import sample_radius
from radial_updates._radius.recipe.tails import classify
from radial_updates._radius.recipe.tuning import Tuning, tune
from radial_updates._radius.target import Target, make_target
from radial_updates._radius.walk import Chain, generator, walk
from radial_updates._storage.tables import Row, digits_to_resolve, rows_of, write_table

_BINS = 40
#: The scan's steps, in units of the best one, which stands in the middle.
_FACTORS = np.geomspace(0.1, 10, 11)
#: The quantiles at which a chain is tested; the outer ones show a missing well of little mass.
_LEVELS = np.array([0.001, 0.01, *np.arange(1, 10) / 10, 0.99, 0.999])


@dataclass(frozen=True)
class Study:
    """Tables by name, and the digits that tell their positions apart."""

    tables: dict[str, list[Row]]
    digits: int
    warnings: tuple[str, ...]

    def write(self, folder: Path) -> None:
        """Write each table as NAME.csv, but never over a file that no study wrote."""
        for name, rows in self.tables.items():
            _check_replaceable(folder / f"{name}.csv", rows[0])
        for name, rows in self.tables.items():
            write_table(folder / f"{name}.csv", rows, self.digits)


def _check_replaceable(path: Path, row: Row) -> None:
    with suppress(OSError), path.open(encoding="utf-8-sig", errors="replace") as stream:
        if not set(stream.readline(10_000).strip().split(",")) <= row.keys():
            raise InputError(f"{path} is not from a study, and would be lost: choose another --out")


@np.errstate(all="ignore")
def study(potential: str, dim: int, steps: int, seed: int, geometry: str = "euclidean") -> Study:
    """Choose the substitution and sigma as ``sample_radius`` does, sample, and check the chain."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # reported below
        chain = sample_radius(potential, dim, steps, seed=seed, geometry=geometry)
    target = make_target(potential, dim, chain.substitution, geometry)
    law = radial_law(target.formula, dim)
    tuning = tune(target, law, "normal")
    axis = choose_axis(law)
    scan = _scan(target, law, tuning, chain, seed)
    best = scan[len(scan) // 2]
    median = _median(chain, law)
    doubts = (*chain.warnings, *filter(None, best["warnings"].split(SEPARATOR)))
    doubts += tuple(misses(median, {"median_log_radius": "exact_median_log_radius"}))
    summary = {
        "potential": potential,
        "dim": dim,
        "steps": steps,
        "seed": seed,
        "substitution": chain.substitution,
        "reason": classify(target.formula, dim).reason,
        "observable": tuning.observable_name,
        **{key: value for key, value in best.items() if key not in ("reliable", "warnings")},
        **median,
        "warnings": SEPARATOR.join(doubts),
        "geometry": geometry,
    }
    tables: dict[str, list[Row]] = {
        "potential": _effective_potential(target, law),
        "histogram": histogram(chain.log_radius, law, axis, _BINS),
        "density": density_curve(law, axis),
        "tails": tail_test(chain.log_radius, law),
        "scan": scan,
        "summary": [summary],
    }
    z = target.z_at(law.wells)
    digits = max(digits_to_resolve(axis.low, axis.high), digits_to_resolve(z.min(), z.max()))
    for name in ("potential", "histogram", "density", "tails", "scan"):
        tables[name] = [{**row, "potential": potential} for row in tables[name]]
    return Study(tables, digits, doubts + _scan_doubts(scan, best))


def _scan(target: Target, law: Law, tuning: Tuning, main: Chain, seed: int) -> list[Row]:
    """Measure and solve each step size. The further chains start where the main one ended."""
    rows: list[Row] = []
    streams = np.random.SeedSequence(seed).spawn(len(_FACTORS))
    for index, sigma in enumerate(tuning.sigma * _FACTORS):
        chain = main
        if index != len(_FACTORS) // 2:
            chain = walk(target, main.z[-1], main.z.size, sigma, generator(streams[index]))
        estimate = gamma_method(tuning.observable(chain.log_radius))
        exact = mixing(target, law, sigma, observable=tuning.observable)
        resolved = exact.tau_int.resolved
        row = {
            "sigma": sigma,
            "acceptance": chain.acceptance,
            "exact_acceptance": exact.acceptance.value if resolved else None,
            "tau_int": estimate.tau_int,
            "tau_int_error": estimate.tau_int_error,
            "exact_tau_int": exact.tau_int.value if resolved else None,
        }
        doubts = _doubts(chain, law, estimate, exact.tau_int.value)
        rows.append(with_doubts(row, doubts + misses(row, {"tau_int": "exact_tau_int"})))
    return rows


def _median(chain: Chain, law: Law) -> Row:
    """Return the median of ln r. Its error follows from that of the share above it."""
    median = np.median(chain.log_radius)
    share = gamma_method(chain.log_radius > median).error
    low, high = np.quantile(chain.log_radius, np.clip([0.5 - share, 0.5 + share], 0, 1))
    return {
        "median_log_radius": median,
        "median_log_radius_error": (high - low) / 2,
        "exact_median_log_radius": float(law.quantile(0.5)),
    }


def _worst_miss(chain: Chain, law: Law, tau_int: float) -> float:
    """Return the chain's largest distance from the exact law, in standard errors."""
    shares, errors = tail_shares(chain.log_radius, law.quantile(_LEVELS), 1 - _LEVELS)
    # A share that rests on few visits underrates its error, so take at least the typical one.
    typical = np.sqrt(2 * tau_int * _LEVELS * (1 - _LEVELS) / chain.z.size)
    return float(np.max(np.abs(shares - (1 - _LEVELS)) / np.fmax(errors, typical)))


def _doubts(chain: Chain, law: Law, estimate: Estimate, exact_tau_int: float) -> list[str]:
    """A chain that never leaves one well looks healthy; only the exact answers tell."""
    found = []
    miss = _worst_miss(chain, law, estimate.tau_int)
    if not miss < STANDARD_ERRORS:
        found.append(
            f"The chain misses the exact law by {miss:.0f} standard errors. "
            "It may not have crossed between all wells: take more steps."
        )
    elif estimate.reliable and not 0 < LENGTH_IN_TAU * exact_tau_int <= chain.z.size:
        found.append("The chain is too short for its autocorrelation time: take more steps.")
    return [*found, *estimate.warnings]


def _scan_doubts(scan: list[Row], best: Row) -> tuple[str, ...]:
    """Sum up the doubts about the other step sizes, on which the recipe's choice does not rest."""
    doubted = [row for row in scan if row is not best and not row["reliable"]]
    if not doubted:
        return ()
    return (
        f"{len(doubted)} other step size(s) in scan.csv are not reliable, the first at "
        f"sigma = {doubted[0]['sigma']:.3g}: {doubted[0]['warnings']}",
    )


def _effective_potential(target: Target, law: Law, points: int = 400) -> list[Row]:
    """Return V_eff above its minimum, where the density is at least e^-25 of its largest value."""
    wells = target.z_at(law.wells)
    across = np.linspace(wells.min(), wells.max(), points)
    z = np.union1d(across, np.linspace(wells[:, 0], wells[:, 1], points // len(wells)))
    energy, _ = target.effective_potential(z)
    energy = np.where(np.isfinite(energy), energy, math.nan)
    return rows_of(
        z=z, log_radius=target.log_radius(z), effective_potential=energy - np.nanmin(energy)
    )
