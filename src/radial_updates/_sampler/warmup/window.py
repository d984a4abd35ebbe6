"""A stretch of warm-up under one plan, and how well the chains mixed in it."""

from typing import NamedTuple

import numpy as np

from radial_updates._sampler.chains.planned import PlannedChains
from radial_updates._sampler.chains.runner import Runner
from radial_updates._types import Array

#: The most draws, and the most numbers, that are kept of a window; but never fewer draws than this.
_MOST_DRAWS, _MOST_NUMBERS, _FEWEST_DRAWS = 2000, 2**20, 200
#: A window is too short for the Gamma method. So many autocorrelations are measured, and the rest
#: are taken to fall geometrically.
_LAGS = 4


class Window(NamedTuple):
    """What the chains did."""

    #: The draws, with the axes chain, step and coordinate, and V at each.
    points: Array
    values: Array
    #: 2 tau_int of the slowest coordinates in these draws, as far as that is no noise; and a
    #: cautious effective sample size, which takes it all for real.
    slowness: float
    effective: float
    #: For each kind of move: how many lie between two of these draws, and the means per move of
    #: acceptances, evaluations and proposals outside the support.
    moves: Array
    accepted: Array
    evaluations: Array
    blocked: Array

    @property
    def draws(self) -> Array:
        """The draws of all chains as rows, one chain after the other."""
        return self.points.reshape(-1, self.points.shape[2])


def run_window(runner: Runner, chains: PlannedChains, steps: int) -> tuple[PlannedChains, Window]:
    """Advance the chains while they tune their step sizes, and return them with their draws."""
    most = np.clip(_MOST_NUMBERS // chains.dim, _FEWEST_DRAWS, _MOST_DRAWS)
    stride, running, kept, done = -(-steps * len(chains.members) // most), [chains], [], 0
    for block in runner.blocks(running, steps, tuning=True):
        kept.append([part[:, -done % stride :: stride].copy() for part in block[:2]])
        done += block.values.shape[1]
    (chains,), (points, values) = running, map(np.hstack, zip(*kept, strict=True))
    means = (
        chains.state.moves[count].mean(axis=1) / np.maximum(chains.proposed, 1)
        for count in ("accepted", "evaluations", "blocked")
    )
    moves = chains.proposed * stride / steps
    certain, seen = _slowness(points)
    return chains, Window(points, values, certain, values.size / seen, moves, *means)


def arrival(values: Array, dim: int) -> int:
    """Return the first step at which V, a row for each chain, has come down to its last level."""
    last = values[:, -(values.shape[1] // 4 or 1) :]
    level = np.median(last) + 3 * max(last.std(), np.sqrt(dim / 2))
    return int(np.argmax(np.median(values, axis=0) < level))


def _slowness(points: Array) -> tuple[float, float]:
    """Return 2 tau_int of the slowest coordinates, or of their sizes, from mean squared jumps.

    The first value leaves out what chance gives the slowest of so many series. A power mean stands
    for the largest, which alone would be too noisy.
    """
    if points.shape[1] == 1:
        return 1.0, 1.0
    rows = np.sort(points[:, :: points.shape[1] // 50 + 1].reshape(-1, points.shape[2]), axis=0)
    ranks = (np.array([0.02, 0.25, 0.5, 0.75, 0.98]) * len(rows)).astype(int)
    least, low, middle, high, most = rows[ranks]
    tamed = np.arcsinh((np.clip(points, least, most) - middle) / (high - low)).astype(np.float32)
    series = np.concatenate([tamed, tamed * tamed], axis=2)
    lags = range(1, min(_LAGS + 1, points.shape[1]))
    jumps = [np.mean((series[:, lag:] - series[:, :-lag]) ** 2, axis=(0, 1)) for lag in lags]
    shares = np.array(jumps, float) / (2 * series.var(axis=(0, 1)))
    chance = np.sqrt(2 * np.log(series.shape[2]) / series[..., 0].size)
    return _longest_time(1 - (1 + chance) * shares), _longest_time(1 - shares)


def _longest_time(rho: Array) -> float:
    rho = np.clip(np.nan_to_num(rho, nan=1), 0, 0.999)
    times = 1 + 2 * rho[:-1].sum(axis=0) + 2 * rho[-1] / (1 - rho[-1] ** (1 / len(rho)))
    return float(np.mean(np.sort(times)[-16:] ** 6) ** (1 / 6))
