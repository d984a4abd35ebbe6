"""The integrators are reversible, keep volume, and conserve energy to second order."""

import numpy as np
import pytest

from radial_updates._samplers.frame import Frame
from radial_updates._samplers.hmc import divide, leapfrog
from radial_updates._samplers.sphere import Sphere, geodesic_leapfrog, tangent
from radial_updates._samplers.target import Target
from tests.samplers.laws import LAWS, student

LAW = LAWS["skewed"]
MIXING = np.array([[1.0, 0.0, 0.0], [0.6, 0.8, 0.0], [-0.3, 0.2, 0.9]])
FRAME = Frame(np.array([0.5, 0.0, 3.0]), np.array([1.5, 0.7, 1.0]), MIXING)
SPHERE = Sphere(Target(LAW.potential, LAW.gradient), FRAME)
POINT = np.array([0.6, 0.0, 0.8])
VELOCITY = tangent(POINT, np.array([0.3, -1.1, 0.5]))


def flat(x, momentum, steps, size):
    return leapfrog(LAW.gradient, FRAME, (x, momentum, LAW.gradient(x)), steps, size)[:2]


def curved(direction, velocity, steps, size):
    return geodesic_leapfrog(SPHERE.gradient, direction, velocity, steps, size)


@pytest.mark.parametrize("integrate", [flat, curved])
@pytest.mark.parametrize("steps", [1, 2, 9])
def test_reversed_momentum_leads_back(integrate, steps):
    x, momentum = integrate(POINT, VELOCITY, steps, 0.2)
    assert np.linalg.norm(x - POINT) > 0.05
    np.testing.assert_allclose(integrate(x, -momentum, steps, 0.2), [POINT, -VELOCITY], atol=1e-10)


@pytest.mark.parametrize(
    ("integrate", "potential"), [(flat, LAW.potential), (curved, SPHERE.potential)]
)
def test_half_the_step_gives_a_quarter_of_the_energy_error(integrate, potential):
    def energy(x, momentum):
        return potential(x) + momentum.dot(momentum) / 2

    coarse, fine = (
        energy(*integrate(POINT, VELOCITY, steps, 1 / steps)) - energy(POINT, VELOCITY)
        for steps in (50, 100)
    )
    assert coarse / fine == pytest.approx(4, rel=0.02)


def test_leapfrog_keeps_volume():
    def flow(state):
        return np.concatenate(flat(state[:3], state[3:], 5, 0.2))

    state = np.concatenate([POINT, VELOCITY])
    jacobian = [(flow(state + step) - flow(state - step)) / 2e-6 for step in 1e-6 * np.eye(6)]
    assert np.linalg.det(jacobian) == pytest.approx(1, abs=1e-6)


def test_a_long_trajectory_stays_on_the_sphere():
    direction, velocity = curved(POINT, VELOCITY, 500, 0.1)
    assert direction.dot(direction) == pytest.approx(1, abs=1e-14)
    assert direction.dot(velocity) == pytest.approx(0, abs=1e-12)


def test_far_out_the_trajectory_does_not_depend_on_the_radius():
    law = student(dim=3, scales=np.array([1.0, 2.0, 3.0]))
    target = Target(law.potential, law.gradient)
    spheres = [Sphere(target, Frame(np.zeros(3), np.full(3, radius))) for radius in (1e10, 1e100)]
    near, far = (geodesic_leapfrog(one.gradient, POINT, VELOCITY, 5, 0.2) for one in spheres)
    np.testing.assert_allclose(near, far, atol=1e-8)


@pytest.mark.parametrize(
    ("duration", "longest", "steps"), [(1.0, 0.3, 4), (0.9, 0.3, 3), (0.1, 5.0, 1)]
)
def test_steps_fill_the_duration(duration, longest, steps):
    assert divide(duration, longest) == (steps, duration / steps)
