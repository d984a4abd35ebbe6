"""One radial update of a whole configuration, for a loop of the user's: Algorithms 1 and 2."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from radial_updates._arrays import finite_array
from radial_updates._errors import InputError
from radial_updates._radius.acceptance import acceptance_probability
from radial_updates._radius.formula import log_volume_excess
from radial_updates._radius.geometry import EUCLIDEAN, as_geometry
from radial_updates._radius.proposals import as_proposal
from radial_updates._radius.step import radial_proposal
from radial_updates._radius.substitutions import Substitution, as_substitution
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import log_norm
from radial_updates._sampler.model.functions import PointModel, Potential, as_model
from radial_updates._sampler.start import start_values
from radial_updates._sampler.updates import Radial, radial_step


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

    Returns:
        The next configuration as a new array, and whether the step was accepted.
    """
    start = finite_array("x", x)
    if not hasattr(rng, "standard_normal"):
        raise InputError(
            f"rng must be a generator such as numpy.random.default_rng(1), not {rng!r}"
        )
    draw_step = as_proposal(proposal)
    space = as_geometry(geometry)
    change_of_variable = as_substitution(substitution)
    step = radial_step(Radial(sigma, exponent=exponent, centre=centre, scale=scale), start.shape)
    function = as_model(potential, None).potential
    target = Target(PointModel(lambda point: function(point.reshape(start.shape))))
    flat = start.ravel()
    with target.model.watching():
        (value,) = start_values(target, flat[None], "x")
        log_radius = log_norm(step.affine.whiten(flat))
        gamma = step.size * draw_step(rng, None)
        log_factor, log_weight = radial_proposal(change_of_variable, log_radius, gamma, flat.size)
        proposed = step.affine.centre + np.exp(log_factor) * (flat - step.affine.centre)
        if space is not EUCLIDEAN and not math.isnan(log_factor):
            log_distances = log_norm(np.array([flat, proposed]))
            old_excess, new_excess = log_volume_excess(space, log_distances, flat.size)
            log_weight += new_excess - old_excess
        probability = acceptance_probability(value, target.potential(proposed), log_weight)
    if rng.random() < probability:
        return proposed.reshape(start.shape), True
    return start, False
