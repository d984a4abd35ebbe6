"""Check that the places where the model cannot be computed hold no mass."""

import math

import numpy as np

from radial_updates._sampler.chains.chains import Tally
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.wording import Wording
from radial_updates._types import Array

#: Mass that is e^-6, or a quarter of a per cent, of that near a draw may be cut off unreported.
_NEGLIGIBLE = 6.0
#: Quartiles come from about this many draws of a chain, as they only tell large from small.
_DRAWS_FOR_QUARTILES = 200
#: The logarithm of the smallest positive float.
_LOG_SMALLEST = -745.0
#: This many bisections narrow the range from there to 0 down to the precision of floats.
_BISECTIONS = 60


def cut_off_mass(draws: Array, target: Target, tally: Tally, wording: Wording) -> list[str]:
    """Warn if V could not be computed in a place that holds mass."""
    for start, proposal in tally.failed_moves:
        failing = _failure_in_the_mass(target, draws[0], start, np.nan_to_num(proposal) - start)
        if failing is not None:
            name = wording.names[_culprit(target, start, failing)]
            return [_warning(tally.failures, name, wording.cause(failing), wording)]
    return []


def _warning(count: int, name: str, cause: str, wording: Wording) -> str:
    reason = "an error in the model" if wording.is_log_density else "a NaN or an overflow"
    quoted = f' ("{cause}")' if cause else ""
    return (
        f"{count} proposals were rejected for {reason}, some where the density is not small, so "
        f"mass may be cut off. One such failure depends on {name}{quoted}. "
        f"{wording.advice.failures}"
    )


def _failure_in_the_mass(target: Target, draws: Array, start: Array, step: Array) -> Array | None:
    """Return the point at which V begins to fail along a step, or None if the mass ends first.

    The bisection is in the logarithm of the distance, as a step may span many orders of magnitude.
    It stops at the first point with hardly any mass, since a solver is slowest where it fails.
    """
    stride = len(draws) // _DRAWS_FOR_QUARTILES + 1
    low, centre, high = np.quantile(draws[::stride], [0.25, 0.5, 0.75], axis=0)
    widths = np.where(high > low, high - low, 1.0)
    least = _log_mass(target.potential(start), (start - centre) / widths) - _NEGLIGIBLE
    inner = _LOG_SMALLEST
    outer = 0.0
    for _ in range(_BISECTIONS):
        middle = (inner + outer) / 2
        x = start + math.exp(middle) * step
        value = target.potential(x)
        if value == math.inf:
            outer = middle
        elif _log_mass(value, (x - centre) / widths) > least:
            inner = middle
        else:
            return None
    failing = start + math.exp(outer) * step
    # If V is finite all the way, it was the frame that overflowed, and V is not at fault.
    return failing if target.potential(failing) == math.inf else None


def _log_mass(value: float, distances: Array) -> float:
    """Return ln of the mass per unit of each ln|x_i|, given V and the distances from the centre.

    That gives a heavy tail its due, where the density is small but the volume is large. A
    coordinate adds volume only once it is more than one width from the centre.
    """
    return float(np.log(np.fmax(np.abs(distances), 1.0)).sum()) - value


def _culprit(target: Target, sound: Array, failing: Array) -> int:
    """Return an axis whose change alone makes V fail, as one point is turned into the other."""
    axes = np.arange(sound.size)
    # V is finite with the first ``low`` coordinates changed, and fails with the first ``high``.
    low = 0
    high = sound.size
    while high - low > 1:
        middle = (low + high) // 2
        if target.potential(np.where(axes < middle, failing, sound)) < math.inf:
            low = middle
        else:
            high = middle
    return low
