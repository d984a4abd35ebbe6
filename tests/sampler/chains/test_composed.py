"""Every update leaves exact draws exactly distributed, and each planted fault is caught."""

from dataclasses import replace

import numba
import numpy as np
import pytest

from radial_updates import HMC, Radial, Substitution
from radial_updates._radius.proposals import PROPOSALS
from radial_updates._radius.substitutions import SUBSTITUTIONS
from radial_updates._sampler.chains import composed
from radial_updates._sampler.chains.composed import ComposedKernel
from radial_updates._sampler.core import composition
from radial_updates._sampler.model.functions import as_model
from radial_updates._sampler.updates import as_step
from tests.laws import LAWS, LIMIT, drift

MIXING = np.array([[1, 0, 0, 0], [0.6, 0.8, 0, 0], [-0.3, 0.2, 0.9, 0], [0, 0.5, 0.1, 0.7]])
CUBIC = Substitution(
    lambda z: z**3, np.cbrt, lambda z: np.log(3 * z * z), "the user's own, ln r = z^3"
)
#: ``np.asarray`` cannot be traced, so this one is called back.
IN_PYTHON = replace(CUBIC, log_radius=lambda z: np.asarray(z, float) ** 3)


def chains_at(x, law, updates, model=None):
    model = model or as_model(law.potential, law.gradient)
    steps, rngs = (
        [as_step(one, law.dim, True) for one in updates],
        np.random.default_rng(2).spawn(len(x)),
    )
    kernel = ComposedKernel(model, steps, range(len(steps)))
    return kernel, kernel.start(x, law.potential(x), rngs)


def drift_under(law, *updates, repeats=2, model=None):
    """Start a chain at each of many exact draws."""
    before = law.draw(np.random.default_rng(1), 1000)
    kernel, chains = chains_at(before, law, updates, model)
    after = kernel.advance(chains, repeats, tuning=False)
    np.testing.assert_allclose(after.values, law.potential(after.points))
    return drift(law, before, after.points[:, -1])


@pytest.fixture
def interpreted(monkeypatch):
    """Run the core as plain Python, in which its parts can be replaced."""
    monkeypatch.setattr(composed, "advance", composition.advance.__wrapped__)


@pytest.mark.parametrize(
    "substitution", [*SUBSTITUTIONS, CUBIC, IN_PYTHON], ids=[*SUBSTITUTIONS, "own", "called back"]
)
def test_radial_step_with_each_substitution(substitution):
    law = LAWS["skewed"]
    update = Radial(0.5, centre=[0, 1, 2], scale=[1, 2, 1.5], substitution=substitution)
    assert drift_under(law, update) < LIMIT


@pytest.mark.parametrize(("name", "proposal"), list(zip(LAWS, PROPOSALS, strict=True)))
def test_radial_step_on_each_law(name, proposal):
    update = Radial(centre=0.2, substitution="exp_sinh", proposal=proposal)
    assert drift_under(LAWS[name], update) < LIMIT


@pytest.mark.parametrize(
    "fault",
    [
        lambda substitution, z, log_radius, dim: 0.0,
        lambda substitution, z, log_radius, dim: dim * log_radius,
        lambda substitution, z, log_radius, dim: (
            (dim - 1) * log_radius + substitution.log_derivative(z)
        ),
    ],
    ids=["no Jacobian", "no derivative", "d - 1 for d"],
)
def test_a_wrong_jacobian_is_caught(monkeypatch, fault):
    def drift_with(name):
        # Under a new name, it is compiled anew.
        update = Radial(1.0, substitution=replace(SUBSTITUTIONS["exp_sinh"], name=name))
        return drift_under(LAWS["cauchy"], update, repeats=4)

    assert drift_with("right") < LIMIT
    monkeypatch.setattr("radial_updates._radius.step.log_jacobian", fault)
    assert drift_with(repr(fault)) > LIMIT


def test_lifted_steps():
    assert drift_under(LAWS["skewed"], Radial(proposal="lifted"), repeats=5) < LIMIT


@pytest.mark.parametrize("name", LAWS)
def test_hmc_between_radial_steps(name):
    law = LAWS[name]
    trajectory = HMC(0.8, step_size=0.5, scale=MIXING[: law.dim, : law.dim])
    assert drift_under(law, trajectory, Radial(), trajectory, repeats=1) < LIMIT


def quartic(x):
    return (x * x).sum() ** 2


def slope(x):
    return 4 * (x * x).sum() * x


@pytest.mark.parametrize(
    "model",
    [
        as_model(numba.njit(quartic), numba.njit(slope)),
        as_model(lambda x: (quartic(x), slope(x)), True),
        as_model(
            lambda x: ((r2 := (x * x).sum(1)) ** 2, 4 * r2[:, None] * x), True, vectorized=True
        ),
    ],
    ids=["numba", "with its gradient", "rows with their gradients"],
)
def test_each_way_to_give_a_model(model):
    assert drift_under(LAWS["quartic"], HMC(0.8, step_size=0.3), Radial(), model=model) < LIMIT


def test_a_dropped_kinetic_energy_is_caught(interpreted, monkeypatch):
    monkeypatch.setattr(composition, "dot", lambda first, second: 0.0)
    assert drift_under(LAWS["skewed"], HMC(step_size=0.5), repeats=3) > LIMIT


def test_hmc_never_starts_from_a_stale_gradient(interpreted, monkeypatch):
    def draws():
        kernel, chain = chains_at(
            np.ones((1, 3)), LAWS["skewed"], [HMC(step_size=0.8)] * 2 + [Radial()]
        )
        return kernel.advance(chain, 100, tuning=False)

    def forgetful(batch, updates, which, state, *rest, hmc=composition.hmc_updates):
        state.gradient_at[:] = np.nan
        hmc(batch, updates, which, state, *rest)

    cached = draws()
    monkeypatch.setattr(composition, "hmc_updates", forgetful)
    afresh = draws()
    np.testing.assert_array_equal(afresh.points, cached.points)
    assert afresh.spent[0, -1] > cached.spent[0, -1]
