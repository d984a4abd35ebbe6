"""Histograms and tail probabilities of a Markov chain, with errors that allow for its memory."""

from itertools import pairwise

import numpy as np

from radial_updates._analysis.gamma import gamma_method
from radial_updates._types import Array


def bin_shares(series: Array, edges: Array) -> tuple[Array, Array]:
    """Return the share of the values in each bin and its error; replicas are rows of ``series``."""
    estimates = [gamma_method((series > low) & (series <= high)) for low, high in pairwise(edges)]
    return np.array([e.mean for e in estimates]), np.array([e.error for e in estimates])


def tail_shares(series: Array, thresholds: Array, exact: Array) -> tuple[Array, Array]:
    """Return the share of the values above each threshold and its error, to test ``exact``.

    A chain that never crosses a threshold claims no error at all. So the error is never taken
    smaller than that of as many independent draws from the exact law.
    """
    estimates = [gamma_method(series > threshold) for threshold in thresholds]
    floor = np.sqrt(exact * (1 - exact) / series.size)
    return np.array([e.mean for e in estimates]), np.maximum([e.error for e in estimates], floor)
