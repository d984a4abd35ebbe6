"""Every move leaves exact draws exact, in any frame and with any fence; planted faults show."""

import numpy as np
import pytest

from radial_updates._radial.proposals import lifted
from radial_updates._samplers.walker import Walker
from radial_updates._transition import dynamics, frame, move
from radial_updates._transition.fence import Fence
from radial_updates._transition.fresh import RadiusLaw
from radial_updates._transition.plan import Moves, Plan
from tests.samplers.laws import LAWS, LIMIT, bounded, drift_under, funnel, student
from tests.transition.frames import engine_for, frame_of

MOVES = {
    "radial": Moves(3),
    "fresh": Moves(0, fresh=3),
    "trajectory": Moves(0, trajectories=1),
    "slice": Moves(0, slices=1),
}


def walker_for(law, name, kind="affine", fence=None, step_size=0.4):
    centre = np.median(law.draw(np.random.default_rng(2), 5), axis=0)
    walker = Walker(engine_for(law), centre + 0.1, np.random.default_rng(3), lifted)
    fresh = RadiusLaw(-0.2, 0.7, 0.2)
    walker.adopt(
        Plan(frame_of(kind, law.dim, centre), fence, fresh, MOVES[name], 0.6, step_size, 0.35)
    )
    return walker


def drift_of(law, *settings, count=600, **named):
    walker = walker_for(law, *settings, **named)

    def update(x, rng):
        walker.x, walker.value = x, float(law.potential(x))
        walker.adopt(walker.plan)
        return walker.advance(2, tune=False).points[-1]

    return drift_under(update, law, count, repeats=1)


@pytest.mark.parametrize("name", MOVES)
@pytest.mark.parametrize(
    ("law", "kind"), list(zip(LAWS, ["funnel", "affine", "blocks", "coordinates"], strict=True))
)
def test_each_move_on_each_law(name, law, kind):
    assert drift_of(LAWS[law], name, kind) < LIMIT


@pytest.mark.parametrize("law", [student(dim=1), bounded(dim=1)], ids=["cauchy", "bounded"])
def test_fresh_draws_in_one_dimension(law):
    assert drift_of(law, "fresh", "coordinates") < LIMIT


@pytest.mark.parametrize("name", MOVES)
def test_a_dropped_jacobian_of_the_blocks_is_caught(monkeypatch, name):
    monkeypatch.setattr(frame, "swollen_volume", lambda log_swelling, *_: 0 * log_swelling)
    assert drift_of(LAWS["cauchy"], name, "coordinates") > LIMIT


def test_a_dropped_density_of_the_fresh_draws_is_caught(monkeypatch):
    monkeypatch.setattr(RadiusLaw, "log_density", lambda *_: 0.0)
    assert drift_of(LAWS["skewed"], "fresh") > LIMIT


def test_a_dropped_kinetic_energy_is_caught(monkeypatch):
    monkeypatch.setattr(dynamics.Phase, "kinetic", lambda _: 0.0)
    assert drift_of(LAWS["skewed"], "trajectory") > LIMIT


@pytest.fixture
def fence_in_the_bulk(monkeypatch):
    """A gentle one, so that both stages decide many steps."""
    monkeypatch.setattr("radial_updates._transition.fence.STEEPNESS", 2.0)
    return Fence(np.zeros(4), np.full(4, 3.0))


@pytest.mark.parametrize("name", MOVES)
def test_a_fence_changes_no_law(fence_in_the_bulk, name):
    assert drift_of(LAWS["cauchy"], name, fence=fence_in_the_bulk, count=1500) < LIMIT


def test_a_fence_without_its_second_stage_is_caught(fence_in_the_bulk, monkeypatch):
    judge = move.judge

    def uncorrected(engine, plan, point, proposal, noise):
        verdict = judge(engine, plan, point, proposal, noise)
        return verdict._replace(accepted=verdict.change < noise.slack[1])

    monkeypatch.setattr(move, "judge", uncorrected)
    assert drift_of(LAWS["cauchy"], "radial", fence=fence_in_the_bulk, count=1500) > LIMIT


def test_refined_trajectories_in_a_funnel():
    assert drift_of(funnel(), "trajectory", step_size=1.0) < LIMIT


def test_steps_are_tuned_in_warm_up_only():
    walker = walker_for(LAWS["skewed"], "radial")
    walker.adopt(walker.plan._replace(moves=Moves(1, trajectories=1)))

    def sizes_after(tune):
        walker.advance(20, tune)
        return np.array([walker.state.sigma.size, walker.state.step_size.size])

    first, second = sizes_after(True), sizes_after(True)
    assert (first != second).all()
    assert (second == sizes_after(False)).all()


def test_a_lifted_chain_turns_round_at_a_rejection_only():
    walker = walker_for(LAWS["skewed"], "radial")
    walker.adopt(walker.plan._replace(moves=Moves(1)))
    for _ in range(50):
        before = walker.state
        walker.advance(1, tune=False)
        step = np.sign(walker.state.point.log_radius - before.point.log_radius)
        assert (step, walker.state.heading) in [(before.heading,) * 2, (0, -before.heading)]
