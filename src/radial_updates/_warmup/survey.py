"""A first look at the target along straight lines, to find its place and widths at any scale.

Every move is downhill or within a width, so a chain stays in the basin that it was given.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from radial_updates._samplers.target import Target
from radial_updates._transition.affine import Affine, identity, log_norm
from radial_updates._types import Array
from radial_updates._warmup.curvature import principal_axes
from radial_updates._warmup.lines import Line, descend, reach

_MOST_ROUNDS, _MOST_ROTATIONS = 40, 8


def _far_out(dim: int) -> float:
    """Return more than V can fall along any axis from a typical point."""
    return 3 + 1.5 * math.log(dim)


class Survey(NamedTuple):
    """A point in the bulk, a frame in which its radius is about 1, the start and its widths."""

    x: Array
    frame: Affine
    start: Array
    first_widths: Array


def survey(
    target: Target, x: Array, rng: np.random.Generator, leader: Survey | None = None
) -> Survey:
    """Go from a start to the bulk of its basin.

    Sweeps along the coordinates miss the length of an oblique valley, and so would a chain that
    started in their frame. Where the Hessian shows one, they go on along its axes. ``leader`` is
    another chain's survey, which is taken over as soon as the way there is all downhill. From the
    leader's own start a sweep comes first, so that chains on a ridge find both sides.
    """
    dim, rotations, start = x.size, 0, x
    if leader is not None and (x != leader.start).any() and _leads_to(target, x, leader):
        return leader
    x, first_widths = nearby_point(target, x, rng, leader and leader.first_widths)
    frame = Affine(x, first_widths)
    for sweeps in range(_MOST_ROUNDS):
        before = target.potential(x)
        x, frame = _sweep(target, x, frame, rng)
        swept = target.potential(x)
        if leader is not None and _leads_to(target, x, leader):
            return leader
        x, value = _contract(target, x, np.zeros(dim))
        x, value = _contract(target, x, frame.centre)
        settled = value > before - _far_out(dim)
        due = rotations < _MOST_ROTATIONS and (
            settled or (sweeps % 2 and value > swept - _far_out(dim))
        )
        axes = principal_axes(target, frame, rng) if due else None
        if axes is not None:
            frame, rotations = axes, rotations + 1
        if settled and (axes is None or rotations > 2):
            break
    # A normal law has risen by 1 at sqrt(2) standard deviations.
    frame = frame._replace(scales=frame.scales * math.sqrt(dim / 2))
    # The mode is no typical point, and has no direction.
    beside = x + frame.push(rng.normal(0, 0.5 / math.sqrt(dim), dim))
    central = not log_norm(frame.whiten(x)) > -2
    steps_aside = central and target.potential(beside) < value + dim + 1
    return Survey(beside if steps_aside else x, frame, start, first_widths)


def nearby_point(
    target: Target, x: Array, rng: np.random.Generator, guesses: Array | None = None
) -> tuple[Array, Array]:
    """Return a random point near x, and the distance along each axis that raises V by about 1.

    Users start at special points, such as a centre, a kink, a corner of the support or the axis of
    a funnel, where neither a gradient nor a width is typical. Each axis that has room makes room
    for the others.
    """
    x, value = x.copy(), target.potential(x)
    widths = np.full(x.size, _safe_distance(target, x, value, rng) if guesses is None else guesses)
    waiting, axes = list(range(x.size)), identity(x.size)
    while waiting:
        stuck = []
        for axis in waiting:
            line = _line(target, x, _column(axes, axis))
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


def _safe_distance(target: Target, x: Array, value: float, rng: np.random.Generator) -> float:
    """Return a distance that is short for every axis, by growing one from nothing."""
    direction = rng.uniform(1, 2, x.size) * rng.choice([-1, 1], x.size)
    line, distance = _line(target, x, direction), 1e-300
    while distance < 1e-3:
        change = max(abs(line.potential(sign * distance) - value) for sign in (-1, 1))
        if change > 10 * line.noise(value):
            break
        distance = line.further(distance, change, value)
    return min(distance, 1e-3)


def _way_in(target: Target, x: Array, value: float, rng: np.random.Generator) -> Array | None:
    """Return a point inside, from a corner of the support that no axis leaves."""
    for attempt in range(200):
        direction = rng.normal(rng.choice([-1, 1]) * (attempt % 2), rng.random(), x.size)
        line = _line(target, x, direction)
        line = line._replace(least=max(1e3 * float(np.spacing(np.abs(x).max())), line.least))
        room = reach(line, 0.0, value, line.least)
        if room > 1e3 * line.least and line.potential(room / 2) < math.inf:
            return x + room / 2 * direction
    return None


def _sweep(
    target: Target, x: Array, frame: Affine, rng: np.random.Generator
) -> tuple[Array, Affine]:
    """Search along each axis of a frame in turn; return the point and the frame with new widths.

    The middle of the interval in which V stays within 1 of its least value estimates the centre.
    The point moves only while it is clearly far out, because the mode itself can be far from
    typical, as in a funnel.
    """
    value, centre, widths = target.potential(x), x, np.ones(x.size)
    for axis in rng.permutation(x.size):
        direction = _column(frame, axis)
        line = _line(target, x, direction)
        lowest, least, guess = descend(line, value, 1.0)
        down, up = (reach(line, lowest, least, sign * guess) for sign in (-1, 1))
        widths[axis] = max((down + up) / 2 / math.sqrt(line.level(least)), line.least)
        middle = lowest + (up - down) / 2
        centre = centre + middle * direction
        # Close to a wall, other axes may have no room.
        cramped = min(down - lowest, up + lowest) < 0.05 * (down + up) and least > value - 1
        moves = cramped or least < value - _far_out(x.size)
        if moves and (found := line.potential(middle)) < value + 1:
            x, value = x + middle * direction, found
    # Steps that each lead to the middle may overshoot together.
    if not target.potential(centre) < value + 1:
        centre = x
    if frame.mixing is None:
        return x, Affine(centre, frame.scales * widths)
    return x, Affine(centre, frame.scales, frame.mixing * widths)


def _contract(target: Target, x: Array, centre: Array) -> tuple[Array, float]:
    """Halve the radius for as long as that lowers V - d ln r, and V falls all the way."""
    value = target.potential(x)
    if not _falls(map(target.potential, _way(x, centre, 0.5)), 0.0):
        return x, value
    while True:
        trial, between = (x + centre) / 2, (3 * x + centre) / 4
        found = target.potential(trial)
        if found + x.size * math.log(2) >= value or not found < target.potential(between) < value:
            return x, value
        x, value = trial, found


def _leads_to(target: Target, x: Array, leader: Survey) -> bool:
    return _falls(target.potentials(_way(x, leader.frame.centre, 0.9)), 0.1)


def _way(x: Array, goal: Array, share: float) -> Array:
    """Return points on that share of the way, dense near x: a goal may be many widths away."""
    shares = np.r_[0, 2.0 ** np.arange(-48, -3, 4), np.arange(1, 9) / 8]
    return x + share * shares[:, None] * (goal - x)


def _falls(values: Iterable[float], slack: float) -> bool:
    """Tell whether V never rises by more than ``slack``, and stop calling it once it has."""
    least = math.inf
    for value in values:
        if value > least + slack + 1e-14 * abs(least):
            return False
        least = min(least, value)
    return True


def _column(frame: Affine, axis: int) -> Array:
    if frame.mixing is not None:
        return frame.scales * frame.mixing[:, axis]
    return np.where(np.arange(frame.scales.size) == axis, frame.scales, 0.0)


def _line(target: Target, x: Array, direction: Array) -> Line:
    moving = direction != 0
    size, length = np.abs(x[moving]), np.abs(direction[moving])
    return Line(
        potential=lambda t: target.potential(x + t * direction),
        noise=lambda value: target.precision * max(abs(value), 1.0),
        ordinary=float(np.min(0.1 * np.maximum(size, 1.0) / length, initial=1e300)),
        least=float(max(np.min(4 * np.spacing(size) / length, initial=1e300), 1e-300)),
    )
