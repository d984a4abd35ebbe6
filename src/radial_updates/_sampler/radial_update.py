"""One radial update of a whole configuration, for a loop of the user's: Algorithms 1 and 2."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from radial_updates._arrays import finite_array, per_coordinate
from radial_updates._errors import InputError
from radial_updates._radius.acceptance import acceptance_probability
from radial_updates._radius.formula import log_volume_excess
from radial_updates._radius.geometry import EUCLIDEAN, Geometry, as_geometry
from radial_updates._radius.proposals import Proposal, as_proposal
from radial_updates._radius.step import radial_proposal
from radial_updates._radius.substitutions import Substitution, as_substitution
from radial_updates._sampler.chains.subspace import as_subspace
from radial_updates._sampler.core.affine import log_norm
from radial_updates._sampler.model.functions import PointModel, Potential, as_model
from radial_updates._sampler.start import blame_shape, check_start_value
from radial_updates._sampler.updates import radial_sigma
from radial_updates._types import Array, Numeric

_EXP = as_substitution("exp")


def radial_update(
    x: ArrayLike,
    potential: Potential,
    rng: np.random.Generator,
    sigma: float | None = None,
    *,
    exponent: float = 2.0,
    centre: ArrayLike = 0.0,
    scale: ArrayLike = 1.0,
    substitution: str | Substitution = "exp",
    proposal: str = "normal",
    geometry: str = "euclidean",
    subspace: ArrayLike | None = None,
) -> tuple[NDArray[Any], bool]:
    """Take one radial step from x: Algorithm 1, or Algorithm 2 with another substitution.

    The step changes r = |(x - centre) / scale| and keeps the direction, so alternate it with an
    update of the angles. It costs two evaluations of the potential.

    Args:
        x: A real array of any shape; d is its size. It is left unchanged.
        potential: x -> V(x) = -ln p(x), up to a constant.
        rng: The source of random numbers.
        sigma: The standard deviation of the step in z. The default is sqrt(2 / (exponent d)).
        exponent: The a of V ~ r^a at large r, which only sets the default sigma.
        centre: The point that stays fixed; a number, or an array that broadcasts to x.
        scale: The unit of r, in the same form. It has no effect with ``exp``.
        substitution: r = f(z). Use ``exp`` if V grows as a power of r, ``exp_sinh`` if as ln r.
        proposal: The law of the step: ``normal``, ``uniform``, ``bactrian`` or ``discrete``.
        geometry: ``euclidean``, or ``hyperbolic`` for curvature -1. There x holds normal
            coordinates about the origin, so that |x| is the geodesic distance from it, and
            e^-V is the density relative to the Riemannian volume.
        subspace: Scale only the projection of x - centre on these coordinates, such as ``[3, 7]``,
            or on the span of the rows of an array (k, d). Then k takes the place of d.

    Returns:
        The next configuration as a new array, and whether the step was accepted.
    """
    start = finite_array("x", x)
    if not hasattr(rng, "standard_normal"):
        raise InputError(
            f"rng must be a generator such as numpy.random.default_rng(1), not {rng!r}"
        )
    span = None if subspace is None else as_subspace(subspace, start.shape)
    dim = start.size if span is None else span.dim
    settings = (sigma, exponent, dim, substitution, proposal, geometry)
    try:
        sigma, change_of_variable, draw_step, space = _checked(*settings)
    except TypeError:  # The cache cannot hold such a setting, but the checks can name it.
        sigma, change_of_variable, draw_step, space = _checked.__wrapped__(*settings)
    if span is not None and space is not EUCLIDEAN:
        raise InputError(f"subspace needs the euclidean geometry, not {geometry!r}")
    fixed_point = _unless_default("centre", centre, 0.0, start.shape, -math.inf)
    units = _unless_default("scale", scale, 1.0, start.shape, 0.0)
    model = as_model(potential, None)
    flat = start
    if start.ndim != 1:
        model = PointModel(lambda point: potential(point.reshape(start.shape)))
        flat = start.ravel()

    with model.watching():
        try:
            value = _value(model, flat)
        except Exception as error:
            blame_shape(error, "potential", "x", start.shape)
            raise
        check_start_value(value, "x")
        offset = flat if fixed_point is None else flat - fixed_point
        if span is not None:
            # All that lies outside the subspace stays fixed.
            offset = span.project(offset)
            whole_coordinates = 0.0 if fixed_point is None else fixed_point
            fixed_point = np.where(span.coordinates, whole_coordinates, flat - offset)
        gamma = sigma * draw_step(rng, None)
        if change_of_variable is _EXP and np.count_nonzero(offset):
            # Algorithm 1 needs no radius, and this is the step that users take in tight loops.
            log_factor = gamma
            log_weight = dim * gamma
        else:
            log_radius = _log_radius(offset if units is None else offset / units)
            log_factor, log_weight = radial_proposal(change_of_variable, log_radius, gamma, dim)
        proposed = offset * np.exp(log_factor)
        if fixed_point is not None:
            proposed += fixed_point
        if space is not EUCLIDEAN and not math.isnan(log_factor):
            log_distances = log_norm(np.array([flat, proposed]))
            old_excess, new_excess = log_volume_excess(space, log_distances, flat.size)
            log_weight += new_excess - old_excess
        # The first test is the quick one, but it fails where x^2 overflows.
        is_finite = math.isfinite(proposed.dot(proposed)) or np.isfinite(proposed).all()
        new_value = _value(model, proposed) if is_finite else math.inf
        probability = acceptance_probability(value, new_value, float(log_weight))
    if rng.random() < probability:
        return proposed.reshape(start.shape), True
    return start, False


@lru_cache(maxsize=64, typed=True)  # A loop passes the same settings again and again.
def _checked(
    sigma: float | None,
    exponent: float,
    dim: int,
    substitution: str | Substitution,
    proposal: str,
    geometry: str,
) -> tuple[float, Substitution, Proposal, Geometry]:
    return (
        radial_sigma(sigma, exponent, dim),
        as_substitution(substitution),
        as_proposal(proposal),
        as_geometry(geometry),
    )


def _unless_default(
    name: str, value: ArrayLike, default: float, shape: tuple[int, ...], above: float
) -> Array | None:
    """Return a checked number for each coordinate, or None for the default, which needs no work."""
    if isinstance(value, float) and value == default:
        return None
    return per_coordinate(name, value, shape, above).ravel()


def _value(model: PointModel, x: Array) -> float:
    found = np.empty(1)
    model.evaluate(x[None], found, None)
    return found.item()


def _log_radius(y: Array) -> Numeric:
    """Return ln|y|. The plain sum of squares is quick, and safe well inside the range of floats."""
    square = y.dot(y)
    return np.log(square) / 2 if 1e-290 < square < 1e290 else log_norm(y)
