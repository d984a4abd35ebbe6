"""Follow the floor of an oblique valley, which any straight ray would leave sooner or later.

One coordinate is moved outward and V is minimised over the others, as for a profile likelihood.
If the floor stays level and the valley stays wide until x is lost in rounding, its mass has no
bound. The width matters, since the neck of a funnel has a low floor too, but no mass.
"""

import math
from typing import NamedTuple

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine
from radial_updates._sampler.warmup.defects.defect import Defect
from radial_updates._sampler.warmup.defects.rays import level_along
from radial_updates._sampler.warmup.defects.settings import DefectSettings
from radial_updates._types import Array


class _Valley(NamedTuple):
    target: Target
    #: A step in each coordinate alone that raises V by less than 1.
    widths: Array
    #: The coordinate that is moved outward.
    leading: int
    settings: DefectSettings


class _Floor(NamedTuple):
    """A point on the floor, V there, and the inverse Hessian across the valley, in widths."""

    x: Array
    value: float
    inverse: Array


def along_valley(
    target: Target, ellipse: Affine, x: Array, settings: DefectSettings
) -> Defect | None:
    """Return a defect if the ellipse is long and thin, and lies in a valley that has no end."""
    if not ellipse.stretches.size or x.size > settings.most_dimensions:
        return None
    longest = ellipse.stretches.argmax()
    # The ellipse has the stretch 1 in any direction for which it holds no axis.
    thinnest = ellipse.stretches.min(initial=1.0 if len(ellipse.axes) < x.size else math.inf)
    if not ellipse.stretches[longest] > settings.elongation * thinnest:
        return None
    widths = 1 / np.linalg.norm(ellipse.stretched(np.eye(x.size), -1), axis=1) * ellipse.scales
    axis = ellipse.scales * (ellipse.axes[longest] * ellipse.stretches[longest])
    if not np.isfinite(axis).all():
        return None
    # An ellipse in an endless valley grows until rounding spoils it, so its widths are only a
    # guess, and its axis is trusted only for a short way.
    widths = np.where((widths > 0) & (widths < math.inf), widths, 1.0)
    widths = _measured(target, x, widths, settings)
    furthest = np.abs(x / widths).max()
    if furthest > settings.nearby:
        is_long = np.abs(x) > settings.elongation * widths
        x = np.where(is_long, x / furthest, x)
        widths = _measured(target, x, widths, settings)
    lengths = np.abs(axis / widths)
    valley = _Valley(target, widths, int(lengths.argmax()), settings)
    start = _descend(valley, x, np.eye(x.size))
    step = axis if lengths.max() < settings.nearby else axis / lengths.max() * settings.elongation
    ends = [end for sign in (1, -1) if (end := _follow(valley, start, sign * step)) is not None]
    if not ends:
        return None
    direction = ends[0].x - start.x
    moved = np.abs(direction / valley.widths)
    involved = moved > settings.involved_share * moved.max()
    return level_along(
        "flat" if len(ends) == 2 else "plateau", direction, involved, ends[0].x, ends[0].value
    )


def _measured(target: Target, x: Array, guesses: Array, settings: DefectSettings) -> Array:
    """Return for each coordinate a step within which V curves visibly, but by less than 1."""
    value = target.potential(x)
    least = np.spacing(np.abs(x))
    widths = np.maximum(guesses, least)
    axes = np.arange(x.size)
    for _ in range(settings.most_halvings):
        shifts = np.diag(widths)[axes]
        rises = (target.potentials(x + shifts) + target.potentials(x - shifts)) / 2 - value
        fits = (rises < 1) & (np.abs(rises) > settings.stride**-2)
        # On a parabola this factor leads to a rise of 1/2.
        factors = np.fmin(np.abs(2 * rises[~fits]) ** -0.5, settings.stride)
        axes = axes[~fits]
        if not axes.size:
            break
        widths[axes] *= np.maximum(factors, 1 / settings.elongation)
        widths = np.maximum(widths, least)
    return widths


def _follow(valley: _Valley, start: _Floor, step: Array) -> _Floor | None:
    """Return the last point that rounding allows, or None if the valley ends before it."""
    settings = valley.settings
    floors = [start]
    guess = start.x + step
    while (np.spacing(np.abs(guess)) < settings.resolution * valley.widths).all():
        floor = _descend(valley, guess, floors[-1].inverse)
        highest = min(one.value for one in floors) + settings.level
        if not (floor.value < highest and _is_wide(valley, floor)):
            return None
        floors.append(floor)
        guess = start.x + settings.stride * (floor.x - start.x)
    last = floors[-1]
    moved = np.abs((last.x - start.x) / valley.widths).max()
    # A floor that still falls may lead to a mode that is further out.
    is_level = floors[len(floors) // 2].value < last.value + settings.level
    return last if is_level and moved > settings.nearby else None


def _is_wide(valley: _Valley, floor: _Floor) -> bool:
    """Tell whether V is still low a little way off the floor, in a direction with no symmetry."""
    dim = floor.x.size
    shift = valley.widths * np.cos(np.arange(dim)) / dim
    beside = valley.target.potentials(np.array([floor.x + shift, floor.x - shift]))
    return bool(beside.min() < floor.value + valley.settings.level)


def _descend(valley: _Valley, x: Array, inverse: Array) -> _Floor:
    """Minimise V over all coordinates but the leading one, by the method of BFGS."""
    settings = valley.settings
    value = valley.target.potential(x)
    slopes = _slopes(valley, x)
    for _ in range(settings.most_descents):
        step = -inverse @ slopes
        if not settings.floor_tolerance < -step @ slopes < math.inf:
            break
        for _ in range(settings.most_halvings):
            found = valley.target.potential(x + valley.widths * step)
            if found < value:
                break
            step = step / 2
        else:
            break
        x = x + valley.widths * step
        value = found
        previous = slopes
        slopes = _slopes(valley, x)
        change = slopes - previous
        curvature = step @ change
        if curvature > 0:
            projector = np.eye(x.size) - np.outer(step, change) / curvature
            inverse = projector @ inverse @ projector.T + np.outer(step, step) / curvature
    return _Floor(x, value, inverse)


def _slopes(valley: _Valley, x: Array) -> Array:
    """Return the gradient of V in widths, with 0 for the leading coordinate."""
    target = valley.target
    if target.model.has_gradient:
        slopes = target.gradients(x[None])[0] * valley.widths
    else:
        shifts = np.diag(valley.widths)
        slopes = (target.potentials(x + shifts) - target.potentials(x - shifts)) / 2
    slopes[valley.leading] = 0.0
    return slopes
