"""The tail of a slow mode, against an exact error and against pyerrors."""

import math

import numpy as np
import pytest

from radial_updates import InputError, gamma_method
from tests.analysis.processes import ar1, ar1_tau, kinds

TAU_EXP = 500
SHARE = 0.01
SLOW = math.exp(-1 / TAU_EXP)


def two_modes(n, seed, fast=0.5):
    slow_part = math.sqrt(SHARE) * ar1(SLOW, n, [seed, 0])
    return slow_part + math.sqrt(1 - SHARE) * ar1(fast, n, [seed, 1])


def exact_error(n, fast=0.5):
    return math.sqrt(2 * (SHARE * ar1_tau(SLOW) + (1 - SHARE) * ar1_tau(fast)) / n)


@pytest.mark.parametrize("fast", [0.5, -0.8])
def test_the_tail_brings_the_error_within_three_of_its_own_errors_of_the_exact_one(fast):
    series = two_modes(400_000, seed=1, fast=fast)
    estimate = gamma_method(series, tau_exp=TAU_EXP)
    exact = exact_error(len(series), fast)
    assert estimate.error == pytest.approx(exact, abs=3 * estimate.error_of_error)
    plain = gamma_method(series)
    assert plain.error < exact - 10 * plain.error_of_error
    assert estimate.error > plain.error + 10 * plain.error_of_error
    assert estimate.error == pytest.approx(estimate.std * math.sqrt(2 * estimate.tau_int / 4e5))


@pytest.mark.long
def test_the_tail_recovers_most_of_the_error_and_of_the_coverage():
    """The window ends where noise has pushed rho down, so the tail errs low, as the docs say."""
    n = 50_000
    chains = [two_modes(n, seed) for seed in range(300)]
    three_errors = 3 * math.sqrt(0.25 / len(chains))
    for tau_exp, share in ((None, 0.5), (TAU_EXP, 0.84)):
        estimates = [gamma_method(chain, tau_exp=tau_exp) for chain in chains]
        errors = np.array([estimate.error for estimate in estimates])
        covered = np.abs([estimate.mean for estimate in estimates]) < errors
        assert errors.mean() / exact_error(n) == pytest.approx(share, abs=0.03)
        assert covered.mean() == pytest.approx(math.erf(share / math.sqrt(2)), abs=three_errors)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_pyerrors(seed):
    pyerrors = pytest.importorskip("pyerrors")
    series = two_modes(50_000, seed)
    peer = pyerrors.Obs([series], ["a"])
    peer.gamma_method(tau_exp=TAU_EXP)
    ours = gamma_method(series, tau_exp=TAU_EXP)
    assert ours.window == peer.e_windowsize["a"]
    assert ours.error == pytest.approx(peer.dvalue, rel=1e-3)
    assert ours.tau_int_error == pytest.approx(peer.e_dtauint["a"], rel=0.03)


def test_replicas_that_differ_by_the_slow_mode_agree():
    replicas = [two_modes(20_000, seed) for seed in range(30)]
    assert gamma_method(replicas).q_value < 1e-3 < gamma_method(replicas, tau_exp=TAU_EXP).q_value


@pytest.mark.parametrize("phi", [-0.99, -0.5, 0, 0.9])
@pytest.mark.parametrize("n", [8, 9, 30, 3000])
def test_no_decay_time_lowers_the_error(phi, n):
    series = ar1(phi, n, seed=2)
    plain = gamma_method(series).error
    assert gamma_method(series, tau_exp=0).error == plain
    assert all(gamma_method(series, tau_exp=tau).error >= plain for tau in (1e-3, 3, 1e6))


def test_a_chain_of_few_decay_times_is_too_short():
    estimate = gamma_method(two_modes(5000, seed=3), tau_exp=TAU_EXP)
    assert (estimate.reliable, kinds(estimate)) == (False, ["too short"])


@pytest.mark.parametrize("tau_exp", [-1, math.nan, math.inf, "500", True, [500]])
def test_a_decay_time_is_a_positive_number(tau_exp):
    with pytest.raises(InputError, match="tau_exp"):
        gamma_method(ar1(0.5, 100, seed=1), tau_exp=tau_exp)
