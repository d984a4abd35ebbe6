"""A claim, and the one rule that turns its numbers into a verdict."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from radial_updates._storage.tables import Row
from scripts.common.records import Record, values

#: How many standard errors a measurement may lie from the exact value. The table has some sixty
#: rows and must hold for any seed.
STANDARD_ERRORS = 5
#: The largest relative distance of the paper's value from the truth, for each verdict.
CONFIRMED, APPROXIMATE = 0.01, 0.10


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A statement about one number.

    ``relation`` is how the number stands to the paper's value. ``misses`` is for a sampler that
    is said to fail: its measurement should lie far from the exact value. Any of ``paper``,
    ``measured`` and ``exact`` is None where there is no such number.
    """

    id: str
    where: str
    statement: str
    relation: Literal["equals", "at least", "at most", "misses"] = "equals"
    paper: float | None = None
    paper_error: float = 0.0
    measured: float | None = None
    error: float | None = None
    exact: float | None = None

    @property
    def verdict(self) -> str:
        """Apply the rule that docs/reproduction.md states."""
        numbers = (self.paper, self.measured, self.error, self.exact)
        if any(number is not None and math.isnan(number) for number in numbers):
            return "differs"
        allowance = STANDARD_ERRORS * (self.error or 0.0)
        if self.measured is not None and self.exact is not None:
            agrees = abs(self.measured - self.exact) <= allowance
            if self.relation == "misses":
                return "differs" if agrees else "confirmed"
            if not agrees:
                return "differs"
            if self.paper is None:
                return "confirmed"
        if self.exact is not None:
            return self._judge_paper(self.exact, 0.0)
        if self.measured is not None:
            return self._judge_paper(self.measured, allowance)
        raise ValueError(f"claim {self.id} has neither a measured nor an exact value")

    def _judge_paper(self, truth: float, allowance: float) -> str:
        if self.paper is None:
            raise ValueError(f"claim {self.id} has only one number")
        excess = truth - self.paper
        miss = {"equals": abs(excess), "at least": -excess, "at most": excess}[self.relation]
        rounding = CONFIRMED * abs(truth) if self.relation == "equals" else 0.0
        if miss <= max(rounding, 2 * self.paper_error, allowance):
            return "confirmed"
        return "approximate" if miss <= APPROXIMATE * abs(truth) else "differs"

    def row(self) -> Row:
        """Return the claim's line of results/claims.csv."""
        return vars(self) | {"paper_error": self.paper_error or None, "verdict": self.verdict}


def law_claims(name: str, where: str, lead: str, tails: list[Record]) -> Iterator[Claim]:
    """Test the decile that is the most standard errors off, and each far tail."""
    deciles = [row for row in tails if row["kind"] == "decile"]
    worst = max(deciles, key=lambda r: abs(r["probability"] - r["exact"]) / r["probability_error"])
    statement = f"{lead} samples the law: P(R > r) at the worst of nine deciles"
    yield Claim(id=f"{name}_law", where=where, statement=statement, **values(worst, "probability"))
    for n, row in enumerate((row for row in tails if row["kind"] == "tail"), 1):
        statement = f"{lead} reaches the tail: P(log10 R > {row['log10_radius']:.6g})"
        numbers = values(row, "probability")
        yield Claim(id=f"{name}_tail_{n}", where=where, statement=statement, **numbers)
