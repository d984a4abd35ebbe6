"""Estimate the mass of each mode, and make the plans by which chains jump between them."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp, softmax

from radial_updates._sampler.core.affine import Affine, log_norm
from radial_updates._sampler.core.cells import Cells, make_cells
from radial_updates._sampler.core.fence import NO_FENCE
from radial_updates._sampler.core.kinds import INDEPENDENT
from radial_updates._sampler.core.plan import Plan, log_proposal
from radial_updates._sampler.warmup.fits.marginals import degrees_of_freedom
from radial_updates._sampler.warmup.modes.settings import ModeSettings
from radial_updates._sampler.warmup.state import Mode
from radial_updates._sampler.warmup.window import Window
from radial_updates._types import Array


def measure_mass(plan: Plan, window: Window) -> tuple[float, float]:
    """Return ln(mass) of the mode that a window ran in, and how far that may be off.

    The mean of q / p over the draws is 1 / mass. If ln(p / q) has the spread s, that mean rests on
    draws that lie s^2 / 2 below the usual ones, and a short window lacks them.
    """
    y, log_volume = plan.frame.locate(window.draws)
    log_q = log_proposal(plan.law, log_norm(y), y.shape[1]) - log_volume
    log_weights = -window.values.ravel() - log_q
    log_mass = math.log(len(y)) - float(logsumexp(-log_weights))
    spread = float(log_weights.std())
    return log_mass, max(2 * spread, spread**2 / 2)


def masses(modes: Sequence[Mode]) -> Array:
    """Return each mode's estimated share of the mass."""
    return softmax([mode.log_mass for mode in modes])


def negligible(modes: Sequence[Mode], settings: ModeSettings) -> list[bool]:
    """Tell of each mode whether it has next to no mass, even if both estimates are far off."""
    best = max(mode.log_mass - mode.error for mode in modes)
    return [mode.log_mass + mode.error < best + math.log(settings.negligible) for mode in modes]


def measure_degrees(ellipse: Affine, window: Window, settings: ModeSettings) -> float:
    """Return the degrees of freedom by which a mode claims its cell."""
    log_radii = log_norm(ellipse.whiten(window.draws))
    degrees = degrees_of_freedom(log_radii, ellipse.centre.size)
    return float(np.fmin(degrees, settings.lightest_degrees))


def cells_of(modes: Sequence[Mode], fenced: bool = True) -> Cells:
    """Return the cells of the modes. Those in which new fences are placed ignore the old ones."""
    return make_cells(
        [mode.region.memory.ellipse for mode in modes],
        [mode.region.plan.fence if fenced else NO_FENCE for mode in modes],
        [mode.degrees for mode in modes],
    )


def with_jumps(plans: Sequence[Plan], modes: Sequence[Mode], settings: ModeSettings) -> list[Plan]:
    """Return the modes' plans with the same moves, and with proposals from all modes."""
    if len(plans) == 1:
        return list(plans)
    chances = (1 - settings.even_share) * masses(modes) + settings.even_share / len(modes)
    moves = chances @ np.array([plan.moves for plan in plans])
    acceptance = min(mode.acceptance for mode in modes)
    needed = settings.jumps_per_draw / max(acceptance, 1e-9)
    moves[INDEPENDENT] = max(moves[INDEPENDENT], 1.0, min(needed, settings.most_proposals))
    cells = cells_of(modes)
    return [
        plan._replace(
            moves=moves,
            cells=cells,
            mode=number,
            log_chance=math.log(chances[number]) - plan.frame.log_volume(),
        )
        for number, plan in enumerate(plans)
    ]
