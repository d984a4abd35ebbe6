"""Claims on the best step: its size, and what it achieves."""

import math
from collections.abc import Iterator
from pathlib import Path

from scripts.claims import paper
from scripts.claims.findings import OWN_CODE, Theory, Tuning
from scripts.claims.records import Record, ratio, records, values
from scripts.claims.verdict import NEAR_BEST, ORDER_ONE, Claim


def _corollary(row: Record, name: str, at: str, finding: str) -> Iterator[Claim]:
    """Judge the three numbers of Corollary 3.18 on one chain."""
    shared: Record = {"where": "Corollary 3.18", "finding": finding}
    for column, words, stated in (
        ("tau_int", "tau_int", paper.TAU_INT),
        ("correlation", "Correlation of successive radii", paper.CORRELATION),
    ):
        numbers = values(row, column, f"exact_{column}")
        yield Claim(
            id=f"{name}_{column}", statement=f"{words} {at}", paper=stated, **shared | numbers
        )
    yield Claim(
        id="acceptance_bound" if name == "best" else f"{name}_acceptance_bound",
        statement=f"Lower bound on the acceptance {at}",
        relation="at least",
        paper=paper.LEAST_ACCEPTANCE,
        **shared | values(row, "acceptance", "exact_acceptance"),
    )


def _optimum(row: Record) -> Iterator[Claim]:
    at = f"at the true minimum, d = {row['dim']}"
    yield from _corollary(row, "best", at, Tuning.LEAST_TAU)
    yield Claim(
        id="sigma_star_cost",
        finding=Tuning.SIGMA_STAR,
        where="Figure 5",
        statement=f"sigma* is near the best step: tau_int there, over tau_int {at}",
        relation="at most",
        reading=NEAR_BEST,
        exact=row["exact_tau_int_at_paper"] / row["exact_tau_int"],
    )
    yield Claim(
        id="best_acceptance",
        finding=OWN_CODE,
        where="Section 3.3",
        statement=f"Acceptance {at} (the paper's 0.482 belongs to the minimum of its fit)",
        **values(row, "acceptance", "exact_acceptance"),
    )
    yield Claim(
        id="half_acceptance_cost",
        finding=Tuning.ACCEPTANCE,
        where="Section 2.1",
        statement=f"On V = r^2/2, 50 % is a good target: tau_int there, over tau_int {at}",
        relation="at most",
        reading=NEAR_BEST,
        exact=row["exact_tau_int_at_half_accepted"] / row["exact_tau_int"],
    )
    yield Claim(
        id="least_correlated_step",
        finding=Tuning.ESTIMATE,
        where="Estimate 3.17",
        statement="The step that minimises the correlation of successive z, in standard deviations "
        "of z; the paper calls its estimate inexact",
        paper=paper.BEST_STEP,
        exact=row["exact_least_correlated_step"],
    )
    yield Claim(
        id="large_steps_are_safer",
        finding=Tuning.TOO_LARGE,
        where="Theorem 5, remark",
        statement="Rather too large than too small: tau_int at twice the best sigma, over that at "
        "half of it",
        relation="at most",
        reading=1,
        exact=row["exact_tau_int_at_double"] / row["exact_tau_int_at_half"],
    )


def _powers(rows: list[Record]) -> Iterator[Claim]:
    def scaled(row: Record) -> Record:
        return values(row, "best_sigma", "exact_sigma", math.sqrt(row["exponent"] * row["dim"]))

    base = min(rows, key=lambda row: abs(row["exponent"] - 2))
    for row in rows:
        a = f"{row['exponent']:g}"
        yield Claim(
            id=f"best_step_a{a}",
            finding=Tuning.SCALING,
            where="Theorem 5",
            statement=f"On V = r^a/a with a = {a}, the best sigma sqrt(a d) is sqrt(2) up to order "
            f"one, which we read as a factor {ORDER_ONE}",
            relation="of order",
            reading=paper.BEST_STEP,
            **scaled(row),
        )
        if row is not base:
            yield Claim(
                id=f"scaling_a{a}",
                finding=Tuning.SCALING,
                where="Theorem 5",
                statement=f"The best sigma scales as 1/sqrt(a d): sigma sqrt(a d) for a = {a}, "
                f"over that for a = {base['exponent']:g}",
                derived=1,
                **ratio(scaled(row), scaled(base)),
            )
    yield Claim(
        id="best_step_in_std",
        finding=Tuning.ESTIMATE,
        where="Estimate 3.17, remark",
        statement="Experiments suggest a best step of 1 to 2 standard deviations of z: that of "
        "least tau_int",
        relation="at most",
        paper=2,
        **values(base, "best_sigma", "exact_sigma", scale=1 / base["exact_std_z"]),
    )


def _near_power(row: Record) -> Claim:
    return Claim(
        id=f"best_step_{row['case']}",
        finding=Tuning.SCALING,
        where="Theorem 5",
        statement=f"On V = {row['potential']}, which is no pure power, the best sigma sqrt(a d) is "
        f"sqrt(2) up to order one: a = {row['exponent']}, d = {row['dim']}",
        relation="of order",
        reading=paper.BEST_STEP,
        exact=row["exact_sigma"] * math.sqrt(row["exponent"] * row["dim"]),
    )


def _remainder(low: Record, high: Record) -> Claim:
    """Take the leading term from the pure power, since the paper leaves its factor open."""
    first, last = (abs(row["exact_sigma"] - row["exact_power_sigma"]) for row in (low, high))
    return Claim(
        id="best_step_remainder",
        finding=Theory.REMAINDER,
        where="Theorem 5",
        statement=f"On V = {low['potential']}, the best sigma differs from that of "
        f"r^{low['exponent']} by O(d^p): p from d = {low['dim']} to {high['dim']}",
        relation="at most",
        paper=-1,
        exact=math.log(last / first) / math.log(high["dim"] / low["dim"]),
    )


def claims(results: Path) -> Iterator[Claim]:
    yield from _optimum(*records(results, "claims/optimum"))
    (row,) = records(results, "claims/estimate")
    at = f"at sigma = sqrt(2) sigma_z, d = {row['dim']}"
    yield from _corollary(row, "estimate", at, Tuning.ESTIMATE)
    yield from _powers(records(results, "claims/powers"))
    hat, log = (records(results, "claims/near_powers", case=case) for case in ("hat", "log"))
    yield _near_power(hat[0])
    yield _near_power(log[0])
    yield _remainder(*log)
