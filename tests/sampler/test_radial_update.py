"""``radial_update``, for a loop of one's own."""

import math

import numpy as np
import pytest

from radial_updates import InputError, radial_update
from radial_updates._radius.step import radial_proposal
from radial_updates._radius.substitutions import SUBSTITUTIONS
from tests.laws import LAWS, LIMIT, drift_under


def harmonic(x):
    return np.sum(x * x) / 2


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize(
    ("settings", "sigma"),
    [({}, math.sqrt(1 / 6)), ({"exponent": 4}, math.sqrt(1 / 12)), ({"sigma": 0.7}, 0.7)],
)
def test_it_is_algorithm_1(rng, settings, sigma):
    twin = np.random.default_rng(1)
    x, outcomes = np.arange(6.0).reshape(2, 3), set()
    for _ in range(50):
        gamma = sigma * twin.standard_normal()
        moved = x * math.exp(gamma)
        expected = math.exp(harmonic(x) - harmonic(moved) + 6 * gamma) > twin.random()
        result, accepted = radial_update(x, harmonic, rng, **settings)
        assert accepted is expected
        np.testing.assert_allclose(result, moved if expected else x, rtol=1e-12)
        x = result
        outcomes.add(accepted)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("substitution", "moved", "log_weight"),
    [
        ("identity", 3 + 0.4, 4 * math.log(1 + 0.4 / 3)),
        ("exp", 3 * math.exp(0.4), 5 * 0.4),
        ("exp_exp", 3 ** math.exp(0.4), 5 * math.log(3) * math.expm1(0.4) + 0.4),
    ],
)
def test_the_three_updates_of_corollary_3_14(substitution, moved, log_weight):
    result = radial_proposal(SUBSTITUTIONS[substitution], math.log(3), 0.4, dim=5)
    assert result == pytest.approx((math.log(moved / 3), log_weight))


def test_exact_draws_stay_exact():
    law = LAWS["skewed"]

    def update(x, rng):
        return radial_update(x, law.potential, rng, centre=[1, 0, 2], substitution="exp_sinh")[0]

    assert drift_under(update, law, repeats=1) < LIMIT


@pytest.mark.parametrize("x", [2.0, [1, 2, 3], np.ones((2, 3, 4)), np.ones((3, 2)).T[:, ::2]])
def test_any_shape_moves_along_its_ray_from_the_centre(rng, x):
    def potential(point):
        assert point.shape == np.shape(x)
        return harmonic(point)

    original = np.array(x)
    results = [radial_update(x, potential, rng, centre=0.5) for _ in range(20)]
    assert any(accepted for _, accepted in results)
    for moved, accepted in results:
        factor = (moved - 0.5) / (original - 0.5)
        np.testing.assert_allclose(factor, factor.mean())
        assert (factor.mean() != 1) == accepted
    np.testing.assert_array_equal(x, original)


def test_a_potential_may_overwrite_its_argument(rng):
    def destructive(x):
        x *= x
        return x.sum() / 2

    x, twin = np.array([1.0, 2.0]), np.random.default_rng(1)
    for _ in range(10):
        expected = radial_update(x, harmonic, twin)[0]
        np.testing.assert_array_equal(radial_update(x, destructive, rng)[0], expected)


def test_it_returns_from_far_out_in_few_steps(rng):
    x = np.full(4, 1e100)
    for _ in range(100):
        x, _ = radial_update(x, LAWS["cauchy"].potential, rng, 1.0, substitution="exp_sinh")
    assert np.abs(x).max() < 1e4


@pytest.mark.parametrize(
    ("x", "settings"), [([0.0, 0.0], {}), ([0.1, 0.2], {"substitution": "exp_exp"})]
)
def test_a_point_without_a_z_stays(rng, x, settings):
    moved, accepted = radial_update(x, harmonic, rng, **settings)
    assert (moved.tolist(), accepted) == (x, False)


@pytest.mark.parametrize("value", [math.inf, -math.inf, math.nan])
def test_a_potential_that_is_not_finite_rejects(rng, value):
    for _ in range(10):
        assert not radial_update([1.0], lambda x: 0.0 if x[0] == 1 else value, rng)[1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x": [1.0, math.nan]}, r"x must be finite, but its element \[1\]"),
        ({"x": []}, "x is empty"),
        ({"x": [1j, 2]}, "complex"),
        ({"rng": 1}, "rng must be a generator"),
        ({"sigma": 0}, "sigma must be a finite number above 0"),
        ({"exponent": -1}, "exponent must be"),
        ({"centre": [1, 2, 3]}, r"centre has shape \(3,\), but a point has shape \(2,\)"),
        ({"scale": [1, 0]}, "scale must be above 0"),
        ({"substitution": "sinh"}, "substitution must be one of"),
        ({"proposal": "cauchy"}, "proposal must be one of"),
        ({"potential": lambda x: x}, "must return one real number"),
        ({"potential": lambda x: math.inf}, "the potential is inf at x"),
    ],
)
def test_bad_input(rng, change, message):
    with pytest.raises(InputError, match=message):
        radial_update(**{"x": [1.0, 2.0], "potential": harmonic, "rng": rng} | change)
