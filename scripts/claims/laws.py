"""Claims that a chain does, or does not, sample its law."""

from collections.abc import Iterator
from pathlib import Path

from scripts.claims import paper
from scripts.claims.tables import Record, records, values
from scripts.claims.verdict import Claim

_COROLLARY = {"exponential": "r + gamma", "polynomial": "r e^gamma", "logarithmic": "r^(e^gamma)"}


def _law(name: str, where: str, lead: str, tails: list[Record]) -> Iterator[Claim]:
    """Test the decile that is the most standard errors off, and each far tail."""
    deciles = [row for row in tails if row["kind"] == "decile"]
    worst = max(deciles, key=lambda r: abs(r["probability"] - r["exact"]) / r["probability_error"])
    statement = f"{lead} samples the law: P(R > r) at the worst of nine deciles"
    yield Claim(id=f"{name}_law", where=where, statement=statement, **values(worst, "probability"))
    for n, row in enumerate((row for row in tails if row["kind"] == "tail"), 1):
        statement = f"{lead} reaches the tail: P(log10 R > {row['log10_radius']:.6g})"
        numbers = values(row, "probability")
        yield Claim(id=f"{name}_tail_{n}", where=where, statement=statement, **numbers)


def figure_claims(results: Path) -> Iterator[Claim]:
    for panel in records(results, "fig1_histograms/summary"):
        lead = f"On V = {panel['potential']}, d = {panel['dim']}, {panel['substitution']}"
        tails = records(results, "fig1_histograms/tails", panel=panel["panel"])
        yield from _law(f"fig1_panel_{panel['panel']}", "Figure 1", lead, tails)
    additive = records(results, "fig2_diffusive_failure/tails", update="additive")[-1]
    yield Claim(
        id="fig2_additive_fails",
        where="Figure 2",
        statement=f"The update r + gamma misses P(log10 R > {additive['log10_radius']:.6g})",
        relation="misses",
        **values(additive, "probability"),
    )
    tails = records(results, "fig2_diffusive_failure/tails", update="radial")
    yield from _law("fig2_radial", "Figure 2", "In as many steps, the radial update", tails)


def _substitution_claims(results: Path) -> Iterator[Claim]:
    for row in records(results, "claims/corollary"):
        yield Claim(
            id=f"corollary_{row['growth']}",
            where="Corollary 3.14",
            statement=f"The update {_COROLLARY[row['growth']]} is Algorithm 2 with "
            f"{row['substitution']}: largest difference of ln p_acc in {row['trials']} proposals",
            paper=0,
            measured=row["largest_difference"],
        )
    yield Claim(
        id="corollary_above_one",
        where="Corollary 3.14, remark",
        statement="The update r^(e^gamma) is asymptotic only: alone it never crosses r = 1, "
        "and misses P(R > 1)",
        relation="misses",
        **values(records(results, "claims/tails", substitution="exp_exp")[-1], "probability"),
    )
    (double,) = records(results, "claims/double_drift")
    yield Claim(
        id="double_exponential_too_weak",
        where="Corollary 3.14, remark",
        statement="On V = d ln r + 2 ln ln r, exp_sinh leaves V_eff linear: far out, it falls "
        "per step only by the arithmetic drift",
        paper=paper.arithmetic_drift(double["sigma"]),
        **values(double, "change", "exact_change", scale=-1),
    )
    tails = records(results, "claims/tails", substitution="exp_sinh_sinh")
    lead = "On V = d ln r + 2 ln ln r, exp_sinh_sinh"
    yield from _law("triple_exponential", "Corollary 3.14, remark", lead, tails)


def claims(results: Path) -> Iterator[Claim]:
    yield from figure_claims(results)
    yield from _substitution_claims(results)
