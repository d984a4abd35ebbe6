import numpy as np
import pytest
from scipy import signal

import radial_updates as ru
from radial_updates._radius.formula import parse
from scripts.common.chains import composed, sample_for
from scripts.common.efficiency import (
    effective_draws,
    ks_distance,
    law_is_right,
    least_effective_draws,
)
from scripts.extra_heavy_tails.approach import POTENTIALS, passages
from scripts.extra_heavy_tails.gain import log_ratio
from scripts.extra_heavy_tails.samplers import SAMPLERS
from scripts.extra_heavy_tails.simulate import distances
from scripts.extra_heavy_tails.student import StudentT

SETTINGS = {"evaluations": 8000, "warmup": 100, "trajectory": 1.57}


def rng():
    return np.random.default_rng(1)


def is_right(law, draws):
    radius = law.radius(draws)
    return law_is_right(ks_distance(law.tail(radius)), least_effective_draws(radius), 0.1)


def independent_draws(law, count):
    random = rng()
    widths = np.sqrt(law.nu / random.chisquare(law.nu, (1, count, 1)))
    return law.centre + law.scales * widths * random.standard_normal((1, count, law.dim))


def test_student_force_is_the_derivative_of_the_potential():
    law, x, shifts = StudentT(4, 0.5), rng().normal(0, 5, 4), 1e-5 * np.eye(4)
    slopes = (law.log_densities(x - shifts) - law.log_densities(x + shifts)) / 2e-5
    assert law.potential(x) == pytest.approx(-law.log_densities(x))
    assert law.gradient(x) == pytest.approx(slopes, rel=1e-6)


@pytest.mark.parametrize("text", POTENTIALS)
def test_line_potentials_match_their_names_and_forces(text):
    model, formula = POTENTIALS[text], parse(text)
    for z in np.array([[-3.0], [0.4], [7.0]]):
        assert model.potential(z) == pytest.approx(formula(z)[0])
        assert model.gradient(z) == pytest.approx((formula(z + 1e-6) - formula(z - 1e-6)) / 2e-6)


def test_independent_draws_pass_and_those_of_another_law_do_not():
    law = StudentT(10, 1)
    draws = independent_draws(law, 20_000)
    assert is_right(law, draws)
    assert least_effective_draws(law.radius(draws)) == pytest.approx(20_000, rel=0.1)
    # Under the fixed limit, but too far for so many effective draws.
    other = independent_draws(StudentT(10, 1.2), 20_000)
    assert ks_distance(law.tail(law.radius(other))) < 0.1
    assert not is_right(law, other)


def test_effective_draws_of_an_autoregressive_process():
    series = signal.lfilter([1], [1, -0.8], rng().standard_normal((4, 50_000)))
    assert effective_draws(series) == pytest.approx(series.size * 0.2 / 1.8, rel=0.1)
    assert effective_draws(series) == pytest.approx(
        series.size / 2 / ru.gamma_method(list(series)).tau_int, rel=1e-3
    )


def test_walkers_that_stand_still_count_about_once_each():
    assert effective_draws(np.repeat(rng().normal(size=(50, 1)), 100, axis=1)) < 55


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_each_sampler_spends_its_budget_on_the_right_law(sampler):
    law = StudentT(3, 5)
    draws, evaluations = SAMPLERS[sampler](law, SETTINGS, rng())
    assert 8000 <= evaluations < 8050
    assert is_right(law, draws)


def test_emcee_repeats_with_its_seed():
    settings = SETTINGS | {"evaluations": 200, "warmup": 5}
    first, second = (SAMPLERS["emcee_radial"](StudentT(3, 1), settings, rng()) for _ in range(2))
    assert np.array_equal(first[0], second[0])


@pytest.mark.parametrize("guess", [1, 100])
def test_sample_is_cut_or_repeated_to_meet_its_budget(guess):
    draws, evaluations, run = sample_for(1000, StudentT(2, 5), np.ones(2), rng(), guess, warmup=200)
    assert np.array_equal(draws, run.draws[:, : draws.shape[1]])
    assert 1000 <= evaluations < 1050
    assert evaluations / draws.shape[1] == pytest.approx(run.evaluations / run.draws.shape[1], 1e-3)


def test_warm_up_counts_against_a_budget():
    case = SETTINGS | {"dim": 3, "nu": 5, "sampler": "hmc_radial", "budgets": [300, 30_000]}
    within_warmup, after = distances(case, rng())
    assert within_warmup == 1
    assert after < 0.05


def test_the_gain_and_its_error():
    gain, error = log_ratio([1, 1], [10**-1.5, 10**-0.5])
    assert (gain, error) == pytest.approx((2, 1))


def approach(potential, start):
    case = {"leapfrog_steps": 10, "limit": 400, "goal": 2, "chains": 400}
    return passages(case | {"potential": potential, "start": start}, rng())


def test_a_constant_force_gains_half_the_squared_duration():
    (near, _), (far, _) = approach("abs(z)", 20.0), approach("abs(z)", 80.0)
    drift = (1 + 0.3**2 / 3) / 2
    error = np.sqrt((near.var() + far.var()) / near.size)
    assert far.mean() - near.mean() == pytest.approx(60 / drift, abs=4 * error)


def test_the_leapfrog_breaks_down_on_cosh():
    assert np.isfinite(approach("cosh(z)", 5.0)[0]).all()
    times, acceptance = approach("cosh(z)", 200.0)
    assert np.isinf(times).all()
    assert acceptance == 0


def test_a_passage_ends_at_the_first_point_within_the_goal():
    case = {"potential": "abs(z)", "leapfrog_steps": 1, "limit": 150, "goal": 2, "chains": 20}
    times, acceptance = passages(case | {"start": 75.0}, rng())
    start = np.full((20, 1), 75.0)
    kernel, chains = composed(POTENTIALS["abs(z)"], start, rng(), [ru.HMC(1)], leapfrog_steps=1)
    z = np.hstack([start, kernel.advance(chains, 150, tuning=False).points[..., 0]])
    assert times.tolist() == [min(np.flatnonzero(np.abs(row) < 2), default=np.inf) for row in z]
    assert 0 < np.isinf(times).sum() < 20
    assert acceptance == np.mean(np.diff(z)[np.arange(150) < times[:, None]] != 0)
