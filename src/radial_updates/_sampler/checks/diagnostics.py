"""Reasons to doubt a run. They use quantiles only, since a heavy tail may have no moments."""

import sys
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from radial_updates._radius.acceptance import is_resolved
from radial_updates._sampler.chains.chains import Tally
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.failures import cut_off_mass
from radial_updates._sampler.checks.mixing import ENOUGH, poor_mixing
from radial_updates._sampler.checks.scans import rows_at, sample_indices
from radial_updates._sampler.checks.tails import thin_tails
from radial_updates._sampler.checks.wording import Wording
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
#: Quartiles come from about this many draws of a chain, as they only tell large from small.
_DRAWS_FOR_QUARTILES = 200


def diagnose(
    drawn: Draws,
    target: Target,
    tally: Tally,
    wording: Wording,
    regions: list[str],
    judge_mixing: bool = True,
) -> list[str]:
    """Return a sentence for each sign of trouble, the likeliest cause first.

    ``regions`` holds the warnings that warm-up gave about separate regions. ``judge_mixing`` is
    False if thinning has left too few draws to tell how they mix, or none at all.
    """
    draws, values, diverging, _ = drawn
    if values.size == 0:
        return [*regions, *(poor_mixing(draws, values, wording) if judge_mixing else [])]
    runaway = _runaway(draws, values, wording)
    if runaway:
        return runaway
    return [
        *regions,
        *_rounding(values, target, wording),
        *_divergences(draws, diverging, wording.names),
        *_low_acceptance(tally, values.size, wording),
        *cut_off_mass(draws, target, tally, wording),
        *thin_tails(draws, target, wording),
        *(poor_mixing(draws, values, wording) if judge_mixing else []),
    ]


def _runaway(draws: Array, values: Array, wording: Wording) -> list[str]:
    """Warn if a chain has left for infinity, as it does where the density is improper."""
    # A glance at some of the draws clears nearly every run.
    glance = slice(None, None, draws.shape[1] // _DRAWS_FOR_QUARTILES + 1)
    if not _is_astronomical(draws[:, glance], values[:, glance]).any():
        return []
    if _is_astronomical(draws, values).mean(axis=1).max() <= _RUNAWAY_SHARE:
        return []
    extents = np.maximum(draws.max(axis=(0, 1)), -draws.min(axis=(0, 1)))
    subject = "The draws" if wording.is_log_density else "The radius"
    return [
        f"{subject} ran away, to {extents.max():.1e} along {wording.names[extents.argmax()]} and "
        f"{wording.density(values.min())}. {wording.advice.improper}"
    ]


def _is_astronomical(draws: Array, values: Array) -> NDArray[np.bool_]:
    farthest = np.maximum(draws.max(axis=2), -draws.min(axis=2))
    return (farthest > _ASTRONOMICAL) | (values < -_ASTRONOMICAL)


def _rounding(values: Array, target: Target, wording: Wording) -> list[str]:
    """Warn if V is so large that its changes are lost in rounding."""
    size = np.median(np.abs(values))
    if not is_resolved(0.0, 2 * sys.float_info.epsilon * size):
        return [
            f"The {wording.function} is about {size:.1e} in size, so rounding hides its changes "
            f"and steps were rejected. {wording.advice.rounding}"
        ]
    if target.precision * size > _COARSE and target.findings.varied:
        return [
            f"The {wording.function} is about {size:.1e} in size and has single precision, so "
            f"rounding hides its changes. {wording.advice.single_precision}"
        ]
    return []


def _divergences(draws: Array, diverging: NDArray[np.bool_], names: Sequence[str]) -> list[str]:
    """Warn of frequent divergences, and name the coordinate that is most one-sided at them."""
    if diverging.mean() <= _OFTEN_DIVERGING:
        return []
    stride = draws.shape[1] // _DRAWS_FOR_QUARTILES + 1
    low, high = np.quantile(draws[:, ::stride], [0.25, 0.75], axis=(0, 1))
    indices = np.flatnonzero(diverging)
    divergent = rows_at(draws, indices[sample_indices(indices.size, len(names))])
    imbalance = np.mean(divergent > high, axis=0) - np.mean(divergent < low, axis=0)
    axis = int(np.abs(imbalance).argmax())
    side = "large" if imbalance[axis] > 0 else "small"
    return [
        f"{diverging.sum()} of {diverging.size} draws had a divergent trajectory, mostly where "
        f"{names[axis]} is {side}, so a narrow neck may be "
        "unexplored. If it sets the scale of other parameters, use the non-centred form."
    ]


def _low_acceptance(tally: Tally, count: int, wording: Wording) -> list[str]:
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
        f"unexplored. {wording.advice.low_acceptance}"
        for update, rate in rates.items()
        if rate < _LEAST_ACCEPTANCE
    ]
