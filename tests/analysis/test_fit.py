import math

import numpy as np
import pytest

from radial_updates._analysis.fit import (
    WEIGHTS,
    ansatz_minimum,
    fit_ansatz,
    fit_inverse_root,
    fit_power_law,
    local_minimum,
)

SIGMA = np.geomspace(0.1, 10, 41)
TAU = 1.0 / SIGMA**2 + 0.8 * SIGMA + 0.5
BEST = (2 / 0.8) ** (1 / 3)


def assert_standard_normal(pulls, bias=0.0):
    """Mean 0, up to the bias, and variance 1, each within 4 standard errors."""
    assert abs(np.mean(pulls)) < bias + 4 / math.sqrt(len(pulls))
    assert abs(np.var(pulls) - 1) < 4 * math.sqrt(2 / len(pulls))


def noisy_curves(errors):
    return TAU + errors * np.random.default_rng(1).standard_normal((300, TAU.size))


@pytest.mark.parametrize("weights", WEIGHTS)
def test_the_error_of_the_ansatz_minimum_holds_for_any_weights(weights):
    errors = 0.002 * TAU**1.5
    fits = [fit_ansatz(SIGMA, tau, errors, weights) for tau in noisy_curves(errors)]
    minima, bars = np.transpose([ansatz_minimum(fit) for fit in fits])
    assert_standard_normal((minima - BEST) / bars)
    assert np.abs(minima - BEST / 2 ** (1 / 3)).min() > 4 * bars.max()  # not (a/b)^(1/3)


def test_the_local_minimum_and_its_errors():
    errors = 0.01 * TAU
    found = [local_minimum(SIGMA, tau, errors) for tau in noisy_curves(errors)]
    least = 1 / BEST**2 + 0.8 * BEST + 0.5
    # The quartic is not the true curve; its docstring allows half an error for that.
    assert_standard_normal([(m.sigma - BEST) / m.sigma_error for m in found], bias=0.5)
    assert_standard_normal([(m.tau_int - least) / m.tau_int_error for m in found])


def test_points_without_a_minimum_give_none():
    assert math.isnan(local_minimum(SIGMA, 1 + 0.1 * SIGMA, 0.01 * TAU).sigma)
    assert math.isnan(ansatz_minimum(fit_ansatz(SIGMA[:2], TAU[:2], TAU[:2], "relative"))[0])


def test_power_laws():
    dim = np.array([10.0, 100, 1000])
    sigma = 1.5 / np.sqrt(dim)
    assert fit_inverse_root(dim, sigma, 0.01 * sigma).coefficients == pytest.approx([1.5])
    assert fit_power_law(dim, sigma, 0.01 * sigma).coefficients == pytest.approx(
        [-0.5, math.log(1.5)]
    )
