"""Place the fence, by walking outward along a few rays until the mass has ended.

Distances on a ray are in standard deviations of the ellipse that was fitted to the draws.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from radial_updates._sampler.chains.rays import Ray, walk
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine, log_norm, polar, unit_deviation
from radial_updates._sampler.core.fence import NO_FENCE
from radial_updates._types import Array

#: The logarithm of the least positive float stands for ln r of a draw at the very centre.
_LEAST_LOG_RADIUS = -745.0


@dataclass(frozen=True)
class FenceSettings:
    """How far the rays go, and how far beyond the mass the fence stands."""

    #: Rays follow this many coordinates, both ways. Each ray costs about 20 calls, so only those
    #: on which the draws lie farthest out are taken.
    outlying_axes: int = 2
    #: A ray starts at the typical radius sqrt(d), or at this distance if that is more. Nearer
    #: to the centre, the draws have shown the mass already.
    least_start: float = 2.0
    #: The ratio of successive distances. At the clearance a stride is then 2.4 standard
    #: deviations, so that it does not step over a second mode as wide as the first.
    stride: float = 1.12
    #: The ratio beyond ``crest_distance``, where only a tail is left to follow and doubling is
    #: fine enough.
    tail_stride: float = 2.0
    #: The rays and the fence go at least this far, so that radial steps still find a mode behind
    #: a barrier. More would call a light-tailed V where it may be slow or fail.
    clearance: float = 20.0
    #: In many dimensions, the fence's clearance is this many typical radii if that is more, since
    #: the bulk itself then lies beyond ``clearance``.
    clearance_radii: float = 1.5
    #: This share of the clearance is evaluated in one call, since nearly every ray goes so far.
    first_share: float = 0.5
    #: A normal law that is wider than the ellipse is followed to this multiple of the clearance
    #: only, which is about one stride more.
    clearance_excess: float = 1.1
    #: A slope that flattens may lead over a crest to another mode, and is followed this far. The
    #: limit bounds the calls on a heavy tail, which flattens for ever.
    crest_distance: float = 300.0
    #: Mass that reaches this many typical radii is a heavy tail, which gets no fence. An
    #: exponential tail ends far sooner.
    endless_radii: float = 1e5
    #: V is a parabola if at least this many curvatures agree. Two could agree by chance.
    parabola_curvatures: int = 3
    #: They must agree to this share, which allows for the rounding of single precision.
    parabola_tolerance: float = 0.02
    #: A slope flattens if its curvature falls below this share of the one before. The slow fall
    #: on a power of r between 1.1 and 2 stays above it.
    flattening_ratio: float = 0.9
    #: A curvature, or a change of one, below this is taken for rounding. The ellipse has 1.
    least_curvature: float = 1e-3
    #: Mass lies behind a barrier if V_eff falls by this much, to within this of its least value.
    #: It is a factor of 20 in density, so ripples and faint modes do not count.
    barrier_height: float = 3.0
    #: In many dimensions, radial steps find only what lies in most directions. So a barrier counts
    #: if this share of the rays meets it, or 1 - 2/d if that is less.
    barrier_share: float = 0.5
    #: The draws beyond this quantile of the radius show how fast the tail thins out. A window of
    #: some hundred draws has a few of them.
    rare_quantile: float = 0.99
    #: In ln r, the fence stands beyond the last draw by this many times that draw's lead over the
    #: quantile. On a power law each lead thins the tail by the same factor again.
    tail_leads: float = 2.0
    #: It stands at least this far beyond, which is 35 %, since the lead can be small by chance.
    least_log_margin: float = 0.3


def place_fence(
    target: Target,
    ellipse: Affine,
    draws: Array,
    rng: np.random.Generator,
    settings: FenceSettings,
) -> tuple[Affine, bool]:
    """Return a fence around the mass that rays and draws show, and whether a barrier parts it.

    In the ellipse's frame the median radius of the draws is 1. Endless mass has no fence.
    """
    dim = ellipse.centre.size
    deviation = unit_deviation(dim)
    whitened = ellipse.whiten(draws)
    log_radii = np.fmax(log_norm(whitened), _LEAST_LOG_RADIUS)
    directions = _directions(ellipse, draws, whitened[log_radii.argmax()], rng, settings)
    rays = walk(
        target.potentials,
        ellipse.centre,
        steps=deviation * ellipse.offset(directions),
        first_distances=_first_distances(dim, settings),
        next_distance=partial(_next_distance, settings=settings),
        has_ended=partial(_has_ended, settings=settings),
    )
    share = float(np.mean([_meets_barrier(ray, settings) for ray in rays]))
    barrier = share > 0 and share >= min(1 - 2 / dim, settings.barrier_share)
    if not all(ray.ended for ray in rays):
        return NO_FENCE, barrier
    by_rays = deviation * _beyond_rays(rays, dim, settings)
    radius = max(by_rays, _beyond_draws(log_radii, settings))
    return ellipse._replace(scales=radius * ellipse.scales), barrier


def _directions(
    ellipse: Affine,
    draws: Array,
    farthest: Array,
    rng: np.random.Generator,
    settings: FenceSettings,
) -> Array:
    """Return the rays as unit vectors in the ellipse's frame.

    They go through the farthest draw, along the coordinates on which draws lie farthest out, and
    in one random direction.
    """
    dim = ellipse.centre.size
    if dim == 1:
        return np.array([[1.0], [-1.0]])
    offsets = np.sort((draws - ellipse.centre) / ellipse.scales, axis=0)
    quarter = len(draws) // 4
    interquartile = offsets[-1 - quarter] - offsets[quarter]
    outlying = np.fmax(-offsets[0], offsets[-1]) / interquartile
    chosen = np.argsort(-outlying)[: settings.outlying_axes]
    axes = np.array([np.eye(1, dim, axis)[0] * ellipse.scales for axis in chosen])
    along = ellipse.whiten(ellipse.centre + axes)
    _, directions = polar(np.array([farthest, *along, *-along, rng.normal(size=dim)]))
    return directions[np.isfinite(directions).all(axis=1)]


def _beyond_rays(rays: list[Ray], dim: int, settings: FenceSettings) -> float:
    """Return a distance beyond the mass on every ray, with as much clearance as all have walked."""
    end = max(_end_of_mass(ray, settings) for ray in rays)
    walked = min(ray.distances[-1] for ray in rays)
    clearance = max(settings.clearance, settings.clearance_radii * math.sqrt(dim))
    return max(end, min(walked, clearance))


def _beyond_draws(log_radii: Array, settings: FenceSettings) -> float:
    """Return a radius beyond the draws. If they thin out slowly, rays may have missed a tail."""
    ordered = np.sort(log_radii)
    rare = ordered[int(settings.rare_quantile * (len(ordered) - 1))]
    lead = ordered[-1] - rare
    return np.exp(ordered[-1] + max(settings.least_log_margin, settings.tail_leads * lead))


def _after(distance: float, settings: FenceSettings) -> float:
    """Return the distance one stride further out."""
    stride = settings.stride if distance < settings.crest_distance else settings.tail_stride
    return distance * stride


def _first_distances(dim: int, settings: FenceSettings) -> list[float]:
    """Return the stretch that every ray walks. Beyond it, V is called one stride at a time."""
    distances = [max(math.sqrt(dim), settings.least_start)]
    while _after(distances[-1], settings) < settings.first_share * settings.clearance:
        distances.append(_after(distances[-1], settings))
    return distances


def _next_distance(ray: Ray, settings: FenceSettings) -> float | None:
    """Return the next distance on a ray, or None if its mass counts as endless."""
    if ray.distances[-1] < settings.endless_radii * math.sqrt(ray.step.size):
        return _after(ray.distances[-1], settings)
    return None


def _end_of_mass(ray: Ray, settings: FenceSettings) -> float:
    """Return the distance one stride beyond the last mass, or beyond the start if none was seen."""
    return _after(max(ray.last_mass, ray.distances[0]), settings)


def _has_ended(ray: Ray, settings: FenceSettings) -> bool:
    """Tell whether a ray is past its mass and its clearance, with no sign of a mode further out."""
    distance = ray.distances[-1]
    # A curvature needs three points.
    if len(ray.distances) < 3 or distance < _end_of_mass(ray, settings):
        return False
    slopes = _slopes(ray)
    curvatures = _curvatures(ray, slopes)
    if _is_parabola(curvatures, settings):
        # The law is normal, so its own standard deviation is trusted over the ellipse's. In that
        # unit, the distance from the vertex is the slope over the root of the curvature.
        is_clear = slopes[-1] > settings.clearance * math.sqrt(curvatures[0])
        return is_clear or distance > settings.clearance_excess * settings.clearance
    if distance < settings.crest_distance and _may_crest(slopes, curvatures, settings):
        return False
    return distance > settings.clearance


def _slopes(ray: Ray) -> list[float]:
    """Return the slope of V between each two successive points."""
    return [
        (ray.values[k + 1] - ray.values[k]) / (ray.distances[k + 1] - ray.distances[k])
        for k in range(len(ray.values) - 1)
    ]


def _curvatures(ray: Ray, slopes: list[float]) -> list[float]:
    """Return the second derivative of V from each three successive points."""
    return [
        2 * (slopes[k + 1] - slopes[k]) / (ray.distances[k + 2] - ray.distances[k])
        for k in range(len(slopes) - 1)
    ]


def _is_parabola(curvatures: list[float], settings: FenceSettings) -> bool:
    """Tell whether V has had the same positive curvature all the way."""
    return len(curvatures) >= settings.parabola_curvatures and all(
        abs(curvature - curvatures[0]) < settings.parabola_tolerance * curvature
        for curvature in curvatures
    )


def _may_crest(slopes: list[float], curvatures: list[float], settings: FenceSettings) -> bool:
    """Tell whether V falls, is concave or loses its curvature, as it does before another mode."""
    if slopes[-1] < 0 or curvatures[-1] < -settings.least_curvature:
        return True
    if len(curvatures) < 2:
        return False
    before, last = curvatures[-2:]
    return last < min(settings.flattening_ratio * before, before - settings.least_curvature)


def _meets_barrier(ray: Ray, settings: FenceSettings) -> bool:
    """Tell whether V_eff comes down from a crest to near its least value so far."""
    least = math.inf
    crest = -math.inf
    for effective in ray.effective:
        least = min(least, effective)
        if effective > least:
            crest = max(crest, effective)
        if effective < min(least + settings.barrier_height, crest - settings.barrier_height):
            return True
    return False
