"""Measure the law of each coordinate given the others, at a few dozen draws.

The gradient and the curvature of V along an axis give that coordinate's conditional precision and
mean. They have no sampling noise, and are exact if that law is normal.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import identity
from radial_updates._sampler.core.frame import Frame
from radial_updates._sampler.core.funnel import Funnel
from radial_updates._sampler.warmup.fits.settings import FitSettings
from radial_updates._sampler.warmup.window import Window
from radial_updates._types import Array, Numeric


class Probes(NamedTuple):
    """Some points, and the law of each coordinate given the others there.

    Each array has a row for each coordinate, and a column for each probe.
    """

    points: Array
    precisions: Array
    means: Array


def probe(
    target: Target,
    frame: Frame,
    window: Window,
    earlier: Probes | None,
    rng: np.random.Generator,
    settings: FitSettings,
) -> Probes:
    """Return new probes of the window's draws, after the latest of the earlier ones."""
    draws = window.draws
    points = _from_all_levels(draws, window.values.ravel(), settings)
    steps = settings.probe_step * _interquartile_ranges(draws)

    def measure(rows: Array) -> Probes:
        if target.model.has_gradient:
            parents = frame.funnel.parents
            gradients, curvatures = _from_gradients(target, rows, steps, parents, rng, settings)
        else:
            gradients, curvatures = _from_values(target, rows, steps)
        means = rows - gradients / curvatures
        return _chosen(Probes(rows.T, curvatures.T, means.T), np.isfinite(gradients).all(axis=1))

    found = [] if earlier is None else [earlier]
    if frame.funnel.children.size:
        points = _further_out(target, frame, points, rng, settings)
        deep = _into_necks(frame.funnel, draws, rng, settings)
        found += _on_the_ridge(measure, target, frame.funnel.children, deep, settings)
    found.append(measure(points))
    joined = (np.hstack(arrays) for arrays in zip(*found, strict=True))
    return Probes(*(array[:, -settings.probes_kept :] for array in joined))


def _chosen(probes: Probes, columns: Numeric) -> Probes:
    return Probes(*(array[:, columns] for array in probes))


def _on_the_ridge(
    measure: Callable[[Array], Probes],
    target: Target,
    children: Numeric,
    points: Array,
    settings: FitSettings,
) -> list[Probes]:
    """Return probes of the points, once Newton steps have taken the children near their means.

    A funnel that is carried far into a neck may miss it. A child's law need not be normal that far
    from its mean, so a probe there would mislead the fit. Points that do not arrive are left out.
    """
    found = []
    for _ in range(settings.ridge_tries):
        points = points[np.isfinite(points).all(axis=1) & ~target.is_fenced_off(points)]
        if not len(points):
            break
        probes = measure(points)
        probes = _chosen(probes, (probes.precisions[children] > 0).all(axis=0))
        squares = (probes.precisions * (probes.points - probes.means) ** 2)[children]
        arrived = squares.mean(axis=0) < settings.ridge_widths**2
        found.append(_chosen(probes, arrived))
        astray = _chosen(probes, ~arrived)
        points = astray.points.T.copy()
        points[:, children] = astray.means[children].T
    return found


def _from_all_levels(draws: Array, values: Array, settings: FitSettings) -> Array:
    """Return draws at evenly spaced ranks of V. It is lowest in a neck and highest in a mouth."""
    ranks = np.linspace(0, len(values) - 1, settings.probes_per_window).astype(int)
    return draws[np.argsort(values)[ranks]]


def _further_out(
    target: Target, frame: Frame, points: Array, rng: np.random.Generator, settings: FitSettings
) -> Array:
    """Return the points, each moved outwards in the frame unless that takes it out of bounds.

    This probes a known funnel a little further out than the chains have been.
    """
    factors = rng.uniform(1, settings.probe_reach, (len(points), 1))
    y, _ = frame.locate(points)
    further = frame.points(factors * y)
    usable = np.isfinite(further).all(axis=1) & ~target.is_fenced_off(further)
    # A heavy tail can carry a point so far down a neck that only rounding errors are left to probe.
    parents, _ = necks(frame.funnel, points, settings)
    reach = max(settings.neck_depths) * _interquartile_ranges(points[:, parents])
    usable &= (np.abs(further - np.median(points, axis=0))[:, parents] <= reach).all(axis=1)
    moved = points.copy()
    moved[usable] = further[usable]
    return moved


def _into_necks(
    funnel: Funnel, draws: Array, rng: np.random.Generator, settings: FitSettings
) -> Array:
    """Return a few draws, each with one parent moved into its neck, and the children following.

    There, the least error in a child's mean is many widths, and would trap a chain.
    The depths do not depend on the frame's tails, which cannot be right until the neck is.
    """
    parents, sides = necks(funnel, draws, settings)
    if not parents.size:
        return draws[:0]
    depths = np.array(settings.neck_depths)
    u, _ = funnel.undo(rng.choice(draws, depths.size))
    turns = rng.permutation(depths.size) % parents.size
    columns = draws[:, parents[turns]]
    offsets = sides[turns] * depths * _interquartile_ranges(columns)
    u[np.arange(depths.size), parents[turns]] = np.median(columns, axis=0) + offsets
    return Frame(identity(u.shape[1]), funnel=funnel).points(u)


def necks(funnel: Funnel, draws: Array, settings: FitSettings) -> tuple[Numeric, Array]:
    """Return the parents that change the children's widths most, and the side of each one's neck.

    A side is 1 if the children narrow as the parent grows, and -1 if they widen.
    """
    slopes = np.bincount(
        funnel.parents.ravel(), funnel.coefficients[..., 0].ravel(), draws.shape[1]
    )
    effects = np.abs(slopes) * _interquartile_ranges(draws)
    parents = np.argsort(-effects)[: settings.most_necks]
    parents = parents[effects[parents] > settings.least_neck_share * effects.max()]
    return parents, np.sign(slopes[parents])


def _interquartile_ranges(draws: Array) -> Array:
    """Return the distance between the quartiles of each column."""
    ordered = np.sort(draws, axis=0)
    return ordered[len(draws) * 3 // 4] - ordered[len(draws) // 4]


def _from_gradients(
    target: Target,
    points: Array,
    steps: Array,
    parents: Numeric,
    rng: np.random.Generator,
    settings: FitSettings,
) -> tuple[Array, Array]:
    """Return the gradient and the curvatures at each point, by forward differences of gradients."""
    gradients = target.gradients(points)
    # Given the others, a coordinate is about 1 / |gradient| wide. That can be far below its spread.
    steps = np.fmin(steps, settings.probe_step / np.median(np.abs(gradients), axis=0))
    colours = _colours(points, parents, rng, settings)
    curvatures = np.empty(points.shape)
    for colour in np.unique(colours):
        moved = colours == colour
        changes = target.gradients(points + np.where(moved, steps, 0.0)) - gradients
        curvatures[moved] = (changes / steps)[moved]
    return gradients, curvatures


def _colours(
    points: Array, parents: Numeric, rng: np.random.Generator, settings: FitSettings
) -> Numeric:
    """Return a colour for each coordinate of each point. Those of one colour take a step together.

    That spoils a curvature only if two of them are strongly coupled. Few pairs are, so colours are
    random. But a known parent of many children is coupled to them all, and gets its own colour.
    """
    colours = rng.random(points.shape).argsort(axis=1) % settings.colours
    child_counts = np.bincount(parents.ravel())
    shared_parents = np.flatnonzero(child_counts > max(parents.size / settings.colours, 1))
    colours[:, shared_parents] = -1 - np.arange(shared_parents.size)
    return colours


def _from_values(target: Target, points: Array, steps: Array) -> tuple[Array, Array]:
    """Return the gradient and the curvatures at each point, by central differences of V."""
    forward = np.empty(points.shape)
    backward = np.empty(points.shape)
    for axis, step in enumerate(steps):
        shift = step * np.eye(1, steps.size, axis)
        forward[:, axis] = target.potentials(points + shift)
        backward[:, axis] = target.potentials(points - shift)
    values = target.potentials(points)[:, None]
    forward -= values
    backward -= values
    gradients = (forward - backward) / (2 * steps)
    curvatures = (forward + backward) / steps**2
    return gradients, curvatures
