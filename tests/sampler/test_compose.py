"""Plain HMC, and the paper's composition."""

import threading

import numba
import numpy as np
import pytest

from radial_updates import HMC, InputError, Radial, compose
from tests.laws import LAWS, LIMIT, bias
from tests.sampler.running import SHORT, harmonic

SKEWED, CAUCHY = LAWS["skewed"], LAWS["cauchy"]
ignore_short_runs = pytest.mark.filterwarnings("ignore:Too few", "ignore:The chains disagree")


def run(law, updates, **settings):
    settings = {"gradient": law.gradient, "chains": 1, "seed": 1} | settings
    return compose(law.potential, settings.pop("x0", np.ones(law.dim)), updates, **settings)


def test_plain_hmc_samples_a_skewed_law_at_its_target_acceptance():
    result = run(SKEWED, [HMC()], draws=3000)
    assert bias(SKEWED, result.draws) < LIMIT
    assert result.acceptance == {"hmc": pytest.approx(0.8, abs=0.06)}


def test_the_composition_samples_a_cauchy_law_and_tunes_sigma():
    updates = [HMC(3.0), *[Radial(1e-4, centre=0.5, substitution="exp_sinh", acceptance=0.5)] * 2]
    result = run(CAUCHY, updates, draws=3000)
    assert bias(CAUCHY, result.draws) < LIMIT
    assert result.acceptance["radial"] == pytest.approx(0.5, abs=0.06)


@ignore_short_runs
def test_only_radial_steps_bring_hmc_back_from_the_tail():
    far = {"x0": np.full(4, 1e30), "draws": 200, "warmup": 200}
    assert np.abs(run(CAUCHY, [HMC()], **far).draws).min() > 1e29
    both = run(CAUCHY, [HMC(), Radial(substitution="exp_sinh")], **far)
    assert np.median(np.abs(both.draws)) < 10


@ignore_short_runs
def test_evaluations_of_n0_trajectories_and_nr_radial_steps():
    trajectory = HMC(1.0, step_size=0.25, jitter=0)
    # Four gradients and a potential each; a gradient is reused unless another update moved x.
    assert run(SKEWED, [trajectory] * 2, draws=50, warmup=5).evaluations == 50 * 2 * 5
    mixed = run(SKEWED, [trajectory] * 2 + [Radial()] * 3, draws=50, warmup=5)
    assert 50 * (2 * 5 + 3) < mixed.evaluations <= 50 * (2 * 5 + 3 + 1)


@ignore_short_runs
def test_a_potential_with_its_gradient_is_called_once_at_each_point():
    def both(x):
        return SKEWED.potential(x), SKEWED.gradient(x)

    updates, settings = [HMC(1.0, step_size=0.25, jitter=0)], {"draws": 50, "warmup": 5}
    together = compose(both, np.ones(3), updates, gradient=True, chains=1, seed=1, **settings)
    assert together.evaluations == 50 * 4
    np.testing.assert_array_equal(together.draws, run(SKEWED, updates, **settings).draws)


def test_an_update_of_ones_own():
    def random_walk(x, rng):
        moved = x + rng.standard_normal(x.size)
        change = SKEWED.potential(moved) - SKEWED.potential(x)
        return moved if change < rng.standard_exponential() else x

    result = run(SKEWED, [random_walk] * 2 + [Radial()], gradient=None, draws=4000)
    assert bias(SKEWED, result.draws) < LIMIT
    assert set(result.acceptance) == {"own", "radial"}


@pytest.mark.parametrize(
    ("updates", "message"),
    [
        ([], "updates must be a list"),
        (HMC(), "updates must be a list"),
        ([HMC], r"an update is HMC\(\)"),
        ([HMC(length=0)], "length must be"),
        ([HMC(step_size=-1)], "step_size must be"),
        ([HMC(jitter=1)], "jitter must be"),
        ([HMC(acceptance=80)], "acceptance must lie between 0 and 1"),
        ([HMC(scale=np.ones((2, 2)))], "singular"),
        ([Radial(centre=[1, 2, 3])], "centre has shape"),
        ([lambda x, rng: x[:1]], r"must return shape \(2,\)"),
        ([lambda x, rng: -x], "where the potential is not finite"),
    ],
)
def test_bad_updates(updates, message):
    with pytest.raises(InputError, match=message):
        run(LAWS["bounded"], updates)


def test_hmc_needs_a_gradient():
    with pytest.raises(InputError, match="HMC needs the gradient"):
        run(SKEWED, [HMC()], gradient=None)


def test_an_update_that_is_never_accepted():
    updates = [HMC(50.0, step_size=10.0), Radial(1.0)]
    with pytest.warns(UserWarning) as caught:
        compose(harmonic, [1.0, 1.0], updates, gradient=lambda x: x, **SHORT | {"draws": 2000})
    assert "Only 0.00% of the hmc steps were accepted" in str(caught[0].message)


def test_radial_updates_alone_are_not_enough():
    with pytest.warns(UserWarning, match="never change the direction"):
        compose(harmonic, np.ones(3), [Radial()], **SHORT)


def test_a_point_at_the_centre_waits_for_another_update():
    result = run(SKEWED, [Radial(), HMC()], x0=np.zeros(3), warmup=0)
    assert result.failures == 0
    assert bias(SKEWED, result.draws) < LIMIT


@ignore_short_runs
def test_an_update_of_ones_own_gets_no_threads_that_it_has_not_asked_for():
    threads = set()

    def mirror(x, rng):
        threads.add(threading.current_thread())
        return -x

    compose(numba.njit(lambda x: x[0] ** 2), [1.0], [mirror, Radial()], draws=50, warmup=5)
    assert threads == {threading.current_thread()}
