"""The frame that warm-up learns, and the tuning of step sizes."""

import math

import numpy as np
import pytest

from radial_updates._samplers.metropolis import Tuner, acceptance_probability
from radial_updates._samplers.target import Target
from radial_updates._transition.affine import Affine, log_norm
from radial_updates._warmup.ellipse import fit_ellipse, held_to_core
from radial_updates._warmup.survey import survey
from tests.samplers.laws import student

UNIT = Affine(np.zeros(5), np.ones(5))


def condition(frame, factor):
    """Return the ratio of the longest to the shortest axis that whitening leaves."""
    return np.linalg.cond(frame.whiten(frame.centre + factor.T))


@pytest.mark.parametrize("nu", [0.2, 1, 30])
def test_a_dense_frame_is_learnt_without_moments(nu):
    correlation = 0.8 ** np.abs(np.subtract.outer(range(5), range(5)))
    factor = np.arange(1.0, 6)[:, None] * np.linalg.cholesky(correlation)
    draws = 3 + student(5, nu, centre=0).draw(np.random.default_rng(1), 2000) @ factor.T
    frame = fit_ellipse(fit_ellipse(UNIT, draws[:1000]), draws[1000:])
    assert condition(UNIT, factor) > 10
    assert condition(frame, factor) < 1.4
    assert np.linalg.norm(np.linalg.solve(factor, frame.centre - 3)) < 0.4
    assert np.median(log_norm(frame.whiten(draws[1000:]))) == pytest.approx(0, abs=1e-9)


def test_noise_does_not_spoil_a_frame_that_is_right():
    draws = student(100, centre=0).draw(np.random.default_rng(1), 400)
    frame = fit_ellipse(Affine(np.zeros(100), np.ones(100)), draws)
    assert frame.mixing is None
    assert condition(frame, np.eye(100)) < 1.1


@pytest.mark.parametrize(
    ("nu", "shift", "kept"), [(0.2, 0.2, True), (0.2, 0.01, False), (30, 1, False)]
)
def test_the_centre_stays_in_a_narrow_core(nu, shift, kept):
    law, old = student(100, nu, centre=0), Affine(np.zeros(100), np.ones(100))
    draws = law.draw(np.random.default_rng(1), 200)
    frame = held_to_core(old, old._replace(centre=np.full(100, shift)), draws, law.potential)
    assert (frame.centre == 0).all() == kept


def test_a_chain_that_stood_still_keeps_its_frame():
    with np.errstate(all="ignore"):
        assert fit_ellipse(UNIT, np.ones((50, 5))) is UNIT


def test_the_survey_finds_place_and_widths_at_any_scale():
    centre, scales = np.array([1e6, -3.0, 0.0]), np.array([1e-3, 1.0, 1e20])
    target = Target(student(3, 3, centre, scales).potential)
    with target.watching():
        x, frame, *_ = survey(target, np.zeros(3), np.random.default_rng(1))
    assert np.abs((frame.centre - centre) / scales).max() < 1
    assert np.abs((x - centre) / scales).max() < 10
    assert np.abs(np.log(frame.scales / scales)).max() < math.log(5)


@pytest.mark.parametrize("start", [1e-12, 1.0, 1e12])
def test_a_step_size_finds_its_goal_from_far_away(start):
    tuner, rng = Tuner(start, 0.3), np.random.default_rng(1)
    for _ in range(2000):
        tuner.learn(rng.random() < math.exp(-tuner.size))
    assert math.exp(-tuner.size) == pytest.approx(0.3, abs=0.05)


def test_rounding_noise_decides_no_step():
    assert acceptance_probability(1.0, 3.0, 1.0) == pytest.approx(math.exp(-1))
    assert acceptance_probability(0.0, 1e18, 1e18) == 0
    assert acceptance_probability(1e80, 1e79) == 1


def test_the_norm_of_vectors_whose_squares_overflow():
    vectors = np.array([[3e200, 4e200], [3e-200, -4e-200]])
    np.testing.assert_allclose(log_norm(vectors), np.log([5e200, 5e-200]))
