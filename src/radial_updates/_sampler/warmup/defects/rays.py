"""Walk along a straight ray for as long as V does not rise.

No call is made far beyond a place where the density is still high, so a sound target pays a few
calls near its bulk.
"""

import math
from typing import Literal

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.warmup.defects.defect import Defect
from radial_updates._sampler.warmup.defects.settings import DefectSettings
from radial_updates._sampler.warmup.survey.lines import Line, line_through
from radial_updates._sampler.warmup.survey.settings import SurveySettings
from radial_updates._types import Array

#: A ray ends here, a few steps before x overflows.
_END = 1e299


def astronomical(target: Target, settings: DefectSettings) -> float:
    """Return the |x| beyond which no ordinary target has its mass."""
    is_single = target.findings.varied and target.precision > np.finfo(float).eps
    return settings.astronomical_in_single if is_single else settings.astronomical


def along_ray(
    target: Target, x: Array, step: Array, settings: DefectSettings, survey: SurveySettings
) -> Defect | None:
    """Return a defect if V never rises again on the ray x + t step, which is tried from t = 1."""
    length = float(np.abs(step).max())
    first = target.potential(x)
    if not (0 < length < math.inf and first < math.inf):
        return None
    direction = step / length
    line = line_through(target, x, direction, survey)
    # V must have had room to rise, so a ray that ends before this distance shows nothing.
    room = settings.nearby * max(length, np.abs(x).max())
    enough = max(room, astronomical(target, settings))
    # V at each distance so far.
    values = [first]
    reached = 0.0
    distance = max(length, line.shortest)
    while reached < _END and values[-1] > settings.bottomless:
        value = line.potential(distance)
        if value == math.inf:
            break
        if value > min(values) + settings.level * line.level(value, survey):
            if reached < room or not _has_cancelled(line, distance, settings):
                return None
            enough = room
            break
        values.append(value)
        reached = distance
        distance = line.further(distance, abs(value - first), value, survey)
    far = x + reached * direction
    last = values[-1]
    if last <= settings.bottomless:
        return falling(far, last)
    # Where V is huge, rounding would hide the slow rise of a heavy tail.
    if reached < enough or line.level(last, survey) > settings.level:
        return None
    thirds = np.array(values)[np.linspace(0, len(values) - 1, 4).astype(int)]
    if (np.diff(thirds) < -settings.level).all():
        return falling(far, last)
    needed = _needed(target, x, far, last + settings.level)
    return level_along("plateau", needed - x, needed != x, far, last)


def _has_cancelled(line: Line, distance: float, settings: DefectSettings) -> bool:
    """Tell whether V has become the rounding error of huge terms that cancel.

    A logistic likelihood that is written as a difference of two sums ends so. V then jumps up and
    down by round binary numbers, whereas a prior makes it rise smoothly.
    """
    factors = np.geomspace(1, settings.cancelled_span, settings.cancelled_points)
    jumps = np.diff([line.potential(distance * factor) for factor in factors])
    grains = jumps / settings.cancelled_grain
    # Every float is a whole number once it is large enough.
    if not np.abs(grains).max() < 1 / settings.cancelled_tolerance:
        return False
    are_round = np.abs(grains - grains.round()).max() < settings.cancelled_tolerance
    return bool(are_round and grains.round().min() < 0)


def falling(x: Array, value: float) -> Defect:
    """Return the defect that V has fallen to this value at x, with the largest coordinate."""
    axis = int(np.abs(x).argmax())
    return Defect("falling", (axis,), (float(np.sign(x[axis])),), float(abs(x[axis])), value)


def level_along(
    kind: Literal["flat", "plateau"], direction: Array, involved: Array, far: Array, value: float
) -> Defect:
    """Return the defect that V stays at this value along a direction, as far as a point."""
    axes = np.flatnonzero(involved)
    first = direction[axes[0]]
    rates = direction[axes] / (first if kind == "flat" else abs(first))
    return Defect(kind, tuple(axes.tolist()), tuple(rates.tolist()), float(abs(far).max()), value)


def _needed(target: Target, x: Array, far: Array, highest: float) -> Array:
    """Return the far point with as many coordinates put back to x as V allows, but not all."""
    for axis in np.argsort(np.abs(far - x))[:-1]:
        fewer = far.copy()
        fewer[axis] = x[axis]
        if far[axis] != x[axis] and target.potential(fewer) < highest:
            far = fewer
    return far
