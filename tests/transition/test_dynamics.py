"""Trajectories are reversible, conserve energy to second order, and refine their steps."""

import math

import numpy as np
import pytest

from radial_updates._transition.dynamics import Phase, leapfrog, refined_leapfrog, tangent
from tests.samplers.laws import LAWS
from tests.transition.frames import engine_for

LAW = LAWS["skewed"]
ENGINE = engine_for(LAW)
DIRECTION = np.array([0.6, 0.0, 0.8])
START = Phase(DIRECTION, 0.2, tangent(DIRECTION, np.array([0.3, -1.1, 0.5])), 0.4)


def force(direction, lift):
    slope = np.exp(lift) * LAW.gradient(np.exp(lift) * direction)
    return slope, slope.dot(direction) - 3


def flow(start, steps, size):
    return leapfrog(ENGINE, force, start, steps, size)[0]


@pytest.mark.parametrize("steps", [1, 2, 9])
def test_reversed_velocities_lead_back(steps):
    end = flow(START, steps, 0.1)
    assert np.linalg.norm(end.direction - DIRECTION) > 0.05
    back = flow(end.reversed(), steps, 0.1).reversed()
    np.testing.assert_allclose(np.hstack(back), np.hstack(START), atol=1e-10)


def test_half_the_step_gives_a_quarter_of_the_energy_error():
    def energy(phase):
        x = np.exp(phase.lift) * phase.direction
        return LAW.potential(x) - 3 * phase.lift + phase.kinetic()

    coarse, fine = (energy(flow(START, steps, 1 / steps)) - energy(START) for steps in (50, 100))
    assert coarse / fine == pytest.approx(4, rel=0.02)


def test_a_long_trajectory_stays_on_the_sphere():
    end = flow(START, 500, 0.1)
    assert end.direction.dot(end.direction) == pytest.approx(1, abs=1e-14)
    assert end.direction.dot(end.velocity) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(("frequency", "level"), [(5, 0), (50, 1), (200, 2), (1000, math.inf)])
def test_steps_are_refined_until_the_leapfrog_is_stable(frequency, level):
    """It is stable while frequency * step < 2."""
    start = START._replace(lift=0.0)
    flight = refined_leapfrog(ENGINE, lambda u, q: (0 * u, frequency**2 * q), start, 10, 0.1)
    assert (flight.level, flight.mutual) == (level, level < math.inf)


def test_a_refined_trajectory_is_proposed_only_if_the_same_rule_leads_back():
    rng, seen = np.random.default_rng(1), set()
    for _ in range(150):
        start = Phase(DIRECTION, rng.normal(), tangent(DIRECTION, rng.normal(size=3)), rng.normal())
        with np.errstate(all="ignore"):
            there = refined_leapfrog(ENGINE, force, start, 2, 0.5)
            back = refined_leapfrog(ENGINE, force, there.end.reversed(), 2, 0.5)
        if 0 < there.level < math.inf:
            returns = np.allclose(np.hstack(back.end.reversed()), np.hstack(start))
            assert returns == there.mutual
            seen.add(returns)
    assert seen == {True, False}
