"""Sample the points of a scan over sigma, and keep their autocovariances of r and warnings."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from radial_updates import gamma_method
from radial_updates._analysis.autocovariance import autocovariance
from radial_updates._analysis.window import windowed_sum
from radial_updates._types import Array
from scripts.common.reliability import beyond_chance
from scripts.common.walks import as_radius, run_walk

#: Lags are stored for windows up to this factor, the most that the schema accepts.
WIDEST_WINDOW = 3.0
#: The steps from which the number of lags is guessed.
_PILOT = 100_000
#: The warnings that hang on the window and on all replicas together, which the analysis finds.
_FOUND_LATER = ("too short", "anticorrelated", "constant")


def scan_point(potential: str, dim: int, sigma: float, steps: int, **more: Any) -> dict[str, Any]:
    """Describe a point: Algorithm 1 with normal steps from equilibrium, unless ``more`` differs."""
    point = {"potential": potential, "dim": dim, "sigma": sigma, "steps": steps, "replicas": 1}
    return point | {"substitution": "exp", "proposal": "normal"} | more


def sample_scan(seed: int, points: Sequence[Mapping[str, Any]], max_lag: int) -> dict[str, Array]:
    """Return the arrays to store: four for each point, named after its place in the list."""
    return {
        f"{index}/{name}": np.asarray(values)
        for index, point in enumerate(points)
        for name, values in _sample_point(seed, point, max_lag).items()
    }


def _sample_point(seed: int, point: Mapping[str, Any], max_lag: int) -> dict[str, Any]:
    """Run the replicas one after the other, so that memory does not grow with their number."""
    means, acceptances, total = [], [], np.zeros(0)
    doubts: dict[str, list[str]] = {}
    for replica in range(point["replicas"]):
        chain = run_walk(seed, point, replica)
        radius = as_radius(chain.log_radius, point["potential"])
        if "about" in point:  # measure the spread about that radius instead
            radius = (radius - point["about"]) ** 2
        if replica == 0:
            total = _enough_lags(radius, min(max_lag, radius.size // 2))
        else:
            total = total + autocovariance([radius], total.size - 1)
        for doubt in gamma_method(radius).warnings:
            if not doubt.startswith(_FOUND_LATER):
                doubts.setdefault(doubt.partition(":")[0], []).append(doubt)
        means.append(radius.mean())
        acceptances.append(chain.acceptance)
    # Each replica was centred on its own mean; the scatter of those means restores the common one.
    pooled = total / len(means) + np.var(means)
    kept = [alike[0] for alike in doubts.values() if beyond_chance(len(alike), len(means))]
    return {
        "autocovariance": pooled,
        "mean": np.mean(means),
        "acceptance": np.mean(acceptances),
        "warnings": np.array(kept, dtype=str),
    }


def _enough_lags(radius: Array, max_lag: int) -> Array:
    """Return the autocovariance up to the widest window, mostly in a single pass."""
    variance, neighbours = autocovariance([radius[:_PILOT]], 1)
    # The window of a single exponential with this first lag is under 25 of its decay times.
    guess = 25 * variance / (variance - neighbours) if neighbours < variance else max_lag
    for lags in (min(math.ceil(guess), max_lag), max_lag):
        gamma = autocovariance([radius], lags)
        if gamma[0] == 0 or lags == max_lag:
            break
        if windowed_sum(gamma, radius.size, WIDEST_WINDOW).closed:
            break
    return gamma
