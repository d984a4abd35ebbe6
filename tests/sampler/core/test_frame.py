"""Each frame's Jacobian, gradient and inverse, and the law of the independence proposals."""

import itertools

import numpy as np
import pytest
from scipy import integrate

from radial_updates._sampler.core.frame import INTERMEDIATES, place
from radial_updates._sampler.core.plan import RadiusLaw, log_proposal, radius_quantile
from tests.laws import student
from tests.sampler.core.frames import KINDS, frame_of

LAW = student()
POINTS = [np.array([0.3, -1.1, 0.8, 0.4]), np.array([-2.0, 0.1, 1e-9, 1.5]), np.full(4, 1e-5)]


def derivative(function, y):
    return np.array([(function(y + step) - function(y - step)) / 2e-6 for step in 1e-6 * np.eye(4)])


def placed(frame, y):
    """Return x and ln|det dx/dy|."""
    x = np.empty(4)
    log_volume = place(frame, 1.0, y, x, np.empty((INTERMEDIATES, 4)))
    return x, log_volume + frame.log_volume()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("y", POINTS)
def test_the_volume_is_that_of_the_jacobian(kind, y):
    frame = frame_of(kind)
    jacobian = derivative(lambda y: placed(frame, y)[0], y)
    assert placed(frame, y)[1] == pytest.approx(np.linalg.slogdet(jacobian)[1], abs=1e-6)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("y", POINTS)
def test_the_gradient_is_that_of_the_potential_in_the_frame(kind, y):
    frame = frame_of(kind)

    def potential(y):
        x, log_volume = placed(frame, y)
        return LAW.potential(x) - log_volume

    found = frame.gradients(y[None], LAW.gradient(placed(frame, y)[0])[None])[0]
    np.testing.assert_allclose(found, derivative(potential, y), 1e-5)


@pytest.mark.parametrize(
    ("kind", "size"),
    [
        *itertools.product(KINDS[:3], [1e-3, 1.0, 1e10, 1e100]),
        ("funnel", 1.0),
        ("funnel", 5.0),
        ("rotated", 1.0),
    ],
)
def test_the_inverse_holds_far_out_in_the_tails(kind, size):
    frame = frame_of(kind)
    rows = size * np.random.default_rng(1).standard_normal((20, 4))
    # Give every coordinate a heavy tail. One without would stay huge in v, and the affine map would
    # mix its rounding error into the others.
    frame = frame._replace(bend=frame.bend._replace(tails=frame.bend.tails + 0.1))
    for x, y, log_volume in zip(rows, *frame.locate(rows), strict=True):
        np.testing.assert_allclose(placed(frame, y)[0], x, atol=1e-9 * max(size, 1))
        assert placed(frame, y)[1] == pytest.approx(log_volume, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("skew", [-0.6, 0.0, 0.4])
def test_proposed_radii_have_the_density_that_is_claimed(skew):
    law = RadiusLaw(0.3, 0.7, skew)
    dim = 5

    def mass(log_radius):
        return np.exp(log_proposal(law, log_radius, dim) + dim * log_radius) / 2

    for level in (0.001, 0.3, 0.99):
        found = integrate.quad(mass, -np.inf, radius_quantile(law, level))[0]
        assert found == pytest.approx(level, rel=1e-6)
