"""Every move leaves exact draws exact, in any frame and with any fence; planted faults show."""

import numba
import numpy as np
import pytest

from radial_updates._sampler.chains import planned
from radial_updates._sampler.core import bend, fence, independence, loop, moves, radial
from radial_updates._sampler.core.affine import diagonal
from radial_updates._sampler.core.kinds import RADIAL, TRAJECTORY, by_kind
from radial_updates._sampler.model.functions import as_model
from tests.laws import LAWS, LIMIT, bounded, drift, funnel, student
from tests.sampler.core.frames import MOVES, chains_for

FENCE = diagonal(np.zeros(4), np.full(4, 3.0))


def drift_of(law, name, kind="affine", count=1500, **settings):
    kernel, chains = chains_for(law, name, count, kind, **settings)
    before = chains.state.now.x.copy()
    with kernel.model.watching():
        return drift(law, before, kernel.advance(chains, 2, tuning=False).points[:, -1])


@pytest.fixture
def uncompiled(monkeypatch):
    """Run the core as Python, so that a fault can be planted in it."""
    monkeypatch.setattr(planned, "advance", loop.advance.__wrapped__)


@pytest.mark.parametrize("name", MOVES)
@pytest.mark.parametrize(
    ("law", "kind"), list(zip(LAWS, ["funnel", "affine", "blocks", "coordinates"], strict=True))
)
def test_each_move_on_each_law(name, law, kind):
    assert drift_of(LAWS[law], name, kind) < LIMIT


@pytest.mark.parametrize("name", MOVES)
def test_each_move_along_rotated_axes(name):
    assert drift_of(LAWS["cauchy"], name, "rotated") < LIMIT


@pytest.fixture(scope="module", params=["numba", "jax"])
def compiled_quartic(request):
    if request.param == "numba":
        both = numba.njit(lambda x: (np.sum(x * x) ** 2, 4 * np.sum(x * x) * x))
        return as_model(both, True)
    from radial_updates._sampler.model.xla import JaxModel

    return JaxModel(lambda x: (x * x).sum() ** 2, 2)


@pytest.mark.parametrize("name", MOVES)
def test_each_move_on_a_compiled_potential(compiled_quartic, name):
    assert drift_of(LAWS["quartic"], name, "coordinates", model=compiled_quartic) < LIMIT


@pytest.mark.parametrize("law", [student(dim=1), bounded(dim=1)], ids=["cauchy", "bounded"])
def test_independence_proposals_in_one_dimension(law):
    assert drift_of(law, "independent", "coordinates") < LIMIT


@pytest.mark.parametrize("name", MOVES)
def test_a_dropped_jacobian_of_the_blocks_is_caught(uncompiled, monkeypatch, name):
    monkeypatch.setattr(bend, "block_volume", lambda log_expansion, *_: 0 * log_expansion)
    assert drift_of(LAWS["cauchy"], name, "coordinates", most_steps=4) > LIMIT


@pytest.mark.parametrize(
    ("name", "module", "term"),
    [("independent", independence, "log_proposal"), ("trajectory", moves, "kinetic")],
)
def test_a_dropped_term_of_the_acceptance_is_caught(uncompiled, monkeypatch, name, module, term):
    monkeypatch.setattr(module, term, lambda *_: 0.0)
    assert drift_of(LAWS["skewed"], name, step_size=1.0, most_steps=2) > LIMIT


@pytest.mark.parametrize("name", MOVES)
def test_a_fence_in_the_bulk_changes_no_law(name):
    assert drift_of(LAWS["cauchy"], name, fence=FENCE) < LIMIT


@pytest.mark.parametrize("second_stage", [True, False])
def test_a_gentle_fence_needs_its_second_stage(uncompiled, monkeypatch, second_stage):
    """With a gentle one, both stages decide many steps."""
    decide = radial.decide

    def uncorrected(state, chain, move, new, row, slack):
        rise = new.at[row].height - state.now.at[chain].height
        return decide(state, chain, move, new, row, slack - rise)

    monkeypatch.setattr(fence, "STEEPNESS", 2.0)
    monkeypatch.setattr(planned, "heights", heights_in_python)
    monkeypatch.setattr(radial, "decide", decide if second_stage else uncorrected)
    assert (drift_of(LAWS["cauchy"], "radial", fence=FENCE) < LIMIT) == second_stage


def heights_in_python(ellipse, points):
    return [fence.height(ellipse, x, np.empty(x.size)) for x in points]


def test_trajectories_of_one_long_step():
    assert drift_of(LAWS["skewed"], "trajectory", step_size=1.0, most_steps=2) < LIMIT


def trajectories_in_a_funnel(count, most_steps):
    """Return exact draws, where one long trajectory takes each, and whether it diverged."""
    kernel, chains = chains_for(
        funnel(), "trajectory", count, step_size=1.0, duration=0.7, most_steps=most_steps
    )
    before = chains.state.now.x.copy()
    # All chains of a batch wait while one refines its steps, so small batches are quicker.
    batches = [chains.take(rows.tolist()) for rows in np.arange(count).reshape(-1, 5)]
    with kernel.model.watching():
        draws = [kernel.advance(batch, 1, tuning=False) for batch in batches]
    after = np.vstack([one.points[:, 0] for one in draws])
    return before, after, np.hstack([one.diverging[:, 0] for one in draws])


def refined_moves(count):
    """Return the starts and the ends of the trajectories that were refined and then accepted.

    They are those that diverge in a second run, with the same random numbers and no finer steps.
    """
    before, after, _ = trajectories_in_a_funnel(count, most_steps=1024)
    _, unrefined, refined = trajectories_in_a_funnel(count, most_steps=3)
    np.testing.assert_array_equal(after[~refined], unrefined[~refined])
    chosen = refined & (after != before).any(axis=1)
    return before[chosen], after[chosen]


def test_refined_trajectories_are_accepted_and_change_no_law():
    """The reverse of a refined move is refined too, so these moves balance among themselves."""
    before, after = refined_moves(6000)
    assert len(before) > 200
    assert drift(funnel(), before, after) < LIMIT
    assert drift_of(funnel(), "trajectory", step_size=1.0, duration=2.0) < LIMIT


def test_a_refined_trajectory_with_no_way_back_is_caught(uncompiled, monkeypatch):
    refine = moves.refine

    def unchecked(*arguments):
        held, _ = refine(*arguments)
        return held, held

    monkeypatch.setattr(moves, "refine", unchecked)
    assert drift(funnel(), *refined_moves(4000)) > LIMIT


def test_steps_are_tuned_in_warm_up_only():
    kernel, chains = chains_for(
        LAWS["skewed"], "radial", 1, moves=by_kind({TRAJECTORY: 1, RADIAL: 1})
    )

    def sizes_after(tuning):
        kernel.advance(chains, 20, tuning)
        return chains.state.moves["step"][[RADIAL, TRAJECTORY]]

    first, second = sizes_after(True), sizes_after(True)
    assert (first != second).all()
    assert (second == sizes_after(False)).all()


def test_a_lifted_chain_turns_round_at_a_rejection_only():
    kernel, chains = chains_for(LAWS["skewed"], "radial", 1, moves=by_kind({RADIAL: 1}))
    point, move = chains.state.now.at[0], chains.state.moves[RADIAL, 0]
    for _ in range(50):
        log_radius, sign = point.log_radius, move.sign
        kernel.advance(chains, 1, tuning=False)
        step = np.sign(point.log_radius - log_radius)
        assert (step, move.sign) in [(sign, sign), (0, -sign)]
