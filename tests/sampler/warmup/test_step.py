"""Warm-up's decisions on made-up windows, and the run's state as a value."""

import logging
import pickle

import numpy as np
import pytest

import radial_updates as ru
from radial_updates._radius.substitutions import SUBSTITUTIONS
from radial_updates._sampler.chains.planned import PlannedKernel
from radial_updates._sampler.chains.runner import running
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.wording import plain_wording
from radial_updates._sampler.core.kinds import INDEPENDENT, RADIAL, SLICE, TRAJECTORY, by_kind
from radial_updates._sampler.model.functions import as_model
from radial_updates._sampler.sample import SETTINGS
from radial_updates._sampler.self_tuning import SelfTuning
from radial_updates._sampler.warmup.step import step
from radial_updates._sampler.warmup.window import Window
from tests.laws import funnel, joined, normal, student

NORMAL = normal(5, centre=3.0)
CAUCHY_AXES = joined(student(1), student(1), normal(3))


def sampler_for(law):
    # A lambda cannot be pickled, so a state that held the model could not be either.
    model = as_model(lambda x: law.potential(x), law.gradient)
    kernel = PlannedKernel(model, SUBSTITUTIONS["exp_sinh"], "lifted")
    return SelfTuning(kernel, SETTINGS, plain_wording(["x"] * law.dim), False)


def window_of(law, points):
    """Return a window in which every move did well."""
    each = by_kind({INDEPENDENT: 1, SLICE: 1, TRAJECTORY: 1, RADIAL: 1})
    values = law.potential(points)
    return Window(
        points.shape[1],
        points,
        values,
        1.0,
        values.size,
        each,
        each / 2,
        0.8 * each,
        each,
        0 * each,
    )


def decisions(law, windows, warmup=2000):
    """Return the decision after each of these sets of points, and the last state."""
    sampler = sampler_for(law)
    with running(sampler.moves, 4, None, 0, False) as runner:
        state = sampler.begin(runner, np.zeros((4, law.dim)), warmup, 1, np.inf).learnt
    target = Target(sampler.moves.model)
    found = []
    with target.model.watching():
        for points in windows:
            state, decision = step(SETTINGS, state, [window_of(law, points)], target)
            found.append(decision)
            if decision.ending:
                break
    return found, state


def exact_windows(law, count, steps=200):
    return law.draw(np.random.default_rng(1), count * 4 * steps).reshape(count, 4, steps, law.dim)


def test_exact_draws_of_a_normal_law_end_warm_up_early():
    found, state = decisions(NORMAL, exact_windows(NORMAL, 8))
    assert "cost more than it promises" in found[-1].ending
    assert 1 < len(found) < 6
    assert (state.left, state.modes[0].region.kind) == (0, "affine")


def test_warm_up_ends_when_its_steps_are_spent():
    (decision,), state = decisions(NORMAL, exact_windows(NORMAL, 2), warmup=200)
    assert "all the steps" in decision.ending
    assert "Not settled: there is no earlier fit" in str(decision)
    assert state.left == 0


@pytest.mark.parametrize(("law", "kind"), [(CAUCHY_AXES, "axes"), (funnel(5), "funnel")])
def test_a_richer_frame_is_taken_once_unseen_draws_favour_it(law, kind):
    found, state = decisions(law, exact_windows(law, 3))
    assert f"the frame '{kind}' fits better" in found[-1].verdicts[0].objections
    assert state.modes[0].region.kind == kind


def test_windows_stay_short_while_the_potential_falls():
    (points,) = exact_windows(NORMAL, 1)
    descent = np.linspace(30, 0, 200)[:, None]
    (falling,), short = decisions(NORMAL, [points + descent])
    assert any("still falling" in reason for reason in falling.verdicts[0].objections)
    assert short.size < decisions(NORMAL, [points])[1].size


def test_a_step_changes_nothing_that_it_is_given():
    law = funnel(5)
    *earlier, last = exact_windows(law, 3)
    state = decisions(law, earlier)[1]
    before = pickle.dumps(state)
    target = Target(sampler_for(law).moves.model)
    with target.model.watching():
        first, second = (step(SETTINGS, state, [window_of(law, last)], target) for _ in range(2))
    assert pickle.dumps(state) == before
    assert pickle.dumps(first) == pickle.dumps(second)


def test_the_decisions_are_logged_and_the_plan_has_the_last(caplog):
    with caplog.at_level(logging.INFO, "radial_updates.warmup"):
        run = ru.sample(NORMAL.potential, np.zeros(5), NORMAL.gradient, seed=1)
    ending = "since a further window would cost more than it promises to gain."
    assert caplog.messages[-1].endswith(ending)
    assert run.plan.endswith(ending)
    assert "Not settled" in caplog.messages[0]
