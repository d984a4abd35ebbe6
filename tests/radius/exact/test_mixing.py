"""The solver against an independent calculation, to the digits that this one states."""

import math

import pytest

from radial_updates.exact import Walk
from tests.radius.reference import GAUSSIAN


@pytest.mark.parametrize(("dim", "scaled_sigma", "tau_int", "acceptance", "lag_1"), GAUSSIAN)
def test_the_gaussian_radius(dim, scaled_sigma, tau_int, acceptance, lag_1):
    exact = Walk("r^2/2", dim, substitution="exp").mixing(scaled_sigma / math.sqrt(dim))
    assert exact.tau_int.value == pytest.approx(tau_int, rel=1e-3)
    assert exact.acceptance.value == pytest.approx(acceptance, abs=2e-4)
    assert exact.autocorrelation.value[1] == pytest.approx(lag_1, abs=2e-4)


def test_the_acceptance_in_closed_form_lies_within_the_stated_error():
    """Normal steps on a standard normal law are accepted with (2/pi) atan(2/sigma)."""
    exact = Walk("z^2/2", 1, substitution="identity").mixing(2.4).acceptance
    assert abs(exact.value - 2 / math.pi * math.atan(2 / 2.4)) < exact.error < 1e-3


def test_tau_int_is_the_sum_of_the_autocorrelation():
    exact = Walk("r", 3, substitution="exp").mixing(1.0, max_lag=300)
    assert exact.autocorrelation.value.sum() - 0.5 == pytest.approx(exact.tau_int.value, rel=1e-5)


@pytest.mark.parametrize(
    ("proposal", "scaled_sigma", "tau_int"),
    [("normal", 1.744, 2.202), ("uniform", 1.53, 1.818), ("bactrian", 1.65, 1.328)],
)
def test_the_best_step(proposal, scaled_sigma, tau_int):
    walk = Walk("r^2/2", 100, substitution="exp")
    sigma = walk.best_sigma(proposal)
    assert 10 * sigma == pytest.approx(scaled_sigma, abs=0.006)
    assert walk.mixing(sigma, proposal).tau_int.value == pytest.approx(tau_int, abs=1e-3)


def test_a_partner_of_the_same_kind_is_a_second_step():
    walk = Walk("r", 3, substitution="exp")
    single, double = walk.mixing(1.0, max_lag=200), walk.mixing(1.0, partner=1.0)
    even_lags = single.autocorrelation.value[::2]
    assert double.tau_int.value == pytest.approx(even_lags.sum() - 0.5, rel=1e-5)
