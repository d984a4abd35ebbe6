"""Place the fence, by walking outward along a few rays until the mass has ended."""

import math
from collections.abc import Iterator

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine, log_norm, polar, unit_deviation
from radial_updates._sampler.core.fence import NEGLIGIBLE, NO_FENCE
from radial_updates._types import Array

_STRIDE = 1.12
#: Mass lies behind a barrier if V_eff falls by this much, to within this of its least value.
_BARRIER = 3.0
#: In standard deviations: how far out the fence stands at least, so that steps still find a mode
#: behind a barrier; how far a ray follows a slope that is flattening; and what counts as no end.
_ROOM, _CREST, _ENDLESS = 20.0, 300.0, 1e5


def place_fence(
    target: Target, ellipse: Affine, draws: Array, rng: np.random.Generator
) -> tuple[Affine, bool]:
    """Return a fence around the mass that rays and draws show, and whether a barrier parts it.

    The rays go through the farthest draws, along the axes on which draws lie farthest out, and
    in random directions. In the ellipse's frame the median radius is 1. Endless mass has no fence.
    """
    dim, y = ellipse.centre.size, ellipse.whiten(draws)
    log_radii = np.fmax(log_norm(y), -745.0)
    offsets = (draws - ellipse.centre) / ellipse.scales
    offsets = np.sort(offsets, axis=0)[[0, len(draws) // 4, -1 - len(draws) // 4, -1]]
    outlying = np.fmax(-offsets[0], offsets[3]) / (offsets[2] - offsets[1])
    axes = [np.eye(1, dim, axis)[0] * ellipse.scales for axis in np.argsort(-outlying)[:2]]
    along = ellipse.whiten(ellipse.centre + np.array(axes))
    farthest = y[log_radii.argmax()]
    rays = [farthest, *along, *-along, rng.normal(size=dim)] if dim > 1 else [[1.0], [-1.0]]
    deviation, directions = unit_deviation(dim), polar(np.array(rays))[1]
    steps = deviation * ellipse.offset(directions[np.isfinite(directions).all(axis=1)])
    ends, walks, barriers = zip(
        *(_walk(_ray(target, ellipse.centre, step), dim) for step in steps), strict=True
    )
    # In many dimensions, radial steps find only what lies in most directions.
    barrier = any(barriers) and bool(np.mean(barriers) >= min(1 - 2 / dim, 0.5))
    if math.inf in ends:
        return NO_FENCE, barrier
    # Draws that thin out slowly show a tail, even if every ray has missed it.
    rare, last = np.sort(log_radii)[[int(0.99 * (len(draws) - 1)), -1]]
    radius = max(
        deviation * max(*ends, min(*walks, max(_ROOM, 1.5 * math.sqrt(dim)))),
        np.exp(last + max(0.3, 2 * (last - rare))),
    )
    return ellipse._replace(scales=radius * ellipse.scales), barrier


def _ray(target: Target, centre: Array, step: Array) -> Iterator[tuple[float, float]]:
    """Yield ever larger distances, and V at each."""
    distances = [max(math.sqrt(step.size), 2.0)]
    while distances[-1] < _ENDLESS * math.sqrt(step.size):
        distances.append(distances[-1] * _stride(distances[-1]))
    # The first stretch is walked in any case. Beyond it, V is called no farther out than is needed.
    first = max(int(np.searchsorted(distances, _ROOM / 2)), 1)
    for part in np.split(distances, range(first, len(distances))):
        yield from zip(
            part.tolist(), target.potentials(centre + part[:, None] * step).tolist(), strict=True
        )


def _stride(distance: float) -> float:
    return _STRIDE if distance < _CREST else 2.0


def _walk(ray: Iterator[tuple[float, float]], dim: int) -> tuple[float, float, bool]:
    """Return where the mass on a ray has ended, how far the walk went, and if it met a barrier.

    Distances are in standard deviations of the frame. Where V is a parabola the law is normal, and
    the walk trusts V over the frame.
    """
    least, end, crest, barrier = math.inf, 0.0, -math.inf, False
    distances, values, bends = [], [], []
    for distance, value in ray:
        distances.append(distance)
        values.append(value)
        effective = values[-1] - dim * math.log(distance)
        least = min(least, effective)
        crest = max(crest, effective) if effective > least else crest
        barrier |= effective < min(least + _BARRIER, crest - _BARRIER)
        if effective < least + NEGLIGIBLE or len(values) == 1:
            end = distance * _stride(distance)
        if len(values) > 2:
            slopes = [
                (values[k] - values[k - 1]) / (distances[k] - distances[k - 1]) for k in (-2, -1)
            ]
            bends.append(2 * (slopes[1] - slopes[0]) / (distances[-1] - distances[-3]))
            normal = len(bends) > 2 and all(abs(bend - bends[0]) < 0.02 * bend for bend in bends)
            # How far this is in the parabola's own standard deviations is its slope / sqrt(bend).
            far = slopes[1] > _ROOM * math.sqrt(bends[0]) if normal else distance > _ROOM
            flattens = len(bends) > 1 and bends[-1] < min(0.9 * bends[-2], bends[-2] - 1e-3)
            gives_way = flattens or bends[-1] < -1e-3 or slopes[1] < 0
            goes_on = distance < _CREST and not normal and gives_way
            if distance >= end and (far or distance > 1.1 * _ROOM) and not goes_on:
                return end, distance, barrier
    return math.inf, distance, barrier
