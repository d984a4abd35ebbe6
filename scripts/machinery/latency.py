"""Wait for records on a slow file system. Snakemake's ``--latency-wait`` knows only the outputs."""

import time
from collections.abc import Callable

#: Seconds between two looks. Each takes the files' checksums again, so they should not be many.
_PAUSE = 1.0


def wait_until(visible: Callable[[], bool], seconds: float) -> None:
    """Return as soon as the condition holds, or once it has failed for that long."""
    deadline = time.monotonic() + seconds
    while not visible() and time.monotonic() < deadline:
        time.sleep(_PAUSE)
