"""Where to stop summing the autocovariance (U. Wolff, hep-lat/0306017, section 3.3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from radial_updates._analysis.autocovariance import DIRECT_LAGS, LONG, mean_products
from radial_updates._types import Array

#: Wolff's S.
WINDOW_FACTOR = 1.5

# A chain is anticorrelated if its tau_int is this many standard errors below 1/2, or if it is so
# small that Wolff's window, which then closes at once, cannot be believed at any length.
_ANTICORRELATED_SIGMAS = 3.5
_SMALLEST_PLAIN_TAU = 0.1

_PILOT = 2**14

# The autocovariance of (a_{i-1} + 2 a_i + a_{i+1}) / 4 is Gamma convolved with this.
_SMOOTHING = np.array([1, 4, 6, 4, 1]) / 16


@dataclass(frozen=True)
class WindowedSum:
    """C = Gamma(0) + 2 Gamma(1) + ... + 2 Gamma(W), so that the mean has variance C / n."""

    total: float
    relative_error: float
    window: int
    closed: bool
    anticorrelated: bool = False
    #: What a slow mode adds to C beyond the window, and the error of that.
    tail: float = 0.0
    tail_error: float = 0.0

    def unbiased_total(self, n: float) -> float:
        """Return C (1 + (2W + 1) / n), which undoes subtracting a mean of n values (eq. 49).

        The tail of a slow mode is included.
        """
        return float(self.total * (1 + (2 * self.window + 1) / n) + self.tail)

    def unbiased(self, gamma: Array, n: int) -> Array:
        """Add back the C / n that subtracting the estimated mean takes from every lag."""
        return gamma + self.total / n

    def has_decayed(self, gamma: Array, n: int) -> bool:
        """Tell whether rho at the last lag is below 0.05 within its noise, and below 0.2 anyway."""
        noise = math.sqrt(2 * max(self.total / gamma[0], 1) / n)
        return bool(abs(gamma[-1]) < min(0.05 + 2 * noise, 0.2) * gamma[0])


def windowed_sum(gamma: Array, n: int, window_factor: float) -> WindowedSum:
    """Sum Gamma up to the automatic window. The result is positive if Gamma(0) is."""
    window, closed = _automatic_window(gamma[1:] / gamma[0], n, window_factor)
    tau = 0.5 + float(gamma[1 : window + 1].sum() / gamma[0])
    if tau < max(0.5 - _ANTICORRELATED_SIGMAS * math.sqrt(window / n), _SMALLEST_PLAIN_TAU):
        return _anticorrelated_sum(gamma, n, window_factor)
    return WindowedSum(2 * tau * gamma[0], relative_error(tau, window, n), window, closed)


def relative_error(tau: float, window: int, n: int) -> float:
    """Return 2 sqrt((W + 1/2 - tau_int) / n), the relative error of tau_int (Wolff, eq. 42)."""
    # For a chain far too short, tau_int nears W + 1/2 and the formula would claim no error at all.
    return 2 * math.sqrt(max(window + 0.5 - tau, window / 2) / n)


def products_to_window(
    deviations: Sequence[Array], window_factor: float, max_lag: int
) -> tuple[Array, WindowedSum | None]:
    """Return Gamma for ever more lags until the window closes, and its sum unless Gamma is 0."""
    n, longest = sum(map(len, deviations)), max(deviations, key=len)
    if len(longest) >= LONG:
        # With x = W / tau, the window closes once x exp(-x) < sqrt(W / n), so by W = n / e^2.
        max_lag = min(max_lag, int(n / math.e**2) + len(_SMOOTHING))
    lags = _likely_window(longest, n, window_factor) if len(longest) >= LONG else DIRECT_LAGS // 4
    while True:
        gamma = mean_products(deviations, min(lags, max_lag))
        summed = windowed_sum(gamma, n, window_factor) if gamma[0] > 0 else None
        if summed is None or summed.closed or lags >= max_lag:
            return gamma, summed
        # The cost of the FFT hardly depends on the number of lags, so take long strides there.
        lags = DIRECT_LAGS if lags < DIRECT_LAGS else 64 * lags


def smoothed(gamma: Array) -> Array:
    """Return the autocovariance of a moving average of three values, which has the same C."""
    mirrored = np.concatenate([gamma[len(_SMOOTHING) // 2 : 0 : -1], gamma])
    return np.convolve(mirrored, _SMOOTHING, "valid")


def _likely_window(replica: Array, n: int, window_factor: float) -> int:
    """Guess from the end of a long replica how many lags are needed, which saves time."""
    gamma, summed = products_to_window([replica[-_PILOT:]], window_factor, DIRECT_LAGS)
    if summed is None or summed.anticorrelated:
        return DIRECT_LAGS // 4
    # The window depends on the sum of rho alone, which the pilot has.
    rho = np.zeros(DIRECT_LAGS)
    rho[0] = summed.total / (2 * gamma[0]) - 0.5
    window, closed = _automatic_window(rho, n, window_factor)
    return min(8 * (window // 8 + 1), DIRECT_LAGS) if closed else 64 * DIRECT_LAGS


def _automatic_window(rho: Array, n: int, window_factor: float) -> tuple[int, bool]:
    """Return the first W with exp(-W / tau) < tau / sqrt(W n), and whether there is one.

    ``rho`` starts at lag 1, and tau = S / ln((2 tau_int + 1) / (2 tau_int - 1)) (eqs. 50 to 52).
    """
    windows = np.arange(1.0, len(rho) + 1)
    excess = np.maximum(np.cumsum(rho), 1e-300)
    tau = window_factor / np.log1p(1 / excess)
    with np.errstate(under="ignore"):
        closes = np.exp(-windows / tau) < tau / np.sqrt(windows * n)
    return (int(closes.argmax()) + 1, True) if closes.any() else (len(rho), False)


def _anticorrelated_sum(gamma: Array, n: int, window_factor: float) -> WindowedSum:
    """Sum the autocovariance of a moving average, which has the same C and does not alternate.

    The window follows |rho|, so that it stays open through negative lobes. A sum that is lost in
    its own noise is replaced by that noise, and by no less than the Gamma(0) / n that one
    unpaired value contributes.
    """
    floor, reach = gamma[0] / n, len(_SMOOTHING) // 2
    if len(gamma) < reach + 2:
        return WindowedSum(gamma[0], 1.0, len(gamma) - 1, closed=False, anticorrelated=True)
    smooth = smoothed(gamma)
    variance = max(smooth[0], floor)
    window, closed = _automatic_window(np.abs(smooth[1:]) / variance, n, window_factor)
    total = smooth[0] + 2 * smooth[1 : window + 1].sum()
    noise = max(total, variance) * math.sqrt((4 * window + 2) / n)
    total = max(total, min(noise, variance), floor)
    return WindowedSum(total, noise / total, window + reach, closed, anticorrelated=True)
