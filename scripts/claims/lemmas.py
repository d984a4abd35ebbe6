"""Claims on the drift of a single step, each where it is sharp or fails."""

from collections.abc import Iterator
from pathlib import Path

from scripts.claims import paper
from scripts.claims.findings import Method, Theory
from scripts.claims.records import Record, records, values
from scripts.claims.verdict import Claim


def shrinking(row: Record) -> Record:
    """Return a claim's numbers for alpha, the factor by which one step changes the mean V_eff."""
    change = values(row, "change", "exact_change", scale=1 / row["effective_potential"])
    return change | {"measured": 1 + change["measured"], "exact": 1 + change["exact"]}


def _change(row: Record) -> Record:
    return values(row, "change", "exact_change")


def _place(row: Record) -> str:
    return f"V = {row['potential']}, z = {row['z']:.5g}, sigma = {row['sigma']:g}"


def _bounds(cases: dict[str, Record]) -> Iterator[Claim]:
    yield Claim(
        id="rise_bound",
        finding=Theory.RISE,
        where="Lemma B.4",
        statement="No symmetric step raises the mean V by more than 1/e: "
        f"{_place(cases['climbing'])}",
        relation="at most",
        paper=paper.LARGEST_RISE,
        **_change(cases["climbing"]),
    )
    for name, case in (("alpha_bound", "halving"), ("alpha_bound_crest", "crest")):
        if row := cases.get(case):
            yield Claim(
                id=name,
                finding=Theory.HALVES,
                where="Lemma B.10, proof",
                statement=f"No symmetric step more than halves the mean V: alpha for {_place(row)}",
                relation="at least",
                paper=paper.LEAST_ALPHA,
                **shrinking(row),
            )
    if row := cases.get("trough"):
        yield Claim(
            id="geometric_drift_trough",
            finding=Theory.GEOMETRIC_DRIFT,
            where="Lemma 3.12",
            statement="For every V = e^(abs(z) + o(z)), any symmetric step multiplies the mean V "
            f"by alpha < 1: uniform steps from a local minimum of {_place(row)}",
            derived=paper.uniform_alpha(row["sigma"]),
            **shrinking(row),
        )
        yield Claim(
            id="geometric_drift_trough_normal",
            finding=Theory.GEOMETRIC_DRIFT,
            where="Lemma 3.12",
            statement="The paper's normal step is unbounded, and keeps alpha below 1 at that "
            f"minimum, though not at the proof's {paper.alpha(row['sigma']):.4f}",
            relation="at most",
            derived=1,
            exact=1 + row["exact_normal_change"] / row["effective_potential"],
        )


def _falls(cases: dict[str, Record]) -> Iterator[Claim]:
    for name in ("sqrt", "log"):
        yield Claim(
            id=f"local_drift_{name}",
            finding=Theory.FALLS,
            where="Lemma B.13",
            statement=f"The mean V changes by at most -K_z: {_place(cases[name])}",
            relation="at most",
            derived=-cases[name]["least_fall"],
            **_change(cases[name]),
        )
    secant = "Linear growth implies the secant inequality, under which V"
    for name, where, finding, subject in (
        ("wavy_sqrt", "Lemma B.13, Conjecture B.5", Theory.FALLS, "Far out, every normalisable V"),
        ("wavy_linear", "Lemma B.14", Theory.SECANT, secant),
    ):
        yield Claim(
            id=f"local_drift_{name}",
            finding=finding,
            where=where,
            statement=f"{subject} falls on average: its change for {_place(cases[name])}",
            relation="at most",
            derived=0,
            **_change(cases[name]),
        )


def _substitutions(cases: dict[str, Record]) -> Iterator[Claim]:
    for name, where, finding, end in (
        ("heavy_tail", "Theorem 3", Method.SUBSTITUTED, "infinity"),
        ("small_radius", "Corollary 3.14, remark", Method.SUBSTITUTIONS, "0"),
    ):
        row = cases[name]
        yield Claim(
            id=f"{name}_drift",
            finding=finding,
            where=where,
            statement=f"{row['substitution']} makes the drift geometric as r -> {end}: alpha for "
            f"{_place(row)}",
            derived=paper.alpha(row["sigma"]),
            **shrinking(row),
        )


def claims(results: Path) -> Iterator[Claim]:
    cases = {row["case"]: row for row in records(results, "claims/lemmas")}
    for topic in (_bounds, _falls, _substitutions):
        yield from topic(cases)
