"""Columns that count steps or time, in which a jump or a change of stride betrays a restart."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from radial_updates._types import Array

# A counter is regular in its first few values, and in as many as take little memory to compare.
_GLANCE, _SAMPLE = 64, 2**18
# Fractional times are rounded when they are saved, so their strides may differ by this share.
_JITTER = 0.2
# Kolmogorov's distance times sqrt(n), which a random choice of steps exceeds once in 1000 times.
_UNEVEN = 1.95
# Among fewer values, measurements too are often distinct and evenly spread.
_FEWEST_SHUFFLED = 16


@dataclass(frozen=True)
class Counter:
    """Numbers that mostly rise by ``step``, with the first ``fault`` at index ``place``."""

    step: float
    fault: str = ""
    place: int = 0
    #: Whether it ever fails to rise.
    goes_back: bool = False
    #: Whether it rises only once it is sorted.
    shuffled: bool = False

    def warning(self, where: str) -> str:
        """Return the warning about the fault, which lies at the place named."""
        if self.shuffled:
            return (
                f"broken counter: {where}: {self.fault}; rows out of order hide their "
                "autocorrelation, so sort them by this column"
            )
        cause = "doubled rows" if self.goes_back else "lost rows or changed their spacing"
        return f"broken counter: {where}: {self.fault}; a restart may have {cause}"


def as_counter(values: Array, is_time: bool = False) -> Counter | None:
    """Return what the values count, or None if they are no counter.

    Most strides of a counter equal the one before. If the values are known to be times, it is
    enough that they rise far more often than they fall.
    """
    if len(values) < 4 or not (is_time or _is_regular(values[:_GLANCE])):
        return None
    if not np.abs(values).max() < 2**53:
        return None
    jitter = 0.0 if (values == np.rint(values)).all() else _JITTER
    strides = np.diff(values)
    rises, falls = int((strides > 0).sum()), int((strides < 0).sum())
    if rises < 3 * max(falls, 1) or not (is_time or _is_regular(values[:_SAMPLE])):
        return None
    first = np.sort(list(islice((stride for stride in strides if stride > 0), _GLANCE)))
    alike = (np.abs(first - first[:, None]) <= jitter / 10 * first).mean(axis=0)
    step = float(first[alike.argmax()])
    slack = jitter * step
    irregular = (strides < step - slack) | (strides > step + slack)
    if jitter and alike.max() < 0.5 and not are_whole_steps(first):
        irregular = strides <= 0  # The time of an adaptive integrator has no stride.
    # Programs log their first and last step whatever the stride: 1, 100, 200, ..., 950.
    for end in (0, -1):
        irregular[end] &= not 0 < strides[end] < step
    if not irregular.any():
        return Counter(step)
    goes_back = bool((strides <= 0).any())
    place = int((strides <= 0 if goes_back else irregular).argmax())
    # A new stride is one break, however long it lasts.
    changes = np.diff(strides)
    irregular[1:] &= ~irregular[:-1] | (np.abs(changes, out=changes) > slack)
    more = f", one of {irregular.sum()} breaks" if irregular.sum() > 1 else ""
    return Counter(step, _fault(values[place:], step, slack) + more, place + 1, goes_back)


def as_shuffled_counter(values: Array, is_time: bool) -> Counter | None:
    """Return what the values would count if they were sorted, or None if they are no steps.

    Steps seldom recur, or all equally often, and lie evenly on a grid. That tells them from a
    duration or a number of leapfrog steps under the same name. Unless the values are known to be
    times, they must fill their grid.
    """
    if not np.abs(values).max(initial=0) < 2**53:
        return None
    steps, counts = np.unique(values, return_counts=True)
    recur = bool(2 * len(steps) <= len(values) and (counts != counts[:1]).any())
    falls = np.diff(values) < 0
    if len(steps) < _FEWEST_SHUFFLED or recur or not falls.any():
        return None
    strides = np.diff(steps)
    on_grid = (steps == np.rint(steps)).all() or are_whole_steps(strides)
    ramp = np.linspace(steps[0], steps[-1], len(steps))
    distance = np.abs(steps - ramp).max() / (steps[-1] - steps[0])
    even = distance * np.sqrt(len(steps)) < _UNEVEN
    filled = counts.max() == 1 and strides.max() < (1 + _JITTER) * strides.min()
    if not (filled or (is_time and on_grid and even)):
        return None
    place = int(falls.argmax())
    step = float(strides.min())
    fault = f"{_fault(values[place:], step, 0.0)}, as in {falls.sum()} of {len(values)} rows"
    return Counter(step, fault, place + 1, goes_back=True, shuffled=True)


def are_whole_steps(strides: Array) -> bool:
    """Tell whether nearly all of some positive strides are multiples of the smallest."""
    ratios = strides / strides.min()
    return bool(np.mean(np.abs(ratios - np.rint(ratios)) < 0.01) > 0.9)


def _is_regular(values: Array) -> bool:
    with np.errstate(all="ignore"):
        strides = np.diff(values)
        same = np.abs(np.diff(strides)) <= 1e-6 * strides[1:]
    return bool(np.mean(same & (strides[1:] > 0)) > 0.5)


def _fault(values: Array, step: float, slack: float) -> str:
    """Describe the break between the first two values."""
    before, after = values[:2]
    if after <= before:
        back = f"{after:.15g} follows {before:.15g}, so it jumps back"
        return f"{after:.15g} is repeated" if after == before else back
    strides = np.diff(values[:6])
    if len(strides) == 5 and np.ptp(strides) <= slack:
        return f"the stride goes from {step:.6g} to {after - before:.6g} after {before:.15g}"
    follows = f"{after:.15g} follows {before:.15g}"
    return f"{before + step:.12g} is missing ({follows})" if after > before + step else follows
