"""The tail of a slow mode that noise hides (Schaefer, Sommer and Virotta, arXiv:1009.5228)."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from radial_updates._analysis.autocovariance import bartlett_error, mean_products
from radial_updates._analysis.window import (
    WindowedSum,
    products_to_window,
    relative_error,
    smoothed,
)
from radial_updates._errors import positive_number
from radial_updates._types import Array

# Subtracting the mean takes a share 2 tau_exp / n from the mode's amplitude: a tenth at this n.
_LENGTH_IN_TAU_EXP = 20


def checked_tau_exp(tau_exp: Any) -> float:
    """Return the decay time as a float, which is 0 if there is no slow mode."""
    if tau_exp is None or (isinstance(tau_exp, Real) and tau_exp == 0):
        return 0.0
    return positive_number("tau_exp", tau_exp)


def products_with_tail(
    deviations: Sequence[Array], window_factor: float, tau_exp: float
) -> tuple[Array, WindowedSum | None]:
    """Return Gamma, and unless it is 0 its sum: Wolff's, or the one with a tail if that is larger.

    So a decay time that is too short cannot lower an error.
    """
    n = sum(map(len, deviations))
    max_lag = max(map(len, deviations)) // 2
    gamma, plain = products_to_window(deviations, window_factor, max_lag)
    if plain is None or not tau_exp:
        return gamma, plain
    all_lags = mean_products(deviations, max_lag)
    # An alternating Gamma changes sign long before it fades, but that of a moving average does not.
    decaying = smoothed(all_lags) if plain.anticorrelated else all_lags
    if decaying[0] <= gamma[0] / n:
        return gamma, plain
    tailed = _sum_with_tail(decaying, n, tau_exp)
    if tailed.unbiased_total(n) <= plain.unbiased_total(n):
        return gamma, plain
    closed = plain.closed and tailed.closed
    return all_lags, replace(tailed, closed=closed, anticorrelated=plain.anticorrelated)


def slow_mode_warnings(n: int, tau_exp: float) -> tuple[str, ...]:
    """Warn if the chain is too short to show the amplitude of the slow mode."""
    needed = _LENGTH_IN_TAU_EXP * tau_exp
    if n >= needed:
        return ()
    return (
        f"too short: {n} values with tau_exp = {tau_exp:.6g} need to be at least {needed:.6g}, "
        "or the slow mode's amplitude is poorly known",
    )


def _sum_with_tail(gamma: Array, n: int, tau_exp: float) -> WindowedSum:
    """Return tau_int = 1/2 + rho(1) + ... + rho(W) + tau_exp |rho(W + 1)| as a sum of Gamma.

    W is the first lag at which rho is below its error. As in pyerrors, that error is summed over
    all lags, since the slow mode reaches beyond any window.
    """
    rho = gamma / gamma[0]
    noise = bartlett_error(rho, len(rho) - 1, n)
    lost = (rho < noise)[1:-1]
    window = int(lost.argmax()) + 1 if lost.any() else len(lost)
    tau = max(0.5 + float(rho[1 : window + 1].sum()), 0.5)
    return WindowedSum(
        total=2 * tau * float(gamma[0]),
        relative_error=relative_error(tau, window, n),
        window=window,
        closed=bool(lost.any()),
        tail=2 * tau_exp * abs(float(gamma[window + 1])),
        tail_error=2 * tau_exp * float(noise[window + 1] * gamma[0]),
    )
