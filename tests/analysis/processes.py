"""Series whose autocorrelation is known exactly."""

import numpy as np
from scipy.signal import lfilter


def ar1(phi, n, seed):
    """Return a stationary a_i = phi a_{i-1} + noise of mean 0, variance 1 and rho(t) = phi^t."""
    noise = np.random.default_rng(seed).normal(size=n)
    noise[1:] *= np.sqrt(1 - phi**2)
    return lfilter([1], [1, -phi], noise)


def ar1_tau(phi):
    return (1 + phi) / (1 - phi) / 2


def kinds(estimate):
    """Return the words before the colon of each warning."""
    return [warning.partition(":")[0] for warning in estimate.warnings]
