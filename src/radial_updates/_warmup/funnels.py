"""Find the coordinates that are normal given the others, with a width that a few of them set.

Three values of V along an axis give that coordinate's conditional precision and mean without
noise, so a few dozen draws are enough to see how both depend on the rest.
"""

from typing import NamedTuple

import numpy as np

from radial_updates._samplers.target import Target
from radial_updates._transition.funnel import ABSENT, PARENTS, Funnel, no_funnel
from radial_updates._types import Array

_PROBES = 48
#: The search ends after so many coordinates in a row that are of another kind.
_PATIENCE = 24
#: The floors to try, as shares of the least precision that was seen.
_FLOORS = np.array([0, 0.3, 0.6, 0.8, 0.9, 0.97, 0.995, 0.9999])
#: ln(precision) must vary by this much, and the fit may leave this share of it unexplained.
_VARIED, _UNEXPLAINED = 0.2, 0.3
#: How far the anchor may be off, in conditional widths.
_ADRIFT = 1.0


class _Child(NamedTuple):
    drift: float
    axis: int
    floor: float
    #: The constant, and then a coefficient for every coordinate.
    exponent: Array
    anchor: Array


def find_funnel(
    target: Target, draws: Array, values: Array, rng: np.random.Generator
) -> Funnel | None:
    """Return the non-centred form of all such coordinates, if there is one."""
    count, dim = draws.shape
    if count < _PROBES or dim == 1:
        return None
    # V is lowest in a neck, where the fit must be best.
    necks = np.unique(values, return_index=True)[1][: _PROBES // 8]
    chosen = np.r_[np.linspace(0, count - 1, _PROBES - necks.size).astype(int), necks]
    points, values = draws[chosen], values[chosen]
    steps = np.diff(np.quantile(points, [0.4, 0.6], axis=0), axis=0)[0]
    children, misses = list[_Child](), 0
    for axis in rng.permutation(np.flatnonzero(steps > 0)).tolist():
        found = _conditionals(target, points, values, axis, steps[axis])
        child = None if found is None else _fit(points, axis, *found)
        children, misses = (children, misses + 1) if child is None else ([*children, child], 0)
        if misses == _PATIENCE:
            break
    funnel, changed, needed = no_funnel(dim), set[int](), set[int]()
    # A parent must stay as it is, so the coordinates that are explained best choose first.
    for child in sorted(children, key=lambda child: child.drift):
        parents = np.flatnonzero((child.exponent[1:] != 0) | (child.anchor[1:] != 0))
        if child.axis not in needed and changed.isdisjoint(parents) and parents.size <= PARENTS:
            changed.add(child.axis)
            needed.update(parents.tolist())
            columns, slots = np.r_[0, parents + 1], parents.size
            funnel.parents[child.axis, :slots], funnel.floors[child.axis] = parents, child.floor
            funnel.exponents[child.axis, : slots + 1] = child.exponent[columns]
            funnel.anchors[child.axis, : slots + 1] = child.anchor[columns]
    return funnel if changed else None


def _conditionals(
    target: Target, points: Array, values: Array, axis: int, step: float
) -> tuple[Array, Array] | None:
    """Return the precision and the mean at each point, if V is a parabola whose width varies."""
    shift = step * np.eye(1, points.shape[1], axis)[0]

    def rises(count: int, multiples: list[int]) -> Array:
        moved = np.concatenate([points[:count] + multiple * shift for multiple in multiples])
        return np.reshape([*target.potentials(moved)], (-1, count)) - values[:count]

    if any(target.is_fenced_off(x + way * shift) for x in points[:4] for way in (-2.5, 2.5)):
        return None
    up, down, twice = rises(4, [1, -1, 2])
    if not (np.abs(twice - 3 * up - down) < 0.05 * (up + down)).all():
        return None
    up, down = rises(len(points), [1, -1])
    precisions = (up + down) / step**2
    if not np.log(precisions).std() > _VARIED:
        return None
    return precisions, points[:, axis] - (up - down) / (2 * step * precisions)


def _fit(points: Array, axis: int, precisions: Array, means: Array) -> _Child | None:
    logs, misfit = np.log(precisions), np.inf
    for floor in _FLOORS * precisions.min():
        # An error in t matters as much as its term does.
        line = _sparse_line(points, axis, np.log(precisions - floor), 1 - floor / precisions, 0.03)
        fitted = np.log(floor + np.exp(line[0] + points @ line[1:]))
        if np.std(fitted - logs) < misfit:
            misfit, log_floor, exponent = np.std(fitted - logs), max(np.log(floor), ABSENT), line
    if not misfit < _UNEXPLAINED * logs.std():
        return None
    # The anchor is the mean's limit in the neck. The rest of the frame takes what vanishes there.
    widths = precisions**-0.5
    anchor = _sparse_line(points, axis, means, 1 / widths, 0.3, widths, widths**2)
    anchor = _refined(anchor, points, means, widths)
    drift = float(np.std((means - anchor[0] - points @ anchor[1:]) / widths))
    return _Child(drift, axis, log_floor, exponent, anchor) if drift < _ADRIFT else None


def _refined(anchor: Array, points: Array, means: Array, widths: Array) -> Array:
    """Fit the anchor's terms again, beside all that fall with the width."""
    used = np.r_[True, anchor[1:] != 0]
    terms = np.column_stack([np.ones(len(points)), points])[:, used]
    design = np.column_stack([terms, widths, terms * widths[:, None] ** 2]) / widths[:, None] ** 2
    sizes = np.linalg.norm(design, axis=0)
    anchor[used] = (np.linalg.lstsq(design / sizes, means / widths**2)[0] / sizes)[: used.sum()]
    return anchor


def _sparse_line(
    points: Array, axis: int, wanted: Array, weights: Array, enough: float, *extra: Array
) -> Array:
    """Fit a constant, and the fewest other coordinates, by weighted least squares.

    Each in turn is the one that explains most of what is left, as long as that is a large part,
    and until the error is small ``enough``. The ``extra`` terms are fitted too, but not returned.
    """
    centre, chosen = points.mean(axis=0), list[int]()
    columns, wanted = (points - centre) * weights[:, None], wanted * weights
    fixed = np.column_stack([weights, *(column * weights for column in extra)])
    while True:
        design = np.column_stack([fixed, columns[:, chosen]])
        basis = np.linalg.qr(design)[0]
        left, others = (part - basis @ (basis.T @ part) for part in (wanted, columns))
        gains = np.nan_to_num((left @ others) ** 2 / np.sum(others * others, axis=0))
        gains[[axis, *chosen]] = 0
        small = left @ left < enough**2 * len(left)
        if len(chosen) == PARENTS - 1 or small or gains.max() < 0.3 * (left @ left):
            break
        chosen.append(int(gains.argmax()))
    solution, line = np.linalg.lstsq(design, wanted)[0], np.zeros(1 + len(centre))
    line[1:][chosen] = solution[fixed.shape[1] :]
    line[0] = solution[0] - line[1:] @ centre
    return line
