"""Find the place and the widths of the bulk from V alone, by searches along one axis at a time."""

import math

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine
from radial_updates._sampler.warmup.survey.lines import (
    Line,
    descend,
    far_out,
    line_through,
    reach,
    unit_vector,
)
from radial_updates._sampler.warmup.survey.settings import SurveySettings
from radial_updates._types import Array


def nearby_point(
    target: Target, x: Array, step: float, rng: np.random.Generator, settings: SurveySettings
) -> tuple[Array, Array]:
    """Return a random point near x, and the distance along each axis that raises V by about 1.

    Users start at special points, such as a centre, a kink, a corner of the support or the axis of
    a funnel, where neither a gradient nor a width is typical. An axis that is blocked there is
    tried again after the point has moved along the others.
    """
    x = x.copy()
    value = target.potential(x)
    widths = np.full(x.size, step)
    waiting = list(range(x.size))
    while waiting:
        blocked = []
        for axis in waiting:
            line = line_through(target, x, unit_vector(x.size, axis), settings)
            opening = _opening(line, value, widths[axis], rng, settings)
            if opening is None:
                blocked.append(axis)
                continue
            sign, widths[axis] = opening
            shift = sign * rng.uniform(*settings.nearby_shares) * widths[axis]
            found = line.potential(shift)
            if found < value + settings.nearby_levels * line.level(value, settings):
                x[axis] += shift
                value = found
        if len(blocked) == len(waiting):
            inside = _way_in(target, x, value, rng, settings)
            if inside is None:
                return x, np.maximum(widths, np.spacing(np.abs(x)))
            x = inside
            value = target.potential(x)
        waiting = blocked[::-1]
    return x, widths


def _opening(
    line: Line, value: float, guess: float, rng: np.random.Generator, settings: SurveySettings
) -> tuple[float, float] | None:
    """Return the sign of an open direction on a line and the width, or None if both are blocked."""
    down = reach(line, 0.0, value, -guess, settings)
    up = reach(line, 0.0, value, guess, settings)
    blocked = settings.blocked_steps * line.shortest
    if max(down, up) <= blocked:
        return None
    if min(down, up) <= blocked:
        # The point is on a wall of the support, and only one side is open.
        return math.copysign(1, up - down), max(down, up)
    return math.copysign(1, rng.random() - 0.5), min(down, up)


def _way_in(
    target: Target, x: Array, value: float, rng: np.random.Generator, settings: SurveySettings
) -> Array | None:
    """Return a point inside the support, from a corner of it at which every axis is blocked."""
    resolved = settings.corner_resolution * float(np.spacing(np.abs(x).max()))
    for attempt in range(settings.corner_attempts):
        # Every other direction lies near the diagonal, where an orthant or a simplex opens.
        sign = rng.choice([-1, 1])
        mean = sign if attempt % 2 == 1 else 0
        scatter = rng.random()
        direction = rng.normal(mean, scatter, x.size)
        line = line_through(target, x, direction, settings)
        line = line._replace(shortest=max(resolved, line.shortest))
        depth = reach(line, 0.0, value, line.shortest, settings)
        is_open = depth > settings.corner_resolution * line.shortest
        if is_open and line.potential(depth / 2) < math.inf:
            return x + depth / 2 * direction
    return None


def sweep(
    target: Target, x: Array, frame: Affine, rng: np.random.Generator, settings: SurveySettings
) -> tuple[Array, Affine]:
    """Search along each axis of a frame in turn; return the point and the frame with new widths.

    The middle of the interval in which V stays within 1 of its least value estimates the centre.
    The point moves only while it is clearly far out or close to a wall, because the mode itself
    can be far from typical, as in a funnel.
    """
    value = target.potential(x)
    centre = x
    widths = np.ones(x.size)
    rotated = frame.stretches.size > 0
    for axis in rng.permutation(x.size):
        direction = frame.offset(frame.axes[axis] if rotated else unit_vector(x.size, axis))
        line = line_through(target, x, direction, settings)
        lowest = descend(line, value, settings)
        down = reach(line, lowest.t, lowest.value, -lowest.width, settings)
        up = reach(line, lowest.t, lowest.value, lowest.width, settings)
        level = line.level(lowest.value, settings)
        widths[axis] = max((down + up) / 2 / math.sqrt(level), line.shortest)
        middle = lowest.t + (up - down) / 2
        centre = centre + middle * direction
        to_end = min(down - lowest.t, up + lowest.t)
        near_wall = to_end < settings.wall_share * (down + up) and lowest.value > value - 1
        is_far_out = lowest.value < value - far_out(x.size, settings)
        if near_wall or is_far_out:
            found = line.potential(middle)
            if found < value + 1:
                x = x + middle * direction
                value = found
    # Steps that each lead to the middle of their own axis may overshoot together.
    if not target.potential(centre) < value + 1:
        centre = x
    if rotated:
        return x, frame._replace(centre=centre, stretches=frame.stretches * widths)
    return x, frame._replace(centre=centre, scales=frame.scales * widths)
