"""Descend from many starts side by side, to see which of them end at the same optimum.

This is L-BFGS. SciPy's takes one start at a time, at several times the cost of a cheap model, and
its first steps can be so long that they skip a basin or make an ODE solver hang.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.warmup.survey.settings import SurveySettings
from radial_updates._types import Array

#: A step must achieve this share of the fall that its slope promises. It is the textbook value.
_ARMIJO = 1e-4


class Descent(NamedTuple):
    """The points of one descent as rows, and V at each."""

    path: Array
    values: Array
    #: Whether it has ended at an optimum. Down the neck of a funnel, V falls for ever.
    converged: bool


def descend_all(
    target: Target, starts: Array, scales: Array, settings: SurveySettings
) -> list[Descent]:
    """Return the descent from each start. ``scales`` is a safe step along each coordinate."""
    count, dim = starts.shape
    x = starts.copy()
    values, gradients = target.potentials_and_gradients(x)
    paths = [[point] for point in starts]
    levels = [[value] for value in values]
    converged = np.zeros(count, bool)
    # From here on, all arrays have a row for each start that is still going, in units of scales.
    going = np.arange(count)
    gradients = gradients * scales
    inverse = _InverseHessian(count, dim)
    reach = np.ones(count)
    quiet = np.zeros(count, int)
    for _ in range(settings.most_optimiser_steps):
        step = -inverse.times(gradients)
        promised = -np.vecdot(step, gradients) / 2
        quiet = np.where(promised < settings.converged_fall, quiet + 1, 0)
        converged[going] = quiet >= settings.quiet_steps
        kept = ~converged[going] & np.isfinite(promised) & (reach > settings.least_reach)
        if not kept.all():
            going, x, values, gradients, step, reach, quiet = (
                one[kept] for one in (going, x, values, gradients, step, reach, quiet)
            )
            inverse.keep(kept)
        if not going.size:
            break
        length = np.abs(step).max(axis=1)
        step *= np.fmin(reach / length, 1.0)[:, None]
        length = np.minimum(length, reach)
        moved = x + scales * step
        new_values, new_gradients = target.potentials_and_gradients(moved)
        new_gradients *= scales
        fell = new_values <= values + _ARMIJO * np.vecdot(step, gradients)
        fell &= np.isfinite(new_gradients).all(axis=1)
        inverse.update(step, new_gradients - gradients, fell)
        longer = np.maximum(reach, settings.reach_growth * length)
        reach = np.where(fell, longer, length / settings.reach_growth**2)
        x = np.where(fell[:, None], moved, x)
        values = np.where(fell, new_values, values)
        gradients = np.where(fell[:, None], new_gradients, gradients)
        for row in np.flatnonzero(fell):
            paths[going[row]].append(x[row])
            levels[going[row]].append(values[row])
        del inverse.pairs[: -settings.optimiser_memory]
    return [
        Descent(np.array(path), np.array(level), bool(done))
        for path, level, done in zip(paths, levels, converged, strict=True)
    ]


class _InverseHessian:
    """A diagonal matrix for each start, corrected by the latest steps and changes of gradient."""

    def __init__(self, count: int, dim: int) -> None:
        self.diagonal = np.ones((count, dim))
        #: Each has the steps s, the changes y, and 1 / (s y), which is 0 for a pair of no use.
        self.pairs: list[tuple[Array, Array, Array]] = []

    def keep(self, rows: NDArray[np.bool_]) -> None:
        self.diagonal = self.diagonal[rows]
        self.pairs = [(s[rows], y[rows], rho[rows]) for s, y, rho in self.pairs]

    def times(self, vectors: Array) -> Array:
        """Multiply by the two-loop recursion."""
        weights = []
        for s, y, rho in reversed(self.pairs):
            weights.append(rho * np.vecdot(s, vectors))
            vectors = vectors - weights[-1][:, None] * y
        vectors = self.diagonal * vectors
        for (s, y, rho), weight in zip(self.pairs, reversed(weights), strict=True):
            vectors = vectors + (weight - rho * np.vecdot(y, vectors))[:, None] * s
        return vectors

    def update(self, s: Array, y: Array, usable: Array) -> None:
        """Add a pair. The diagonal is rescaled to it, and then takes that of the BFGS update."""
        curvature = np.vecdot(s, y)
        usable = usable & (curvature > 0)
        y = np.where(usable[:, None], y, 0.0)
        rho = np.where(usable, 1 / curvature, 0.0)
        self.pairs.append((s, y, rho))
        hessian = (rho * np.vecdot(y, self.diagonal * y))[:, None] / self.diagonal
        pushed = hessian * s
        hessian += rho[:, None] * y * y - pushed * pushed / np.vecdot(s, pushed)[:, None]
        is_sound = usable & ((hessian > 0) & (hessian < np.inf)).all(axis=1)
        self.diagonal = np.where(is_sound[:, None], 1 / hessian, self.diagonal)
