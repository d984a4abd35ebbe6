"""Columns that count steps, in which a repeated or missing number betrays a restart."""

from dataclasses import dataclass

import numpy as np

from radial_updates._types import Array

_GLANCE = 64
_REGULAR_SHARE = 0.75


@dataclass(frozen=True)
class Counter:
    """Whole numbers that mostly rise by ``step``, with the first ``fault`` at index ``place``."""

    step: float
    fault: str = ""
    place: int = 0


def as_counter(values: Array) -> Counter | None:
    """Return what the values count, or None if they are no counter."""
    first = values[:_GLANCE]
    if len(first) < 4 or not ((first == np.rint(first)) & (np.abs(first) < 2**53)).all():
        return None
    step = float(np.sort(np.diff(first))[(len(first) - 1) // 2])
    if step <= 0:
        return None
    with np.errstate(all="ignore"):
        irregular = np.diff(values) != step
    if irregular.mean() >= 1 - _REGULAR_SHARE:
        return None
    # Samplers often log step 1 and then every step-th: 1, 100, 200, ...
    irregular[0] &= not (values[0] == 1 and values[1] == step > 1)
    if not irregular.any():
        return Counter(step)
    place = int(irregular.argmax()) + 1
    before, after = values[place - 1 : place + 1]
    if after == before:
        fault = f"{after:.15g} is repeated"
    elif after > before + step:
        fault = f"{before + step:.15g} is missing ({after:.15g} follows {before:.15g})"
    else:
        fault = f"{after:.15g} follows {before:.15g}"
    more = int(irregular.sum()) - 1
    return Counter(step, fault + (f", the first of {more + 1} breaks" if more else ""), place)


def broken_counter_warning(counter: Counter, where: str) -> str:
    """Return the warning about a counter's fault, which lies at the place named."""
    return f"broken counter: {where}: {counter.fault}; a restart may have doubled or lost rows"
