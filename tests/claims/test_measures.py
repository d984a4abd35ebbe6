"""What the claims' own measurements rest on."""

import math
import re

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import norm

from radial_updates import gamma_method
from radial_updates.exact import Walk
from scripts.claims.measure import lemmas, near_powers
from scripts.claims.measure.diffusion import log_passage_time
from scripts.common.scan_tables import minimum_row
from scripts.common.walks import run_walk
from scripts.extra_heavy_tails.approach import passages


def test_the_time_to_diffuse_out_in_closed_form():
    """For p = 1/(1 + r)^2, F/p = r (1 + r), so that T = R^3 / (3 D) far out."""
    found = log_passage_time("2 ln(1 + r)", 400.0, diffusion=0.5)
    assert found == pytest.approx(1200 - math.log(1.5), abs=0.02)


def test_the_partnered_discrete_step_has_the_exact_tau_int_and_acceptance():
    law = {"potential": "r^2/2", "dim": 100, "substitution": "exp"}
    steps = {"proposal": "discrete", "partner": 0.015, "sigma": 0.155}
    chain = run_walk(1, law | steps | {"start": 10, "steps": 200_000})
    estimate, solved = gamma_method(np.exp(chain.log_radius)), Walk(**law).mixing(**steps)
    assert abs(estimate.tau_int - solved.tau_int.value) < 4 * estimate.tau_int_error < 0.1
    assert chain.acceptance == pytest.approx(solved.acceptance.value, abs=0.01)


def test_only_an_unbounded_step_leaves_the_trough():
    """V is so large there that a step is accepted if and only if it leads down."""
    potential, substitution, z, sigma = lemmas.CASES["trough"]
    walk = Walk(potential, substitution=substitution)

    def fall(gamma):
        rise_of_log = gamma + 2 * math.sin(z + gamma) - 2 * math.sin(z)
        return max(0, -math.expm1(rise_of_log)) * norm.pdf(gamma, scale=sigma)

    expected, _ = quad(fall, -8, 0, points=[-4, -3], limit=200)
    found = -walk.drift(z, sigma).change.value / walk.effective_potential(z)
    assert found == pytest.approx(expected, rel=1e-3)
    assert 1 - found == pytest.approx(0.9998, abs=5e-5)
    assert walk.drift(z, sigma, "uniform").change.value == 0


def test_the_best_step_near_a_power_follows_the_curvature_at_the_mode():
    """For large d, z = ln r is normal about V'(z) = d with variance 1/V''(z); r^a has V'' = a d."""
    derivatives = {
        "hat": (lambda r: r**4 - 2 * r**2, lambda r: 4 * r**4 - 4 * r**2),
        "log": (
            lambda r: 2 * r**2 * math.log1p(r) + r**3 / (1 + r),
            lambda r: 4 * r**2 * math.log1p(r) + 5 * r**3 / (1 + r) - r**4 / (1 + r) ** 2,
        ),
    }
    rows = [row for row in near_powers.tables(None, {})["near_powers"] if row["dim"] == 10_000]
    assert [row["case"] for row in rows] == list(derivatives)
    for row in rows:
        slope, curvature = derivatives[row["case"]]
        mode = brentq(lambda r, slope=slope: slope(r) - 10_000, 1, 1000)
        expected = math.sqrt(row["exponent"] * row["dim"] / curvature(mode))
        assert row["exact_sigma"] / row["exact_power_sigma"] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("potential", ["cosh(z)", "z^4"])
def test_a_radial_update_brings_hmc_in_from_where_it_is_stuck(potential):
    """A chain needs about 12 draws, and of 400 the slowest about 35, so that 300 are ample."""
    case = {"potential": potential, "leapfrog_steps": 10, "start": 200, "goal": 2}
    case |= {"limit": 300, "chains": 40}
    plain, _ = passages(case, np.random.default_rng(1))
    helped, _ = passages(case | {"sigma": 1}, np.random.default_rng(1))
    assert np.isinf(plain).all()
    assert np.isfinite(helped).all()


def test_a_grid_too_coarse_for_a_minimum_says_what_to_widen():
    rows = [{"sigma": s, "tau_int": 3, "tau_int_error": 0.1, "reliable": True} for s in (0.1, 0.3)]
    row = minimum_row(Walk("r^2/2", 100, substitution="exp"), rows, grid="fig5.sigmas")
    assert not row["reliable"]
    assert re.search("0.17.*widen or refine fig5.sigmas", row["warnings"])
