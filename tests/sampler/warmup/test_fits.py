"""The frames that warm-up fits, from exact draws."""

import math

import numpy as np
import pytest

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import identity, log_norm
from radial_updates._sampler.core.frame import Frame
from radial_updates._sampler.core.rotation import NO_ROTATION
from radial_updates._sampler.model.functions import as_model
from radial_updates._sampler.warmup.fits.blocks import find_blocks, fit_rotation
from radial_updates._sampler.warmup.fits.ellipse import fit_to_draws, held_to_core
from radial_updates._sampler.warmup.fits.evidence import fit_affine
from radial_updates._sampler.warmup.fits.fisher import fit_to_gradients
from radial_updates._sampler.warmup.fits.funnels import fit_funnel
from radial_updates._sampler.warmup.fits.marginals import degrees_of_freedom, fit_marginals
from radial_updates._sampler.warmup.fits.probes import probe
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._sampler.warmup.survey.survey import survey
from radial_updates._sampler.warmup.window import Window, autocorrelation_times
from tests.laws import joined, normal, student

SETTINGS = Settings()
UNIT = identity(5)
CORRELATION = 0.8 ** np.abs(np.subtract.outer(range(5), range(5)))
FACTOR = np.arange(1.0, 6)[:, None] * np.linalg.cholesky(CORRELATION)


def condition(frame, factor):
    """Return the ratio of the longest to the shortest axis that whitening leaves."""
    return np.linalg.cond(frame.whiten(frame.centre + factor.T))


@pytest.mark.parametrize("nu", [0.2, 1, 30])
def test_a_dense_frame_is_learnt_without_moments(nu):
    draws = 3 + student(5, nu, centre=0).draw(np.random.default_rng(1), 2000) @ FACTOR.T
    frame = fit_to_draws(
        fit_to_draws(UNIT, draws[:1000], SETTINGS.fits), draws[1000:], SETTINGS.fits
    )
    assert condition(UNIT, FACTOR) > 10
    assert condition(frame, FACTOR) < 1.4
    assert np.linalg.norm(np.linalg.solve(FACTOR, frame.centre - 3)) < 0.4
    assert np.sort(log_norm(frame.whiten(draws[1000:])))[500] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("nu", "shift", "most"), [(1e9, 1, 1.001), (1, 0, 1.3)])
def test_gradients_show_the_frame_in_a_few_draws(nu, shift, most):
    law = student(5, nu, centre=0)
    y = shift + law.draw(np.random.default_rng(1), 60)
    slopes = np.array([law.gradient(one) for one in y]) @ np.linalg.inv(FACTOR)
    frame = fit_to_gradients(UNIT, 3 + y @ FACTOR.T, slopes, SETTINGS.fits)
    assert condition(frame, FACTOR) < most


def test_a_few_long_and_stiff_axes_are_found_among_many():
    rng = np.random.default_rng(1)
    axes = np.linalg.qr(rng.normal(size=(400, 4)))[0]
    factor = np.eye(400) + axes * (np.array([30, 10, 0.1, 0.03]) - 1) @ axes.T
    y = rng.normal(size=(600, 400))
    frame = fit_to_gradients(identity(400), y @ factor.T, y @ np.linalg.inv(factor), SETTINGS.fits)
    assert frame.stretches.size <= 64
    assert condition(frame, factor) < np.linalg.cond(factor) / 30


def test_noise_does_not_spoil_a_frame_that_is_right():
    draws = student(100, centre=0).draw(np.random.default_rng(1), 400)
    frame = fit_to_draws(identity(100), draws, SETTINGS.fits)
    assert not frame.stretches.size
    assert condition(frame, np.eye(100)) < 1.1


@pytest.mark.parametrize(
    ("nu", "shift", "kept"), [(0.2, 0.2, True), (0.2, 0.01, False), (30, 1, False)]
)
def test_the_centre_stays_in_a_narrow_core(nu, shift, kept):
    law, old = student(100, nu, centre=0), identity(100)
    draws = law.draw(np.random.default_rng(1), 200)
    frame = held_to_core(
        old, old._replace(centre=np.full(100, shift)), draws, law.potential, SETTINGS.fits
    )
    assert (frame.centre == 0).all() == kept


def test_a_chain_that_stood_still_keeps_its_frame():
    with np.errstate(all="ignore"):
        assert fit_affine(SETTINGS, UNIT, np.ones((50, 5)), np.ones((50, 5))) is UNIT


def test_the_survey_finds_place_and_widths_at_any_scale():
    centre, scales = np.array([1e6, -3.0, 0.0]), np.array([1e-3, 1.0, 1e20])
    target = Target(as_model(student(3, 3, centre, scales).potential, None))
    with target.model.watching():
        x, frame, *_ = survey(target, np.zeros(3), np.random.default_rng(1), SETTINGS.survey)
    assert np.abs((frame.centre - centre) / scales).max() < 1
    assert np.abs((x - centre) / scales).max() < 10
    assert np.abs(np.log(frame.scales / scales)).max() < math.log(5)


def test_with_a_gradient_the_calls_of_the_survey_hardly_grow_with_the_dimension():
    calls = []
    for dim in (200, 2000):
        scales = np.geomspace(0.01, 100, dim)
        law = normal(dim, 5.0, scales)
        target = Target(as_model(law.potential, law.gradient))
        with target.model.watching():
            x, frame, *_ = survey(target, np.zeros(dim), np.random.default_rng(1), SETTINGS.survey)
        assert np.abs((x - 5) / scales).max() < 10
        assert np.ptp(np.log(frame.scales / scales)) < 0.1
        calls.append(target.findings.evaluations)
    assert calls[1] < 3 * calls[0]


@pytest.mark.parametrize("gradient", [True, False])
def test_the_width_and_centre_of_a_hierarchy_are_recovered(gradient):
    """x[2:] are normal about x[0] with width exp(x[1]), and were each measured as 3 +- 2."""

    def potential(x):
        return np.sum(((x[2:] - x[0]) / np.exp(x[1])) ** 2 / 2 + (x[2:] - 3) ** 2 / 8)

    def slope(x):
        pull = (x[2:] - x[0]) * np.exp(-2 * x[1])
        return np.r_[-pull.sum(), -pull @ (x[2:] - x[0]), pull + (x[2:] - 3) / 4]

    rng, target = np.random.default_rng(1), Target(as_model(potential, slope if gradient else None))
    points = rng.normal(size=(200, 8))
    points[:, 2:] = points[:, :1] + np.exp(points[:, 1:2]) * points[:, 2:]
    window = Window(200, points[None], target.potentials(points)[None], *[None] * 7)
    with np.errstate(all="ignore"):
        found = fit_funnel(
            probe(target, Frame(identity(8)), window, None, rng, SETTINGS.fits), SETTINGS.fits
        )
    assert found.children.tolist() == [2, 3, 4, 5, 6, 7]
    # Deep in the neck, a child that is one width from the centre is 2 from it in u.
    u = found.undo(np.array([[0.7, -4.0, *[0.7 + k * np.exp(-4)] * 6] for k in (0, 1)]))[0]
    np.testing.assert_allclose(u[:, 2:].T, [[0, 2]] * 6, atol=0.5)


def test_oblique_heavy_axes_are_found_beside_a_light_coordinate():
    rng, members = np.random.default_rng(1), np.array([0, 2, 3])
    axes = np.array([[1.0, 1, 0], [-1, 2, 1], [0, 30, -50]])
    draws = rng.normal(size=(2000, 4))
    draws[:, members] = 7 + rng.standard_cauchy((2000, 3)) @ axes.T
    rotation = fit_rotation(
        draws, members, fit_rotation(draws, members, NO_ROTATION, SETTINGS.fits), SETTINGS.fits
    )
    mixing = np.abs(np.linalg.solve(axes, rotation.matrix))
    assert np.sort(mixing / mixing.max(axis=0), axis=0)[1].max() < 0.01
    assert abs(np.linalg.det(rotation.matrix)) == pytest.approx(1)


@pytest.mark.parametrize(("repeats", "low", "high"), [(1, 1, 1.3), (10, 5, 15)])
def test_one_slow_coordinate_shows_among_thousands_but_noise_does_not(repeats, low, high):
    points = np.random.default_rng(1).normal(size=(4, 50, 3000))
    points[..., 0] = points[:, : 50 // repeats, 0].repeat(repeats, axis=1)
    assert low <= autocorrelation_times(points, SETTINGS.windows)[0] < high


def test_the_norm_of_vectors_whose_squares_overflow():
    vectors = np.array([[3e200, 4e200], [3e-200, -4e-200]])
    np.testing.assert_allclose(log_norm(vectors), np.log([5e200, 5e-200]))


def test_blocks_and_their_weight_are_found_in_exact_draws():
    law = joined(student(3), student(1), normal(2), student(4, nu=2.0), student(1))
    draws = law.draw(np.random.default_rng(1), 4000)
    marginals = fit_marginals(draws, 4000, SETTINGS.fits)
    assert find_blocks(draws, marginals, 4000, SETTINGS.fits) == [[0, 1, 2], [6, 7, 8, 9]]
    assert not marginals.tails[4:6].any()
    log_radii = np.log(np.linalg.norm(draws[:, 6:10] - 0.5, axis=1))
    assert degrees_of_freedom(log_radii, 4) == pytest.approx(2, rel=0.15)
