"""A first look at the target along straight lines, to find its place and widths at any scale.

Every move is downhill or within a width, so a chain stays in the basin that it was given. A width
is the distance in which V rises by 1.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine, diagonal, log_norm
from radial_updates._sampler.warmup.survey.curvature import principal_axes
from radial_updates._sampler.warmup.survey.descent import follow_gradient
from radial_updates._sampler.warmup.survey.lines import far_out, safe_distance
from radial_updates._sampler.warmup.survey.settings import SurveySettings
from radial_updates._sampler.warmup.survey.sweeps import nearby_point, sweep
from radial_updates._types import Array

#: A relative change of V below this is the rounding of double precision.
_ROUNDING = 1e-14


class Survey(NamedTuple):
    """What a survey has found."""

    #: A point in the bulk.
    x: Array
    #: A frame in which the bulk has a radius of about 1.
    frame: Affine


class Opening(NamedTuple):
    """The first stage of a survey, which needs to know nothing of other surveys."""

    x: Array
    frame: Affine
    #: V before the first sweep, or None if the gradient has led all the way and none is needed.
    before: float | None


def survey(
    target: Target, start: Array, rng: np.random.Generator, settings: SurveySettings
) -> Survey:
    """Go from a start to the bulk of its basin."""
    return complete(target, _open(target, start, rng, settings), rng, settings)


def open_surveys(
    target: Target, starts: Sequence[Array], rng: np.random.Generator, settings: SurveySettings
) -> list[Opening]:
    """Open a survey from each start, side by side, each with a stream of random numbers."""
    # Jumps follow from the generator's state, which a checkpoint holds; ``spawn`` does not.
    bits: Any = rng.bit_generator
    streams = [np.random.Generator(bits.jumped(k)) if k else rng for k in range(len(starts))]
    items = list(zip(starts, streams, strict=True))
    opened = target.side_by_side(partial(_open_with_stream, settings), items)
    if opened:
        # The first survey may have had a copy of the generator, which must not repeat its numbers.
        _, first = opened[0]
        bits.state = first.bit_generator.state
    return [opening for opening, _ in opened]


def _open_with_stream(
    settings: SurveySettings, target: Target, item: tuple[Array, np.random.Generator]
) -> tuple[Opening, np.random.Generator]:
    start, rng = item
    return _open(target, start, rng, settings), rng


def _open(target: Target, x: Array, rng: np.random.Generator, settings: SurveySettings) -> Opening:
    """Follow the gradient if that works, and else take the first sweep."""
    step = safe_distance(target, x, rng, settings)
    if target.model.has_gradient and x.size > settings.sweep_dimensions:
        x, frame = _by_gradient(target, x, step, rng, settings)
        if frame is not None:
            return Opening(x, frame, None)
    x, widths = nearby_point(target, x, step, rng, settings)
    before = target.potential(x)
    return Opening(*sweep(target, x, diagonal(x, widths), rng, settings), before)


def complete(
    target: Target,
    opening: Opening,
    rng: np.random.Generator,
    settings: SurveySettings,
    has_arrived: Callable[[Array, float], bool] = lambda x, value: False,
) -> Survey:
    """Go on from an opening to the bulk.

    ``has_arrived`` takes x and V, and may end the sweeps early where the bulk is known already.
    """
    x, frame, before = opening
    if before is not None:
        x, frame = _by_sweeps(target, x, frame, before, rng, has_arrived, settings)
    # A width of a normal law is sqrt(2) standard deviations, and its radius is about sqrt(d).
    frame = frame._replace(scales=frame.scales * math.sqrt(x.size / 2))
    return Survey(_off_centre(target, x, frame, rng, settings), frame)


def _by_gradient(
    target: Target, x: Array, step: float, rng: np.random.Generator, settings: SurveySettings
) -> tuple[Array, Affine | None]:
    """Descend and contract in turn. There is no frame if the gradient was no guide."""
    for _ in range(settings.most_rounds):
        x, frame = follow_gradient(target, x, step, rng, settings)
        if frame is None:
            break
        descended = target.potential(x)
        x, contracted = _contract(target, x, frame, settings)
        if contracted > descended - far_out(x.size, settings):
            break
    return x, frame


def _by_sweeps(
    target: Target,
    x: Array,
    frame: Affine,
    before: float,
    rng: np.random.Generator,
    has_arrived: Callable[[Array, float], bool],
    settings: SurveySettings,
) -> tuple[Array, Affine]:
    """Contract and sweep in turn, after a first sweep that began where V was ``before``.

    Sweeps along the coordinates miss the length of an oblique valley, and so would a chain that
    started in their frame. Where the Hessian shows such a valley, they go on along its axes.
    """
    rotations = 0
    large_fall = far_out(x.size, settings)
    for index in range(settings.most_rounds):
        if index > 0:
            before = target.potential(x)
            x, frame = sweep(target, x, frame, rng, settings)
        swept = target.potential(x)
        if has_arrived(x, swept):
            frame = frame._replace(centre=x)
            break
        x, contracted = _contract(target, x, frame, settings)
        settled = contracted > before - large_fall
        # Sweeps that keep falling, while contractions gain little, may be zigzagging down an
        # oblique valley. The Hessian is costly, so only every second round tests for that.
        may_zigzag = index % 2 == 1 and contracted > swept - large_fall
        rotated = None
        if rotations < settings.most_rotations and (settled or may_zigzag):
            rotated = principal_axes(target, frame, rng, settings)
        if rotated is not None:
            frame = rotated
            rotations += 1
        if settled and (rotated is None or rotations >= settings.settled_rotations):
            break
    return x, frame


def _off_centre(
    target: Target, x: Array, frame: Affine, rng: np.random.Generator, settings: SurveySettings
) -> Array:
    """Return x, or a random point beside it if x is so central that it has no direction."""
    dim = x.size
    beside = x + frame.offset(rng.normal(0, settings.aside_radius / math.sqrt(dim), dim))
    if log_norm(frame.whiten(x)) > settings.central_log_radius:
        return x
    # A typical point of a normal law is d/2 above the mode, so this refuses only a bad step.
    in_bulk = target.potential(beside) < target.potential(x) + dim + 1
    return beside if in_bulk else x


def _contract(
    target: Target, x: Array, frame: Affine, settings: SurveySettings
) -> tuple[Array, float]:
    """Come in from a tail, towards the origin and then the frame's centre; return x and V."""
    x, _ = _contract_towards(target, x, np.zeros(x.size), settings)
    return _contract_towards(target, x, frame.centre, settings)


def _contract_towards(
    target: Target, x: Array, centre: Array, settings: SurveySettings
) -> tuple[Array, float]:
    """Halve the radius for as long as that lowers V - d ln r, and V falls all the way."""
    value = target.potential(x)
    first_half = _way(x, centre, 0.5, settings)
    if not _falls(map(target.potential, first_half)):
        return x, value
    while True:
        halved = (x + centre) / 2
        between = (3 * x + centre) / 4
        found = target.potential(halved)
        if found + x.size * math.log(2) >= value:
            return x, value
        if not found < target.potential(between) < value:
            return x, value
        x = halved
        value = found


def _way(x: Array, goal: Array, share: float, settings: SurveySettings) -> Array:
    """Return points that cover this share of the straight way from x to a goal."""
    return x + share * np.array(settings.way_shares)[:, None] * (goal - x)


def _falls(values: Iterable[float]) -> bool:
    """Tell whether V never rises. No value after a rise is read."""
    least = math.inf
    for value in values:
        if value > least + _ROUNDING * abs(least):
            return False
        least = min(least, value)
    return True
