"""The kinds of frame, from the plainest to the richest, and the fit of each to the latest draws."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import identity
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
from radial_updates._sampler.warmup.fits.evidence import Evidence, Memory, fit_affine
from radial_updates._sampler.warmup.fits.funnels import better, fit_funnel
from radial_updates._sampler.warmup.fits.marginals import Marginals, fit_marginals
from radial_updates._sampler.warmup.fits.probes import Probes, probe
from radial_updates._sampler.warmup.fits.profiles import parent_quantiles
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._sampler.warmup.window import Window

#: The kind that is only the ellipse, with one radius for all coordinates. It needs no row below.
PLAINEST = "affine"
#: The kind that has the user's blocks. If there are any, it is the only one.
GIVEN = "given blocks"


@dataclass(frozen=True)
class Situation:
    """All that the fit of a frame may look at."""

    settings: Settings
    evidence: Evidence
    window: Window
    #: The frame that the window ran in, and the spread of ln(p / q) in it.
    frame: Frame
    spread: float
    #: The kind of frame that fitted the window best.
    favoured: str
    #: Whether the draws are from the bulk, so that they can show more than its place and widths.
    in_bulk: bool
    target: Target
    rng: np.random.Generator

    @cached_property
    def marginals(self) -> Marginals:
        """The tails and the skew of each coordinate."""
        return fit_marginals(self.evidence.draws, self.evidence.effective, self.settings.fits)


class FrameKind(NamedTuple):
    """One row of ``FRAME_KINDS``."""

    #: It takes the situation and what it has kept from its last call, which is None at first. It
    #: returns the frame, or None if the draws do not call for one, and what to keep. That must
    #: consist of arrays, numbers and named tuples of them, since it is part of the run's state.
    fit: Callable[[Situation, Any], tuple[Frame | None, Any]]
    #: Whether it treats each coordinate by itself. Where such a frame does well, no rotation helps.
    by_coordinate: bool = False


def bent_frame(
    situation: Situation,
    blocks: Blocks = (),
    funnel: Funnel = NO_FUNNEL,
    rotation: Rotation = NO_ROTATION,
) -> Frame | None:
    """Return a whole frame with these parts, or None if the draws leave a width undefined.

    The bend gets a substitution for each block, and for each coordinate that is in none.
    """
    settings = situation.settings
    evidence = situation.evidence
    u = funnel.undo(rotation.undo(evidence.draws))[0]
    if u is evidence.draws:
        marginals = situation.marginals
    else:
        measured = None
        if funnel.children.size:
            measured = parent_quantiles(situation.target, funnel, u, settings.fits)
        marginals = fit_marginals(u, evidence.effective, settings.fits, measured)
    if not (np.isfinite(marginals.scales) & (marginals.scales > 0)).all():
        return None
    try:
        bend = fit_bend(u, marginals, blocks, settings.fits)
    except np.linalg.LinAlgError:
        return None
    outer = Frame(identity(u.shape[1]), bend, funnel, rotation)
    v = bend.undo(u)[0]
    gradients = None if evidence.gradients is None else outer.gradients(v, evidence.gradients)
    return outer._replace(affine=fit_affine(settings, outer.affine, v, gradients))


def _fit_axes(situation: Situation, _: None) -> tuple[Frame | None, None]:
    """Give each coordinate its own tails and skew, if any of them gains by it."""
    if not situation.marginals.gains.any():
        return None, None
    return bent_frame(situation), None


def _fit_blocks(situation: Situation, _: None) -> tuple[Frame | None, None]:
    """Give one radius to each group of coordinates that are large together."""
    if not situation.marginals.gains.any():
        return None, None
    evidence = situation.evidence
    blocks = find_blocks(
        evidence.draws, situation.marginals, evidence.effective, situation.settings.fits
    )
    # One block of all coordinates is what the affine frame has already.
    if not blocks or len(blocks[0]) == evidence.draws.shape[1]:
        return None, None
    return bent_frame(situation, blocks), None


def _fit_rotated(situation: Situation, last: Rotation | None) -> tuple[Frame | None, Any]:
    """Find heavy axes at an angle to the coordinates. That is slow, so it is done only at need."""
    settings = situation.settings
    favoured = FRAME_KINDS.get(situation.favoured)
    if favoured and favoured.by_coordinate and situation.spread <= settings.fits.poor_spread:
        return None, last
    heavy = heavy_coordinates(situation.marginals, settings.fits)
    if not 1 < heavy.size <= settings.most_rotated:
        return None, last
    try:
        rotation = fit_rotation(situation.evidence.draws, heavy, last or NO_ROTATION, settings.fits)
        return bent_frame(situation, rotation=rotation), rotation
    except np.linalg.LinAlgError:
        return None, last


def _fit_funnel(situation: Situation, earlier: Probes | None) -> tuple[Frame | None, Any]:
    """Put coordinates whose widths others set into their non-centred form."""
    draws = situation.evidence.draws
    settings = situation.settings.fits
    if draws.shape[1] == 1:
        return None, None
    probes = probe(
        situation.target, situation.frame, situation.window, earlier, situation.rng, settings
    )
    funnel = better(situation.frame.funnel, fit_funnel(probes, settings), draws, settings)
    if not funnel.children.size:
        return None, probes
    return bent_frame(situation, funnel=funnel), probes


#: A later kind is taken only if it fits clearly better than all before it.
FRAME_KINDS = {
    "axes": FrameKind(_fit_axes, by_coordinate=True),
    "blocks": FrameKind(_fit_blocks),
    "rotated": FrameKind(_fit_rotated),
    "funnel": FrameKind(_fit_funnel, by_coordinate=True),
}


def fit_frames(situation: Situation, memory: Memory) -> tuple[dict[str, Frame], Memory]:
    """Return a frame of each kind that the situation calls for."""
    settings = situation.settings
    frames = {PLAINEST: Frame(memory.ellipse)}
    if settings.blocks is not None:
        given = bent_frame(situation, settings.blocks) if settings.blocks else None
        return (frames if given is None else {GIVEN: given}), memory
    is_round = situation.spread <= settings.round_spread and situation.favoured == PLAINEST
    if is_round or not situation.in_bulk:
        return frames, memory
    kept = dict(memory.kept)
    for name, kind in FRAME_KINDS.items():
        if name in settings.skipped_frames:
            continue
        frame, kept[name] = kind.fit(situation, kept.get(name))
        if frame is not None:
            frames[name] = frame
    return frames, replace(memory, kept=kept)
