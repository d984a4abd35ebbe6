"""Find the oblique valleys of a potential from its second derivatives."""

from collections.abc import Callable, Iterable
from itertools import combinations, islice

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import Affine, from_matrix
from radial_updates._sampler.warmup.survey.lines import unit_vector
from radial_updates._sampler.warmup.survey.settings import SurveySettings
from radial_updates._types import Array

#: A function from directions y in a frame to the second derivative of V along each.
Curvatures = Callable[[Iterable[Array]], Array]


def principal_axes(
    target: Target, frame: Affine, rng: np.random.Generator, settings: SurveySettings
) -> Affine | None:
    """Return the frame along the Hessian's eigenvectors at the centre, given one of unit widths.

    The result is None if the frame is round enough already, or if the Hessian cannot be had.
    """
    dim = frame.centre.size
    if not 1 < dim <= settings.hessian_dimensions:
        return None
    curvatures = _curvatures_at_centre(target, frame, settings)
    diagonal = curvatures(unit_vector(dim, axis) for axis in range(dim))
    # In these units the Hessian has a unit diagonal. What is left are the couplings between the
    # axes, which is all that a rotation can remove.
    units = np.abs(diagonal) ** -0.5
    if not (np.isfinite(units) & (units > 0)).all():
        return None
    if _couplings_are_weak(curvatures, units, rng, settings):
        return None
    hessian = _hessian(curvatures, diagonal) * np.outer(units, units)
    if not np.isfinite(hessian).all():
        return None
    eigenvalues, axes = np.linalg.eigh(hessian)
    eigenvalues = np.abs(eigenvalues)
    if eigenvalues.max() < settings.round_ratio**2 * eigenvalues.min():
        return None
    stretches = np.sqrt(2 / np.maximum(eigenvalues, settings.least_curvature))
    if not frame.stretches.size:
        return Affine(frame.centre, frame.scales * units, axes.T.copy(), stretches)
    columns = units[:, None] * axes * stretches
    return from_matrix(frame.centre, frame.offset(columns.T).T)


def _curvatures_at_centre(target: Target, frame: Affine, settings: SurveySettings) -> Curvatures:
    """Return the function that takes central differences of V around the frame's centre."""
    centre = frame.centre
    at_centre = target.potential(centre)
    lost_step = np.sqrt(target.precision * abs(at_centre))
    step = max(settings.hessian_step, settings.hessian_step_over_noise * lost_step)

    def curvatures(directions: Iterable[Array]) -> Array:
        shifts = (step * frame.offset(y) for y in directions)
        values: list[float] = []
        while batch := list(islice(shifts, settings.hessian_batch)):
            points = [centre + sign * shift for shift in batch for sign in (1, -1)]
            values.extend(target.potentials(np.array(points)))
        rises = np.reshape(values, (-1, 2)) - at_centre
        return rises.sum(axis=1) / step**2

    return curvatures


def _couplings_are_weak(
    curvatures: Curvatures, units: Array, rng: np.random.Generator, settings: SurveySettings
) -> bool:
    """Tell from a few calls whether the whole Hessian can be spared.

    Without couplings, the curvature along a diagonal does not depend on the diagonal's signs.
    """
    dim = units.size
    signs = rng.choice([-1, 1], (settings.coupling_probes, dim))
    probes = curvatures(signs * units / np.sqrt(dim))
    spread = float(dim * np.ptp(probes))
    return dim > settings.untested_dimensions and spread < settings.weak_couplings


def _hessian(curvatures: Curvatures, diagonal: Array) -> Array:
    """Return the Hessian H, given its diagonal, from the curvatures along each e_i + e_j."""
    dim = diagonal.size
    pairs = combinations(range(dim), 2)
    along_pairs = curvatures(unit_vector(dim, i) + unit_vector(dim, j) for i, j in pairs)
    rows, columns = np.triu_indices(dim, 1)
    upper = np.diag(diagonal)
    # Each of these curvatures is H_ii + H_jj + 2 H_ij.
    upper[rows, columns] = along_pairs - diagonal[rows] - diagonal[columns]
    return (upper + upper.T) / 2
