"""The warnings of the Gamma method that need the chain itself."""

import math

from radial_updates._analysis.agreement import SMALLEST_Q
from radial_updates._analysis.copies import dependence_warnings
from radial_updates._analysis.counter import as_counter, broken_counter_warning
from radial_updates._analysis.digits import rounding_warnings
from radial_updates._analysis.equilibrium import equilibrium_warnings
from radial_updates._analysis.interleaving import period_warnings
from radial_updates._analysis.replicas import Centred, binned, replica_name
from radial_updates._analysis.stuck import stuck_warnings
from radial_updates._analysis.tails import has_outlier, tail_warnings
from radial_updates._types import Array


def counter_warnings(replicas: list[Array]) -> tuple[str, ...]:
    """Warn if the series counts steps or time, and name the place where it breaks."""
    step = 0.0
    for index, replica in enumerate(replicas):
        counter = as_counter(replica)
        if counter is None:
            return ()
        if counter.fault:
            where = f"{replica_name(index, replicas)}, index {counter.place}"
            return (broken_counter_warning(counter, where),)
        step = counter.step
    return (f"counter: it rises by {step:.12g} at each step, so it is not in equilibrium",)


def chain_warnings(
    replicas: list[Array],
    chain: Centred,
    variance: float,
    tau_int: float,
    window: int,
    q: float | None,
) -> tuple[str, ...]:
    """Return the reasons to doubt that these are independent replicas of one healthy chain."""
    n, std = sum(map(len, replicas)), chain.unit * math.sqrt(variance)
    # These faults of the data come first, since they often cause the findings below.
    faults = stuck_warnings(replicas)
    faults += rounding_warnings(replicas, chain.ends, std, std * math.sqrt(2 * tau_int / n))
    dependence = dependence_warnings(chain.deviations, variance, tau_int)
    bins = [binned(replica) for replica in chain.deviations]
    longest = max(range(len(bins)), key=lambda index: len(replicas[index]))
    periodic = (
        () if dependence else period_warnings(chain.deviations[longest], bins[longest], window)
    )
    faults += dependence + periodic
    # The tests of equilibrium rest on a window, which a period defeats.
    warnings = () if periodic else equilibrium_warnings(chain.deviations, bins, tau_int)
    if has_outlier(chain.largest, variance, n):
        # A cold start looks like a heavy tail, so after one only the second halves are evidence.
        settled = [replica[len(replica) // 2 :] for replica in replicas] if warnings else replicas
        warnings += tail_warnings(settled, 0.5 if warnings else tau_int)
    if q is not None and q < SMALLEST_Q:
        warnings += (
            f"replicas disagree: Q = {q:.2g}, so their means differ by more than their errors",
        )
    return faults + warnings
