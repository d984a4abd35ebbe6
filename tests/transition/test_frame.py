"""Each frame's Jacobian, gradient and inverse, and the law of fresh draws."""

import itertools

import numpy as np
import pytest
from scipy import integrate

from radial_updates._transition.fresh import RadiusLaw
from tests.samplers.laws import student
from tests.transition.frames import KINDS, engine_for, frame_of

LAW = student()
ENGINE = engine_for(LAW)
POINTS = [np.array([0.3, -1.1, 0.8, 0.4]), np.array([-2.0, 0.1, 1e-9, 1.5]), np.full(4, 1e-5)]


def derivative(function, y):
    return np.array([(function(y + step) - function(y - step)) / 2e-6 for step in 1e-6 * np.eye(4)])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("y", POINTS)
def test_the_volume_is_that_of_the_jacobian(kind, y):
    frame = frame_of(kind)
    jacobian = derivative(lambda y: frame.place(ENGINE, y)[0], y)
    found = frame.place(ENGINE, y)[1] + frame.log_volume()
    assert found == pytest.approx(np.linalg.slogdet(jacobian)[1], abs=1e-6)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("y", POINTS)
def test_the_gradient_is_that_of_the_potential_in_the_frame(kind, y):
    frame = frame_of(kind)

    def potential(y):
        x, log_volume = frame.place(ENGINE, y)
        return LAW.potential(x) - log_volume

    np.testing.assert_allclose(frame.pull(ENGINE, y, LAW.gradient), derivative(potential, y), 1e-5)


@pytest.mark.parametrize(
    ("kind", "size"),
    [*itertools.product(KINDS[:3], [1e-3, 1.0, 1e10, 1e100]), ("funnel", 1.0), ("funnel", 5.0)],
)
def test_the_inverse_holds_far_out_in_the_tails(kind, size):
    frame = frame_of(kind)
    rows = size * np.random.default_rng(1).standard_normal((20, 4))
    # A coordinate without a tail would lose the others' digits in the inner mixing.
    frame = frame._replace(bend=frame.bend and frame.bend._replace(tails=frame.bend.tails + 0.1))
    for x, y, log_volume in zip(rows, *frame.locate(rows), strict=True):
        placed = frame.place(ENGINE, y)
        np.testing.assert_allclose(placed[0], x, atol=1e-9 * max(size, 1))
        assert placed[1] == pytest.approx(log_volume, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("skew", [-0.6, 0.0, 0.4])
def test_fresh_radii_have_the_density_that_is_claimed(skew):
    law, dim = RadiusLaw(0.3, 0.7, skew), 5

    def mass(log_radius):
        return 2 * np.exp(law.log_density(log_radius, dim) + dim * log_radius)

    for level in (0.001, 0.3, 0.99):
        assert integrate.quad(mass, -np.inf, law.quantile(level))[0] == pytest.approx(
            level, rel=1e-6
        )
