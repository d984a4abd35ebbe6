"""A first look at the target along straight lines, to find its place and widths at any scale."""

import math
from collections.abc import Callable

import numpy as np

from radial_updates._samplers.curvature import principal_axes
from radial_updates._samplers.frame import Frame
from radial_updates._samplers.target import Target
from radial_updates._types import Array

_NEAREST, _FARTHEST = 1e-300, 1e300
_MOST_SWEEPS, _MOST_ROTATIONS = 30, 4
#: A point is far out while V can fall by more than this.
_FAR_OUT = 3.0


def nearby_point(target: Target, x: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Return a random point near x, and the distance along each axis that raises V by about 1.

    Users start at special points, such as a centre, a kink or the axis of a funnel, where neither
    a gradient nor a width is typical.
    """
    value = target.potential(x)
    reaches = np.array([_slice(target, x, value, axis, 1.0, 2.0) for axis in range(x.size)])
    nearer: Array = reaches.min(axis=1)
    farther: Array = reaches.max(axis=1)
    # On a wall of the support, one side has no room at all.
    on_wall = nearer <= 4 * np.maximum(np.spacing(np.abs(x)), _NEAREST)
    widths = np.where(on_wall, farther, nearer)
    inward = np.sign(reaches[:, 1] - reaches[:, 0])
    shift = rng.uniform(0.2, 0.7, x.size) * np.where(on_wall, inward, rng.choice([-1, 1], x.size))
    for shrinkage in 0.5 ** np.arange(40):
        moved = x + shrinkage * shift * widths
        if target.potential(moved) < _level(value) + x.size:
            return moved, widths
    return x, widths


def survey(target: Target, x: Array, rng: np.random.Generator) -> tuple[Array, Frame]:
    """Return a point in the bulk and a first frame.

    Sweeps along the coordinates miss the length of an oblique valley, and so would a chain that
    started in their frame. Where the Hessian shows one, they are repeated along its axes.
    """
    x, frame = _sweep(target, x, rng)
    for _ in range(_MOST_ROTATIONS):
        axes = principal_axes(target, frame)
        if axes is None:
            break
        mixing = axes if frame.mixing is None else frame.mixing @ axes
        basis = Frame(x, frame.scales, mixing)
        y, found = _sweep_along(target, basis, rng)
        x = basis.point(y)
        frame = Frame(basis.point(found.centre), frame.scales, mixing * found.scales)
    return x, frame


def _sweep_along(target: Target, basis: Frame, rng: np.random.Generator) -> tuple[Array, Frame]:
    """Sweep from the centre of a frame, and in its coordinates."""
    rotated = Target(lambda y: target.potential(basis.point(y)))
    return _sweep(rotated, np.zeros_like(basis.centre), rng)


def _sweep(target: Target, x: Array, rng: np.random.Generator) -> tuple[Array, Frame]:
    """Return a point in the bulk and a diagonal frame, from sweeps over the coordinates.

    Each coordinate in turn finds the interval in which V stays below its present value plus 1.
    The middle estimates the centre, and the length the scale. The point moves only while it is
    clearly far out, because the mode itself can be far from typical, as in a funnel.
    """
    # From very far out, the origin is a better guess at the centre than sweeps can make.
    x = _contract(target, x, target.potential(x), np.zeros_like(x))[0]
    x, widths = nearby_point(target, x, rng)
    x, centre, value = x.copy(), x.copy(), target.potential(x)
    for _ in range(_MOST_SWEEPS):
        before = value
        for axis in rng.permutation(x.size):
            left, right = _slice(target, x, value, axis, widths[axis], 1.03)
            trial = x.copy()
            trial[axis] = centre[axis] = x[axis] + (right - left) / 2
            lowest = target.potential(trial)
            # The half-width of the parabola through these three points, at a height of 1.
            widths[axis] = (left + right) / 2 / math.sqrt(max(_level(value) - lowest, 1.0))
            if lowest < value - _FAR_OUT:
                x, value = trial, lowest
        x, value = _contract(target, x, value, centre)
        if value > before - _FAR_OUT:
            break
    return x, Frame(centre, widths * math.sqrt(x.size))


def _contract(target: Target, x: Array, value: float, centre: Array) -> tuple[Array, float]:
    """Halve the radius for as long as that lowers V - d ln r; return the point and its V."""
    while True:
        trial = (x + centre) / 2
        trial_value = target.potential(trial)
        if trial_value + x.size * math.log(2) >= value:
            return x, value
        x, value = trial, trial_value


def _level(value: float) -> float:
    """Return V + 1, or more where 1 would be lost in rounding."""
    return value + max(1.0, 1e-6 * abs(value))


def _slice(
    target: Target, x: Array, value: float, axis: int, guess: float, precision: float
) -> tuple[float, float]:
    """Return how far x can move down and up one axis before V exceeds ``_level``."""
    trial, level = x.copy(), _level(value)

    def inside(shift: float) -> bool:
        trial[axis] = x[axis] + shift
        return target.potential(trial) <= level

    return _edge(lambda t: inside(-t), guess, precision), _edge(inside, guess, precision)


def _edge(inside: Callable[[float], bool], guess: float, precision: float) -> float:
    """Return, within a factor ``precision``, a distance at which ``inside`` turns false."""
    outward, factor = inside(guess), 2.0
    known = probe = float(guess)
    while _NEAREST < known < _FARTHEST:
        probe = min(known * factor, _FARTHEST) if outward else max(known / factor, _NEAREST)
        if inside(probe) != outward:
            break
        # Gentle growth, since users' potentials may fail far beyond their bulk.
        known, factor = probe, factor * 1.5
    near, far = sorted((known, probe))
    while far > precision * near:
        middle = math.sqrt(near) * math.sqrt(far)
        near, far = (middle, far) if inside(middle) else (near, middle)
    return math.sqrt(near) * math.sqrt(far)
