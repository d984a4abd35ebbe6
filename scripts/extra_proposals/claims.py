"""Claims on the distribution of the step."""

from collections.abc import Iterator
from pathlib import Path

from scripts.claims.findings import OWN_CODE, Tuning
from scripts.claims.records import Record, ratio, records, values
from scripts.claims.verdict import Claim

_SYMMETRIC = ("uniform", "bactrian")


def claims(results: Path) -> Iterator[Claim]:
    rows = {row["proposal"]: row for row in records(results, "extra_proposals/minima")}
    least = {name: values(row, "best_tau_int", "exact_tau_int") for name, row in rows.items()}
    shared: Record = {"where": "Section 3.1, remark", "finding": OWN_CODE}
    for name, numbers in least.items():
        statement = f"Least tau_int with {name.replace('_', ' ')} steps"
        yield Claim(id=f"proposal_{name}", statement=statement, **shared | numbers)
    yield Claim(
        id="proposal_lifted_spread",
        statement="tau_int of (r - median)^2 with those lifted steps",
        **shared | values(rows["lifted"], "spread_tau_int", "exact_spread_tau_int"),
    )

    shared = {"where": "Section 2.1", "finding": Tuning.NORMAL_STEP}
    shared |= {"relation": "at least", "reading": 1}
    rival = min(_SYMMETRIC, key=lambda name: least[name]["exact"])
    yield Claim(
        id="normal_step_is_best",
        statement=f"Normal steps are the most efficient: least tau_int with {rival} steps, "
        "over that with normal ones",
        **shared | ratio(least[rival], least["normal"]),
    )
    yield Claim(
        id="discrete_step_is_inefficient",
        statement="Discrete steps do not beat normal ones: their least tau_int over that of normal "
        "steps, each with the same partner",
        **shared | ratio(least["partnered_discrete"], least["partnered_normal"]),
    )
