"""Hyperbolic space, against closed forms and SciPy's quadrature."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import radial_updates as ru
from radial_updates import exact

#: <r^2> for V = r^2/2 in H^3
SQUARE = (5 * math.e**2 - 1) / (math.e**2 - 1)


def miss(values, truth):
    estimate = ru.gamma_method(values)
    return abs(estimate.mean - truth) / estimate.error


@pytest.mark.parametrize(
    ("potential", "geometry", "right"),
    [
        ("r^2/2", "hyperbolic", True),
        ("r^2/2 - 2*ln(sinh(r)/r)", "euclidean", True),
        ("r^2/2", "euclidean", False),
    ],
)
def test_the_walk_finds_the_mean_square(potential, geometry, right):
    chain = ru.sample_radius(potential, 3, seed=1, sigma=0.5, geometry=geometry)
    assert not chain.warnings
    assert (miss(np.exp(2 * chain.log_radius), SQUARE) < 4) == right


@pytest.mark.parametrize("frame", [{}, {"scale": 2.0, "substitution": "exp_sinh"}])
def test_radial_update_finds_it_too(frame):
    rng, x, squares = np.random.default_rng(1), np.ones(3), []
    for _ in range(1500):
        x, _ = ru.radial_update(x, lambda x: x @ x / 2, rng, 0.8, geometry="hyperbolic", **frame)
        squares.append(x @ x)
    assert miss(squares, SQUARE) < 4 < miss(squares, 3)


@pytest.mark.parametrize(
    ("potential", "dim", "density"),
    [
        ("2.01 r", 3, lambda r: math.expm1(-2 * r) ** 2 * math.exp(-0.01 * r)),
        ("9.5 r", 10, lambda r: -(math.expm1(-2 * r) ** 9) * math.exp(-0.5 * r)),
        ("2r + 2 ln(1 + r)", 3, lambda r: (math.expm1(-2 * r) / (1 + r)) ** 2),
    ],
)
def test_barely_normalisable_laws(potential, dim, density):
    inner, outer = quad(density, 0, 5)[0], quad(density, 5, math.inf)[0]
    share = inner / (inner + outer)
    law = exact.law(potential, dim, geometry="hyperbolic")
    assert law.cdf(math.log(5)) == pytest.approx(share, abs=1e-6)
    chain = ru.sample_radius(potential, dim, seed=2, sigma=2, geometry="hyperbolic")
    assert not chain.warnings
    assert miss(chain.log_radius < math.log(5), share) < 4


@pytest.mark.parametrize(
    ("potential", "dim"),
    [("2r", 3), ("1.9 r", 3), ("(d - 1) r", 50), ("2 ln(cosh(r))", 3), ("r + ln(1 + r)", 2)],
)
def test_a_potential_that_the_volume_keeps_up_with_is_refused(potential, dim):
    with pytest.raises(ru.InputError, match=r"not normalisable.*faster than \(d - 1\) r"):
        ru.sample_radius(potential, dim, geometry="hyperbolic")


def test_mass_that_cancellation_hides_gives_a_warning():
    with pytest.warns(UserWarning, match="mass there is missing"):
        exact.law("2r + 1.1 ln(1 + r)", 3, geometry="hyperbolic")


def test_bad_geometries_are_named():
    with pytest.raises(ru.InputError, match="one of euclidean, hyperbolic"):
        ru.radial_update([1.0], np.sum, np.random.default_rng(1), geometry="spherical")
    with pytest.raises(ru.InputError, match="write it in r"):
        ru.sample_radius("z^2", geometry="hyperbolic")
