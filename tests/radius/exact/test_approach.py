"""Walks far from equilibrium, against an independent calculation and against simulation."""

import numpy as np
import pytest

from radial_updates import InputError
from radial_updates._radius.target import make_target
from radial_updates._radius.walk import generator, walk
from radial_updates.exact import Walk


def test_drifts():
    assert 1 + Walk("cosh(z)").drift(20, 1).change.value / np.cosh(20) == pytest.approx(
        0.7616, abs=1e-4
    )
    assert Walk("abs(z)").drift(20, 1).change.value == pytest.approx(-0.2616, abs=1e-4)


def test_the_drift_of_uniform_steps_in_closed_form():
    reach = np.sqrt(3)
    alpha = 1 + Walk("cosh(z)").drift(20, 1, "uniform").change.value / np.cosh(20)
    assert alpha == pytest.approx(0.5 + (1 - np.exp(-reach)) / (2 * reach), abs=1e-4)
    with pytest.raises(InputError, match="proposal"):
        Walk("cosh(z)").drift(20, 1, "discrete")


@pytest.mark.parametrize(
    ("potential", "steps"), [("cosh(z)", 498), ("abs(z)", 759), ("sqrt(abs(z))", 8693)]
)
def test_passage_times(potential, steps):
    assert Walk(potential).passage_time(200, 2, 1).value == pytest.approx(steps, rel=2e-3)


def test_the_passage_time_through_a_heavy_tail_is_that_of_diffusion():
    """With diffusion constant 1/2 and density 1/z^2, T = z^2 up to terms of order z."""
    assert Walk("ln(1 + z^2)").passage_time(200, 2, 1).value == pytest.approx(200**2, rel=0.03)


@pytest.mark.parametrize(
    ("potential", "near", "far"),
    [
        ("cosh(z)", 0.257, 0.257),
        ("sqrt(abs(z))", 6.0e-3, 3.7e-4),
        ("ln(1 + z^2)", 6.7e-3, 1.2e-4),
    ],
)
def test_spectral_gaps(potential, near, far):
    gaps = [Walk(potential).spectral_gap(half_width, 1).value for half_width in (25, 200)]
    assert gaps == pytest.approx([near, far], rel=0.04)


def test_the_gap_of_a_linear_potential_settles_from_above():
    gaps = [Walk("abs(z)").spectral_gap(half_width, 1).value for half_width in (25, 100, 200)]
    assert gaps[0] > gaps[1] > gaps[2] == pytest.approx(0.062, abs=5e-4)


def test_quantiles_over_time_hold_their_share_of_simulated_walks():
    target = make_target("sqrt(abs(z))", 1, "identity")
    rng, levels = generator(1), np.array([0.1, 0.5, 0.9])
    times, quantiles = Walk("sqrt(abs(z))").potential_quantiles(30, 400, 1, levels)
    ends = np.array([walk(target, 30, times[-1], 1, rng).z[-1] for _ in range(2000)])
    shares = (np.sqrt(np.abs(ends))[:, None] < quantiles[-1]).mean(axis=0)
    assert (np.abs(shares - levels) < 4 * np.sqrt(levels * (1 - levels) / ends.size)).all()


def test_points_without_a_radius_are_left_out():
    """Steps to r < 0 are rejected, as are those to z < -5 on the shifted, confined law."""
    gap = Walk("r^2/8", substitution="identity").spectral_gap(10, 0.5).value
    assert gap == pytest.approx(Walk("(z + 5)^2/8").spectral_gap(5, 0.5).value, rel=1e-6)
