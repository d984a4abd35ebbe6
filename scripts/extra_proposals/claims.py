"""Claims on the distribution of the step."""

from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path

from scripts.common.findings import Finding
from scripts.common.records import ratio, records, values
from scripts.common.verdict import Claim


def claims(results: Path) -> Iterator[Claim]:
    rows = records(results, "extra_proposals/minima")
    least = {row["proposal"]: values(row, "best_tau_int", "exact_tau_int") for row in rows}
    for name, numbers in least.items():
        statement = f"Least tau_int with {name} steps"
        yield Claim(
            id=f"proposal_{name}",
            finding=Finding.OTHER_STEPS,
            where="Section 3.1, remark",
            statement=statement,
            **numbers,
        )
    rival = min((r for r in rows if r["proposal"] != "normal"), key=itemgetter("exact_tau_int"))
    yield Claim(
        id="normal_step_is_best",
        finding=Finding.NORMAL_STEP,
        where="Section 2.1",
        statement=f"Normal steps are the most efficient: least tau_int with {rival['proposal']} "
        "steps, over that with normal ones",
        relation="at least",
        reading=1,
        **ratio(least[rival["proposal"]], least["normal"]),
    )
