"""Coordinates that the density does not confine: angles, and those that it ignores.

Either makes the density improper on R^d. A term that depends on that coordinate alone mends this,
and leaves the law of all other variables, and that of the angle on its circle, as it is.
"""

import math
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np
from scipy.special import expit

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.model.model import Model
from radial_updates._sampler.options import Options
from radial_updates._sampler.run import Run
from radial_updates._sampler.sample import sample_model
from radial_updates._types import Array

_TURN = 2 * math.pi
#: The width of a window's edges. A whole turn from its centre, it has fallen by e^15.
_EDGE = 0.2
#: How far an ignored variable is moved, to see that no bound or wide prior holds it.
_FAR = np.array([3.0, 1e3, 1e10, 1e100])
#: A sum of many terms is rounded by up to this many times the precision of one.
_ROUNDINGS = 100
#: The pilot need only reach the bulk, and show about where each angle peaks.
_PILOT_WARMUP = 300
_PILOT_DRAWS = 100


class Loose(NamedTuple):
    """The angles, and for each ignored coordinate the constant slope of its Jacobian."""

    angles: list[int]
    ignored: dict[int, int]


def sample_confined(
    model: Model, starts: Array, options: Options, precision: float, **arguments: Any
) -> tuple[Run, Loose]:
    """Run ``sample_model`` with these arguments, but hold loose coordinates in place.

    The run has the model's own V, and counts the evaluations of the search too.
    """
    target = Target(model)
    centre = starts[0].copy()
    spent = 0
    with model.watching():
        loose = _find(target, starts, range(len(centre)), precision)
    if loose.angles or loose.ignored:
        # V may be so large at a start that rounding hides a coordinate: look again in the bulk.
        brief = Options(
            _PILOT_DRAWS,
            _PILOT_WARMUP,
            cast(int, options.seed) + 1,
            progress=False,
            max_seconds=None if options.checkpoint else options.max_seconds,
            cores=options.cores,
        )
        with warnings.catch_warnings(action="ignore"):
            pilot = sample_model(Confined(model, loose, centre), starts, brief, **arguments)
        spent = pilot.evaluations + pilot.warmup_evaluations
        last = pilot.draws[:, -1].copy()
        with model.watching():
            loose = _find(target, last, [*loose.angles, *loose.ignored], precision)
    if loose.angles or loose.ignored:
        # Each window is centred on the angle's circular mean, and the chains go on within it.
        angles = loose.angles
        centre[angles] = np.angle(np.exp(1j * pilot.draws[..., angles]).sum(axis=(0, 1)))
        last[:, angles] -= _TURN * np.rint((last - centre)[:, angles] / _TURN)
        confined = Confined(model, loose, centre)
        run = sample_model(confined, last, options, **arguments)
        run = replace(run, potential=run.potential - confined.added(run.draws))
    else:
        run = sample_model(model, starts, options, **arguments)
    spent += target.findings.evaluations
    return replace(run, warmup_evaluations=run.warmup_evaluations + spent), loose


def _find(target: Target, points: Array, axes: Iterable[int], precision: float) -> Loose:
    """Return those of the axes that are loose at all the points. Most take one evaluation."""
    values = target.potentials(points)
    loose = Loose([], {})

    def change(row: int, axis: int, shift: float) -> float:
        x = points[row].copy()
        x[axis] += shift
        try:
            return target.potential(x) - values[row]
        except Exception:  # These points are our own idea.
            return math.inf

    def is_linear(row: int, axis: int, shift: float, slope: int) -> bool:
        rounding = _ROUNDINGS * precision * (1 + abs(values[row]) + abs(slope * shift))
        return bool(abs(change(row, axis, shift) - slope * shift) <= rounding)

    for axis in axes:
        turn = -math.copysign(_TURN, points[0, axis])
        found = change(0, axis, turn) / turn
        if not abs(found - np.rint(found)) <= _ROUNDINGS * precision * (
            1 + abs(values[0]) + abs(found)
        ):
            continue
        slope = round(found)
        rows = range(len(points))
        # With a slope the variable is a logarithm, and a far shift would overflow it.
        far = np.outer(np.log(_FAR) if slope else _FAR[precision * _FAR < 1e90], [1, -1]).ravel()
        if all(is_linear(row, axis, shift, slope) for shift in far for row in rows):
            loose.ignored[axis] = slope
        elif all(is_linear(row, axis, 1.0, 0) for row in rows):
            continue  # A very wide prior, which would pass for periodic.
        elif all(is_linear(row, axis, n * _TURN, 0) for n in (1, -1, 5, -5) for row in rows):
            loose.angles.append(axis)
    return loose


class Confined(Model):
    """A model whose loose coordinates are held near a centre, from which u is measured.

    An ignored one gets a standard normal law. An angle's density is multiplied by the window
    k(u) = expit((u + pi) / edge) - expit((u - pi) / edge), for which sum_n k(u + 2 pi n) = 1.
    """

    def __init__(self, inner: Model, loose: Loose, centre: Array) -> None:
        self.has_gradient = inner.has_gradient
        self._inner = inner
        self._centre = centre
        self._angles = np.array(loose.angles, int)
        self._ignored = np.array(list(loose.ignored), int)
        self._slopes = np.array(list(loose.ignored.values()), float)

    def evaluate(self, points: Array, values: Array | None, gradients: Array | None) -> None:
        self._inner.evaluate(points, values, gradients)
        if values is not None:
            values += self.added(points)
        if gradients is not None:
            u = points - self._centre
            gradients[:, self._ignored] = u[:, self._ignored]
            upper = expit((u[:, self._angles] - math.pi) / _EDGE)
            lower = expit((-u[:, self._angles] - math.pi) / _EDGE)
            gradients[:, self._angles] += (upper - lower) / _EDGE

    def added(self, points: Array) -> Array:
        """Return what is added to V."""
        u = points[..., self._ignored] - self._centre[self._ignored]
        angle = points[..., self._angles] - self._centre[self._angles]
        # Up to a constant, k is the product of its two edges.
        edges = sum(np.logaddexp(0, (side - math.pi) / _EDGE) for side in (angle, -angle))
        return (u * (u / 2 - self._slopes)).sum(axis=-1) + np.sum(edges, axis=-1)

    def watching(self) -> np.errstate:
        return self._inner.watching()
