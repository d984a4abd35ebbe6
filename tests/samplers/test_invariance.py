"""Every update leaves exact draws exactly distributed, and each planted fault is caught."""

import numpy as np
import pytest

from radial_updates import HMC, Radial, Substitution
from radial_updates._radial.proposals import PROPOSALS
from radial_updates._radial.substitutions import SUBSTITUTIONS
from radial_updates._samplers import hmc
from radial_updates._samplers.compose import ComposedChain
from radial_updates._samplers.metropolis import acceptance_probability
from radial_updates._samplers.target import Target
from tests.samplers.laws import LAWS, LIMIT, drift_under

MIXING = np.array([[1, 0, 0, 0], [0.6, 0.8, 0, 0], [-0.3, 0.2, 0.9, 0], [0, 0.5, 0.1, 0.7]])
CUBIC = Substitution(
    lambda z: z**3, np.cbrt, lambda z: np.log(3 * z * z), "the user's own, ln r = z^3"
)


def from_any_point(chain, move):
    """Return the update (x, rng) -> x that puts the chain at x and lets it move."""

    def update(x, rng):
        with chain.target.watching():
            chain.x, chain.value, chain.rng = x, chain.target.potential(x), rng
            move()
        return chain.x

    return update


def composed(law, *updates):
    chain = ComposedChain(Target(law.potential, law.gradient), np.ones(law.dim), None, updates)
    return from_any_point(chain, lambda: chain.step(tune=False))


@pytest.mark.parametrize("substitution", [*SUBSTITUTIONS, CUBIC], ids=[*SUBSTITUTIONS, "own"])
def test_radial_step_with_each_substitution(substitution):
    law = LAWS["skewed"]
    update = Radial(0.5, centre=[0, 1, 2], scale=[1, 2, 1.5], substitution=substitution)
    assert drift_under(composed(law, update), law) < LIMIT


@pytest.mark.parametrize(("name", "proposal"), list(zip(LAWS, PROPOSALS, strict=True)))
def test_radial_step_on_each_law(name, proposal):
    update = Radial(centre=0.2, substitution="exp_sinh", proposal=proposal)
    assert drift_under(composed(LAWS[name], update), LAWS[name]) < LIMIT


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
    law = LAWS["cauchy"]
    update = composed(law, *[Radial(1.0, substitution="exp_sinh")] * 2)
    assert drift_under(update, law) < LIMIT
    monkeypatch.setattr("radial_updates._radial.step.log_jacobian", fault)
    assert drift_under(update, law) > LIMIT


@pytest.mark.parametrize("name", LAWS)
def test_hmc_between_radial_steps(name):
    law = LAWS[name]
    trajectory = HMC(0.8, step_size=0.5, scale=MIXING[: law.dim, : law.dim])
    update = composed(law, trajectory, Radial(), trajectory)
    assert drift_under(update, law, repeats=1) < LIMIT


def test_a_dropped_kinetic_energy_is_caught(monkeypatch):
    monkeypatch.setattr(
        hmc, "acceptance_probability", lambda old, new, _: acceptance_probability(old, new)
    )
    law = LAWS["skewed"]
    assert drift_under(composed(law, HMC(step_size=0.5)), law, repeats=3) > LIMIT
