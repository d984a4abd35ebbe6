"""What the claims' own measurements rest on."""

import math
import re

import numpy as np
import pytest

from radial_updates import gamma_method
from radial_updates.exact import Walk
from scripts.claims.measure.diffusion import log_passage_time
from scripts.common.scan_tables import minimum_row
from scripts.common.walks import run_walk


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


def test_a_grid_too_coarse_for_a_minimum_says_what_to_widen():
    rows = [{"sigma": s, "tau_int": 3, "tau_int_error": 0.1, "reliable": True} for s in (0.1, 0.3)]
    row = minimum_row(Walk("r^2/2", 100, substitution="exp"), rows, grid="fig5.sigmas")
    assert not row["reliable"]
    assert re.search("0.17.*widen or refine fig5.sigmas", row["warnings"])
