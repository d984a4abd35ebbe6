"""Reasons to doubt a run. They use quantiles only, since a heavy tail may have no moments."""

import math
import sys
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from radial_updates._radius.acceptance import is_resolved
from radial_updates._sampler.chains.chains import Tally
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.mixing import ENOUGH, poor_mixing
from radial_updates._sampler.checks.tails import thin_tails
from radial_updates._sampler.core.state import Draws
from radial_updates._types import Array

#: A size of x or of -V that no ordinary target makes typical.
_ASTRONOMICAL = 1e100
#: An edge cuts off mass if the density there is within e^-this of that at a draw.
_NEGLIGIBLE = 6.0
#: The least acceptance rate of an update that does its part.
_WORKING = 0.01
#: Steps in V of this size, from rounding, begin to show in the draws.
_COARSE = 0.05
#: The share of the draws above which divergences are a sign of trouble.
_OFTEN_DIVERGING = 0.01


def diagnose(
    drawn: Draws,
    target: Target,
    tally: Tally,
    names: Sequence[str],
    regions: list[str],
) -> list[str]:
    """Return a sentence for each sign of trouble, the likeliest cause first."""
    draws, values, diverging, _ = drawn
    farthest = np.maximum(draws.max(axis=2), -draws.min(axis=2))
    if np.mean((farthest > _ASTRONOMICAL) | (values < -_ASTRONOMICAL), axis=1).max() > 0.2:
        return [
            f"The radius ran away, to |x| = {farthest.max():.1e} and V = {values.min():.3g}. "
            "The density is improper, or a log-density was passed: the potential is V = -ln p. "
            "Check the sign, and that every parameter has a proper prior."
        ]
    doubts = list(regions)
    size = np.median(np.abs(values))
    if not is_resolved(0.0, 2 * sys.float_info.epsilon * size):
        doubts.append(
            f"The potential is about {size:.1e}, so rounding hides its changes and steps were "
            "rejected. Leave out its constant, or start closer to the bulk."
        )
    elif target.precision * size > _COARSE and target.varied:
        doubts.append(
            f"The potential is about {size:.1e} and has single precision, so rounding hides its "
            "changes. Leave out its constant, or compute it in float64."
        )
    if diverging.mean() > _OFTEN_DIVERGING:
        doubts.append(_divergences(draws, diverging, names))
    # The other updates can make a chain look lively, though it never leaves one ray or sphere.
    doubts += [
        f"Only {rate:.2%} of the {update} steps were accepted, so part of the target may be "
        "unexplored. Raise warmup, or shorten the step if you chose it."
        for update, rate in tally.acceptance.items()
        if rate < _WORKING
        and values.size >= ENOUGH
        # Independence proposals may well fail beside another update of the direction.
        and not (update == "fresh" and "angular" in tally.acceptance)
    ]
    if any(_cuts_off_mass(target, draws, *move) for move in tally.failed_moves):
        doubts.append(
            f"{tally.failures} proposals were rejected for a NaN or an overflow, some where the "
            "density is not small, so mass may be cut off. Return +inf outside the support, "
            "compute V in logarithms, and check that the density is proper."
        )
    doubts += thin_tails(draws.reshape(-1, draws.shape[2]), target, names)
    return doubts + poor_mixing(draws, values, names)


def _divergences(draws: Array, diverging: NDArray[np.bool_], names: Sequence[str]) -> str:
    """Name the coordinate that is most often in one outer quarter where trajectories diverged."""
    low, high = np.quantile(draws[:, :: draws.shape[1] // 200 + 1], [0.25, 0.75], axis=(0, 1))
    side = np.mean(draws[diverging] > high, axis=0) - np.mean(draws[diverging] < low, axis=0)
    axis = int(np.abs(side).argmax())
    return (
        f"{diverging.sum()} of {diverging.size} draws had a divergent trajectory, mostly where "
        f"{names[axis]} is {'large' if side[axis] > 0 else 'small'}, so a narrow neck may be "
        "unexplored. If it sets the scale of other parameters, use the non-centred form."
    )


def _cuts_off_mass(target: Target, draws: Array, good: Array, bad: Array) -> bool:
    """Find the edge of the failures between two points, and weigh it against the good point.

    The weight is exp(-V) times the product of all |x_i|, the mass per unit of their logarithms.
    """
    span = np.nan_to_num(bad) - good
    if target.potential(good + span) < math.inf:
        return False  # The frame itself overflowed, and left no point to go to.
    # Bisect the logarithm of the way, as the two points may be many orders of magnitude apart.
    inner, outer = -745.0, 0.0
    for _ in range(60):
        middle = (inner + outer) / 2
        finite = target.potential(good + math.exp(middle) * span) < math.inf
        inner, outer = (middle, outer) if finite else (inner, middle)
    near = good + math.exp(inner) * span
    low, centre, high = np.quantile(
        draws[0, :: len(draws[0]) // 200 + 1], [0.25, 0.5, 0.75], axis=0
    )
    spread = np.where(high > low, high - low, 1.0)
    # Sizes below the bulk's own carry no extra volume.
    volumes = np.log(np.fmax(np.abs(np.array([good, near]) - centre) / spread, 1.0)).sum(axis=1)
    return target.potential(near) - target.potential(good) - np.diff(volumes)[0] < _NEGLIGIBLE
