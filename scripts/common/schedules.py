"""Scans over n0 trajectories and n_r radial steps a draw, at equal numbers of evaluations."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from scripts.common.storage import Row


def schedule_runs(p: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Describe each chain of the config's ``schedules``; n0 = n_r = 1 is always among them."""
    shared = {key: p[key] for key in p if key not in ("trajectories", "radial_steps", "replicas")}
    pairs = {(n, 1) for n in p["trajectories"]} | {(1, n) for n in (1, *p["radial_steps"])}
    for n0, n_r in sorted(pairs, key=lambda pair: pair[1] / pair[0]):
        for replica in range(1, p["replicas"] + 1):
            yield shared | {"trajectories": n0, "radial_steps": n_r, "replica": replica}


def schedule_rows(runs: Sequence[tuple[Mapping[str, Any], Sequence[float]]]) -> Iterator[Row]:
    """Average each observable's effective draws per evaluation, and keep the slowest one's."""
    rates: dict[tuple[int, int], list[Sequence[float]]] = {}
    for case, of_observables in runs:
        rates.setdefault((case["trajectories"], case["radial_steps"]), []).append(of_observables)
    for (n0, n_r), replicas in rates.items():
        slowest = 1000 * min(np.transpose(replicas), key=np.mean)
        row = {"trajectories": n0, "radial_steps": n_r, "efficiency": slowest.mean()}
        yield row | {"efficiency_error": slowest.std(ddof=1) / math.sqrt(slowest.size)}
