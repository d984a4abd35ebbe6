"""What each job needs, from the config alone.

The coefficients are rounded up from the peak memory and CPU time of real jobs, and
tests/workflow/test_budget.py holds jobs to them. Sizes are bytes, and times are seconds.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

Section = Mapping[str, Any]


@dataclass(frozen=True)
class Cost:
    """The peak memory and the time of one job, and the disk space of all jobs of its rule."""

    memory: float = 0.0
    seconds: float = 0.0
    disk: float = 0.0

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(
            self.memory + other.memory, self.seconds + other.seconds, self.disk + other.disk
        )


#: The first job that calls ``sample`` or ``compose`` compiles their core.
COMPILING = Cost(memory=120e6, seconds=30)


def stored(total: float, longest: float) -> Cost:
    """Run walks and store every step: z and ln r of all, and the scratch arrays of one."""
    return Cost(memory=16 * total + 16 * longest, seconds=2e-7 * total, disk=8 * total)


def examined(total: float, longest: float, passes: float) -> Cost:
    """Load stored walks, and apply the Gamma method to each that many times."""
    return Cost(memory=8 * total + 72 * longest, seconds=1e-7 * total * passes)


def scanned(
    points: float, steps: float, max_lag: float, replicas: float = 1, jobs: float = 1
) -> tuple[Cost, Cost]:
    """Run a scan, a replica at a time, and then solve each of its points exactly."""
    lags, share = min(max_lag, steps / 2), points / jobs + 1
    point = 8 * lags + 2000
    memory = 48 * steps + 200 * lags + 100 * replicas + 1000 * points + point * share
    return (
        Cost(memory, seconds=1.3e-7 * steps * replicas * share, disk=point * points + 1000 * jobs),
        Cost(memory=100e6 + (point + 4000) * points, seconds=0.1 * points),
    )


def solved(cells: float) -> Cost:
    """Factorise the banded transition matrix of a walk on the line."""
    return Cost(memory=5000 * cells, seconds=5e-4 * cells)
