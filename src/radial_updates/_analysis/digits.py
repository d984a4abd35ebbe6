"""Values saved with so few digits that rounding shifts their mean by more than its error."""

import math
from collections.abc import Sequence

import numpy as np

from radial_updates._types import Array

_SAMPLE = 2048
# Counts and charges lie on a grid by nature. A coarse grid is taken for rounding only this many
# of its steps away from zero.
_DIGITS_OF_COUNTS = 1e4
_DIGITS_OF_OTHERS = 100


def rounding_warnings(
    replicas: Sequence[Array], ends: tuple[float, float], std: float, error: float
) -> tuple[str, ...]:
    """Warn if the values, which span ``ends``, lie on a decimal or binary grid that is too coarse.

    Rounding a normal law of width s to steps h shifts its mean by up to
    (h / pi) exp(-2 pi^2 s^2 / h^2), where s^2 is the variance less Sheppard's h^2 / 12.
    """
    stride = -(-sum(map(len, replicas)) // _SAMPLE)
    sample = np.abs(np.concatenate([ends, *(replica[::stride] for replica in replicas)]))
    levels = np.unique(sample)
    if not 1 < len(levels) < len(sample) / 2 or not (step := _grid_step(levels)):
        return ()
    # With a fixed number of significant digits, the grid is ten times coarser from a power of ten
    # on. The cell that straddles the change is lopsided.
    power, lopsided = 10.0 ** math.floor(math.log10(levels[-1]) + 1e-12), 0.0
    above = levels[levels >= power * (1 - 1e-12)]
    if 0 < levels[0] < above[0] and power >= 100 * step and _is_multiple(above, 10 * step):
        step *= 10
        lopsided = step * float(np.mean(np.abs(sample - power) < step / 20)) / 12
    width = max(min(std / step, 100.0) ** 2 - 1 / 12, 0.0)
    shift = step / math.pi * math.exp(-2 * math.pi**2 * width) + lopsided
    if shift < error / 2:
        return ()
    return (
        f"too few digits: the values are rounded to steps of {step:.3g}, which may shift their "
        f"mean by {shift:.1g}, beside an error of {error:.1g}; save them with more digits",
    )


def _grid_step(levels: Array) -> float:
    """Return the spacing of sorted positive values if rounding explains it, or else 0."""
    gap, top = float(np.diff(levels).min()), float(levels[-1])
    if not 1e-300 < gap < 1e300 or gap < top / 2**55:
        return 0.0
    if math.frexp(gap)[0] == 0.5 and any(0.5 <= top / gap / 2**bits <= 2 for bits in (24, 53)):
        return gap  # The last bit of a float32 or float64.
    step = 10.0 ** round(math.log10(gap))
    if abs(gap / step - 1) > 0.01 or not _is_multiple(levels, step):
        return 0.0
    needed = 0 if step < 0.05 else _DIGITS_OF_COUNTS if step == 1 else _DIGITS_OF_OTHERS
    return step if top >= needed * step else 0.0


def _is_multiple(values: Array, step: float) -> bool:
    return bool((np.abs(values / step - np.rint(values / step)) < 0.01).all())
