"""The claim on figure 4. It is left out if the config lacks one of its two steps."""

from collections.abc import Iterator
from pathlib import Path

from scripts.claims.findings import Tuning
from scripts.claims.records import ratio, records, values
from scripts.claims.verdict import Claim


def claims(results: Path) -> Iterator[Claim]:
    tau_int = {
        row["factor"]: values(row, "tau_int", "exact_tau_int")
        for row in records(results, "fig4_autocorrelation/summary")
    }
    if 1 in tau_int and 2 in tau_int:
        yield Claim(
            id="double_step_is_better",
            finding=Tuning.DOUBLE_STEP,
            where="Figure 4",
            statement="2 sigma0 decorrelates better than sigma0: tau_int at the former, over that "
            "at the latter",
            relation="at most",
            reading=1,
            **ratio(tau_int[2], tau_int[1]),
        )
