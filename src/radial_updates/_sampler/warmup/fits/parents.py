"""Choose the parents of each child's width and mean in a funnel, and fit their coefficients.

``core/funnel.py`` defines t, a, b and m. All children are fitted at once, so arrays have a row for
each child and a column for each probe. ``z`` holds the possible parents; see ``standardised``.
A child has a fixed number of slots for parents, which are filled one by one while that helps.
"""

from typing import NamedTuple

import numpy as np

from radial_updates._sampler.core.funnel import shares
from radial_updates._sampler.warmup.fits.probes import Probes
from radial_updates._sampler.warmup.fits.settings import FitSettings
from radial_updates._types import Array, Numeric

#: So many pairs of a child and a parent are tried at a time, which keeps each array at 2 MB.
_PAIRS = 2**18
#: The diagonal of the normal equations is raised by this share, so that they can always be solved.
_JITTER = 1e-9


class WidthFit(NamedTuple):
    """The parents of each child's width, and how t depends on them."""

    parents: Numeric
    #: The constant of t, and then its coefficient for each parent.
    coefficients: Array
    #: The share of the variance of ln(precision) that the parents do not explain.
    unexplained: Array

    def t(self, z: Array) -> Array:
        """Return t of each child at each probe."""
        return _linear_form(self.coefficients, _regressors(z, self.parents))


class MeanFit(NamedTuple):
    """The parents of each child's mean, and how a, b and m depend on them."""

    parents: Numeric
    #: The shape is (children, 1 + slots, 3). The constants come first; the last axis is a, b, m.
    coefficients: Array


def standardised(points: Array) -> Array:
    """Return z: a row for each coordinate in standard units, and a last row of zeros.

    A slot that names that last row is empty.
    """
    centred = points - points.mean(axis=1)[:, None]
    z = np.nan_to_num(centred / points.std(axis=1)[:, None])
    return np.vstack([z, np.zeros(points.shape[1])])


def fit_widths(z: Array, children: Numeric, probes: Probes, settings: FitSettings) -> WidthFit:
    """Fit precision = floor (1 + e^2t) to each child, with a t that is linear in its parents."""
    precisions = probes.precisions[children]
    log_precisions = np.log(precisions)
    slots = settings.max_width_parents
    parents = np.full((children.size, slots), _no_parent(z))
    coefficients = np.zeros((children.size, 1 + slots))
    residuals = log_precisions - log_precisions.mean(axis=1, keepdims=True)
    for slot in range(slots):
        trial = parents.copy()
        trial[:, slot] = _best_parents(z, children, residuals, np.ones_like(residuals), settings)
        regressors = _regressors(z, trial)
        to_beat = _error_to_beat(residuals, z, 1, settings)
        for floor_share in settings.precision_floors:
            trial_coefficients = _fit_t(regressors, precisions, floor_share, settings)
            t = _linear_form(trial_coefficients, regressors)
            trial_residuals = log_precisions - np.logaddexp(0, 2 * t)
            trial_residuals -= trial_residuals.mean(axis=1, keepdims=True)
            improved = trial_residuals.var(axis=1) < to_beat
            parents[improved] = trial[improved]
            coefficients[improved] = trial_coefficients[improved]
            residuals[improved] = trial_residuals[improved]
            to_beat = np.minimum(to_beat, residuals.var(axis=1))
    return WidthFit(parents, coefficients, residuals.var(axis=1) / log_precisions.var(axis=1))


def _fit_t(
    regressors: Array, precisions: Array, floor_share: float, settings: FitSettings
) -> Array:
    """Return the coefficients of t, if each floor is that share of the child's least precision."""
    floor = floor_share * precisions.min(axis=1, keepdims=True)
    t = np.log(precisions / floor - 1) / 2
    # An error in t matters in proportion to the share of the precision that lies above the floor.
    weights = 1 - floor / precisions
    coefficients, _ = _least_squares(regressors * weights[:, None], t * weights, 0, settings)
    return coefficients


def fit_means(
    z: Array, children: Numeric, probes: Probes, t: Array, slots: int, settings: FitSettings
) -> MeanFit:
    """Fit mean = sin^2 a + sin cos b + cos^2 m to each child, with at most ``slots`` parents."""
    sin, cos = shares(t)
    factors = np.stack([sin * sin, sin * cos, cos * cos], axis=1)
    means = probes.means[children]
    average = means.mean(axis=1)
    centred = means - average[:, None]

    def regress(parents: Numeric, weights: Array, ridge_passes: int) -> tuple[Array, Array]:
        products = _regressors(z, parents)[:, :, None] * factors[:, None]
        design = products.reshape(children.size, -1, z.shape[1])
        return _least_squares(design * weights[:, None], centred * weights, ridge_passes, settings)

    # With these weights, a residual is measured in the child's width at that probe.
    weights = np.sqrt(probes.precisions[children])
    # Deep in a neck, all children are as close to each other as to their centre. Those probes
    # cannot tell which one is the parent, so their weight is capped while parents are chosen.
    capped = np.minimum(weights, np.median(weights, axis=1, keepdims=True))
    parents = np.full((children.size, slots), _no_parent(z))
    _, residuals = regress(parents, capped, 0)
    for slot in range(slots):
        trial = parents.copy()
        trial[:, slot] = _best_parents(z, children, residuals, capped, settings)
        _, trial_residuals = regress(trial, capped, 0)
        improved = np.mean(trial_residuals**2, axis=1) < _error_to_beat(residuals, z, 3, settings)
        parents[improved] = trial[improved]
        residuals[improved] = trial_residuals[improved]

    coefficients, _ = regress(parents, weights, settings.ridge_passes)
    coefficients = coefficients.reshape(children.size, -1, 3)
    # Since sin^2 + cos^2 = 1, adding the average to both a and m adds it to the mean.
    coefficients[:, 0, [0, 2]] += average[:, None]
    return MeanFit(parents, coefficients)


def _no_parent(z: Array) -> int:
    """Return the index that marks an empty slot."""
    return len(z) - 1


def _regressors(z: Array, parents: Numeric) -> Array:
    """Return for each child a row of ones, and then the row of z of each of its parents."""
    ones = np.ones((len(parents), 1, z.shape[1]))
    return np.concatenate([ones, z[parents]], axis=1)


def _linear_form(coefficients: Array, regressors: Array) -> Array:
    """Return for each child the sum of its regressors, each times its coefficient."""
    return np.einsum("jk,jkp->jp", coefficients, regressors)


def _error_to_beat(residuals: Array, z: Array, parameters: int, settings: FitSettings) -> Array:
    """Return the mean square residual below which a parent with so many parameters is no chance."""
    choices, probes = z.shape
    penalty = settings.search_penalty * np.log(choices) + settings.coefficient_penalty * parameters
    return np.mean(residuals**2, axis=1) * np.exp(-penalty / probes) - settings.negligible_error**2


def _best_parents(
    z: Array, children: Numeric, residuals: Array, weights: Array, settings: FitSettings
) -> Numeric:
    """Return for each child the other coordinate that explains most of its weighted residuals.

    To try all pairs takes a time of d^2, so a sample of the children goes first. If these share a
    few parents, all children choose among those. If many have a parent of their own, as in a
    horseshoe prior, all pairs are tried after all.
    """
    rows = np.arange(children.size)
    choices = np.arange(len(z))
    sample = rows[:: children.size // settings.searching_children + 1]
    best, explained = _search(z, choices, children[sample], residuals[sample], weights[sample])
    if sample.size == children.size:
        return best

    remaining = residuals[sample].var(axis=1) - explained / z.shape[1]
    significant = best[remaining < _error_to_beat(residuals[sample], z, 1, settings)]
    if np.unique(significant).size < settings.shared_parents_share * sample.size:
        choices = np.union1d(significant, [_no_parent(z)])
    parents = []
    for part in np.array_split(rows, rows.size * choices.size // _PAIRS + 1):
        best, _ = _search(z, choices, children[part], residuals[part], weights[part])
        parents.append(best)
    return np.concatenate(parents)


def _search(
    z: Array, choices: Numeric, children: Numeric, residuals: Array, weights: Array
) -> tuple[Numeric, Array]:
    """Return each child's best parent among the choices, and the sum of squares it explains."""
    values = z[choices].T
    squares = weights**2
    variations = squares @ values**2 - (squares @ values) ** 2 / squares.sum(axis=1)[:, None]
    covariations = (residuals * weights) @ values
    explained = np.nan_to_num(covariations**2 / variations, posinf=0)
    # A child cannot be its own parent.
    explained[choices == children[:, None]] = 0
    best = np.where(explained.any(axis=1), choices[explained.argmax(axis=1)], _no_parent(z))
    return best, explained.max(axis=1)


def _least_squares(
    design: Array, observed: Array, ridge_passes: int, settings: FitSettings
) -> tuple[Numeric, Array]:
    """Return each child's coefficients and residuals. The design is (children, terms, probes).

    Passes of adaptive ridge regression take the coefficients to zero that noise could explain.
    """
    gram = design @ design.swapaxes(1, 2)
    projections = design @ observed[..., None]
    identity = np.eye(design.shape[1])
    ridge = np.zeros((*design.shape[:2], 1))
    for _ in range(1 + ridge_passes):
        # The tiny terms here and below keep an empty slot from dividing zero by zero.
        diagonal = identity * (ridge + _JITTER * gram + 1e-300)
        coefficients = np.linalg.solve(gram + diagonal, projections)
        residuals = observed - (coefficients * design).sum(axis=1)
        variance = np.mean(residuals**2, axis=1)[:, None, None]
        ridge = settings.ridge_strength * variance / (coefficients**2 + 1e-100)
    return coefficients[..., 0], residuals
