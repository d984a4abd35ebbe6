"""A chain's histogram and tails beside the exact law, each row with the reasons to doubt it."""

import math
from collections.abc import Sequence

import numpy as np

from radial_updates import gamma_method
from radial_updates._recipe.profiles import Axis, histogram, tail_test
from radial_updates.exact import Law
from scripts.common.reliability import miss, with_doubts
from scripts.common.storage import Array, Row


def law_tables(
    log_radius: Array, law: Law, axis: Axis, bins: int, log10_tails: Sequence[float] = ()
) -> dict[str, list[Row]]:
    """Return the tables ``histogram`` and ``tails``. Replicas are the rows of ``log_radius``."""
    # The exact distribution function makes an observable that has a variance under any law.
    estimate = gamma_method(law.cdf(log_radius))
    effective = log_radius.size / np.fmax(2 * estimate.tau_int, 1)

    def judged(row: Row, name: str, width: float = 1) -> Row:
        # A share that rests on few visits underrates its error, so take at least the typical one.
        share = row["exact"] * width
        typical = math.sqrt(max(share * (1 - share), 1 / effective) / effective) / width
        error = max(row[f"{name}_error"], typical)
        return with_doubts(row, [*estimate.warnings, *miss(name, row[name], error, row["exact"])])

    width = (axis.high - axis.low) / bins
    return {
        "histogram": [judged(r, "density", width) for r in histogram(log_radius, law, axis, bins)],
        "tails": [judged(r, "probability") for r in tail_test(log_radius, law, log10_tails)],
    }
