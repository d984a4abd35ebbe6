"""The updates that ``compose`` takes, and the checks of their settings."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._arrays import finite_array, per_coordinate
from radial_updates._errors import InputError, positive_number
from radial_updates._radius.proposals import as_chain_proposal
from radial_updates._radius.step import default_sigma
from radial_updates._radius.substitutions import Substitution, as_substitution
from radial_updates._sampler.chains.composed import Step
from radial_updates._sampler.chains.subspace import as_subspace
from radial_updates._sampler.core.affine import diagonal, from_matrix, identity
from radial_updates._types import Array

#: Tuning never divides the mean trajectory into more steps than this.
_MOST_STEPS = 256


@dataclass(frozen=True, eq=False)
class HMC:
    """Plain HMC for ``compose``, with unit mass in the coordinates y of x = scale y.

    Attributes:
        length: The mean duration of a trajectory. A quarter period, pi/2, suits unit widths.
        step_size: The longest leapfrog step. By default warm-up tunes it to ``acceptance``.
        acceptance: The acceptance rate that tuning aims at.
        jitter: Durations are uniform within this fraction of ``length``, to avoid resonances.
        scale: The target's width: a number, one per coordinate, or a matrix A such that A A^T is
            its covariance. The mass matrix is the inverse of A A^T.
    """

    length: float = math.pi / 2
    _: KW_ONLY
    step_size: float | None = None
    acceptance: float = 0.8
    jitter: float = 0.3
    scale: ArrayLike = 1.0


@dataclass(frozen=True, eq=False)
class Radial:
    """A radial update for ``compose``. The arguments are those of ``radial_update``, in flat space.

    Attributes:
        proposal: May also be ``lifted``: Bactrian steps that keep their direction until one is
            rejected.
        acceptance: If given, warm-up tunes sigma to this acceptance rate. The paper advises 0.5.
    """

    sigma: float | None = None
    _: KW_ONLY
    exponent: float = 2.0
    centre: ArrayLike = 0.0
    scale: ArrayLike = 1.0
    substitution: str | Substitution = "exp"
    proposal: str = "normal"
    acceptance: float | None = None
    subspace: ArrayLike | None = None


Update: TypeAlias = HMC | Radial | Callable[[Array, np.random.Generator], ArrayLike]


def as_step(update: Update, dim: int, has_gradient: bool) -> Step:
    """Return an update as the chains take it."""
    if isinstance(update, HMC) and not has_gradient:
        raise InputError("HMC needs the gradient of the potential: pass gradient=")
    if isinstance(update, HMC):
        return _hmc_step(update, dim)
    if isinstance(update, Radial):
        return _radial_step(update, dim)
    if callable(update) and not isinstance(update, type):
        return Step("own", identity(dim), own=update)
    raise InputError(f"an update is HMC(), Radial() or a function (x, rng) -> x, not {update!r}")


def radial_sigma(sigma: float | None, exponent: float, dim: int) -> float:
    """Return the user's sigma, or else the default for their exponent."""
    default = default_sigma(dim, positive_number("exponent", exponent))
    return default if sigma is None else positive_number("sigma", sigma)


def _radial_step(update: Radial, dim: int) -> Step:
    subspace = as_subspace(update.subspace, (dim,))
    return Step(
        "radial",
        diagonal(
            per_coordinate("centre", update.centre, (dim,)),
            per_coordinate("scale", update.scale, (dim,), above=0),
        ),
        size=radial_sigma(update.sigma, update.exponent, subspace.dim),
        goal=0.0 if update.acceptance is None else _rate(update.acceptance),
        substitution=as_substitution(update.substitution),
        proposal=as_chain_proposal(update.proposal),
        subspace=subspace,
    )


def _hmc_step(update: HMC, dim: int) -> Step:
    if not 0 <= update.jitter < 1:
        raise InputError(f"jitter must be at least 0 and below 1, not {update.jitter!r}")
    length, scale = positive_number("length", update.length), finite_array("scale", update.scale)
    if scale.shape != (dim, dim):
        affine = diagonal(np.zeros(dim), per_coordinate("scale", scale, (dim,), above=0))
    elif np.linalg.slogdet(scale)[0] == 0:
        raise InputError("scale is a singular matrix")
    else:
        affine = from_matrix(np.zeros(dim), scale)
    step = Step("hmc", affine, length=length, jitter=update.jitter)
    if update.step_size is not None:
        return step._replace(size=positive_number("step_size", update.step_size))
    limits = length / _MOST_STEPS, 2 * length
    return step._replace(size=length / 4, goal=_rate(update.acceptance), limits=limits)


def _rate(value: float) -> float:
    if not isinstance(value, Real) or not 0 < value < 1:
        raise InputError(f"acceptance must lie between 0 and 1, not {value!r}")
    return float(value)
