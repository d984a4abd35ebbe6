"""Answers without noise: the law of a radius, and how a radial walk on it mixes.

Use them to test a sampler. They share no Jacobian or acceptance code with this package's own.
"""

import warnings
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._errors import InputError, one_of, positive_number, whole_number
from radial_updates._radius.exact import approach
from radial_updates._radius.exact.approach import Drift
from radial_updates._radius.exact.cells import STEP_LAWS, Exact, energy
from radial_updates._radius.exact.law import Law, radial_law
from radial_updates._radius.exact.mixing import Mixing, Observable, mixing
from radial_updates._radius.recipe.tails import suited_target
from radial_updates._radius.recipe.tuning import has_variance, tune
from radial_updates._radius.substitutions import Substitution
from radial_updates._types import Array

__all__ = ["Drift", "Exact", "Law", "Mixing", "Walk", "law"]


def law(potential: str, dim: int = 1, *, geometry: str = "euclidean") -> Law:
    """Return the law p(r) ~ r^(dim-1) e^-V(r), with ``cdf`` and ``quantile`` in terms of ln r."""
    return Walk(potential, dim, geometry=geometry).law


class Walk:
    """The walk z -> z + gamma of ``sample_radius``, solved rather than run.

    The arguments are those of ``sample_radius``. Positions are values of z, and a method without
    a ``proposal`` takes normal steps.

    Raises:
        InputError: The formula has a mistake, the law is not normalisable, or an argument is bad.
    """

    @np.errstate(all="ignore")
    def __init__(
        self,
        potential: str,
        dim: int = 1,
        *,
        substitution: str | Substitution | None = None,
        geometry: str = "euclidean",
    ) -> None:
        self._target = suited_target(potential, whole_number("dim", dim), substitution, geometry)

    @cached_property
    def law(self) -> Law:
        """The law that the walk samples."""
        with np.errstate(all="ignore"):
            found = radial_law(self._target.formula, self._target.dim)
        for message in found.warnings:
            warnings.warn(message, UserWarning, stacklevel=3)
        return found

    @property
    def substitution(self) -> Substitution:
        """The map between z and ln r."""
        return self._target.substitution

    def effective_potential(self, z: ArrayLike) -> Array:
        """Return V_eff(z) = V - ln|det J| (Definition 3.13)."""
        return energy(self._target, np.asarray(z, dtype=float))

    @np.errstate(all="ignore")
    def mixing(
        self,
        sigma: float,
        proposal: str = "normal",
        *,
        observable: Observable = np.exp,
        max_lag: int = 1,
        partner: float | None = None,
    ) -> Mixing:
        """Return tau_int, the acceptance, and C(t) up to ``max_lag``, in equilibrium.

        ``observable`` maps ln r to the quantity that is measured, by default to r. With a
        ``partner``, each draw is a normal step of that sigma and then the proposal's step, whose
        acceptance is the one returned. The ``discrete`` step needs one, to leave its lattice.
        """
        sigma, max_lag = positive_number("sigma", sigma), whole_number("max_lag", max_lag)
        _check_steps(proposal, partner)
        if not has_variance(self.law, observable):
            warnings.warn(
                "the observable's variance hangs on the far tail, so that tau_int means little: "
                "pass a bounded one, or observable=numpy.arcsinh for asinh(ln r)",
                UserWarning,
                stacklevel=3,
            )
        return mixing(self._target, self.law, sigma, proposal, observable, max_lag, partner)

    @np.errstate(all="ignore")
    def best_sigma(self, proposal: str = "normal", *, partner: float | None = None) -> float:
        """Return the sigma at which tau_int is least: that of r, if r has a variance."""
        _check_steps(proposal, partner)
        tuning = tune(self._target, self.law, proposal, partner)
        if not tuning.solved:
            raise InputError(
                "the solver finds no least tau_int: it needs a formula in r, and a substitution "
                "that reaches all of the law and suits its tail"
            )
        return tuning.sigma

    @np.errstate(all="ignore")
    def drift(self, z: float, sigma: float, proposal: str = "normal") -> Drift:
        """Return the mean change of V_eff in one normal, uniform or Bactrian step from z."""
        one_of("proposal", proposal, dict.fromkeys(("normal", "uniform", "bactrian")))
        sigma = positive_number("sigma", sigma)
        return approach.drift(self._target, self._inside(z), sigma, proposal)

    @np.errstate(all="ignore")
    def passage_time(self, start: float, goal: float, sigma: float) -> Exact:
        """Return the mean number of steps from ``start`` until z < goal."""
        if not goal < start:
            raise InputError(f"goal must lie below start = {start!r}, not at {goal!r}")
        return approach.passage_time(
            self._target, self._inside(start), goal, positive_number("sigma", sigma)
        )

    @np.errstate(all="ignore")
    def spectral_gap(self, half_width: float, sigma: float) -> Exact:
        """Return 1 minus the second eigenvalue of the walk confined to |z| <= half_width."""
        half_width = positive_number("half_width", half_width)
        return approach.spectral_gap(self._target, half_width, positive_number("sigma", sigma))

    @np.errstate(all="ignore")
    def potential_quantiles(
        self, start: float, steps: int, sigma: float, probabilities: ArrayLike
    ) -> tuple[Array, Array]:
        """Return times up to ``steps``, and a row for each: quantiles of V_eff over all walks."""
        steps, sigma = whole_number("steps", steps), positive_number("sigma", sigma)
        levels = np.array(probabilities, dtype=float, ndmin=1)
        return approach.potential_quantiles(self._target, self._inside(start), steps, sigma, levels)

    def _inside(self, z: float) -> float:
        if not np.isfinite(self.effective_potential(z)):
            raise InputError(f"V_eff is not finite at z = {z!r}")
        return z


def _check_steps(proposal: str, partner: float | None) -> None:
    one_of("proposal", proposal, STEP_LAWS)
    if partner is not None:
        positive_number("partner", partner)
    elif proposal == "discrete":
        raise InputError("discrete steps alone never leave a lattice: give them a partner")
