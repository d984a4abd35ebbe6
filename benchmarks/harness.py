"""What every benchmark shares: a row of the table, and a timer."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One comparison. ``met`` is None where a figure is only reported."""

    work: str
    beside: str
    ours: str
    peer: str
    ratio: str
    target: str
    met: bool | None


def best_time(function: Callable[[], object], repeats: int = 5) -> float:
    """Return the shortest wall time of several calls, in seconds: noise only ever adds time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)
