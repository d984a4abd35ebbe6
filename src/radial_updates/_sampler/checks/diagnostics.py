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

#: No ordinary target makes |x| or -V this large in a typical draw.
_ASTRONOMICAL = 1e100
#: A chain has run away if more than this share of its draws are astronomical. A proper but very
#: heavy tail may hold some of them.
_RUNAWAY_SHARE = 0.2
#: If rounding makes V jump by this much, the density is off by 5 %, which begins to show.
_COARSE = 0.05
#: Divergences are reported above this share of the draws, since sound runs have a few too.
_OFTEN_DIVERGING = 0.01
#: Below this acceptance rate, an update moves a chain of the default length under 20 times.
_LEAST_ACCEPTANCE = 0.01
#: Mass that is e^-6, or a quarter of a per cent, of that near a draw may be cut off unreported.
_NEGLIGIBLE = 6.0
#: Quartiles come from about this many draws of a chain, as they only tell large from small.
_DRAWS_FOR_QUARTILES = 200
#: The logarithm of the smallest positive float.
_LOG_SMALLEST = -745.0
#: This many bisections narrow the range from there to 0 down to the precision of floats.
_BISECTIONS = 60


def diagnose(
    drawn: Draws,
    target: Target,
    tally: Tally,
    names: Sequence[str],
    regions: list[str],
) -> list[str]:
    """Return a sentence for each sign of trouble, the likeliest cause first.

    ``regions`` holds the warnings that warm-up gave about separate regions.
    """
    draws, values, diverging, _ = drawn
    runaway = _runaway(draws, values)
    if runaway:
        return runaway
    return [
        *regions,
        *_rounding(values, target),
        *_divergences(draws, diverging, names),
        *_low_acceptance(tally, values.size),
        *_failures(draws, target, tally),
        *thin_tails(draws.reshape(-1, draws.shape[2]), target, names),
        *poor_mixing(draws, values, names),
    ]


def _runaway(draws: Array, values: Array) -> list[str]:
    """Warn if a chain has left for infinity, as it does where the density is improper."""
    farthest = np.maximum(draws.max(axis=2), -draws.min(axis=2))
    astronomical = (farthest > _ASTRONOMICAL) | (values < -_ASTRONOMICAL)
    if astronomical.mean(axis=1).max() <= _RUNAWAY_SHARE:
        return []
    return [
        f"The radius ran away, to |x| = {farthest.max():.1e} and V = {values.min():.3g}. "
        "The density is improper, or a log-density was passed: the potential is V = -ln p. "
        "Check the sign, and that every parameter has a proper prior."
    ]


def _rounding(values: Array, target: Target) -> list[str]:
    """Warn if V is so large that its changes are lost in rounding."""
    size = np.median(np.abs(values))
    if not is_resolved(0.0, 2 * sys.float_info.epsilon * size):
        return [
            f"The potential is about {size:.1e}, so rounding hides its changes and steps were "
            "rejected. Leave out its constant, or start closer to the bulk."
        ]
    if target.precision * size > _COARSE and target.findings.varied:
        return [
            f"The potential is about {size:.1e} and has single precision, so rounding hides its "
            "changes. Leave out its constant, or compute it in float64."
        ]
    return []


def _divergences(draws: Array, diverging: NDArray[np.bool_], names: Sequence[str]) -> list[str]:
    """Warn of frequent divergences, and name the coordinate that is most one-sided at them."""
    if diverging.mean() <= _OFTEN_DIVERGING:
        return []
    stride = draws.shape[1] // _DRAWS_FOR_QUARTILES + 1
    low, high = np.quantile(draws[:, ::stride], [0.25, 0.75], axis=(0, 1))
    divergent = draws[diverging]
    imbalance = np.mean(divergent > high, axis=0) - np.mean(divergent < low, axis=0)
    axis = int(np.abs(imbalance).argmax())
    side = "large" if imbalance[axis] > 0 else "small"
    return [
        f"{diverging.sum()} of {diverging.size} draws had a divergent trajectory, mostly where "
        f"{names[axis]} is {side}, so a narrow neck may be "
        "unexplored. If it sets the scale of other parameters, use the non-centred form."
    ]


def _low_acceptance(tally: Tally, count: int) -> list[str]:
    """Warn of each update that is hardly ever accepted, if ``count`` draws are enough to tell.

    The other updates can make a chain seem to mix, though it never leaves one ray or one sphere.
    """
    if count < ENOUGH:
        return []
    rates = dict(tally.acceptance)
    if "angular" in rates:
        # Independence proposals may fail without harm if another update changes the direction.
        rates.pop("fresh", None)
    return [
        f"Only {rate:.2%} of the {update} steps were accepted, so part of the target may be "
        "unexplored. Raise warmup, or shorten the step if you chose it."
        for update, rate in rates.items()
        if rate < _LEAST_ACCEPTANCE
    ]


def _failures(draws: Array, target: Target, tally: Tally) -> list[str]:
    """Warn if V could not be computed in a place that holds mass."""
    if not any(_cuts_off_mass(target, draws, *move) for move in tally.failed_moves):
        return []
    return [
        f"{tally.failures} proposals were rejected for a NaN or an overflow, some where the "
        "density is not small, so mass may be cut off. Return +inf outside the support, "
        "compute V in logarithms, and check that the density is proper."
    ]


def _cuts_off_mass(target: Target, draws: Array, start: Array, proposal: Array) -> bool:
    """Tell whether there is still mass where V begins to fail, on the way to a failed proposal.

    The mass at a point is taken per unit of each ln|x_i|, so it is exp(-V) times the product of all
    |x_i|. That gives a heavy tail its due, where the density is small but the volume is large.
    """
    step = np.nan_to_num(proposal) - start
    if target.potential(start + step) < math.inf:
        return False  # It was the frame that overflowed, and V is not at fault.
    edge = _last_finite_point(target, start, step)
    stride = len(draws[0]) // _DRAWS_FOR_QUARTILES + 1
    low, centre, high = np.quantile(draws[0, ::stride], [0.25, 0.5, 0.75], axis=0)
    widths = np.where(high > low, high - low, 1.0)
    # A coordinate adds volume only once it is more than one width from the centre.
    distances = np.fmax(np.abs(np.array([start, edge]) - centre) / widths, 1.0)
    log_volume_at_start, log_volume_at_edge = np.log(distances).sum(axis=1)
    rise = target.potential(edge) - target.potential(start)
    return rise - (log_volume_at_edge - log_volume_at_start) < _NEGLIGIBLE


def _last_finite_point(target: Target, start: Array, step: Array) -> Array:
    """Return the point along a step at which V is about to stop being finite.

    The bisection is in the logarithm of the distance, as a step may span many orders of magnitude.
    """
    inner = _LOG_SMALLEST
    outer = 0.0
    for _ in range(_BISECTIONS):
        middle = (inner + outer) / 2
        if target.potential(start + math.exp(middle) * step) < math.inf:
            inner = middle
        else:
            outer = middle
    return start + math.exp(inner) * step
