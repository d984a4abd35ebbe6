"""What every benchmark shares: a row of the table, and timers."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

# A child's peak memory starts from its parent's, so a small process has to start and watch it.
WATCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], capture_output=True, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Row:
    """One comparison. A column that is empty in every row is left out."""

    HEADER: ClassVar = ("Work", "Beside", "Ours", "Peer", "Ratio")

    work: str
    beside: str
    ours: str
    peer: str = ""
    ratio: str = ""


def best_time(function: Callable[[], object], repeats: int = 5) -> float:
    """Return the shortest wall time of several calls, in seconds: noise only ever adds time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def process_cost(command: list[str]) -> tuple[float, float]:
    """Return a command's wall time, and the peak memory of its largest process in MB."""
    printed = subprocess.check_output([sys.executable, "-c", WATCHER, *command])
    seconds, peak = map(float, printed.split())
    return seconds, peak * BYTES_PER_RSS_UNIT / 1e6
