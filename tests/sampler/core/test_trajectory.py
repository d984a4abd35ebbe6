"""Trajectories are reversible, conserve energy to second order, and refine their steps."""

import numpy as np
import pytest

from radial_updates._sampler.chains.kernel import batch_for
from radial_updates._sampler.core import trajectory as rules
from radial_updates._sampler.core.affine import identity
from radial_updates._sampler.core.frame import Frame
from radial_updates._sampler.core.kinds import TRAJECTORY
from radial_updates._sampler.core.plan import RadiusLaw
from radial_updates._sampler.core.state import empty_work
from radial_updates._sampler.core.trajectory import (
    integrate,
    kinetic,
    launch,
    log_radius_at,
    refine,
)
from tests.laws import LAWS, funnel, student
from tests.sampler.core.frames import chains_for

LAW = LAWS["skewed"]
#: A direction, ln r, and the momentum, whose part along the direction moves r.
START = np.array([0.6, 0.0, 0.8]), 0.2, np.array([0.3, -1.1, 0.5])


def flow(law, start, duration, steps, plan_changes=None):
    """Return the end, its energy, the steps' refinement, and whether the same rule leads back."""
    kernel, chains = chains_for(law, "trajectory", 1)
    work = empty_work(1, law.dim)
    plan = kernel.plans[0]._replace(**plan_changes or {})
    now, moves = chains.state.now, chains.state.moves[TRAJECTORY]
    now.direction[0], now.at["log_radius"], normal = start
    trajectory, direction, momentum = work.trajectories[0], work.new.direction[0], work.momentum[0]
    with kernel.model.watching(), batch_for(kernel.model, chains, 1) as batch:
        launch(plan, now, work, 0, normal, duration, steps)
        integrate(batch, plan, work, moves)
        held = reversible = not trajectory.diverged
        if refined := not held:
            held, reversible = refine(batch, plan, now, work, moves, 0, normal, duration, steps)
        log_radius = log_radius_at(plan, trajectory.radial_position, law.dim)
        x = plan.frame.points(np.exp(log_radius) * direction[None])[0]
        energy = law.potential(x) - law.dim * log_radius + kinetic(momentum, trajectory)
    end = direction, log_radius, -(momentum + trajectory.radial_momentum * direction)
    return end, energy, refined and held, reversible


@pytest.mark.parametrize("steps", [1, 2, 9])
def test_reversed_momenta_lead_back(steps):
    end = flow(LAW, START, 0.05 * steps, steps)[0]
    assert np.linalg.norm(end[0] - START[0]) > 0.02
    back = flow(LAW, end, 0.05 * steps, steps)[0]
    np.testing.assert_allclose(np.hstack(back), np.hstack(START), atol=1e-10)


def test_half_the_step_gives_a_quarter_of_the_energy_error():
    start = flow(LAW, START, 1e-12, 1)[1]
    coarse, fine = (flow(LAW, START, 1.0, steps)[1] - start for steps in (100, 200))
    assert coarse / fine == pytest.approx(4, rel=0.02)


def test_a_long_trajectory_stays_on_the_sphere():
    direction = flow(LAW, START, 20.0, 500)[0][0]
    assert direction.dot(direction) == pytest.approx(1, abs=1e-14)


def test_a_refined_trajectory_is_proposed_only_if_the_same_rule_leads_back():
    rng, seen = np.random.default_rng(1), set()
    for _ in range(200):
        direction = rng.normal(size=3)
        start = direction / np.linalg.norm(direction), rng.normal(-0.5, 0.5), rng.normal(size=3)
        end, _, refined, reversible = flow(funnel(), start, 1.0, 2)
        if refined:
            back = flow(funnel(), end, 1.0, 2)[0]
            assert np.allclose(np.hstack(back), np.hstack(start), atol=1e-4) == reversible
            seen.add(bool(reversible))
    assert seen == {True, False}


def ways_back(count=300):
    """Return, for each move that is proposed, whether it was refined and whether it leads back.

    The frame expects a light tail, and the starts lie 20 to 26 of its deviations out on a Cauchy
    law's. The drift there builds up a kinetic energy near the limit, and each kick takes it away.
    """
    law = student(dim=10, centre=0.0)
    missed = {"frame": Frame(identity(law.dim)), "law": RadiusLaw(1.1, 0.25, 0.0)}
    rng = np.random.default_rng(1)
    found = []
    for log_radius in np.linspace(5.7, 6.9, count):
        direction = rng.normal(size=law.dim)
        start = direction / np.linalg.norm(direction), log_radius, rng.normal(size=law.dim)
        end, _, refined, proposed = flow(law, start, 0.3, 1, missed)
        if proposed:
            back, _, _, proposed_back = flow(law, end, 0.3, 1, missed)
            arrives = np.allclose(np.hstack(back), np.hstack(start), atol=1e-7)
            found.append((refined, proposed_back and arrives))
    return np.array(found, bool).T


def test_every_move_from_a_tail_that_the_frame_missed_has_a_way_back():
    refined, leads_back = ways_back()
    assert min(refined.sum(), (~refined).sum()) >= 20
    assert leads_back.all()


def test_a_rule_that_looks_only_after_each_drift_is_caught(monkeypatch):
    drift = rules.drift
    watch = rules.watch

    def drift_and_watch(direction, momentum, trajectory, duration):
        drift(direction, momentum, trajectory, duration)
        watch(momentum, trajectory)

    monkeypatch.setattr(rules, "watch", lambda *_: None)
    monkeypatch.setattr(rules, "drift", drift_and_watch)
    assert (~ways_back()[1]).sum() >= 10
