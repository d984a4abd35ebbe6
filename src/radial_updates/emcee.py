"""Radial updates as a move of emcee's ensemble sampler."""

import math
import warnings
from typing import Any

import emcee
import numpy as np
from numpy.typing import ArrayLike, NDArray

from radial_updates._errors import InputError, positive_number
from radial_updates._radial.proposals import as_proposal
from radial_updates._radial.substitutions import Substitution, as_substitution
from radial_updates._samplers.faults import is_numerical
from radial_updates._samplers.frame import log_norm, per_coordinate
from radial_updates._samplers.metropolis import acceptance_probability
from radial_updates._samplers.radial import default_sigma, radial_proposal
from radial_updates._types import Array

__all__ = ["RadialMove"]

#: A random walk mixes best with steps of about 2.4 standard deviations, and a normal law has
#: 1.48 median absolute deviations in each.
_SIGMA_PER_DEVIATION = 2.4 * 1.48
_PATIENCE = 100


class RadialMove(emcee.moves.Move):
    """Move each walker along its ray from a centre, by Algorithm 2.

    Mix it with a move that changes the angles, as in
    ``moves=[(emcee.moves.StretchMove(), 0.5), (RadialMove(), 0.5)]``.

    The two halves of the ensemble move in turn. Whatever is left as None is estimated from the
    half that stands still, so it never depends on a moving walker and the move stays exact.

    Args:
        sigma: The standard deviation of the step in z. By default it follows the spread of z,
            but is at least the paper's sqrt(1/d).
        centre: The point that stays fixed: a number, or one per coordinate. By default the median.
        scale: The unit of r, in the same form. By default the median radius is 1.
        substitution: r = f(z); the default suits power-law tails as well as light ones.
        proposal: The law of the step: ``normal``, ``uniform``, ``bactrian`` or ``discrete``.
    """

    def __init__(
        self,
        sigma: float | None = None,
        *,
        centre: ArrayLike | None = None,
        scale: ArrayLike | None = None,
        substitution: str | Substitution = "exp_sinh",
        proposal: str = "bactrian",
    ) -> None:
        self._sigma = None if sigma is None else positive_number("sigma", sigma)
        self._centre = centre
        self._scale = scale
        self._substitution = as_substitution(substitution)
        self._proposal = as_proposal(proposal)
        self._patience = _PATIENCE  # 0 once it is settled whether the move is alone
        self._left: Array | None = None

    def propose(self, model: Any, state: Any) -> tuple[Any, NDArray[np.bool_]]:
        """Update every walker once, and tell which ones moved. emcee calls this."""
        walkers = len(state.coords)
        if walkers < 2:
            raise InputError("RadialMove needs at least 2 walkers")
        if self._patience:
            self._warn_if_alone(state.coords)
        accepted = np.zeros(walkers, dtype=bool)
        half = model.random.permutation(walkers) < walkers // 2
        for moving in (half, ~half):
            current = state.coords[moving]
            with np.errstate(all="ignore"):
                moved, log_weights = self._moved(current, state.coords[~moving], model.random)
                proposed = _evaluate(model, current, moved)
                steps = zip(-state.log_prob[moving], -proposed.log_prob, log_weights, strict=True)
                probabilities = [acceptance_probability(*step) for step in steps]
            accepted[moving] = model.random.random(len(current)) < probabilities
            state = self.update(state, proposed, accepted, moving)
        self._left = state.coords.copy() if self._patience else None
        return state, accepted

    def _warn_if_alone(self, coords: Array) -> None:
        """Warn once if no other move has touched the walkers since the start."""
        if self._left is not None and not np.array_equal(coords, self._left):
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
        stretch, log_weights = radial_proposal(
            self._substitution, log_norm(offsets / scale), sigma * self._proposal(rng, count), dim
        )
        return centre + np.exp(stretch)[:, None] * offsets, log_weights

    def _geometry(self, others: Array) -> tuple[Array, Array, float]:
        """Return the centre, the scale and sigma."""
        shape = others.shape[1:]
        if self._centre is None:
            centre = _median(others)
        else:
            centre = per_coordinate("centre", self._centre, shape)
        offsets = others - centre
        if self._scale is None:
            scale = _median(np.abs(offsets))
            scale = np.where(scale > 0, scale, 1.0)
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
    """Leave out walkers that have no z, such as one at the very centre."""
    finite = values[np.isfinite(values)]
    return float(_median(finite)) if finite.size else 0.0


def _evaluate(model: Any, current: Array, moved: Array) -> Any:
    """Return the proposed state, with probability 0 where emcee would raise an error.

    Such a walker is evaluated where it stands, which keeps batches and blobs in shape.
    """
    usable = np.asarray(np.isfinite(moved).all(axis=1))
    result = _try(model, np.where(usable[:, None], moved, current))
    if result is None:
        usable[usable] = [_try(model, point[None]) is not None for point in moved[usable]]
        result = model.compute_log_prob_fn(np.where(usable[:, None], moved, current))
        warnings.warn(
            "RadialMove rejects proposals where the log-probability is NaN or overflows. If the "
            "density is not negligible there, mass is cut off: compute it in logarithms.",
            stacklevel=1,
        )
    log_prob, blobs = result
    return emcee.State(moved, log_prob=np.where(usable, log_prob, -math.inf), blobs=blobs)


def _try(model: Any, points: Array) -> Any:
    """Return log-probabilities and blobs, or None if any point gives a NaN or overflows."""
    try:
        return model.compute_log_prob_fn(points)
    except (ArithmeticError, ValueError) as error:
        if not is_numerical(error, lambda: model.compute_log_prob_fn(points)):
            raise
        return None
