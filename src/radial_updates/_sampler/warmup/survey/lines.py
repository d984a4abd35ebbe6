"""Searches along one line, at any scale, that never jump much further than V has shown is safe."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._types import Array

_FARTHEST = 1e300
_GOLDEN = 0.382


class Line(NamedTuple):
    """V as a function of the distance t along a line."""

    potential: Callable[[float], float]
    #: V -> how much of it may be rounding.
    noise: Callable[[float], float]
    #: Distances up to this are ordinary for the user's numbers, and those below ``least`` are lost.
    ordinary: float
    least: float

    def level(self, value: float) -> float:
        """Return the rise that defines a width: 1, or more where 1 would be lost in rounding."""
        return max(1.0, 100 * self.noise(value))

    def further(self, distance: float, change: float, value: float) -> float:
        """Return the next distance to try, where V has changed by no more than ``change``.

        A normal law rises by at most 4 levels there. Past ordinary distances the growth stays
        gentle, since a potential that is flat at first may still fail beyond its bulk.
        """
        safe = 2 * distance * math.sqrt(self.level(value) / max(change, self.noise(value)))
        gentle = distance * (2 + math.log1p(distance / self.ordinary) ** 2 / 4)
        return min(max(min(safe, max(gentle, self.ordinary)), 2 * distance), _FARTHEST)


def line_through(target: Target, x: Array, direction: Array) -> Line:
    """Return the line x + t direction."""
    moving = direction != 0
    size, length = np.abs(x[moving]), np.abs(direction[moving])
    return Line(
        potential=lambda t: target.potential(x + t * direction),
        noise=lambda value: target.precision * max(abs(value), 1.0),
        ordinary=float((0.1 * np.maximum(size, 1.0) / length).min(initial=1e300)),
        least=float(max((4 * np.spacing(size) / length).min(initial=1e300), 1e-300)),
    )


def safe_distance(target: Target, x: Array, rng: np.random.Generator) -> float:
    """Return a distance that is short for every axis, by growing one from nothing."""
    direction = rng.uniform(1, 2, x.size) * rng.choice([-1, 1], x.size)
    line, value = line_through(target, x, direction), target.potential(x)
    distance = line.least
    while distance < 1e-3:
        change = max(abs(line.potential(sign * distance) - value) for sign in (-1, 1))
        if change > 10 * line.noise(value):
            break
        distance = line.further(distance, change, value)
    return min(distance, 1e-3)


def far_out(dim: int) -> float:
    """Return more than V can fall along any axis from a typical point."""
    return 3 + 1.5 * math.log(dim)


def reach(line: Line, start: float, value: float, guess: float) -> float:
    """Return how far one can go from ``start``, the way of ``guess``, until V has risen a level."""
    sign, level = math.copysign(1, guess), line.level(value)
    near, far, change, tries = 0.0, math.inf, 0.0, 0
    distance = max(abs(guess), line.least)
    while far > 1.03 * near and near < _FARTHEST:
        rise = (line.potential(start + sign * distance) - value) / level
        if 0.93 < rise < 1.07:
            return distance / math.sqrt(rise)
        near, far = (distance, far) if rise < 1 else (near, distance)
        change = max(change, abs(rise) * level)
        if far == math.inf:
            # The first try may have come down and up again, and seen no change by chance.
            further = line.further(distance, change, value) if tries else 2 * distance
            distance = min(further, distance / math.sqrt(rise)) if rise > 0.1 else further
        elif near > 0:
            parabola = distance / math.sqrt(rise) if rise > 0.1 else 0.0
            middle = math.sqrt(near) * math.sqrt(far)
            distance = parabola if 1.01 * near < parabola < far / 1.01 and rise < 10 else middle
        elif far > line.least:
            # A parabola says how far to come back. A wall or a logarithm needs ever longer steps.
            shrinkage = max(math.sqrt(rise) if rise < math.inf else 2.0, 1.5**tries)
            distance = max(distance / min(shrinkage, 1e6), line.least)
        else:
            return 0.0
        tries += 1
    return near


def descend(line: Line, value: float, guess: float) -> tuple[float, float, float]:
    """Walk downhill from t = 0 to near the first minimum; return t, V and a guess at the width."""
    step = max(guess, line.least)
    ts, values = [-step, 0.0, step], [line.potential(-step), value, line.potential(step)]
    if values[0] < values[2]:
        ts, values = ts[::-1], values[::-1]
    while values[2] < values[1] and abs(ts[2]) < _FARTHEST:
        stride, (vertex, _, _) = ts[2] - ts[1], _parabola(ts, values)
        strides = (vertex - ts[2]) / stride
        # Aim just past the vertex, but not so far as to miss a barrier on the way.
        t = ts[2] + stride * (2.0 if math.isnan(strides) else min(max(strides, 0.3), 6.0))
        ts, values = [*ts[1:], t], [*values[1:], line.potential(t)]
    for _ in range(40):
        vertex, foreseen, width = _parabola(ts, values)
        level = line.level(values[1])
        gaps = abs(ts[0] - ts[1]), abs(ts[2] - ts[1])
        wide = 0 if gaps[0] > gaps[1] else 2
        if min(values[0], values[2]) < values[1] + 3 * level and (
            values[wide] < values[1] + 3 * level or max(gaps) < 3 * min(gaps)
        ):
            break
        trusted = abs(vertex - ts[1]) > 0.01 * min(gaps) or foreseen > values[1] - level
        t = vertex if trusted else ts[1] + _GOLDEN * (ts[wide] - ts[1])
        found = line.potential(t)
        if trusted and abs(found - foreseen) < level:
            return t, found, width * math.sqrt(level)
        side = 0 if (t - ts[1]) * (ts[0] - ts[1]) > 0 else 2
        if found < values[1]:
            ts[2 - side], values[2 - side], side = ts[1], values[1], 1
        ts[side], values[side] = t, found
    return ts[1], values[1], min(abs(ts[0] - ts[1]), abs(ts[2] - ts[1]))


def _parabola(ts: list[float], values: list[float]) -> tuple[float, float, float]:
    """Return the vertex through three points, its V and where it has risen by 1; or NaNs."""
    span = ts[2] - ts[0]
    if ts[0] == ts[1] or ts[1] == ts[2]:
        return math.nan, math.nan, math.nan
    # In units of the span, so that no square overflows.
    before, after = (ts[1] - ts[0]) / span, (ts[2] - ts[1]) / span
    first, second = (values[1] - values[0]) / before, (values[2] - values[1]) / after
    bend = second - first
    if not 0 < bend < math.inf:
        return math.nan, math.nan, math.nan
    shift = -(first + bend * before) / (2 * bend)
    return ts[1] + shift * span, values[1] - bend * shift * shift, abs(span) / math.sqrt(bend)
