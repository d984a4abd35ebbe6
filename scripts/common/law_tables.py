"""A chain's histogram and tails beside the exact law, each row with the reasons to doubt it."""

import math
from collections.abc import Sequence

import numpy as np

from radial_updates import Estimate, gamma_method
from radial_updates._radius.recipe.profiles import Axis, histogram, tail_test
from radial_updates.exact import Law
from scripts.common.reliability import miss, with_doubts
from scripts.common.storage import Array, Row


def law_tables(
    log_radius: Array, law: Law, axis: Axis, bins: int, log10_tails: Sequence[float] = ()
) -> dict[str, list[Row]]:
    """Return the tables ``histogram`` and ``tails``. Replicas are the rows of ``log_radius``."""
    estimate = _mixing(log_radius, law)
    width = (axis.high - axis.low) / bins
    bars = histogram(log_radius, law, axis, bins)
    return {
        "histogram": [_judged(row, estimate, "density", width) for row in bars],
        "tails": tails_table(log_radius, law, log10_tails),
    }


def tails_table(log_radius: Array, law: Law, log10_tails: Sequence[float] = ()) -> list[Row]:
    """Return the table ``tails`` alone."""
    estimate = _mixing(log_radius, law)
    return [
        _judged(row, estimate, "probability") for row in tail_test(log_radius, law, log10_tails)
    ]


def _mixing(log_radius: Array, law: Law) -> Estimate:
    """Analyse the exact distribution function, an observable that has a variance under any law."""
    return gamma_method(law.cdf(log_radius))


def _judged(row: Row, estimate: Estimate, name: str, width: float = 1) -> Row:
    effective = estimate.n / np.fmax(2 * estimate.tau_int, 1)
    # A share that rests on few visits underrates its error, so take at least the typical one.
    share = row["exact"] * width
    typical = math.sqrt(max(share * (1 - share), 1 / effective) / effective) / width
    error = max(row[f"{name}_error"], typical)
    return with_doubts(row, [*estimate.warnings, *miss(name, row[name], error, row["exact"])])
