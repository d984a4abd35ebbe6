"""tau_int, acceptance and C(t) of a walk in equilibrium, by linear algebra."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.optimize import minimize_scalar

from radial_updates._exact.cells import Exact, chance_to_accept, energy, extrapolate, landing
from radial_updates._exact.law import radial_law
from radial_updates._radial.target import Target
from radial_updates._types import Array

#: ln r -> the observable
Observable = Callable[[Array], Array]

#: Limits of the coarser grid's size. Within them, a cell is a third of a step wide.
_FEWEST_CELLS, _MOST_CELLS = 150, 600


@dataclass(frozen=True)
class Mixing:
    """How fast an observable decorrelates. ``autocorrelation`` runs over lags 0, 1, ..."""

    tau_int: Exact
    acceptance: Exact
    autocorrelation: Exact


def mixing(
    target: Target,
    sigma: float,
    proposal: str = "normal",
    observable: Observable = np.exp,
    max_lag: int = 1,
) -> Mixing:
    """Solve the walk on two grids and extrapolate. The default observable is r."""
    wells = wells_in_z(target)
    widths = wells[:, 1] - wells[:, 0]
    most = max(_MOST_CELLS // len(wells), 6)
    cells = np.clip(3 * widths / sigma, min(_FEWEST_CELLS, most), most).astype(int)
    coarse, fine = (
        _solve(target, *_grid(wells, factor * cells), sigma, proposal, observable, max_lag)
        for factor in (1, 2)
    )
    with np.errstate(invalid="ignore"):  # tau_int is infinite if wells do not communicate
        return Mixing(*map(extrapolate, coarse, fine))


def best_sigma(
    target: Target,
    bounds: tuple[float, float],
    proposal: str = "normal",
    observable: Observable = np.exp,
) -> Exact:
    """Return the sigma between the bounds at which tau_int is least."""
    tolerance = 2e-4

    def tau_int(log_sigma: float) -> float:
        return mixing(target, math.exp(log_sigma), proposal, observable).tau_int.value

    best = minimize_scalar(tau_int, bounds=np.log(bounds), options={"xatol": tolerance})
    return Exact(math.exp(best.x), tolerance * math.exp(best.x))


def wells_in_z(target: Target) -> Array:
    """Return the stretches of z that hold the mass, one row each."""
    wells = radial_law(target.formula, target.dim).wells
    with np.errstate(all="ignore"):
        return wells if target.on_line else target.substitution.inverse(wells)


def _grid(wells: Array, cells: Array) -> tuple[Array, Array]:
    edges = [np.linspace(a, b, int(n) + 1) for (a, b), n in zip(wells, cells, strict=True)]
    widths = np.concatenate([np.diff(well) for well in edges])
    return np.concatenate([well[:-1] for well in edges]) + widths / 2, widths


def _solve(
    target: Target,
    z: Array,
    widths: Array,
    sigma: float,
    proposal: str,
    observable: Observable,
    max_lag: int,
) -> tuple[float, float, Array]:
    energies = energy(target, z)
    weights = widths * np.exp(energies.min() - energies)
    weights /= weights.sum()
    # Averaging the step's density over the wider of two cells keeps detailed balance exact.
    wider = np.maximum.outer(widths, widths)
    moves = landing(proposal, sigma, np.subtract.outer(z, z), wider) / wider * widths
    moves *= chance_to_accept(energies - energies[:, None])
    leaving = moves.sum(axis=1)

    # In the basis scaled by sqrt(p), 1 - P is symmetric and its null vector is sqrt(p).
    root = np.sqrt(weights)
    generator = np.diag(leaving) - np.sqrt(moves * moves.T)
    values = observable(target.log_radius(z))
    deviation = root * (values - weights @ values)
    deviation /= np.linalg.norm(deviation)

    correlations, evolved = [1.0], deviation
    for _ in range(max_lag):
        evolved = evolved - generator @ evolved
        correlations.append(deviation @ evolved)
    return _tau_int(generator, root, deviation), weights @ leaving, np.array(correlations)


def _tau_int(generator: Array, root: Array, deviation: Array) -> float:
    """Return 1/2 + sum_t C(t) = <f, (1 - P)^-1 f> - 1/2 (Definition 3.16)."""
    try:
        factor = cho_factor(generator + np.outer(root, root), check_finite=False)
    except LinAlgError:
        return math.inf
    return deviation @ cho_solve(factor, deviation, check_finite=False) - 0.5
