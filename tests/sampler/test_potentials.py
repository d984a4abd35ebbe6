"""Potentials as users write them: with many optima, a limited range, or single precision."""

import math

import numpy as np
import pytest
from scipy import special, stats

from radial_updates import gamma_method
from tests.laws import LIMIT, bias, normal
from tests.sampler.running import doubts, harmonic

TIMES = np.sort(np.random.default_rng(3).uniform(0, 40, 80))


def wave(x):
    """A fit of amplitude and frequency to a wave with (1, 5), among hundreds of local optima."""
    if not (0 < x[0] < 10 and 0 < x[1] < 20):
        return math.inf
    return np.sum((np.cos(5 * TIMES) - x[0] * np.cos(x[1] * TIMES)) ** 2) / 0.2


def share(event, exact):
    """Return how far the share of an event is from its exact value, in standard errors."""
    estimate = gamma_method(event)
    assert 0 < estimate.error < exact / 3
    return abs(estimate.mean - exact) / estimate.error


@pytest.mark.parametrize("start", [[4, 5], [0.1, 5], [1, 5.04]])
def test_each_chain_stays_in_the_basin_of_its_start(start):
    run = doubts(wave, start, chains=4, warmup=0, draws=2)[0]
    np.testing.assert_allclose(run.draws[:, 0, 1], 5, atol=0.02)


def test_a_start_at_1e150_comes_home():
    law = normal(3, centre=5.0)
    run, text = doubts(law.potential, np.full(3, 1e150))
    assert text == ""
    assert bias(law, run.draws) < LIMIT


def test_a_chain_in_a_far_worse_optimum_is_moved_with_a_word():
    run = doubts(wave, [[1, 5], [1, 5], [1, 2]], chains=3, warmup=40, draws=100)[0]
    np.testing.assert_allclose(run.draws[..., 1], 5, atol=0.05)
    assert "Chain 2 came to a place of little mass" in run.plan


@pytest.mark.parametrize(("depth", "warned"), [(60, True), (-10, False)])
def test_a_better_region_that_warm_up_met_is_reported(depth, warned):
    def potential(x):  # Rays meet the slope of the far well, and then a wall.
        return min(x[0] ** 2 / 2, (x[0] - 30) ** 2 / 2 - depth)

    text = doubts(potential, [0.0], warmup=0, draws=1)[1]
    assert ("Warm-up met a better region" in text) == warned


@pytest.mark.parametrize("dim", [4, 7])
def test_ordered_normals_from_the_corner_of_their_support(dim):
    run, text = doubts(
        lambda x: harmonic(x) if np.all(x[1:] >= x[:-1]) else math.inf, np.zeros(dim), warmup=1500
    )
    assert text == ""
    for rank in range(dim):
        median = special.ndtri(stats.beta(rank + 1, dim - rank).median())
        assert share(run.draws[..., rank] < median, 0.5) < LIMIT


def test_a_corner_that_no_axis_leaves():
    run = doubts(lambda x: x[0] if abs(x[0] - x[1]) <= 0.2 * x[0] else math.inf, np.zeros(2))[0]
    assert share(run.draws[..., 0] < stats.gamma(2).median(), 0.5) < LIMIT


@pytest.mark.parametrize(
    ("dim", "centre", "scale", "gradient"),
    [
        (1, 0, 1, False),
        (1, 1e6, 1e-3, True),
        (2, 0, 1e-9, False),
        (5, -3, 1e9, True),
        (100, 2, 1, True),
    ],
)
def test_no_call_is_beyond_30_standard_deviations_of_a_normal_law(dim, centre, scale, gradient):
    law, distances = normal(dim, centre, scale), []

    def watched(function):
        return lambda x: distances.append(np.linalg.norm(x - centre) / scale) or function(x)

    slope = watched(law.gradient) if gradient else None
    doubts(watched(law.potential), np.full(dim, centre + scale / 2), slope)
    assert max(distances) < 30


def test_no_check_or_search_leaves_a_thin_normal_valley():
    whiten, distances = np.array([[1.0, 1.0], [500.0, -500.0]]), []

    def potential(x):
        distances.append(np.linalg.norm(whiten @ x))
        return distances[-1] ** 2 / 2

    doubts(potential, np.zeros(2), chains=2)
    assert max(distances) < 30


def test_naming_a_substitution_keeps_the_whole_reach():
    sizes = []
    doubts(lambda x: sizes.append(abs(x[0])) or harmonic(x), [0.0], substitution="exp_sinh")
    assert max(sizes) > 1000


def test_a_normal_bulk_keeps_its_one_percent_of_cauchy_tail():
    def potential(x):
        return -np.log(0.99 * np.exp(-(x[0] ** 2) / 2) / 2.50663 + 0.01 / np.pi / (1 + x[0] ** 2))

    run = doubts(potential, [0.0], draws=10_000)[0]
    exact = 0.02 * stats.cauchy.sf(3) + 1.98 * stats.norm.sf(3)
    assert share(np.abs(run.draws[..., 0]) > 3, exact) < LIMIT
    assert "any radius" in run.plan


@pytest.mark.parametrize("distance", [15, 35])
def test_a_mode_behind_a_barrier_is_found(distance):
    def potential(x):
        return -np.logaddexp(-(x[0] ** 2) / 2, -((x[0] - distance) ** 2) / 2)

    run = doubts(potential, [0.0], warmup=1500, draws=1000)[0]
    assert share(run.draws[..., 0] > distance / 2, 0.5) < LIMIT


@pytest.mark.parametrize("kind", [np.float32, float], ids=["float32", "widened afterwards"])
@pytest.mark.parametrize(("constant", "warned"), [(1e8, True), (1e4, False)])
def test_rounding_is_judged_at_the_precision_that_v_has(kind, constant, warned):
    text = doubts(lambda x: kind(np.float32(constant) + np.float32(harmonic(x))), np.ones(2))[1]
    assert ("rounding hides its changes" in text) == warned


@pytest.mark.parametrize(("peak", "warned"), [(math.pi, True), (2.0, False)])
def test_an_angle_that_peaks_at_the_seam(peak, warned):
    def potential(x):
        return -400 * math.cos(x[0] - peak) + x[1] ** 2 if abs(x[0]) < math.pi else math.inf

    assert ("seems to be an angle" in doubts(potential, [peak - 0.1, 0.0])[1]) == warned


def test_chains_that_start_on_a_ridge_find_both_sides():
    def potential(x):
        return 20 * (x[0] ** 2 - 4) ** 2 + harmonic(x[1:])

    run = doubts(potential, np.zeros(10), chains=16, warmup=0, draws=1)[0]
    assert set(np.sign(run.draws[:, 0, 0])) == {-1, 1}
