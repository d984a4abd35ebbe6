"""A stretch of warm-up under one plan, and how well the chains mixed in it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from radial_updates._sampler.chains.chains import Chains
from radial_updates._sampler.chains.kernel import Kernel
from radial_updates._sampler.chains.runner import Runner
from radial_updates._types import Array


@dataclass(frozen=True)
class WindowSettings:
    """How much of a window is kept, and how it is read."""

    #: A window is thinned to this many draws, since the fits take time in proportion to them.
    most_draws: int = 2000
    #: In many dimensions it is thinned further, to this many numbers, which are 8 MB.
    most_numbers: int = 2**20
    #: But it keeps this many draws, which give a width to 5 %.
    fewest_draws: int = 200
    #: The level at which V ends is taken from this last share of a window. Chains that need longer
    #: than the same share to come down to it count as falling.
    last_share: float = 0.25
    #: V has come down once it is within this many standard deviations of that level.
    level_deviations: float = 3.0
    #: A window is too short for the Gamma method. So many autocorrelations are measured, and the
    #: rest are taken to fall geometrically.
    lags: int = 4
    #: This many draws of each chain give the quantiles by which a series is standardised.
    quantile_draws: int = 50
    #: This share of the draws is clipped on each side, so that no single one decides a variance.
    clipped: float = 0.02
    #: The longest autocorrelation time alone would be too noisy. A mean over so many of the
    #: longest stands for it, with a power that is high enough to show one slow coordinate.
    slowest_series: int = 16
    slowest_power: int = 6


class Window(NamedTuple):
    """What the chains did."""

    #: The steps that each chain took, of which some may have been thinned out.
    steps: int
    #: The draws, with the axes chain, step and coordinate, and V at each.
    points: Array
    values: Array
    #: 2 tau_int of the slowest coordinates in these draws, less what chance alone would give.
    autocorrelation_time: float
    #: A cautious effective sample size, for which nothing is put down to chance.
    effective: float
    #: For each kind of move: how many lie between two of these draws, and the tuned step size.
    moves: Array
    step_sizes: Array
    #: For each kind, the means per move of acceptances, evaluations and proposals beyond a wall.
    accepted: Array
    evaluations: Array
    blocked: Array

    @property
    def draws(self) -> Array:
        """The draws of all chains as rows, one chain after the other."""
        return self.points.reshape(-1, self.points.shape[2])


def kept_draws(dim: int, settings: WindowSettings) -> int:
    """Return the most draws that a window keeps."""
    return min(max(settings.most_numbers // dim, settings.fewest_draws), settings.most_draws)


def run_window(
    runner: Runner,
    kernel: Kernel,
    chains: Chains,
    steps: int,
    settings: WindowSettings,
    deadline: float,
) -> tuple[Chains, Window]:
    """Advance the chains while they tune their step sizes, and return them with their draws."""
    stride = math.ceil(steps * len(chains.members) / kept_draws(chains.dim, settings))
    kept_points = []
    kept_values = []
    done = 0
    for chains, block in runner.blocks(kernel, chains, steps, True, deadline):  # noqa: B020
        first = -done % stride
        kept_points.append(block.points[:, first::stride].copy())
        kept_values.append(block.values[:, first::stride].copy())
        done = chains.steps
    steps = done  # A deadline may have cut the window short.
    points = np.hstack(kept_points)
    values = np.hstack(kept_values)
    moves = chains.state.moves
    proposed = moves["proposed"][:, 0]
    beyond_chance, measured = autocorrelation_times(points, settings)
    return chains, Window(
        steps,
        points,
        values,
        autocorrelation_time=beyond_chance,
        effective=values.size / measured,
        moves=proposed * stride / steps,
        # The median is taken, since a chain in a neck has far too short steps.
        step_sizes=np.exp(np.median(np.log(np.fmax(moves["step"], 1e-300)), axis=1)),
        accepted=moves["accepted"].mean(axis=1) / np.maximum(proposed, 1),
        evaluations=moves["evaluations"].mean(axis=1) / np.maximum(proposed, 1),
        blocked=moves["blocked"].mean(axis=1) / np.maximum(proposed, 1),
    )


def arrival(values: Array, dim: int, settings: WindowSettings) -> int:
    """Return the first step at which V, a row for each chain, has come down to its last level."""
    last = values[:, -max(int(settings.last_share * values.shape[1]), 1) :]
    # Under a normal law, V has the standard deviation sqrt(d / 2).
    deviation = max(last.std(), np.sqrt(dim / 2))
    level = np.median(last) + settings.level_deviations * deviation
    return int(np.argmax(np.median(values, axis=0) < level))


def autocorrelation_times(points: Array, settings: WindowSettings) -> tuple[float, float]:
    """Return 2 tau_int of the slowest coordinates, or of their squares, from mean squared jumps.

    The first value leaves out what chance gives the slowest of so many series; the second does not.
    """
    _, steps, dim = points.shape
    if steps == 1:
        return 1.0, 1.0
    rows = np.sort(points[:, :: steps // settings.quantile_draws + 1].reshape(-1, dim), axis=0)
    levels = np.array([settings.clipped, 0.25, 0.5, 0.75, 1 - settings.clipped])
    least, low, middle, high, most = rows[(levels * len(rows)).astype(int)]
    # The arcsinh gives even a heavy-tailed coordinate a variance.
    standard = np.arcsinh((np.clip(points, least, most) - middle) / (high - low)).astype(np.float32)
    series = np.concatenate([standard, standard * standard], axis=2)
    lags = range(1, min(settings.lags + 1, steps))
    jumps = [np.mean((series[:, lag:] - series[:, :-lag]) ** 2, axis=(0, 1)) for lag in lags]
    decorrelation = np.array(jumps, float) / (2 * series.var(axis=(0, 1)))
    # The largest of m normal numbers is about sqrt(2 ln m) standard errors.
    chance = np.sqrt(2 * np.log(series.shape[2]) / series[..., 0].size)
    beyond_chance = _longest_time(1 - (1 + chance) * decorrelation, settings)
    return beyond_chance, _longest_time(1 - decorrelation, settings)


def _longest_time(rho: Array, settings: WindowSettings) -> float:
    """Return 2 tau_int, given a row of autocorrelations for each lag."""
    rho = np.clip(np.nan_to_num(rho, nan=1), 0, 0.999)
    times = 1 + 2 * rho[:-1].sum(axis=0) + 2 * rho[-1] / (1 - rho[-1] ** (1 / len(rho)))
    slowest = np.sort(times)[-settings.slowest_series :]
    return float(np.mean(slowest**settings.slowest_power) ** (1 / settings.slowest_power))
