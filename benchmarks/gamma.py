"""The Gamma method's speed beside its peers, and how often its errors and warnings are right."""

import arviz
import emcee
import numpy as np
import pyerrors
from scipy.signal import lfilter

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


def ar1(tau_int: float, n: int, seed: int) -> np.ndarray:
    """Return a stationary AR(1) chain of mean 0 and variance 1."""
    phi = (2 * tau_int - 1) / (2 * tau_int + 1)
    noise = np.random.default_rng(seed).normal(size=n)
    noise[1:] *= np.sqrt(1 - phi**2)
    return lfilter([1], [1, -phi], noise)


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


def heavy_tails_found(n: int) -> Row:
    draws = np.random.default_rng(1).standard_cauchy((CHAINS, n))
    found = sum("heavy tails" in " ".join(gamma_method(row).warnings) for row in draws)
    work = f"{CHAINS} series of {n} Cauchy draws: the heavy tails are found"
    return Row(work, "", f"{100 * found / CHAINS:.1f} %")


def measure() -> list[Row]:
    rows = [speed(tau_int) for tau_int in TAU_INTS]
    rows += [row for ensemble in ENSEMBLES for row in calibration(*ensemble)]
    return rows + [heavy_tails_found(n) for n in CAUCHY_LENGTHS]
