"""The exact law of each coordinate of both models."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.special import log_expit, logsumexp, softmax

from scripts.common.storage import Array
from scripts.extra_blocks.data import separated, successes

_CELLS, _INTERCEPTS = 2000, 500


@dataclass(frozen=True)
class Marginals:
    """Each coordinate's distribution function, on equal steps of u = 1/2 + arctan(x / scale) / pi.

    A Cauchy tail is linear in u, so that interpolation stays exact however far out.
    """

    table: Array
    scale: float
    heavy: list[int]

    def cdf(self, x: Array) -> Array:
        """Return P(X_i < x_i), for points along the last axis."""
        u, edges = 0.5 + np.arctan(x / self.scale) / math.pi, np.linspace(0, 1, self.table.shape[1])
        columns = [np.interp(u[..., i], edges, row) for i, row in enumerate(self.table)]
        return np.stack(columns, axis=-1)

    def tail(self, x: Array) -> Array:
        """Return P(|X_i| > |x_i|) for the heavy coordinates."""
        return (1 - self.cdf(np.abs(x)) + self.cdf(-np.abs(x)))[..., self.heavy]

    def quantile(self, probability: float) -> Array:
        edges = np.linspace(0, 1, self.table.shape[1])
        return _position(
            np.array([np.interp(probability, row, edges) for row in self.table]), self.scale
        )


def _position(u: Array, scale: float) -> Array:
    return scale * np.tan(math.pi * (u - 0.5))


def marginals(case: Mapping[str, Any]) -> Marginals:
    """Return the exact laws for a run that ``simulate.runs`` describes."""
    if case["model"] == "cauchy":
        return Marginals(np.tile([0.0, 1.0], (case["dim"], 1)), 1.0, list(range(case["dim"])))
    return _regression(tuple(successes(case)), case["trials"], case["prior_scale"])


@cache
def _regression(counts: tuple[int, ...], trials: int, scale: float) -> Marginals:
    def log_likelihood(count: int, log_odds: Array) -> Array:
        return count * log_expit(log_odds) + (trials - count) * log_expit(-log_odds)

    # The prior is uniform in u. Given the intercept, the effects are independent.
    effect = _position((np.arange(_CELLS) + 0.5) / _CELLS, scale)
    intercept = effect.reshape(_INTERCEPTS, -1).mean(axis=1)
    groups = {k: log_likelihood(k, intercept[:, None] + effect) for k in counts[1:]}
    evidence = {k: logsumexp(joint, axis=1) for k, joint in groups.items()}
    weights = softmax(log_likelihood(counts[0], intercept) + sum(evidence[k] for k in counts[1:]))
    masses = [np.repeat(weights * _INTERCEPTS / _CELLS, _CELLS // _INTERCEPTS)]
    masses += [weights @ np.exp(groups[k] - evidence[k][:, None]) for k in counts[1:]]
    table = np.pad(np.cumsum(masses, axis=1), ((0, 0), (1, 0)))
    return Marginals(table, scale, separated(counts, trials))
