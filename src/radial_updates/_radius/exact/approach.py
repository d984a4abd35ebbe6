"""A walk far from equilibrium: drift, passage times, spectral gap, spreading."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.integrate import quad
from scipy.sparse.linalg import eigsh, splu

from radial_updates._errors import InputError
from radial_updates._radius.exact.cells import Exact, chance_to_accept, energy, extrapolate, landing
from radial_updates._radius.target import Target
from radial_updates._types import Array

#: Steps longer than this many sigma, one in 4e11, are left out.
_LONGEST_STEP = 7
#: Cells per sigma on the coarser grid.
_RESOLUTION = 5
#: The density of a step is its chance to land in a cell this many sigma wide, over that width.
_NARROW = 1e-5
#: Each cell takes some 10 kB.
_MOST_CELLS = 200_000


@dataclass(frozen=True)
class Drift:
    """The mean change of V_eff in one step, and its part K from steps to larger z (Lemma 3.12)."""

    change: Exact
    outward: Exact


def drift(target: Target, z: float, sigma: float, proposal: str = "normal") -> Drift:
    """Integrate the accepted change of V_eff over the step."""
    here = energy(target, np.array(z))

    def integrand(gamma: float) -> float:
        rise = float(energy(target, np.array(z + sigma * gamma)) - here)
        weight = landing(proposal, 1, np.array(gamma), _NARROW) / _NARROW * chance_to_accept(rise)
        return float(weight * rise) if weight > 0 else 0.0

    inward, outward = (
        Exact(*quad(integrand, *side, epsrel=1e-6, limit=200))
        for side in ((-_LONGEST_STEP, 0), (0, _LONGEST_STEP))
    )
    return Drift(Exact(inward.value + outward.value, inward.error + outward.error), outward)


def passage_time(target: Target, start: float, goal: float, sigma: float) -> Exact:
    """Return the mean number of steps from ``start`` until z < goal, by solving (1 - P) T = 1."""
    margin = _LONGEST_STEP * sigma
    wall = goal + sigma * math.ceil((start - goal) / sigma + 30)
    at_wall = energy(target, np.array(wall))
    tail, _ = quad(
        lambda z: np.nan_to_num(np.exp(at_wall - energy(target, np.array(z)))), wall, math.inf
    )

    def solve(width: float) -> float:
        z, moves = _band(target, goal - margin, wall, width, sigma)
        alive = np.flatnonzero(z > goal)
        cost = np.ones(alive.size)
        # A walk lingers beyond the wall in proportion to the mass there. Charging that time to
        # the last cell closes the grid without cutting a heavy tail short.
        cost[-1] += tail / width
        times = splu(_generator(moves)[alive][:, alive].tocsc(), "NATURAL").solve(cost)
        return float(np.interp(start, z[alive], times))

    return extrapolate(solve(sigma / _RESOLUTION), solve(sigma / _RESOLUTION / 2))


def spectral_gap(target: Target, half_width: float, sigma: float) -> Exact:
    """Return 1 minus the second eigenvalue of the walk confined to [-half_width, half_width]."""

    def solve(width: float) -> float:
        z, moves = _band(target, -half_width, half_width, width, sigma)
        symmetric = sparse.diags_array(moves.sum(axis=1)) - (moves * moves.T).sqrt()
        lowest = eigsh(symmetric.tocsc(), k=2, sigma=-1e-6, v0=1 + z / half_width, tol=1e-7)[0]
        return float(lowest.max())

    return extrapolate(solve(sigma / _RESOLUTION), solve(sigma / _RESOLUTION / 2))


def potential_quantiles(
    target: Target, start: float, steps: int, sigma: float, probabilities: Array
) -> tuple[Array, Array]:
    """Return times up to ``steps``, and at each the quantiles of V over all walks from ``start``.

    These are for drawing: one grid, good to about 1 %. Late, when the law changes slowly, k
    steps are taken at once by P^k = [1 + (k+1)/2 G]^-1 [1 - (k-1)/2 G] + O(G^3), with G = 1 - P.
    """
    width = sigma / 4
    span = width * math.ceil((abs(start) + 4 * sigma * math.sqrt(steps)) / width)
    z, moves = _band(target, start - span - width / 2, start + span, width, sigma)
    generator, identity = _generator(moves).T.tocsc(), sparse.eye_array(z.size, format="csc")
    levels, level_of_cell = np.unique(energy(target, z), return_inverse=True)  # z and -z may tie
    law = np.where(np.abs(z - start) < width / 2, 1.0, 0.0)
    times, quantiles, stride = [0], [energy(target, np.full(probabilities.size, start))], 1
    while times[-1] < steps:
        implicit = splu(identity + (stride + 1) / 2 * generator, "NATURAL")
        while times[-1] < min(steps, 100 * stride):
            law = implicit.solve(law - (stride - 1) / 2 * (generator @ law))
            times.append(times[-1] + stride)
            masses = np.bincount(level_of_cell, law)
            quantiles.append(np.interp(probabilities, np.cumsum(masses) - masses / 2, levels))
        stride *= 2
    return np.array(times), np.array(quantiles)


def _band(
    target: Target, low: float, high: float, width: float, sigma: float
) -> tuple[Array, sparse.csr_array]:
    """Return the cells' midpoints, and the chances of moves between different cells."""
    if not 4 <= (high - low) / width <= _MOST_CELLS:
        raise InputError(
            f"z from {low:.3g} to {high:.3g} is too {'wide' if high - low > sigma else 'narrow'} "
            f"a range to solve for steps of {sigma:.3g}"
        )
    z = low + width * (np.arange(round((high - low) / width)) + 0.5)
    energies = energy(target, z)
    cells = np.flatnonzero(np.isfinite(energies))  # others lie beyond a wall, or have no radius
    z, energies = z[cells], energies[cells]
    diagonals, offsets = [], []
    for offset in range(1, min(round(_LONGEST_STEP * sigma / width), z.size)):
        proposed = landing("normal", sigma, width * (cells[offset:] - cells[:-offset]), width)
        rise = energies[offset:] - energies[:-offset]
        diagonals += [proposed * chance_to_accept(s * rise) for s in (1, -1)]
        offsets += [offset, -offset]
    return z, sparse.diags_array(diagonals, offsets=offsets, format="csr")


def _generator(moves: sparse.csr_array) -> sparse.csr_array:
    """Return 1 - P."""
    return sparse.diags_array(moves.sum(axis=1)) - moves
