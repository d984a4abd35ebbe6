"""The Gamma method (U. Wolff, hep-lat/0306017): the error of the mean of a Markov chain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._analysis.agreement import q_value
from radial_updates._analysis.autocovariance import bartlett_error, mean_products
from radial_updates._analysis.diagnostics import chain_warnings, counter_warnings
from radial_updates._analysis.replicas import MANY, as_replicas, centre
from radial_updates._analysis.slow_mode import (
    checked_tau_exp,
    products_with_tail,
    slow_mode_warnings,
)
from radial_updates._analysis.window import (
    WINDOW_FACTOR,
    WindowedSum,
    products_to_window,
    windowed_sum,
)
from radial_updates._errors import positive_number, whole_number
from radial_updates._types import Array

#: A chain is long enough from this many times tau_int on, which is 50 independent draws.
LENGTH_IN_TAU = 100

# Replicas whose Q is below this get a warning.
_SMALLEST_Q = 1e-3
# Healthy HMC chains often have a tau_int a little below 1/2, which deserves no warning.
_ANTICORRELATED_TAU = 0.2


@dataclass(frozen=True, eq=False)
class Estimate:
    """The mean of a chain, with its error and autocorrelation.

    Attributes:
        mean: The mean of all values, or the function of the means for ``gamma_derived``.
        error: Its standard error, std sqrt(2 tau_int / n).
        error_of_error: The statistical error of ``error``.
        std: The standard deviation of one value.
        tau_int: 1/2 + rho(1) + ... + rho(window) (Definition 3.16), plus the tail of
            ``tau_exp``. It is 1/2 for independent draws, and NaN for a constant series.
        tau_int_error: The statistical error of ``tau_int``.
        window: The last lag summed.
        n: The number of values in all replicas.
        reliable: Whether the window closed and the chain is long enough for its ``tau_int``
            and ``tau_exp``. A function of means must also be linear within their errors.
        warnings: Reasons to doubt the result, as sentences.
        rho: The normalised autocorrelation function at lags 0, ..., window.
        rho_error: Its errors.
        q_value: The probability that replicas of one process differ as much as these do, or None
            for a single chain.
    """

    mean: float
    error: float
    error_of_error: float
    std: float
    tau_int: float
    tau_int_error: float
    window: int
    n: int
    reliable: bool
    warnings: tuple[str, ...]
    rho: Array = field(repr=False)
    rho_error: Array = field(repr=False)
    q_value: float | None = None

    def __post_init__(self) -> None:
        self.rho.flags.writeable = self.rho_error.flags.writeable = False


def gamma_method(
    series: ArrayLike | Sequence[ArrayLike],
    *,
    window_factor: float = WINDOW_FACTOR,
    tau_exp: float | None = None,
) -> Estimate:
    """Estimate the mean of a Markov chain, its error and the integrated autocorrelation time.

    Args:
        series: One chain, or a list of independent replicas of any lengths. A 2-D array holds a
            replica in each row.
        window_factor: Wolff's S, the assumed ratio of the slowest mode's decay time to the one
            that tau_int suggests. A larger one lengthens the window.
        tau_exp: The decay time of the chain's slowest mode, in steps, if you know it. Its tail
            is added to tau_int where the autocorrelation is lost in noise. None or 0 adds none.

    Raises:
        InputError: A value is not a finite number, or a replica has fewer than 8 values.
    """
    window_factor = positive_number("window_factor", window_factor)
    tau_exp = checked_tau_exp(tau_exp)
    replicas = as_replicas(series)
    chain = centre(replicas)
    lengths = [len(replica) for replica in chain.deviations]
    gamma, summed = products_with_tail(chain.deviations, window_factor, tau_exp)
    if summed is None:
        return _constant(sum(lengths), chain.mean)
    if len(replicas) >= MANY and summed.has_decayed(gamma, sum(lengths)):
        # Wolff's window grows with the number of values, and soon outgrows short replicas.
        summed = replace(summed, closed=True)
    estimate = _estimate(gamma, summed, sum(lengths), chain.mean, chain.unit)
    if estimate.reliable and (too_short := slow_mode_warnings(estimate.n, tau_exp)):
        estimate = replace(estimate, reliable=False, warnings=too_short + estimate.warnings)
    q = None
    if len(replicas) > 1:
        q = q_value(chain.deviations, window_factor, tau_exp, gamma, summed)
    if counting := counter_warnings(replicas):
        return replace(estimate, warnings=counting, q_value=q)
    warnings = chain_warnings(replicas, chain, gamma[0], estimate.tau_int, estimate.window)
    if q is not None and q < _SMALLEST_Q:
        warnings += (f"replicas disagree: Q = {q:.2g}, so their means differ beyond their errors",)
    return replace(estimate, warnings=warnings + estimate.warnings, q_value=q)


def estimate_from_autocovariance(
    gamma: Array, n: int, mean: float, window_factor: float = WINDOW_FACTOR
) -> Estimate:
    """Return the estimate from a stored Gamma(0), Gamma(1), ... of n values.

    It lacks the warnings that need the chain itself, and is not reliable if the window does not
    close within the lags given.
    """
    window_factor, n = positive_number("window_factor", window_factor), int(n)
    if gamma[0] == 0:
        return _constant(n, float(mean))
    return _estimate(gamma, windowed_sum(gamma, n, window_factor), n, float(mean))


def autocorrelation(series: ArrayLike | Sequence[ArrayLike], max_lag: int) -> tuple[Array, Array]:
    """Return rho(t) = Gamma(t) / Gamma(0) and its error for t = 0, ..., max_lag.

    Both are NaN for a constant series.
    """
    max_lag = whole_number("max_lag", max_lag, minimum=0)
    deviations = centre(as_replicas(series)).deviations
    lengths = [len(replica) for replica in deviations]
    gamma, summed = products_to_window(deviations, WINDOW_FACTOR, max(lengths) // 2)
    if summed is None:
        return np.full(max_lag + 1, np.nan), np.full(max_lag + 1, np.nan)
    if max_lag >= len(gamma):
        gamma = mean_products(deviations, max_lag)
    gamma = summed.unbiased(gamma, sum(lengths))
    rho = gamma / gamma[0]
    return rho[: max_lag + 1], bartlett_error(rho, summed.window, sum(lengths))[: max_lag + 1]


def _estimate(gamma: Array, summed: WindowedSum, n: int, mean: float, unit: float = 1) -> Estimate:
    window = summed.window
    gamma = summed.unbiased(gamma[: window + 1], n)
    total = summed.unbiased_total(n)
    tau_int, error = float(total / (2 * gamma[0])), unit * math.sqrt(total / n)
    rho = gamma / gamma[0]
    tail_error = summed.tail_error / total
    window_error = float(summed.relative_error) * (1 - summed.tail / total)
    too_short = _length_warnings(summed, tau_int, n)
    alternates = summed.anticorrelated and tau_int < _ANTICORRELATED_TAU
    anticorrelated = (
        f"anticorrelated: tau_int = {tau_int:.2g} is far below the 1/2 of independent draws, "
        "so the error is smaller than theirs and was found from a moving average",
    )
    return Estimate(
        mean=mean,
        error=error,
        error_of_error=error * math.hypot(math.sqrt((window + 0.5) / n), tail_error / 2),
        std=unit * math.sqrt(gamma[0]),
        tau_int=tau_int,
        tau_int_error=tau_int * math.hypot(window_error, tail_error),
        window=window,
        n=n,
        reliable=not too_short,
        warnings=too_short + (anticorrelated if alternates else ()),
        rho=rho,
        rho_error=bartlett_error(rho, window, n),
    )


def _length_warnings(summed: WindowedSum, tau_int: float, n: int) -> tuple[str, ...]:
    needed = LENGTH_IN_TAU * max(tau_int, 0.5)
    doubt = f"{n} values with tau_int = {tau_int:.3g} need to be at least {math.ceil(needed)}"
    if not summed.closed:
        return (
            f"too short: the window is still open at lag {summed.window}, so tau_int and the "
            f"error are lower bounds; each replica needs at least {math.ceil(needed)} values",
        )
    warning = f"too short: {doubt}, and tau_int and the error are probably underestimated"
    return (warning,) if n < needed else ()


def _constant(n: int, mean: float) -> Estimate:
    return Estimate(
        mean=mean,
        error=0.0,
        error_of_error=0.0,
        std=0.0,
        tau_int=math.nan,
        tau_int_error=math.nan,
        window=0,
        n=n,
        reliable=False,
        warnings=(f"constant: every value is {mean:.15g}, so there is no tau_int",),
        rho=np.full(1, np.nan),
        rho_error=np.full(1, np.nan),
    )
