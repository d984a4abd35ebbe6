"""Place the fence, by walking outward along a few rays until the mass has ended."""

import math
from collections.abc import Iterator

import numpy as np

from radial_updates._samplers.target import Target
from radial_updates._transition.affine import Affine, log_norm, polar, unit_deviation
from radial_updates._transition.fence import NEGLIGIBLE, Fence
from radial_updates._types import Array

_STRIDE = 1.12
#: In standard deviations: how far out the fence stands at least, so that steps still find a mode
#: behind a barrier; how far a ray follows a slope that is flattening; and what counts as no end.
_ROOM, _CREST, _ENDLESS = 20.0, 300.0, 1e5


def place_fence(
    target: Target, ellipse: Affine, draws: Array, rng: np.random.Generator
) -> Fence | None:
    """Return a fence around all the mass that the rays and the draws show; None if it has no end.

    The rays go through the farthest draws, along the axes on which draws lie farthest out, and
    in random directions. In the ellipse's frame the median radius is 1.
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
    deviation = unit_deviation(dim)
    ends: list[float] = []
    walks: list[float] = []
    for direction in polar(np.array(rays))[1]:
        if np.isfinite(direction).all():
            end, walked = _walk(
                _ray(target, ellipse.centre, deviation * ellipse.push(direction)), dim
            )
            if end == math.inf:
                return None
            ends, walks = [*ends, end], [*walks, walked]
    # Draws that thin out slowly show a tail, even if every ray has missed it.
    last, rare = log_radii.max(), np.quantile(log_radii, 0.99)
    radius = max(
        deviation * max(*ends, min(*walks, max(_ROOM, 1.5 * math.sqrt(dim)))),
        np.exp(last + max(0.3, 2 * (last - rare))),
    )
    unmixing = None if ellipse.mixing is None else np.linalg.inv(ellipse.mixing).astype(float)
    return Fence(ellipse.centre, radius * ellipse.scales, unmixing)


def _ray(target: Target, centre: Array, step: Array) -> Iterator[tuple[float, float]]:
    """Yield ever larger distances, and V at each."""
    distances = [max(math.sqrt(step.size), 2.0)]
    while distances[-1] < _ENDLESS * math.sqrt(step.size):
        distances.append(distances[-1] * _stride(distances[-1]))
    # The first stretch is walked in any case.
    for part in np.split(distances, np.searchsorted(distances, _ROOM) + np.arange(1, 60, 2)):
        yield from zip(part.tolist(), target.potentials(centre + part[:, None] * step), strict=True)


def _stride(distance: float) -> float:
    return _STRIDE if distance < _CREST else 2.0


def _walk(ray: Iterator[tuple[float, float]], dim: int) -> tuple[float, float]:
    """Return a distance beyond all the mass on a ray, and how far the walk went.

    Distances are in standard deviations of the frame. Where V is a parabola the law is normal, and
    the walk trusts V over the frame.
    """
    least, end = math.inf, 0.0
    distances, values, bends = [], [], []
    for distance, value in ray:
        distances.append(distance)
        values.append(value)
        effective = values[-1] - dim * math.log(distance)
        least = min(least, effective)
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
                return end, distance
    return math.inf, distance
