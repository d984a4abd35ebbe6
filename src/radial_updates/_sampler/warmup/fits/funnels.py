"""Find the children of a funnel: the coordinates whose width, given the others, a few of those set.

``core/funnel.py`` defines t, a, b and m, and ``parents.py`` fits them to the probes.
"""

import numpy as np

from radial_updates._sampler.core.funnel import NO_FUNNEL, Funnel
from radial_updates._sampler.warmup.fits.parents import (
    MeanFit,
    WidthFit,
    fit_means,
    fit_widths,
    standardised,
)
from radial_updates._sampler.warmup.fits.probes import Probes, necks
from radial_updates._sampler.warmup.fits.settings import FitSettings
from radial_updates._types import Array, Numeric

#: A coefficient below this is one that the ridge regression has taken to zero.
_VANISHED = 1e-6


def better(old: Funnel, new: Funnel, draws: Array, settings: FitSettings) -> Funnel:
    """Return the new funnel, unless the old one makes the draws clearly more nearly normal.

    An old one without children always gives way.
    """
    if not old.children.size:
        return new
    # A child that the new fit has lost costs the draws little, but blocks the neck.
    parents, _ = necks(old, draws, settings)
    is_complete = _followers(new, parents) >= _followers(old, parents)
    lead = settings.old_funnel_lead if is_complete else 0.0
    return new if _loss(new, draws) < _loss(old, draws) + lead else old


def _followers(funnel: Funnel, parents: Numeric) -> int:
    """Return the number of children whose width one of these parents sets."""
    sets_width = np.isin(funnel.parents, parents) & (funnel.coefficients[..., 0] != 0)
    return int(sets_width.any(axis=1).sum())


def _loss(funnel: Funnel, draws: Array) -> float:
    """Return minus the log-likelihood per draw, up to a constant."""
    u, log_volume = funnel.undo(draws)
    return float(np.log(u.std(axis=0)).sum() + log_volume.mean())


def fit_funnel(probes: Probes, settings: FitSettings) -> Funnel:
    """Return the non-centred form of the coordinates whose precision is floor + exp(linear)."""
    z = standardised(probes.points)
    children = _find_children(z, probes, settings)
    if not children.size:
        return NO_FUNNEL
    # No child may be a parent, and a row of zeros is never chosen as one.
    z[children] = 0
    widths = fit_widths(z, children, probes, settings)
    means = fit_means(z, children, probes, widths.t(z), settings.max_mean_parents, settings)
    return _as_funnel(children, widths, means, probes.points)


def _as_funnel(children: Numeric, widths: WidthFit, means: MeanFit, points: Array) -> Funnel:
    """Return the two fits as one funnel, converted from standard units to those of x."""
    parents = np.hstack([widths.parents, means.parents])
    width_slots = widths.parents.shape[1]
    coefficients = np.zeros((*parents.shape, 4))
    coefficients[:, :width_slots, 0] = widths.coefficients[:, 1:]
    coefficients[:, width_slots:, 1:] = means.coefficients[:, 1:]
    # The infinite spread gives an empty slot coefficients of zero.
    spreads = np.append(points.std(axis=1), np.inf)
    coefficients /= spreads[parents][..., None]

    # Slots that no child uses are dropped. Other empty ones must name some real coordinate.
    filled = parents < len(points)
    used = filled.any(axis=0)
    parents = np.where(filled, parents, parents.min())[:, used].copy()
    coefficients = coefficients[:, used].copy()

    constants = np.column_stack([widths.coefficients[:, 0], means.coefficients[:, 0]])
    constants -= np.einsum("jk,jkf->jf", points.mean(axis=1)[parents], coefficients)
    return Funnel(children, parents, constants, coefficients)


def _find_children(z: Array, probes: Probes, settings: FitSettings) -> Numeric:
    """Return the coordinates whose width another one sets, and which are no parents themselves."""
    # A precision is a width to the power -2, so its logarithm varies twice as much.
    varies = np.log(probes.precisions).std(axis=1) > 2 * settings.negligible_error
    candidates = np.flatnonzero(varies)
    if not candidates.size:
        return candidates
    widths = fit_widths(z, candidates, probes, settings)
    rows = _free_of_conflict(candidates, widths, settings)
    if not rows.size:
        return rows
    candidates = candidates[rows]
    widths = WidthFit(widths.parents[rows], widths.coefficients[rows], widths.unexplained[rows])
    return candidates[_is_no_centre(z, candidates, probes, widths.t(z), settings)]


def _free_of_conflict(candidates: Numeric, widths: WidthFit, settings: FitSettings) -> Numeric:
    """Return the rows of the well-fitted candidates to keep, so that no child is a first parent.

    A parent's own width often varies too, so it is a candidate itself. Candidates are therefore
    taken in the order of how many others name them as their parent, and then of their misfit. That
    way the children come first, and rule their parent out.
    """
    first_parents = widths.parents[:, 0]
    rows = np.flatnonzero(widths.unexplained < settings.max_unexplained)
    child_counts = np.bincount(first_parents[rows], minlength=candidates.max() + 1)
    order = np.lexsort([widths.unexplained[rows], child_counts[candidates[rows]]])
    kept: list[int] = []
    children: set[int] = set()
    parents: set[int] = set()
    for row in rows[order].tolist():
        if candidates[row] not in parents and first_parents[row] not in children:
            kept.append(row)
            children.add(candidates[row])
            parents.add(first_parents[row])
    return np.sort(np.array(kept, int))


def _is_no_centre(
    z: Array, candidates: Numeric, probes: Probes, t: Array, settings: FitSettings
) -> Numeric:
    """Return for each candidate whether it is not the centre of several others' prior.

    Such a centre is narrow in the neck too, and so looks like a child. But it must stay as it is,
    to be the parent of the others' means.
    """
    means = fit_means(z, candidates, probes, t, 1, settings)
    centres = means.parents[:, 0]
    # This is da/dx of the parent: how far a candidate's prior mean moves with it.
    spreads = np.append(probes.points.std(axis=1), 1.0)
    couplings = means.coefficients[:, 1, 0] / spreads[centres]
    followers = np.bincount(centres[np.abs(couplings) > _VANISHED], minlength=len(z))

    # Each follower adds its own precision, times the squared coupling, to that of its centre.
    precisions = probes.precisions[candidates].max(axis=1)
    from_followers = np.bincount(centres, couplings**2 * precisions, len(z))
    has_few_followers = followers[candidates] < 2
    is_narrow_by_itself = from_followers[candidates] < settings.centre_precision_share * precisions
    return has_few_followers | is_narrow_by_itself
