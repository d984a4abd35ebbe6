"""Measure the law of each coordinate given the others, at a few dozen draws.

The curvature of V along an axis gives that coordinate's conditional precision and mean without
noise. Arrays have a row for each coordinate, and a column for each probe.
"""

from typing import NamedTuple

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.frame import Frame
from radial_updates._sampler.warmup.window import Window
from radial_updates._types import Array, Numeric

#: The draws that are probed at a time, and how many of the latest are kept.
_PROBES, _KEPT = 24, 48
#: One gradient probes all coordinates of a colour. Few pairs are strongly coupled, but for a
#: parent and its children, so a known parent of many gets its own.
_COLOURS = 16
#: In a known funnel, probes lie up to this many times as far out as the draws.
_DEEPER = 1.6


class Probes(NamedTuple):
    """Some draws, and the law of each coordinate given the others there."""

    points: Array
    precisions: Array
    means: Array


def probe(
    target: Target,
    frame: Frame,
    window: Window,
    earlier: Probes | None,
    rng: np.random.Generator,
) -> Probes:
    """Probe draws of all levels of V, which is lowest in a neck and highest in a mouth."""
    draws, values = window.draws, window.values.ravel()
    chosen = np.argsort(values)[np.linspace(0, len(values) - 1, _PROBES).astype(int)]
    points, ordered = draws[chosen], np.sort(draws, axis=0)
    if frame.funnel.children.size:
        # A small error in a mean is many widths further down the neck, where no draw has been yet.
        deeper = frame.points(rng.uniform(1, _DEEPER, (_PROBES, 1)) * frame.locate(points)[0])
        usable = np.isfinite(deeper).all(axis=1) & ~target.is_fenced_off(deeper)
        points[usable] = deeper[usable]
    steps = 0.05 * (ordered[len(draws) * 3 // 4] - ordered[len(draws) // 4])
    if target.model.has_gradient:
        slopes, curvatures = _by_gradient(target, points, steps, frame.funnel.parents, rng)
    else:
        slopes, curvatures = _by_values(target, points, steps)
    found = Probes(points.T, curvatures.T, (points - slopes / curvatures).T)
    found = Probes(*(part[:, np.isfinite(slopes).all(axis=1)] for part in found))
    if earlier is None:
        return found
    return Probes(*(np.hstack(both)[:, -_KEPT:] for both in zip(earlier, found, strict=True)))


def _by_gradient(
    target: Target, points: Array, steps: Array, parents: Numeric, rng: np.random.Generator
) -> tuple[Array, Array]:
    slopes, curvatures = target.gradients(points), np.empty(points.shape)
    steps = np.fmin(steps, 0.05 / np.median(np.abs(slopes), axis=0))
    colours = rng.random(points.shape).argsort(axis=1) % _COLOURS
    demand = np.bincount(parents.ravel())
    hubs = np.flatnonzero(demand > max(parents.size / _COLOURS, 1))
    colours[:, hubs] = -1 - np.arange(hubs.size)
    for colour in np.unique(colours):
        moved = colours == colour
        curvatures[moved] = ((target.gradients(points + moved * steps) - slopes) / steps)[moved]
    return slopes, curvatures


def _by_values(target: Target, points: Array, steps: Array) -> tuple[Array, Array]:
    rises = np.empty((2, *points.shape))
    for axis, step in enumerate(steps):
        shift = step * np.eye(1, steps.size, axis)
        rises[..., axis] = target.potentials(points + shift), target.potentials(points - shift)
    up, down = rises - target.potentials(points)[:, None]
    return (up - down) / (2 * steps), (up + down) / steps**2
