"""Exact values at finite Nt, from the transfer matrix T = (K x K) e^(-U delta q^2 / 2).

A determinant is a trace over the states of one species, in which a field enters as e^(i phi n).
Its Gaussian average leaves the diagonal factor, where q is particles minus holes on each site.
T conserves the number of each species, so it is built a sector at a time.
"""

import math
from collections.abc import Mapping
from itertools import combinations, product
from typing import Any

import numpy as np

from scripts.common.storage import Array
from scripts.common.walls import cos2_moment
from scripts.extra_scaling.lattice import Lattice
from scripts.extra_scaling.runs import TOY

#: The largest sector has 400 states on six sites, and 4900 on eight.
MOST_SITES = 6


def _states(sites: int, count: int) -> list[tuple[int, ...]]:
    return list(combinations(range(sites), count))


def _species(model: Lattice, count: int) -> tuple[Array, Array]:
    """Return K among the states of so many fermions, which is its minors, and their occupations."""
    states = [np.array(state, int) for state in _states(model.sites, count)]
    minors = [[np.linalg.det(model.hop[np.ix_(a, b)]) for b in states] for a in states]
    return np.array(minors), np.array([np.bincount(a, minlength=model.sites) for a in states])


def _sectors(model: Lattice) -> dict[tuple[int, int], tuple[Array, Array]]:
    """Return T and the charges of its states, by the numbers of particles and holes."""
    species = [_species(model, count) for count in range(model.sites + 1)]
    sectors = {}
    for (p, (hop_p, particles)), (h, (hop_h, holes)) in product(enumerate(species), repeat=2):
        charges = (particles[:, None] - holes).reshape(-1, model.sites)
        weights = np.exp(-model.variance / 2 * np.sum(charges**2, axis=1))
        sectors[p, h] = np.kron(hop_p, hop_h) * weights, charges
    return sectors


def _powers(transfer: Array, highest: int) -> list[Array]:
    powers = [np.eye(len(transfer))]
    for _ in range(highest):
        powers.append(powers[-1] @ transfer)
    return powers


def exact_square(case: Mapping[str, Any]) -> float:
    """Return the mean of Phi_x^2 over the sites, or NaN on too many of them.

    By parts, <phi_s phi_t> = U delta [s = t] - (U delta)^2 <q_s q_t> on each site.
    """
    if case["graph"] == TOY:
        return cos2_moment(2) / cos2_moment(0)
    if case["sites"] > MOST_SITES:
        return math.nan
    model = Lattice(case)
    norm = correlation = 0.0
    for transfer, charges in _sectors(model).values():
        powers = _powers(transfer, model.slices)
        overlaps = charges @ charges.T / model.sites
        norm += np.trace(powers[-1])
        for t in range(model.slices):
            correlation += np.sum(overlaps * powers[t] * powers[model.slices - t].T)
    return model.slices * model.variance * (1 - model.variance * correlation / norm)


def _creation(model: Lattice, count: int) -> Array:
    """Return the matrix that adds a fermion in the orbital to so many others."""
    before = _states(model.sites, count)
    after = _states(model.sites, count + 1)
    matrix = np.zeros((len(after), len(before)))
    for row, state in enumerate(after):
        for place, site in enumerate(state):
            column = before.index(state[:place] + state[place + 1 :])
            matrix[row, column] = (-1) ** place * model.orbital[site]
    return matrix


def exact_correlator(model: Lattice) -> Array:
    """Return tr(T^(Nt - t) c T^t c^+) / tr T^Nt for each t < Nt, or NaN on too many sites."""
    if model.sites > MOST_SITES:
        return np.full(model.slices, math.nan)
    sectors = _sectors(model)
    norm = 0.0
    traces = np.zeros(model.slices)
    for (particles, holes), (transfer, _) in sectors.items():
        outer = _powers(transfer, model.slices)
        norm += np.trace(outer[-1])
        if particles < model.sites:
            create = np.kron(_creation(model, particles), np.eye(math.comb(model.sites, holes)))
            inner = _powers(sectors[particles + 1, holes][0], model.slices - 1)
            for t, power in enumerate(inner):
                traces[t] += np.sum((create @ outer[model.slices - t]) * (power.T @ create))
    return traces / norm
