"""Fit a frame of each kind to the latest draws, from the plainest to the richest."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine, identity
from radial_updates._sampler.core.frame import Frame
from radial_updates._sampler.core.funnel import NO_FUNNEL, Funnel
from radial_updates._sampler.core.rotation import NO_ROTATION, Rotation
from radial_updates._sampler.warmup.fits.blocks import (
    Blocks,
    find_blocks,
    fit_bend,
    fit_rotation,
    heavy_coordinates,
)
from radial_updates._sampler.warmup.fits.ellipse import fit_to_draws, held_to_core
from radial_updates._sampler.warmup.fits.fisher import fit_to_gradients
from radial_updates._sampler.warmup.fits.funnels import better, fit_funnel
from radial_updates._sampler.warmup.fits.marginals import Marginals, fit_marginals
from radial_updates._sampler.warmup.fits.probes import Probes, probe
from radial_updates._sampler.warmup.window import Window, arrival
from radial_updates._types import Array

#: Once this share of the proposals hits a wall, the gradient no longer shows how wide the law is.
_WALLED = 0.02
#: The most heavy coordinates that are rotated, since the fit takes a time of their number cubed.
_MOST_ROTATED = 50


class Evidence(NamedTuple):
    """Rows of x, their V, their dV/dx if that can be trusted, and the effective sample size."""

    draws: Array
    values: Array
    slopes: Array | None
    effective: float


class Fitter:
    """Holds what the next fit builds on."""

    def __init__(self, target: Target, affine: Affine, rng: np.random.Generator) -> None:
        self._target, self._rng, self.affine = target, rng, affine
        self._windows: list[tuple[Window, Array]] = []
        self._probes: Probes | None = None
        self._rotation = NO_ROTATION

    def take_in(self, window: Window) -> Evidence:
        """Return this window and the last, from where V has come down, and refit the affine map.

        The rows go chain by chain, so that two halves of them are independent.
        """
        slopes: Array = np.full(window.draws.shape, np.nan)
        if self._target.model.has_gradient and window.blocked.mean() < _WALLED:
            slopes = self._target.gradients(window.draws)
        earlier = [one for one in self._windows[-1:] if len(one[1]) == len(window.points)]
        self._windows = [*earlier, (window, slopes.reshape(window.points.shape))]
        parts = zip(*((one.points, one.values, by_x) for one, by_x in self._windows), strict=True)
        points, values, slopes = map(np.hstack, parts)
        first = arrival(values, points.shape[2])
        slopes = slopes[:, first:].reshape(-1, slopes.shape[2])
        evidence = Evidence(
            points[:, first:].reshape(slopes.shape),
            values[:, first:].ravel(),
            slopes if np.isfinite(slopes).all() else None,
            sum(one.effective for one, _ in self._windows),
        )
        fitted = _fit_affine(self.affine, evidence.draws, evidence.slopes)
        self.affine = held_to_core(self.affine, fitted, evidence.draws, self._target.potential)
        return evidence

    def richer_frames(self, evidence: Evidence, present: Frame, rotate: bool) -> dict[str, Frame]:
        """Return the frames for heavy coordinates, their blocks and a funnel, if any shows."""
        draws, frames = evidence.draws, dict[str, Frame | None]()
        marginals = fit_marginals(draws, evidence.effective)
        if marginals.gains.any():
            frames["axes"] = bent_frame(evidence, [], marginals)
            blocks = find_blocks(draws, marginals, evidence.effective)
            # One block of all coordinates is what the affine frame has already.
            if blocks and len(blocks[0]) < draws.shape[1]:
                frames["blocks"] = bent_frame(evidence, blocks, marginals)
        heavy = heavy_coordinates(marginals)
        if rotate and 1 < heavy.size <= _MOST_ROTATED:
            with suppress(np.linalg.LinAlgError):
                self._rotation = fit_rotation(draws, heavy, self._rotation)
                frames["rotated"] = bent_frame(evidence, [], rotation=self._rotation)
        if draws.shape[1] > 1:
            window = self._windows[-1][0]
            self._probes = probe(self._target, present, window, self._probes, self._rng)
            funnel = better(present.funnel, fit_funnel(self._probes), draws)
            if funnel.children.size:
                frames["funnel"] = bent_frame(evidence, [], funnel=funnel)
        return {kind: frame for kind, frame in frames.items() if frame}


def bent_frame(
    evidence: Evidence,
    blocks: Blocks,
    marginals: Marginals | None = None,
    funnel: Funnel = NO_FUNNEL,
    rotation: Rotation = NO_ROTATION,
) -> Frame | None:
    """Return the frame with a substitution for each block and other coordinate, if one fits."""
    u = funnel.undo(rotation.undo(evidence.draws))[0]
    marginals = marginals or fit_marginals(u, evidence.effective)
    if not (np.isfinite(marginals.scales) & (marginals.scales > 0)).all():
        return None
    try:
        outer = Frame(identity(u.shape[1]), fit_bend(u, marginals, blocks), funnel, rotation)
    except np.linalg.LinAlgError:
        return None
    v = outer.bend.undo(u)[0]
    slopes = None if evidence.slopes is None else outer.gradients(v, evidence.slopes)
    return outer._replace(affine=_fit_affine(outer.affine, v, slopes))


def _fit_affine(start: Affine, draws: Array, slopes: Array | None) -> Affine:
    """Return the affine map. If a chain stood still or ran away, that is the one to start from."""
    if not np.ptp(draws, axis=0).all():
        return start
    with suppress(np.linalg.LinAlgError):
        new = (
            fit_to_draws(start, draws) if slopes is None else fit_to_gradients(start, draws, slopes)
        )
        if np.isfinite(new.log_volume() + new.whiten(draws[-1]).sum()):
            return new
    return start if slopes is None else _fit_affine(start, draws, None)
