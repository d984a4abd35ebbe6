"""The leapfrog of plain HMC is reversible, keeps volume, and conserves energy to second order."""

import numpy as np
import pytest

from radial_updates._samplers.hmc import divide, leapfrog
from radial_updates._transition.affine import Affine
from tests.samplers.laws import LAWS

LAW = LAWS["skewed"]
MIXING = np.array([[1.0, 0.0, 0.0], [0.6, 0.8, 0.0], [-0.3, 0.2, 0.9]])
FRAME = Affine(np.array([0.5, 0.0, 3.0]), np.array([1.5, 0.7, 1.0]), MIXING)
POINT, MOMENTUM = np.array([0.6, 0.0, 0.8]), np.array([-0.05, -1.1, 0.04])


def flow(x, momentum, steps, size):
    return leapfrog(LAW.gradient, FRAME, (x, momentum, LAW.gradient(x)), steps, size)[:2]


@pytest.mark.parametrize("steps", [1, 2, 9])
def test_reversed_momentum_leads_back(steps):
    x, momentum = flow(POINT, MOMENTUM, steps, 0.2)
    assert np.linalg.norm(x - POINT) > 0.05
    np.testing.assert_allclose(flow(x, -momentum, steps, 0.2), [POINT, -MOMENTUM], atol=1e-10)


def test_half_the_step_gives_a_quarter_of_the_energy_error():
    def energy(x, momentum):
        return LAW.potential(x) + momentum.dot(momentum) / 2

    coarse, fine = (
        energy(*flow(POINT, MOMENTUM, steps, 1 / steps)) - energy(POINT, MOMENTUM)
        for steps in (50, 100)
    )
    assert coarse / fine == pytest.approx(4, rel=0.02)


def test_leapfrog_keeps_volume():
    def moved(state):
        return np.concatenate(flow(state[:3], state[3:], 5, 0.2))

    state = np.concatenate([POINT, MOMENTUM])
    jacobian = [(moved(state + step) - moved(state - step)) / 2e-6 for step in 1e-6 * np.eye(6)]
    assert np.linalg.det(jacobian) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(
    ("duration", "longest", "steps"), [(1.0, 0.3, 4), (0.9, 0.3, 3), (0.1, 5.0, 1)]
)
def test_steps_fill_the_duration(duration, longest, steps):
    assert divide(duration, longest) == (steps, duration / steps)
