"""What a lattice physicist would write without this library: phi^4, HMC and a radial step."""

import math

import numba
import numpy as np

#: The hopping parameter, in the symmetric phase at a quartic coupling of 1.
KAPPA = 0.25
#: Each trajectory has this duration and this many leapfrog steps.
LENGTH = 1.0
LEAPFROG_STEPS = 10


def phi4(side: int):
    """Return S = sum [phi^2 + (phi^2 - 1)^2 - 2 kappa sum_mu phi phi_mu], and its gradient."""

    @numba.njit
    def neighbours(row, column):
        right = row * side + (column + 1 if column < side - 1 else 0)
        left = row * side + (column - 1 if column else side - 1)
        below = (row + 1 if row < side - 1 else 0) * side + column
        above = (row - 1 if row else side - 1) * side + column
        return right, below, left, above

    @numba.njit
    def action(field):
        total = 0.0
        for row in range(side):
            for column in range(side):
                right, below, _, _ = neighbours(row, column)
                phi = field[row * side + column]
                hopping = 2 * KAPPA * phi * (field[right] + field[below])
                total += phi**2 + (phi**2 - 1) ** 2 - hopping
        return total

    @numba.njit
    def gradient(field):
        slopes = np.empty_like(field)
        for row in range(side):
            for column in range(side):
                right, below, left, above = neighbours(row, column)
                phi = field[row * side + column]
                around = field[right] + field[below] + field[left] + field[above]
                slopes[row * side + column] = 4 * phi**3 - 2 * phi - 2 * KAPPA * around
        return slopes

    return action, gradient


@numba.njit
def hmc_and_radial(action, gradient, start, draws, sigma, rng):
    """Return the field after each pair of a trajectory and a radial step."""
    fields = np.empty((draws, start.size))
    field = start
    value = action(field)
    slopes = gradient(field)
    step = LENGTH / LEAPFROG_STEPS
    for draw in range(draws):
        momentum = rng.standard_normal(field.size)
        energy = value + momentum @ momentum / 2
        moved = field.copy()
        new_slopes = slopes
        for leap in range(LEAPFROG_STEPS):
            kick = step if leap else step / 2
            for site in range(field.size):
                momentum[site] -= kick * new_slopes[site]
                moved[site] += step * momentum[site]
            new_slopes = gradient(moved)
        for site in range(field.size):
            momentum[site] -= step / 2 * new_slopes[site]
        new_value = action(moved)
        if new_value + momentum @ momentum / 2 - energy < rng.standard_exponential():
            field = moved
            value = new_value
            slopes = new_slopes

        gamma = sigma * rng.standard_normal()
        moved = math.exp(gamma) * field
        new_value = action(moved)
        if new_value - value - field.size * gamma < rng.standard_exponential():
            field = moved
            value = new_value
            slopes = gradient(field)
        fields[draw] = field
    return fields


def radial_step(x, potential, rng, sigma):
    """Algorithm 1 in three lines of NumPy."""
    gamma = sigma * rng.standard_normal()
    moved = np.exp(gamma) * x
    return moved if rng.random() < np.exp(potential(x) - potential(moved) + x.size * gamma) else x
