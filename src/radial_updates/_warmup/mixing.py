"""The one measure by which warm-up compares plans: how fast a trial mixed."""

import numpy as np

from radial_updates._types import Array

_LAGS, _BATCHES = 4, 16


class Yardstick:
    """Observables that have a variance whatever the tails, scaled to the draws so far."""

    def __init__(self, draws: Array, values: Array) -> None:
        """Take rows of x, and their V."""
        table = np.column_stack([draws, values])[:: len(draws) // 500 + 1]
        low, self._middle, high = np.sort(table, axis=0)[np.arange(1, 4) * len(table) // 4]
        self._width = np.where(high > low, high - low, np.inf)
        # Without a limit, one far draw would make all the noise.
        self._limits = np.sort(table, axis=0)[[len(table) // 50, -1 - len(table) // 50]]
        self._variance = self._observables(table).var(axis=0)
        low, high = np.sort(table[:, :-1], axis=0)[[len(table) // 20, -1 - len(table) // 20]]
        #: For each draw, whether it is in the lower and in the upper 5 % of each coordinate.
        self.tails = np.concatenate([draws <= low, draws >= high], axis=1).astype(float)

    def effective(self, draws: Array) -> float:
        """Return what all the draws so far are worth for a typical coordinate, by batch means."""
        size, dim = max(len(draws) // _BATCHES, 1), min(draws.shape[1], 64)
        limits = self._limits[:, :dim]
        series = np.clip(draws[: len(draws) // size * size, :dim], *limits) - self._middle[:dim]
        series = np.arcsinh(series / self._width[:dim]).reshape(-1, size, dim)
        worth = np.median(series.var(axis=(0, 1)) / series.mean(axis=1).var(axis=0)) / size
        return len(draws) * float(np.fmin(np.fmax(worth, 1 / size), 1.0))

    def worth(self, table: Array) -> float:
        """Return the effective draws per step, for the slowest observables of x and V side by side.

        A trial is too short for the Gamma method. Mean squared jumps give the first few
        autocorrelations, and the rest are taken to fall geometrically. A power mean stands for
        the largest tau_int, which alone would be too noisy.
        """
        series = self._observables(table)
        # A trial that sits still in a corner must not pass for one that has covered it.
        variance = np.fmax(series.var(axis=(0, 1)), 0.3 * self._variance)
        lags = range(1, min(_LAGS, series.shape[1] - 1) + 1)
        jumps = [np.mean((series[:, lag:] - series[:, :-lag]) ** 2, axis=(0, 1)) for lag in lags]
        usable = (variance > 0) & np.isfinite(variance)
        if not jumps or not usable.any():
            return 0.0
        rho = np.clip(1 - np.array(jumps)[:, usable] / (2 * variance[usable]), 0, 1 - 1e-6)
        steps = 1 + 2 * rho[:-1].sum(axis=0) + 2 * rho[-1] / (1 - rho[-1] ** (1 / len(rho)))
        return float(np.mean(steps**6) ** (-1 / 6))

    def _observables(self, table: Array) -> Array:
        """Return something like each coordinate, which sees the bulk, and its square."""
        tamed = np.arcsinh((np.clip(table, *self._limits) - self._middle) / self._width)
        return np.concatenate([tamed, tamed * tamed], axis=-1)
