"""Find the place and the widths of the bulk from V alone, by searches along one axis at a time."""

import math

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine
from radial_updates._sampler.warmup.survey.lines import descend, far_out, line_through, reach
from radial_updates._types import Array


def nearby_point(
    target: Target, x: Array, step: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return a random point near x, and the distance along each axis that raises V by about 1.

    Users start at special points, such as a centre, a kink, a corner of the support or the axis of
    a funnel, where neither a gradient nor a width is typical. Each axis that has room makes room
    for the others.
    """
    x, value = x.copy(), target.potential(x)
    widths = np.full(x.size, step)
    waiting = list(range(x.size))
    while waiting:
        stuck = []
        for axis in waiting:
            line = line_through(target, x, np.eye(1, x.size, axis)[0])
            down, up = (reach(line, 0.0, value, sign * widths[axis]) for sign in (-1, 1))
            if max(down, up) <= 4 * line.least:
                stuck.append(axis)
                continue
            # On a wall of the support, one side has no room at all.
            on_wall = min(down, up) <= 4 * line.least
            widths[axis] = max(down, up) if on_wall else min(down, up)
            sign = math.copysign(1, up - down if on_wall else rng.random() - 0.5)
            shift = sign * rng.uniform(0.3, 0.7) * widths[axis]
            if (found := line.potential(shift)) < value + 2 * line.level(value):
                x[axis], value = x[axis] + shift, found
        if len(stuck) == len(waiting):
            inside = _way_in(target, x, value, rng)
            if inside is None:
                return x, np.maximum(widths, np.spacing(np.abs(x)))
            x, value = inside, target.potential(inside)
        waiting = stuck[::-1]
    return x, widths


def _way_in(target: Target, x: Array, value: float, rng: np.random.Generator) -> Array | None:
    """Return a point inside, from a corner of the support that no axis leaves."""
    for attempt in range(200):
        direction = rng.normal(rng.choice([-1, 1]) * (attempt % 2), rng.random(), x.size)
        line = line_through(target, x, direction)
        line = line._replace(least=max(1e3 * float(np.spacing(np.abs(x).max())), line.least))
        room = reach(line, 0.0, value, line.least)
        if room > 1e3 * line.least and line.potential(room / 2) < math.inf:
            return x + room / 2 * direction
    return None


def sweep(
    target: Target, x: Array, frame: Affine, rng: np.random.Generator
) -> tuple[Array, Affine]:
    """Search along each axis of a frame in turn; return the point and the frame with new widths.

    The middle of the interval in which V stays within 1 of its least value estimates the centre.
    The point moves only while it is clearly far out, because the mode itself can be far from
    typical, as in a funnel.
    """
    value, centre, widths = target.potential(x), x, np.ones(x.size)
    rotated = frame.stretches.size > 0
    for axis in rng.permutation(x.size):
        direction = frame.offset(frame.axes[axis] if rotated else np.eye(1, x.size, axis)[0])
        line = line_through(target, x, direction)
        lowest, least, guess = descend(line, value, 1.0)
        down, up = (reach(line, lowest, least, sign * guess) for sign in (-1, 1))
        widths[axis] = max((down + up) / 2 / math.sqrt(line.level(least)), line.least)
        middle = lowest + (up - down) / 2
        centre = centre + middle * direction
        # Close to a wall, other axes may have no room.
        cramped = min(down - lowest, up + lowest) < 0.05 * (down + up) and least > value - 1
        moves = cramped or least < value - far_out(x.size)
        if moves and (found := line.potential(middle)) < value + 1:
            x, value = x + middle * direction, found
    # Steps that each lead to the middle may overshoot together.
    if not target.potential(centre) < value + 1:
        centre = x
    if rotated:
        return x, frame._replace(centre=centre, stretches=frame.stretches * widths)
    return x, frame._replace(centre=centre, scales=frame.scales * widths)
