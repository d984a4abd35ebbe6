"""The two searches for a defect: one at a start, and one wherever warm-up has led.

Both draw no number from a run's generators, so they leave the draws of a sound run as they are.
"""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine, log_norm, unit_deviation
from radial_updates._sampler.warmup.defects.defect import Defect
from radial_updates._sampler.warmup.defects.rays import along_ray, astronomical, falling
from radial_updates._sampler.warmup.defects.settings import DefectSettings
from radial_updates._sampler.warmup.defects.valley import along_valley
from radial_updates._sampler.warmup.survey.lines import safe_distance, unit_vector
from radial_updates._sampler.warmup.survey.settings import SurveySettings
from radial_updates._types import Array

#: So many axes are tried side by side: one for each worker of the usual four chains. More would
#: waste calls after the first defect.
_AXES_AT_ONCE = 4


def defect_at_start(
    target: Target, x: Array, settings: DefectSettings, survey: SurveySettings
) -> Defect | None:
    """Look for noise, a wrong sign and flat axes, on which a survey would waste its calls."""
    noise = _noise(target, x, settings.noise_share_at_start, settings)
    if noise is not None:
        return noise
    # With the wrong sign V falls in nearly every direction, so any oblique one will do.
    rng = np.random.default_rng(0)
    step = safe_distance(target, x, rng, survey) * rng.uniform(0.5, 1, x.size)
    found = _both_ways(target, x, step, settings, survey)
    if found is not None and found.kind == "falling":
        return found
    if target.model.has_gradient:
        return None
    # Without a gradient, a survey spends thousands of calls on each axis that has no end. These
    # rays keep off the start, where a coordinate may drop out because another one is 0.
    search = partial(_both_ways_from, x + step, settings, survey)
    for first in range(0, x.size, _AXES_AT_ONCE):
        axes = range(first, min(first + _AXES_AT_ONCE, x.size))
        rays = target.side_by_side(search, [step * unit_vector(x.size, axis) for axis in axes])
        found = next(filter(None, rays), None)
        if found is not None:
            break
    return _with_flat_axes(target, x + step, found, range(x.size), settings)


def defect_in_draws(
    target: Target, ellipse: Affine, draws: Array, settings: DefectSettings, survey: SurveySettings
) -> Defect | None:
    """Look for any defect, given the latest draws as rows, or the places that surveys found."""
    findings = target.findings
    if findings.lowest <= settings.bottomless:
        return falling(findings.lowest_at, findings.lowest)
    x = draws[-1]
    return (
        _noise(target, x, 0.0, settings)
        or _along_axes(target, ellipse, draws, settings, survey)
        or along_valley(target, ellipse, x, settings)
        or _outward(target, ellipse, x, settings, survey)
        or _runaway(target, draws, settings)
    )


def _noise(target: Target, x: Array, share: float, settings: DefectSettings) -> Defect | None:
    """Return a defect if V differs between calls at x, by more than this share of itself."""
    values = [target.potential(x), target.potential(x)]
    if values[0] == values[1]:
        return None
    values += [target.potential(x) for _ in range(settings.repeats - len(values))]
    finite = [value for value in values if value < math.inf]
    mean = float(np.mean(finite))
    deviation = float(np.std(finite, ddof=1)) if len(finite) > 1 else 0.0
    share = max(share, settings.noise_over_rounding * target.precision)
    if deviation > max(settings.most_noise, share * abs(mean)):
        return Defect("noise", (), (), deviation, mean)
    return None


def _along_axes(
    target: Target, ellipse: Affine, draws: Array, settings: DefectSettings, survey: SurveySettings
) -> Defect | None:
    """Try both ways along the coordinate that has gone furthest, or is widest."""
    extents = np.maximum(np.abs(draws).max(axis=0), np.nan_to_num(ellipse.scales, nan=0.0))
    axis = int(extents.argmax())
    x = draws[-1].copy()
    direction = unit_vector(x.size, axis)
    length = min(
        float(1 / _in_widths(ellipse, direction)), float(np.ptp(draws[:, axis])) or math.inf
    )
    far = astronomical(target, settings)
    if extents[axis] > far:
        # There is no room to walk on from so far out, so the rays start over.
        x[extents > far] = 1.0
        length = 1.0
    found = _both_ways(target, x, length * direction, settings, survey)
    return _with_flat_axes(target, x, found, np.flatnonzero(extents > far).tolist(), settings)


def _both_ways(
    target: Target, x: Array, step: Array, settings: DefectSettings, survey: SurveySettings
) -> Defect | None:
    up = along_ray(target, x, step, settings, survey)
    if up is not None and up.kind == "falling":
        return up
    down = along_ray(target, x, -step, settings, survey)
    if up is not None and down is not None and down.kind == "plateau":
        return up._replace(kind="flat")
    return down or up


def _both_ways_from(
    x: Array, settings: DefectSettings, survey: SurveySettings, target: Target, step: Array
) -> Defect | None:
    return _both_ways(target, x, step, settings, survey)


def _with_flat_axes(
    target: Target, x: Array, found: Defect | None, others: Iterable[int], settings: DefectSettings
) -> Defect | None:
    """Add to a flat axis those of the others that are flat too, so that one warning names all."""
    if found is None or found.kind != "flat":
        return found
    axes = {*found.axes, *(axis for axis in others if _is_flat(target, x, axis, settings))}
    return found._replace(axes=tuple(sorted(axes)), rates=())


def _is_flat(target: Target, x: Array, axis: int, settings: DefectSettings) -> bool:
    """Tell whether V is the same at x and astronomically far along an axis, both ways."""
    shift = astronomical(target, settings) * unit_vector(x.size, axis)
    return bool(np.ptp(target.potentials(np.array([x - shift, x, x + shift]))) < settings.level)


def _outward(
    target: Target, ellipse: Affine, x: Array, settings: DefectSettings, survey: SurveySettings
) -> Defect | None:
    """Try the ray away from the origin, along which separated data fit ever better."""
    return along_ray(target, x, x / max(_in_widths(ellipse, x), 1.0), settings, survey)


def _in_widths(ellipse: Affine, step: Array) -> np.float64:
    """Return the length of a step in standard deviations of the bulk."""
    whitened = ellipse.stretched(step / ellipse.scales, -1)
    return np.float64(np.exp(log_norm(whitened)) / unit_deviation(step.size))


def _runaway(target: Target, draws: Array, settings: DefectSettings) -> Defect | None:
    """Return a defect if most draws are astronomical, and the mass has drawn them there."""
    far = astronomical(target, settings)
    sizes = np.abs(draws).max(axis=1)
    # If even the least V is so far out, the target may just have its mode or its scale there.
    if np.mean(sizes > far) <= settings.runaway_share or abs(target.findings.lowest_at).max() > far:
        return None
    x = draws[sizes.argmax()]
    value = target.potential(x)
    # Chains that were only put far out, and have yet to come in, have a far higher V.
    if value - target.findings.lowest > settings.volume_margin * np.log1p(np.abs(x)).sum():
        return None
    axes = tuple(np.flatnonzero(np.abs(x) > far).tolist())
    return Defect("runaway", axes, (), float(sizes.max()), value)
