"""Radial updates as a move of emcee's ensemble sampler."""

import warnings
from typing import Any

import emcee
import numpy as np
from numpy.typing import ArrayLike, NDArray

from radial_updates._arrays import per_coordinate
from radial_updates._errors import InputError, positive_number
from radial_updates._radius.acceptance import acceptance_probability
from radial_updates._radius.proposals import as_proposal
from radial_updates._radius.step import default_sigma, radial_proposal
from radial_updates._radius.substitutions import Substitution, as_substitution
from radial_updates._sampler.core.affine import log_norm
from radial_updates._sampler.hosts.extent import Extent, find_extent
from radial_updates._sampler.hosts.walkers import Bulk, evaluate
from radial_updates._sampler.model.faults import shown
from radial_updates._types import Array

__all__ = ["RadialMove"]

#: A normal law has this many median absolute deviations in a standard deviation.
_DEVIATIONS = 1.48
#: A random walk mixes best with steps of about 2.4 standard deviations.
_SIGMA_PER_DEVIATION = 2.4 * _DEVIATIONS
#: The move warns after this many steps in which no other move has changed a walker. In a mixture,
#: so long a run is very unlikely.
_PATIENCE = 100
#: The fence is placed anew at the move's steps 1, 4, 16, ... An adaptation must become ever rarer,
#: or it would bias the chain.
_FENCE_RATIO = 4


class RadialMove(emcee.moves.Move):
    """Move each walker along its ray from a centre, by Algorithm 2.

    Mix it with a move that changes the angles, as in
    ``moves=[(emcee.moves.StretchMove(), 0.5), (RadialMove(), 0.5)]``.

    The two halves of the ensemble move in turn. Whatever is left as None is estimated from the
    half that stands still, so it never depends on a moving walker and the move stays exact.

    By default a fence keeps calls away from where there is no mass. Give ``sigma`` or
    ``substitution`` to remove it, as jumps over a high barrier need.

    Args:
        sigma: The standard deviation of the step in z. By default it follows the spread of z,
            but is at least the paper's sqrt(1/d).
        centre: The point that stays fixed: a number, or one per coordinate. By default the median.
        scale: The unit of r, in the same form. By default the median radius is 1.
        substitution: r = f(z); the default, ``exp_sinh``, suits heavy and light tails.
        proposal: The law of the step: ``normal``, ``uniform``, ``bactrian`` or ``discrete``.
    """

    def __init__(
        self,
        sigma: float | None = None,
        *,
        centre: ArrayLike | None = None,
        scale: ArrayLike | None = None,
        substitution: str | Substitution | None = None,
        proposal: str = "bactrian",
    ) -> None:
        self._sigma = None if sigma is None else positive_number("sigma", sigma)
        self._centre = centre
        self._scale = scale
        self._substitution = as_substitution("exp_sinh" if substitution is None else substitution)
        self._proposal = as_proposal(proposal)
        #: The steps until the warning that the move is alone, or 0 once that question is settled.
        self._patience = _PATIENCE
        #: Where the last step left the walkers, while that question is open.
        self._last_coords: Array | None = None
        self._fenced = sigma is None and substitution is None
        self._begin(None)

    def _begin(self, function: Any) -> None:
        """Forget what was learnt of another sampler's density."""
        self._function = function
        self._extent: Extent | None = None
        self._steps = 0
        self._next_fence = 1
        self._warned = False

    def propose(self, model: Any, state: Any) -> tuple[Any, NDArray[np.bool_]]:
        """Update every walker once, and tell which ones moved. emcee calls this."""
        walkers = len(state.coords)
        if walkers < 2:
            raise InputError("RadialMove needs at least 2 walkers")
        if self._patience:
            self._warn_if_alone(state.coords)
        if model.log_prob_fn is not self._function:
            self._begin(model.log_prob_fn)
        self._steps += 1
        accepted = np.zeros(walkers, dtype=bool)
        half = model.random.permutation(walkers) < walkers // 2
        with np.errstate(all="ignore"):
            if self._fenced and self._steps == self._next_fence:
                self._extent = _extent_of(model, state.coords)
                self._next_fence *= _FENCE_RATIO
            for moving in (half, ~half):
                state = self._update_half(model, state, moving, accepted)
        self._last_coords = state.coords.copy() if self._patience else None
        return state, accepted

    def _update_half(
        self, model: Any, state: Any, moving: NDArray[np.bool_], accepted: NDArray[np.bool_]
    ) -> Any:
        """Return the state after a step of the moving walkers, and mark those that moved."""
        current = state.coords[moving]
        others = state.coords[~moving]
        moved, log_weights = self._moved(current, others, model.random)
        thresholds = model.random.random(len(current))
        tried = np.isfinite(moved).all(axis=1)
        if self._extent is not None:
            # The fence's test comes first and costs no call. The test on V then divides it out.
            before, after = self._extent.stand_in(np.stack([current, moved]), others)
            tried &= after - before < model.random.standard_exponential(len(current))
            log_weights = log_weights + (after - before)
        if not tried.any():
            return state
        subset = moving.copy()
        subset[moving] = tried
        log_prob, blobs = evaluate(model, moved[tried], _bulk(others))
        self._warn_of_failures(moved[tried][np.isnan(log_prob)])
        steps = zip(-state.log_prob[subset], -log_prob, log_weights[tried], strict=True)
        probabilities = [acceptance_probability(*step) for step in steps]
        accepted[subset] = thresholds[tried] < probabilities
        proposed = emcee.State(moved[tried], log_prob=log_prob, blobs=blobs)
        return self.update(state, proposed, accepted, subset)

    def _warn_of_failures(self, points: Array) -> None:
        """Warn once, given the proposals at which the log-probability could not be computed."""
        if self._warned or not len(points):
            return
        self._warned = True
        warnings.warn(
            "RadialMove rejects proposals where the log-probability is NaN or overflows, as at "
            f"x = {shown(points[0])}. If the density is not negligible there, mass is cut off: "
            "compute it in logarithms.",
            stacklevel=1,
        )

    def _warn_if_alone(self, coords: Array) -> None:
        """Warn once if no other move has touched the walkers since the start."""
        if self._last_coords is not None and not np.array_equal(coords, self._last_coords):
            self._patience = 0
            return
        self._patience -= 1
        if not self._patience:
            warnings.warn(
                f"no other move has changed a walker in {_PATIENCE} steps. RadialMove keeps "
                "directions, so alone it gives wrong draws: mix it with StretchMove or DEMove",
                stacklevel=2,
            )

    def _moved(self, current: Array, others: Array, rng: Any) -> tuple[Array, Array]:
        """Return the proposed points and ln of their ratios of Jacobians."""
        count, dim = current.shape
        centre, scale, sigma = self._geometry(others)
        offsets = current - centre
        log_radii = log_norm(offsets / scale)
        steps = sigma * self._proposal(rng, count)
        log_factors, log_weights = radial_proposal(self._substitution, log_radii, steps, dim)
        return centre + np.exp(log_factors)[:, None] * offsets, log_weights

    def _geometry(self, others: Array) -> tuple[Array, Array, float]:
        """Return the centre, the scale and sigma, as given or from the other walkers."""
        shape = others.shape[1:]
        if self._centre is None:
            centre = _median(others)
        else:
            centre = per_coordinate("centre", self._centre, shape)
        offsets = others - centre
        if self._scale is None:
            scale = _deviations(offsets)
            scale = scale * np.exp(_finite_median(log_norm(offsets / scale)))
        else:
            scale = per_coordinate("scale", self._scale, shape, above=0)
        if self._sigma is not None:
            return centre, scale, self._sigma
        z = self._substitution.inverse(log_norm(offsets / scale))
        deviation = _finite_median(np.abs(z - _finite_median(z)))
        return centre, scale, max(_SIGMA_PER_DEVIATION * deviation, default_sigma(*shape))


def _median(rows: Array) -> Array:
    """Return the median along the first axis; on so few rows ``np.median`` is mostly overhead."""
    ordered = np.sort(rows, axis=0)
    return ordered[len(rows) // 2] / 2 + ordered[(len(rows) - 1) // 2] / 2


def _finite_median(values: Array) -> float:
    """Return the median of the finite values, or 0. A walker at the centre has no finite ln r."""
    finite = values[np.isfinite(values)]
    return float(_median(finite)) if finite.size else 0.0


def _deviations(offsets: Array) -> Array:
    """Return the median size of each coordinate, or 1 where that is zero."""
    sizes = _median(np.abs(offsets))
    return np.where(sizes > 0, sizes, 1.0)


def _bulk(walkers: Array) -> Bulk:
    """Return the walkers' centre and widths, by medians, which a heavy tail does not upset."""
    centre = _median(walkers)
    return Bulk(centre, _DEVIATIONS * _deviations(walkers - centre))


def _extent_of(model: Any, walkers: Array) -> Extent:
    """Return how far the model's mass reaches around the walkers."""
    bulk = _bulk(walkers)
    return find_extent(lambda points: evaluate(model, points, bulk)[0], walkers, bulk.centre)
