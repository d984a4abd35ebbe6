"""tau_int, acceptance and C(t) of a walk in equilibrium, by linear algebra."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, block_diag, cho_factor, cho_solve, toeplitz

from radial_updates._errors import InputError
from radial_updates._radius.exact.cells import Exact, chance_to_accept, energy, extrapolate, landing
from radial_updates._radius.exact.law import Law
from radial_updates._radius.target import Target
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
    law: Law,
    sigma: float,
    proposal: str = "normal",
    observable: Observable = np.exp,
    max_lag: int = 1,
    partner: float | None = None,
) -> Mixing:
    """Solve the walk on two grids and extrapolate. The default observable is r.

    With a ``partner``, each draw is a normal step of that sigma and then the proposal's step.
    """
    wells = target.z_at(law.wells)
    if not np.isfinite(wells).all():
        raise InputError(f"substitution {target.substitution.name} does not reach all of the law")
    widths = wells[:, 1] - wells[:, 0]
    most = max(_MOST_CELLS // len(wells), 6)
    shortest = min(sigma, partner or sigma)
    cells = np.clip(3 * widths / shortest, min(_FEWEST_CELLS, most), most).astype(int)
    if proposal == "discrete":
        wells, cells = _aligned(wells, cells, sigma)
    coarse, fine = (
        _solve(target, *_grid(wells, factor * cells), sigma, proposal, partner, observable, max_lag)
        for factor in (1, 2)
    )
    with np.errstate(invalid="ignore"):  # tau_int is infinite if wells do not communicate
        return Mixing(*map(extrapolate, coarse, fine))


def _grid(wells: Array, cells: Array) -> tuple[Array, Array]:
    edges = [np.linspace(a, b, int(n) + 1) for (a, b), n in zip(wells, cells, strict=True)]
    widths = np.concatenate([np.diff(well) for well in edges])
    return np.concatenate([well[:-1] for well in edges]) + widths / 2, widths


def _aligned(wells: Array, cells: Array, sigma: float) -> tuple[Array, Array]:
    """Return a grid on which a step of exactly sigma leads from midpoint to midpoint."""
    wanted = np.diff(wells).sum() / cells.sum()
    if sigma < wanted / 2:
        raise InputError(f"a discrete step of {sigma:.3g} is too short for the solver's grid")
    width = sigma / math.ceil(sigma / wanted)
    ends = np.round(wells / width)
    ends = ends[ends[:, 1] > ends[:, 0]]
    return ends * width, ends[:, 1] - ends[:, 0]


def _solve(
    target: Target,
    z: Array,
    widths: Array,
    sigma: float,
    proposal: str,
    partner: float | None,
    observable: Observable,
    max_lag: int,
) -> tuple[float, float, Array]:
    """Work in the basis scaled by sqrt(p), which is the left and right null vector of 1 - P."""
    energies = energy(target, z)
    weights = widths * np.exp(energies.min() - energies)
    weights /= weights.sum()
    root = np.sqrt(weights)
    values = observable(target.log_radius(z))
    deviation = root * (values - weights @ values)
    deviation /= np.linalg.norm(deviation)

    moves = _moves(z, widths, energies, proposal, sigma)
    acceptance = weights @ moves.sum(axis=1)
    if proposal == "lifted":
        generator = _lifted_generator(moves)
        root, deviation = np.tile([root, deviation], 2) / math.sqrt(2)
    else:
        generator = _generator(moves)
    if partner:
        first = _generator(_moves(z, widths, energies, "normal", partner))
        first = block_diag(first, first) if proposal == "lifted" else first
        generator = first + generator - first @ generator

    correlations, evolved = [1.0], deviation
    for _ in range(max_lag):
        evolved = evolved - generator @ evolved
        correlations.append(deviation @ evolved)
    reversible = proposal != "lifted" and not partner
    return _tau_int(generator, root, deviation, reversible), acceptance, np.array(correlations)


def _moves(z: Array, widths: Array, energies: Array, proposal: str, sigma: float) -> Array:
    """Return the chance of an accepted step from each cell (row) to each cell (column)."""
    if np.ptp(np.diff(z)) < 1e-6 * widths[0]:  # an even grid, on which only the distance counts
        proposed = toeplitz(landing(proposal, sigma, z - z[0], widths.mean()))
    else:
        # Averaging the step's density over the wider of two cells keeps detailed balance exact.
        wider = np.maximum.outer(widths, widths)
        proposed = landing(proposal, sigma, np.subtract.outer(z, z), wider) / wider * widths
    return proposed * chance_to_accept(energies - energies[:, None])


def _generator(moves: Array) -> Array:
    """Return 1 - P of a reversible walk, which is symmetric."""
    return np.diag(moves.sum(axis=1)) - np.sqrt(moves * moves.T)


def _lifted_generator(moves: Array) -> Array:
    """Return 1 - P on the cells heading up, then on those heading down.

    All steps go one way, so each is twice as likely; a rejection changes the heading.
    """
    up, down = (np.triu(moves) + np.triu(moves, 1)), (np.tril(moves) + np.tril(moves, -1))
    onward = np.sqrt(up * down.T)
    turn_down, turn_up = (np.diag(1 - ahead.sum(axis=1)) for ahead in (up, down))
    return np.eye(2 * len(moves)) - np.block([[onward, turn_down], [turn_up, onward.T]])


def _tau_int(generator: Array, root: Array, deviation: Array, reversible: bool) -> float:
    """Return 1/2 + sum_t C(t) = <f, (1 - P)^-1 f> - 1/2 (Definition 3.16)."""
    regular = generator + np.outer(root, root)
    try:
        if reversible:
            solved = cho_solve(
                cho_factor(regular, check_finite=False), deviation, check_finite=False
            )
        else:
            solved = np.linalg.solve(regular, deviation)
    except LinAlgError:
        return math.inf
    tau_int = deviation @ solved - 0.5
    return tau_int if tau_int > 0 else math.inf  # rounding gives a singular matrix either sign
