"""The Gamma method's speed beside its peers, and how often its errors and warnings are right."""

from collections.abc import Callable
from typing import Any

import arviz
import emcee
import numpy as np
import pyerrors

from benchmarks.chains import FAULTY, HEALTHY, ar1
from benchmarks.harness import Row, best_time
from radial_updates import gamma_method

LENGTH = 1_000_000
TAU_INTS = (2, 1000)
PEERS = {
    "pyerrors": lambda series: pyerrors.Obs([series], ["chain"]).gamma_method(S=1.5),
    "emcee": lambda series: emcee.autocorr.integrated_time(series, quiet=True),
    "ArviZ": lambda series: arviz.ess(series[None], method="mean"),
}

CHAINS = 1000
#: The tau_int and the length of healthy chains.
ENSEMBLES = ((0.5, 1000), (4.5, 4000), (50, 20_000))
CAUCHY_LENGTHS = (100, 1000)


def speed(tau_int: float) -> Row:
    series = ar1(tau_int, LENGTH, seed=1)
    ours = best_time(lambda: gamma_method(series), repeats=15)
    peers = {name: best_time(lambda peer=peer: peer(series)) for name, peer in PEERS.items()}
    fastest = min(peers, key=peers.__getitem__)
    return Row(
        work=f"`gamma_method`, 1e6 points, tau_int = {tau_int}",
        beside=f"{fastest}, the fastest of {', '.join(PEERS)}",
        ours=f"{1000 * ours:.1f} ms",
        peer=f"{1000 * peers[fastest]:.0f} ms",
        ratio=f"{peers[fastest] / ours:.1f} times faster",
    )


def calibration(tau_int: float, n: int) -> list[Row]:
    estimates = [gamma_method(ar1(tau_int, n, seed)) for seed in range(CHAINS)]
    covered = 100 * sum(abs(each.mean) < each.error for each in estimates) / CHAINS
    warned = 100 * sum(bool(each.warnings) for each in estimates) / CHAINS
    chains = f"{CHAINS} AR(1) chains, tau_int = {tau_int}, n = {n}"
    return [
        Row(f"{chains}: {what}", "", f"{share:.1f} %")
        for what, share in (
            ("the error covers the true mean", covered),
            ("a warning is raised", warned),
        )
    ]


def kinds_raised(make: Callable[[np.random.Generator], Any]) -> list[set[str]]:
    """Return the kinds of the warnings about each of many chains."""
    rng = np.random.default_rng(1)
    estimates = (gamma_method(make(rng)) for _ in range(CHAINS))
    return [{warning.partition(":")[0] for warning in each.warnings} for each in estimates]


def false_alarms(name: str) -> Row:
    # These two describe the chain truly, whereas the others would accuse it.
    alarms = [kinds - {"anticorrelated", "constant"} for kinds in kinds_raised(HEALTHY[name])]
    share = 100 * sum(map(bool, alarms)) / CHAINS
    work = f"{CHAINS} healthy chains, {name}: a false alarm"
    return Row(work, "", f"{share:.1f} %")


def fault_found(name: str) -> Row:
    kind, make = FAULTY[name]
    share = 100 * sum(kind in kinds for kinds in kinds_raised(make)) / CHAINS
    return Row(f"{CHAINS} times {name}: `{kind}`", "", f"{share:.1f} %")


def heavy_tails_found(n: int) -> Row:
    draws = np.random.default_rng(1).standard_cauchy((CHAINS, n))
    found = sum("heavy tails" in " ".join(gamma_method(row).warnings) for row in draws)
    work = f"{CHAINS} series of {n} Cauchy draws: the heavy tails are found"
    return Row(work, "", f"{100 * found / CHAINS:.1f} %")


def measure() -> list[Row]:
    rows = [speed(tau_int) for tau_int in TAU_INTS]
    rows += [row for ensemble in ENSEMBLES for row in calibration(*ensemble)]
    rows += [*map(false_alarms, HEALTHY), *map(fault_found, FAULTY)]
    return rows + [heavy_tails_found(n) for n in CAUCHY_LENGTHS]
