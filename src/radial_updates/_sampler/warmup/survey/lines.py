"""Searches along one line, at any scale, that never jump much further than V has shown is safe."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.warmup.survey.settings import SurveySettings
from radial_updates._types import Array

#: Distances stay within these limits, so that a few further steps neither under- nor overflow.
_SHORTEST = 1e-300
_FARTHEST = 1e300
_GOLDEN_SECTION = 0.382


class Line(NamedTuple):
    """V as a function of the distance t along a line."""

    potential: Callable[[float], float]
    #: Returns the relative precision of V, which the target learns from the values that it sees.
    precision: Callable[[], float]
    #: A step up to this distance changes x so little that the user's function should still work.
    ordinary: float
    #: A step below this distance is lost in the rounding of x.
    shortest: float

    def noise(self, value: float) -> float:
        """Return how much of this value of V may be rounding."""
        return self.precision() * max(abs(value), 1.0)

    def level(self, value: float, settings: SurveySettings) -> float:
        """Return the rise that defines a width: 1, or more where 1 would be lost in rounding."""
        return max(1.0, settings.level_over_noise * self.noise(value))

    def further(
        self, distance: float, change: float, value: float, settings: SurveySettings
    ) -> float:
        """Return the next distance to try, if V has changed by at most ``change`` up to this one.

        The distance at least doubles. It grows faster only while a normal law would rise by at
        most 4 levels. Past ordinary distances the growth stays gentle, since a potential that is
        flat at first may still fail beyond its bulk.
        """
        seen = max(change, self.noise(value))
        safe = 2 * distance * math.sqrt(self.level(value, settings) / seen)
        excess = math.log1p(distance / self.ordinary)
        gentle = distance * (2 + settings.growth_acceleration * excess**2)
        allowed = min(safe, max(gentle, self.ordinary))
        return min(max(allowed, 2 * distance), _FARTHEST)


class Minimum(NamedTuple):
    """A point near a minimum of V on a line, V there, and a guess at the width around it."""

    t: float
    value: float
    width: float


def line_through(target: Target, x: Array, direction: Array, settings: SurveySettings) -> Line:
    """Return the line x + t direction."""
    moving = direction != 0
    sizes = np.abs(x[moving])
    rates = np.abs(direction[moving])
    ordinary = settings.ordinary_share * np.maximum(sizes, 1.0) / rates
    shortest = settings.least_ulps * np.spacing(sizes) / rates
    return Line(
        potential=lambda t: target.potential(x + t * direction),
        precision=lambda: target.precision,
        ordinary=float(ordinary.min(initial=_FARTHEST)),
        shortest=float(max(shortest.min(initial=_FARTHEST), _SHORTEST)),
    )


def unit_vector(dim: int, axis: int) -> Array:
    """Return the direction of one coordinate."""
    return np.eye(1, dim, axis)[0]


def far_out(dim: int, settings: SurveySettings) -> float:
    """Return more than V can fall along any axis from a typical point."""
    return settings.far_out_base + settings.far_out_per_log_dim * math.log(dim)


def safe_distance(
    target: Target, x: Array, rng: np.random.Generator, settings: SurveySettings
) -> float:
    """Return a distance that is short for every axis, by growing the shortest until V changes."""
    direction = rng.uniform(1, 2, x.size) * rng.choice([-1, 1], x.size)
    line = line_through(target, x, direction, settings)
    value = target.potential(x)
    distance = line.shortest
    while distance < settings.longest_first_step:
        change = max(abs(line.potential(sign * distance) - value) for sign in (-1, 1))
        if change > settings.visible_over_noise * line.noise(value):
            break
        distance = line.further(distance, change, value, settings)
    return min(distance, settings.longest_first_step)


def reach(line: Line, start: float, value: float, guess: float, settings: SurveySettings) -> float:
    """Return how far one can go from ``start`` until V is a level above ``value``.

    The sign of ``guess`` gives the direction, and its size the first distance to try.
    """
    sign = math.copysign(1, guess)
    level = line.level(value, settings)
    low, high = settings.good_rises
    # The answer lies between near and far.
    near = 0.0
    far = math.inf
    change = 0.0
    tries = 0
    distance = max(abs(guess), line.shortest)
    while far > settings.good_bracket * near and near < _FARTHEST:
        rise = (line.potential(start + sign * distance) - value) / level
        if low < rise < high:
            return distance / math.sqrt(rise)
        if rise < 1:
            near = distance
        else:
            far = distance
        change = max(change, abs(rise) * level)
        if far == math.inf:
            # The first try may have passed through a dip, and found the same V by chance.
            limit = line.further(distance, change, value, settings) if tries else 2 * distance
            distance = _outward(distance, rise, limit, settings)
        elif near > 0:
            distance = _between(distance, rise, near, far, settings)
        elif far > line.shortest:
            distance = max(_inward(distance, rise, tries, settings), line.shortest)
        else:
            return 0.0
        tries += 1
    return near


def _outward(distance: float, rise: float, limit: float, settings: SurveySettings) -> float:
    """Return the next distance, up to a limit, while every try has been too short."""
    if rise > settings.parabola_rises[0]:
        return min(limit, distance / math.sqrt(rise))
    return limit


def _inward(distance: float, rise: float, tries: int, settings: SurveySettings) -> float:
    """Return the next distance while every try has been too long."""
    by_parabola = math.sqrt(rise) if rise < math.inf else 2.0
    shrinkage = max(by_parabola, settings.shrinkage_base**tries)
    return distance / min(shrinkage, settings.most_shrinkage)


def _between(
    distance: float, rise: float, near: float, far: float, settings: SurveySettings
) -> float:
    """Return the next distance in a bracket: a parabola's prediction, or the geometric mean."""
    low, high = settings.parabola_rises
    if low < rise < high:
        predicted = distance / math.sqrt(rise)
        if settings.bracket_margin * near < predicted < far / settings.bracket_margin:
            return predicted
    return math.sqrt(near) * math.sqrt(far)


def descend(line: Line, value: float, settings: SurveySettings) -> Minimum:
    """Walk downhill from t = 0, where V is ``value`` and a width is about 1, to a minimum."""
    ts, values = _bracket(line, value, settings)
    for _ in range(settings.most_refinements):
        level = line.level(values[1], settings)
        gaps = _gaps(ts)
        far_end = 0 if gaps[0] > gaps[1] else 2
        in_bulk = values[1] + settings.bracket_levels * level
        balanced = max(gaps) < settings.bracket_balance * min(gaps)
        if values[far_end] < in_bulk or (balanced and min(values[0], values[2]) < in_bulk):
            break
        vertex = _vertex(ts, values)
        is_new = abs(vertex.t - ts[1]) > settings.least_vertex_shift * min(gaps)
        trusted = is_new or vertex.value > values[1] - level
        t = vertex.t if trusted else ts[1] + _GOLDEN_SECTION * (ts[far_end] - ts[1])
        found = line.potential(t)
        if trusted and abs(found - vertex.value) < level:
            return Minimum(t, found, vertex.width * math.sqrt(level))
        _narrow(ts, values, t, found)
    return Minimum(ts[1], values[1], min(_gaps(ts)))


def _bracket(line: Line, value: float, settings: SurveySettings) -> tuple[list[float], list[float]]:
    """Walk downhill until V stops falling; return the last three points and V at each."""
    step = max(1.0, line.shortest)
    ts = [-step, 0.0, step]
    values = [line.potential(-step), value, line.potential(step)]
    if values[0] < values[2]:
        ts.reverse()
        values.reverse()
    low, high = settings.stride_ratios
    while values[2] < values[1] and abs(ts[2]) < _FARTHEST:
        stride = ts[2] - ts[1]
        to_vertex = (_vertex(ts, values).t - ts[2]) / stride
        # Aim at the vertex of the parabola, or double the stride if there is none.
        ratio = 2.0 if math.isnan(to_vertex) else min(max(to_vertex, low), high)
        t = ts[2] + stride * ratio
        ts = [*ts[1:], t]
        values = [*values[1:], line.potential(t)]
    return ts, values


def _gaps(ts: list[float]) -> tuple[float, float]:
    """Return the lengths of the two parts of a bracket."""
    return abs(ts[0] - ts[1]), abs(ts[2] - ts[1])


def _narrow(ts: list[float], values: list[float], t: float, found: float) -> None:
    """Put a new point into a bracket, in place, so that the middle point stays the lowest."""
    side = 0 if (t - ts[1]) * (ts[0] - ts[1]) > 0 else 2
    if found < values[1]:
        opposite = 2 - side
        ts[opposite] = ts[1]
        values[opposite] = values[1]
        ts[1] = t
        values[1] = found
    else:
        ts[side] = t
        values[side] = found


def _vertex(ts: list[float], values: list[float]) -> Minimum:
    """Return the minimum of the parabola through three points, or NaNs if it has none."""
    missing = Minimum(math.nan, math.nan, math.nan)
    if ts[0] == ts[1] or ts[1] == ts[2]:
        return missing
    # Lengths are in units of the span, so that no square overflows.
    span = ts[2] - ts[0]
    before = (ts[1] - ts[0]) / span
    after = (ts[2] - ts[1]) / span
    slope_before = (values[1] - values[0]) / before
    slope_after = (values[2] - values[1]) / after
    half_curvature = slope_after - slope_before
    if not 0 < half_curvature < math.inf:
        return missing
    shift = -(slope_before + half_curvature * before) / (2 * half_curvature)
    return Minimum(
        t=ts[1] + shift * span,
        value=values[1] - half_curvature * shift * shift,
        width=abs(span) / math.sqrt(half_curvature),
    )
