"""Claims on the best step: its size, and what it achieves."""

import math
from collections.abc import Iterator
from pathlib import Path

from scripts.common import paper
from scripts.common.findings import Finding
from scripts.common.records import Record, ratio, records, values
from scripts.common.verdict import Claim


def _optimum(row: Record) -> Iterator[Claim]:
    at, where = f"at the true minimum, d = {row['dim']}", "Corollary 3.18"
    yield Claim(
        id="sigma_star_cost",
        finding=Finding.SIGMA_STAR,
        where="Figure 5",
        statement=f"sigma* is the best step: tau_int there, over tau_int {at}",
        reading=1,
        exact=row["exact_tau_int_at_paper"] / row["exact_tau_int"],
    )
    for name, words, stated in (
        ("tau_int", "tau_int", paper.TAU_INT),
        ("correlation", "Correlation of successive radii", paper.CORRELATION),
    ):
        numbers = values(row, name, f"exact_{name}")
        yield Claim(
            id=f"best_{name}",
            finding=Finding.LEAST_TAU,
            where=where,
            statement=f"{words} {at}",
            paper=stated,
            **numbers,
        )
    acceptance = values(row, "acceptance", "exact_acceptance")
    yield Claim(
        id="acceptance_bound",
        finding=Finding.LEAST_TAU,
        where=where,
        statement=f"Lower bound on the acceptance {at}",
        relation="at least",
        paper=paper.LEAST_ACCEPTANCE,
        **acceptance,
    )
    yield Claim(
        id="best_acceptance",
        finding=Finding.ACCEPTANCE,
        where="Section 3.3",
        statement=f"Acceptance {at} (the paper's 0.482 belongs to the minimum of its fit)",
        **acceptance,
    )


def _powers(rows: list[Record]) -> Iterator[Claim]:
    def scaled(row: Record) -> Record:
        return values(row, "best_sigma", "exact_sigma", math.sqrt(row["exponent"] * row["dim"]))

    base = min(rows, key=lambda row: abs(row["exponent"] - 2))
    for row in rows:
        a = f"{row['exponent']:g}"
        yield Claim(
            id=f"best_step_a{a}",
            finding=Finding.SCALING,
            where="Theorem 5",
            statement=f"On V = r^a/a with a = {a}, the best sigma sqrt(a d) is sqrt(2) up to a "
            "factor of order one",
            relation="of order",
            paper=paper.BEST_STEP,
            **scaled(row),
        )
        if row is not base:
            yield Claim(
                id=f"scaling_a{a}",
                finding=Finding.SCALING,
                where="Theorem 5",
                statement=f"The best sigma scales as 1/sqrt(a d): sigma sqrt(a d) for a = {a}, "
                f"over that for a = {base['exponent']:g}",
                derived=1,
                **ratio(scaled(row), scaled(base)),
            )
    yield Claim(
        id="best_step_in_std",
        finding=Finding.ESTIMATE,
        where="Estimate 3.17, remark",
        statement="The best step lies between 1 and 2 standard deviations of z",
        relation="at most",
        paper=2,
        **values(base, "best_sigma", "exact_sigma", scale=1 / base["exact_std_z"]),
    )


def claims(results: Path) -> Iterator[Claim]:
    yield from _optimum(*records(results, "claims/optimum"))
    yield from _powers(records(results, "claims/powers"))
