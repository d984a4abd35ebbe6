"""The leapfrog of plain HMC is reversible, keeps volume, and conserves energy to second order."""

import numpy as np
import pytest

from radial_updates import HMC
from radial_updates._sampler.chains.composed import ComposedKernel
from radial_updates._sampler.chains.kernel import batch_for
from radial_updates._sampler.core.composition import _leapfrog
from radial_updates._sampler.core.state import empty_work
from radial_updates._sampler.model.functions import as_model
from radial_updates._sampler.updates import as_step
from tests.laws import LAWS

LAW = LAWS["skewed"]
MIXING = np.array([[1.0, 0.0, 0.0], [0.6, 0.8, 0.0], [-0.3, 0.2, 0.9]])
SCALE = np.diag([1.5, 0.7, 1.0]) @ MIXING
POINT, MOMENTUM = np.array([0.6, 0.0, 0.8]), np.array([-0.05, -1.1, 0.04])


def chain_at(x, hmc, gradient=LAW.gradient, leapfrog_steps=0):
    model, step = (
        as_model(LAW.potential, gradient),
        as_step(hmc, 3, True)._replace(leapfrog_steps=leapfrog_steps),
    )
    kernel = ComposedKernel(model, [step], [0])
    return kernel, kernel.start(x[None], LAW.potential(x), [np.random.default_rng(1)])


def flow(x, momentum, steps, size):
    kernel, chain = chain_at(x, HMC(scale=SCALE))
    work = empty_work(1, 3)
    work.new.x[0], work.momentum[0], work.gradient[0] = x, momentum, LAW.gradient(x)
    work.trajectories[0].step, work.trajectories[0].kicks = size, steps + 1
    with batch_for(kernel.model, chain, 1) as batch:
        _leapfrog(batch, kernel.updates(), 0, work, chain.state.moves[0])
    return work.new.x[0], work.momentum[0]


def test_the_inverse_mass_is_the_scale_times_its_transpose():
    moved = flow(POINT, np.zeros(3), 1, 0.2)[0]
    np.testing.assert_allclose(moved - POINT, -0.02 * SCALE @ SCALE.T @ LAW.gradient(POINT))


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
    ("duration", "longest", "fixed", "steps"),
    [(1.0, 0.3, 0, 4), (0.9, 0.3, 0, 3), (0.1, 5.0, 0, 1), (1.0, 0.3, 7, 7)],
)
def test_steps_fill_the_duration(duration, longest, fixed, steps):
    path, hmc = [], HMC(duration, step_size=longest, jitter=0)
    kernel, chain = chain_at(POINT, hmc, lambda x: path.append(x) or np.ones(3), fixed)
    kernel.advance(chain, 1, tuning=False)
    assert len(path) == steps + 1
    # Under a constant force, the second differences of the path are the squared step.
    np.testing.assert_allclose(np.diff(path, 2, axis=0), -((duration / steps) ** 2))
