"""Find the coordinates whose width, given the others, a few of those set.

All coordinates are fitted at once: arrays have a row for each, and a column for each probe.
"""

import numpy as np

from radial_updates._sampler.core.funnel import NO_FUNNEL, Funnel, shares
from radial_updates._sampler.warmup.fits.probes import Probes
from radial_updates._types import Array, Numeric

#: The floors of the precision to try, as shares of the least that was seen.
_FLOORS = (1e-4, 0.3, 0.6, 0.8, 0.9, 0.97, 0.995)
#: The most parents of a width and of a mean, and the error in widths that needs no further one.
_OF_WIDTH, _OF_MEAN, _EXACT = 2, 3, 0.02
#: A parent counts if it explains this share of a variance.
_HALF = 0.5
#: The rows that try every parent, and the passes that make a fit sparse.
_SAMPLE, _PASSES = 200, 6


def better(old: Funnel, new: Funnel, draws: Array) -> Funnel:
    """Return the one in which independent normal laws give the draws the higher likelihood."""

    def loss(funnel: Funnel) -> float:
        u, log_volume = funnel.undo(draws)
        return float(np.log(u.std(axis=0)).sum() + log_volume.mean())

    return old if old.children.size and not loss(new) < loss(old) else new


def fit_funnel(probes: Probes) -> Funnel:
    """Return the non-centred form of the coordinates whose precision is floor + exp(linear)."""
    (dim, count), points = probes.points.shape, probes.points
    centre, spread = points.mean(axis=1), points.std(axis=1)
    # The possible parents, in standard units. A row of zeros, as the last one is, stands for none.
    z = np.vstack([np.nan_to_num((points - centre[:, None]) / spread[:, None]), np.zeros(count)])
    children = _children(z, probes)
    if not children.size:
        return NO_FUNNEL
    z[children] = 0
    setters, by_t, _ = _fit_widths(z, children, probes.precisions[children], _OF_WIDTH)
    shifters, by_mean = _fit_means(z, children, probes, _t(by_t, z, setters), _OF_MEAN)
    parents = np.hstack([setters, shifters])
    coefficients = np.zeros((*parents.shape, 4))
    coefficients[:, :_OF_WIDTH, 0], coefficients[:, _OF_WIDTH:, 1:] = by_t[:, 1:], by_mean[:, 1:]
    coefficients /= np.append(spread, np.inf)[parents][..., None]
    used = (parents < dim).any(axis=0)
    parents = np.where(parents < dim, parents, parents.min())[:, used].copy()
    coefficients = coefficients[:, used].copy()
    constants = np.column_stack([by_t[:, 0], by_mean[:, 0]])
    constants -= np.einsum("jk,jkf->jf", centre[parents], coefficients)
    return Funnel(children, parents, constants, coefficients)


def _children(z: Array, probes: Probes) -> Numeric:
    """Return the coordinates whose width another one sets, and which are no parents themselves."""
    axes = np.flatnonzero(np.log(probes.precisions).std(axis=1) > 2 * _EXACT)
    if not axes.size:
        return axes
    setters, by_t, unexplained = _fit_widths(z, axes, probes.precisions[axes], _OF_WIDTH)
    rows = _free_of_conflict(axes, setters[:, 0], unexplained)
    if not rows.size:
        return rows
    # The centre of a prior is itself narrow in the neck, but must stay as it is for its children.
    axes, t = axes[rows], _t(by_t[rows], z, setters[rows])
    centres, by_mean = _fit_means(z, axes, probes, t, 1)
    pulls = by_mean[:, 1, 0] / np.append(probes.points.std(axis=1), 1.0)[centres[:, 0]]
    precisions = probes.precisions[axes].max(axis=1)
    demand, held = (
        np.bincount(centres[:, 0], each, len(z))[axes]
        for each in (np.abs(pulls) > 1e-6, pulls**2 * precisions)
    )
    return axes[(demand < 2) | (held < _HALF * precisions)]


def _fit_widths(
    z: Array, axes: Numeric, precisions: Array, most: int
) -> tuple[Numeric, Array, Array]:
    """Return the parents of t, its constant and coefficients, and the share left unexplained."""
    parents, logs = np.full((axes.size, most), len(z) - 1), np.log(precisions)
    left, by_t = logs - logs.mean(axis=1, keepdims=True), np.zeros((axes.size, 1 + most))
    for slot in range(most):
        trial = parents.copy()
        trial[:, slot] = _best_parents(z, axes, left, np.ones_like(left))
        terms, least = _terms(z, trial), _needed(left, z, 1)
        for share in _FLOORS:
            floor = share * precisions.min(axis=1, keepdims=True)
            # An error in t matters as much as its term does.
            weights, t = 1 - floor / precisions, np.log(precisions / floor - 1) / 2
            found = _least_squares(terms * weights[:, None], t * weights)[0]
            errors = logs - np.logaddexp(0, 2 * _t(found, z, trial))
            errors -= errors.mean(axis=1, keepdims=True)
            better = errors.var(axis=1) < least
            for kept, new in ((parents, trial), (by_t, found), (left, errors)):
                kept[better] = new[better]
            least = np.minimum(least, left.var(axis=1))
    return parents, by_t, left.var(axis=1) / logs.var(axis=1)


def _fit_means(
    z: Array, axes: Numeric, probes: Probes, t: Array, most: int
) -> tuple[Numeric, Array]:
    """The same for a, b and m, which are the last axis of the coefficients."""
    (sin, cos), weights, means = shares(t), np.sqrt(probes.precisions[axes]), probes.means[axes]
    bases = np.stack([sin * sin, sin * cos, cos * cos], axis=1)
    parents, middle = np.full((axes.size, most), len(z) - 1), means.mean(axis=1)

    def fitted(parents: Numeric, weights: Array, passes: int = 0) -> tuple[Array, Array]:
        design = (_terms(z, parents)[:, :, None] * bases[:, None]).reshape(axes.size, -1, len(z.T))
        wanted = (means - middle[:, None]) * weights
        return _least_squares(design * weights[:, None], wanted, passes)

    # Deep in a neck all children agree with their centre, so the deepest probes must not choose it.
    capped = np.minimum(weights, np.median(weights, axis=1, keepdims=True))
    left = fitted(parents, capped)[1]
    for slot in range(most):
        trial = parents.copy()
        trial[:, slot] = _best_parents(z, axes, left, capped)
        errors = fitted(trial, capped)[1]
        better = np.mean(errors**2, axis=1) < _needed(left, z, 3)
        parents[better], left[better] = trial[better], errors[better]
    by_mean = fitted(parents, weights, _PASSES)[0].reshape(axes.size, -1, 3)
    by_mean[:, 0, [0, 2]] += middle[:, None]
    return parents, by_mean


def _needed(left: Array, z: Array, parameters: int) -> Array:
    """Return the mean square that a parent must beat: the best of d gains 2 ln d by chance."""
    gain = 3 * np.log(len(z)) + 3 * parameters
    return np.mean(left**2, axis=1) * np.exp(-gain / z.shape[1]) - _EXACT**2


def _free_of_conflict(axes: Numeric, parents: Numeric, unexplained: Array) -> Numeric:
    """Return the rows to keep so that no child is a parent. Those least in demand choose first."""
    rows = np.flatnonzero(unexplained < _HALF)
    demand = np.bincount(parents[rows], minlength=axes.max() + 1)[axes[rows]]
    kept, children, needed = list[int](), set[int](), set[int]()
    for row in rows[np.lexsort([unexplained[rows], demand])].tolist():
        if axes[row] not in needed and parents[row] not in children:
            kept.append(row)
            children.add(axes[row])
            needed.add(parents[row])
    return np.sort(np.array(kept, int))


def _terms(z: Array, parents: Numeric) -> Array:
    return np.concatenate([np.ones((len(parents), 1, z.shape[1])), z[parents]], axis=1)


def _t(by_t: Array, z: Array, parents: Numeric) -> Array:
    return np.einsum("jk,jkp->jp", by_t, _terms(z, parents))


def _best_parents(z: Array, axes: Numeric, left: Array, weights: Array) -> Numeric:
    """Return for each row the other coordinate that explains most of its weighted residuals.

    To try all pairs takes a time of d^2. So a sample of the rows goes first, and unless most of
    them have a parent of their own, as in a horseshoe, the others choose among theirs.
    """

    def search(rows: Numeric, among: Numeric) -> tuple[Numeric, Array]:
        squares, offered = weights[rows] ** 2, z[among].T
        spreads = squares @ offered**2 - (squares @ offered) ** 2 / squares.sum(axis=1)[:, None]
        explained = np.nan_to_num(((left[rows] * weights[rows]) @ offered) ** 2 / spreads, posinf=0)
        explained[among == axes[rows, None]] = 0
        return np.where(explained.any(axis=1), among[explained.argmax(axis=1)], len(z) - 1), (
            explained.max(axis=1)
        )

    rows, among = np.arange(axes.size), np.arange(len(z))
    sample = rows[:: axes.size // _SAMPLE + 1]
    best, explained = search(sample, among)
    if sample.size == axes.size:
        return best
    real = best[left[sample].var(axis=1) - explained / z.shape[1] < _needed(left[sample], z, 1)]
    if np.unique(real).size < sample.size / 4:
        among = np.union1d(real, [len(z) - 1])
    parts = np.array_split(rows, rows.size * among.size // 2**18 + 1)
    return np.concatenate([search(part, among)[0] for part in parts])


def _least_squares(design: Array, wanted: Array, passes: int = 0) -> tuple[Numeric, Array]:
    """Return each row's coefficients and residuals.

    Passes of adaptive ridge regression take those to zero that are within 3 standard errors of it.
    """
    normal, projected = design @ design.swapaxes(1, 2), design @ wanted[..., None]
    ridge, eye = np.zeros((*design.shape[:2], 1)), np.eye(design.shape[1])
    for _ in range(1 + passes):
        found = np.linalg.solve(normal + eye * (ridge + 1e-9 * normal + 1e-300), projected)
        left = wanted - (found * design).sum(axis=1)
        ridge = 2 * np.mean(left**2, axis=1)[:, None, None] / (found**2 + 1e-100)
    return found[..., 0], left
