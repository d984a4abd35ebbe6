"""The warnings of the Gamma method that need the chain itself."""

import math
from itertools import pairwise

from radial_updates._analysis.agreement import SMALLEST_Q
from radial_updates._analysis.counter import as_counter, broken_counter_warning
from radial_updates._analysis.equilibrium import equilibrium_warnings
from radial_updates._analysis.replicas import Centred, replica_name
from radial_updates._analysis.tails import has_outlier, tail_warnings
from radial_updates._types import Array

_MANY_REPLICAS = 20


def counter_warnings(replicas: list[Array]) -> tuple[str, ...]:
    """Warn if the series counts steps, and name a number that is repeated or missing."""
    step = 0.0
    for index, replica in enumerate(replicas):
        counter = as_counter(replica)
        if counter is None:
            return ()
        if counter.fault:
            where = f"{replica_name(index, replicas)}, index {counter.place}"
            return (broken_counter_warning(counter, where),)
        step = counter.step
    return (f"counter: it rises by {step:.15g} at each step, so it is not in equilibrium",)


def chain_warnings(
    replicas: list[Array], chain: Centred, variance: float, tau_int: float, q: float | None
) -> tuple[str, ...]:
    """Warn of a start or drift out of equilibrium, heavy tails, and replicas that disagree."""
    warnings = equilibrium_warnings(chain.deviations)
    if has_outlier(chain.largest, variance, sum(map(len, replicas))):
        # A cold start looks like a heavy tail, so after one only the second halves are evidence.
        settled = [replica[len(replica) // 2 :] for replica in replicas] if warnings else replicas
        warnings += tail_warnings(settled, 0.5 if warnings else tau_int)
    if q is not None and q < SMALLEST_Q:
        warnings += (
            f"replicas disagree: Q = {q:.2g}, so their means differ by more than their errors",
        )
    return warnings + _neighbour_warnings(chain.deviations, variance, tau_int)


def _neighbour_warnings(
    deviations: list[Array], variance: float, tau_int: float
) -> tuple[str, ...]:
    """Warn if each of many replicas resembles the next, as the steps of an ensemble do."""
    if len(deviations) < _MANY_REPLICAS or len(set(map(len, deviations))) > 1:
        return ()
    pairs = (len(deviations) - 1) * len(deviations[0])
    correlation = sum(a @ b for a, b in pairwise(deviations)) / pairs / variance
    if correlation < max(0.1, 5 * math.sqrt(2 * tau_int / pairs)):
        return ()
    return (
        f"replicas correlated: neighbours have a correlation of {correlation:.2f}, so the error is "
        "too small; if each row is one step of all walkers, transpose the array",
    )
