"""Gather the draws that frames are fitted to, and fit the affine map that each frame ends with."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine
from radial_updates._sampler.warmup.fits.ellipse import fit_to_draws, held_to_core
from radial_updates._sampler.warmup.fits.fisher import fit_to_gradients
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._sampler.warmup.window import Window, arrival
from radial_updates._types import Array


class Evidence(NamedTuple):
    """Rows of x, their V, their dV/dx if that can be trusted, and the effective sample size."""

    draws: Array
    values: Array
    gradients: Array | None
    effective: float


class Stretch(NamedTuple):
    """The draws of one window, with an axis for the chain and one for the step."""

    points: Array
    values: Array
    #: They are NaN where they cannot be trusted.
    gradients: Array
    effective: float


@dataclass(frozen=True)
class Memory:
    """What the next fits build on."""

    #: The affine map that fits the draws as they are.
    ellipse: Affine
    last: Stretch | None = None
    #: What the fit of each kind of frame has kept for itself.
    kept: dict[str, Any] = field(default_factory=dict)


def take_in(
    settings: Settings, memory: Memory, window: Window, target: Target
) -> tuple[Memory, Evidence]:
    """Return this window and the last as evidence, from where V has come down; refit the ellipse.

    The rows go chain by chain, so that two halves of them are independent.
    """
    dim = window.points.shape[2]
    gradients: Array = np.full(window.points.shape, np.nan)
    if target.model.has_gradient and window.blocked.mean() < settings.walled:
        gradients = target.gradients(window.draws).reshape(window.points.shape)
    stretches = [Stretch(window.points, window.values, gradients, window.effective)]
    if memory.last is not None and len(memory.last.points) == len(window.points):
        stretches.insert(0, memory.last)
    values = np.hstack([one.values for one in stretches])
    first = arrival(values, dim, settings.windows)
    points = np.hstack([one.points for one in stretches])[:, first:].reshape(-1, dim)
    gradients = np.hstack([one.gradients for one in stretches])[:, first:].reshape(-1, dim)
    evidence = Evidence(
        draws=points,
        values=values[:, first:].ravel(),
        gradients=gradients if np.isfinite(gradients).all() else None,
        effective=sum(one.effective for one in stretches),
    )
    ellipse = fit_affine(settings, memory.ellipse, evidence.draws, evidence.gradients)
    ellipse = held_to_core(memory.ellipse, ellipse, evidence.draws, target.potential, settings.fits)
    return replace(memory, ellipse=ellipse, last=stretches[-1]), evidence


def fit_affine(settings: Settings, start: Affine, draws: Array, gradients: Array | None) -> Affine:
    """Return the affine map. If a chain stood still or ran away, that is the one to start from."""
    if not np.ptp(draws, axis=0).all():
        return start
    if gradients is not None and settings.fit_to_gradients:
        with suppress(np.linalg.LinAlgError):
            fitted = fit_to_gradients(start, draws, gradients, settings.fits)
            if _is_usable(fitted, draws):
                return fitted
    with suppress(np.linalg.LinAlgError):
        fitted = fit_to_draws(start, draws, settings.fits)
        if _is_usable(fitted, draws):
            return fitted
    return start


def _is_usable(affine: Affine, draws: Array) -> bool:
    return bool(np.isfinite(affine.log_volume() + affine.whiten(draws[-1]).sum()))
