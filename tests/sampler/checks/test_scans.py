"""The passes over all draws agree with plain NumPy, and the checks copy none of the draws."""

import tracemalloc

import numpy as np
import pytest

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.mixing import poor_mixing
from radial_updates._sampler.checks.scans import log_radii, outer_quantiles, shares_below
from radial_updates._sampler.checks.tails import thin_tails
from radial_updates._sampler.checks.wording import plain_wording
from radial_updates._sampler.core.affine import log_norm
from radial_updates._sampler.model.functions import as_model


@pytest.mark.parametrize("form", [np.positive, np.round, lambda x: 1e200 * x.cumsum(axis=1)])
def test_scans_agree_with_numpy(form):
    draws = form(np.random.default_rng(1).normal(size=(3, 1100, 5)))[:, :1000]
    rows = draws.reshape(-1, 5)
    np.testing.assert_array_equal(outer_quantiles(draws, 0.005), np.sort(rows, axis=0)[[15, 2985]])
    below = draws.reshape(3, 20, 50, 1, 5) <= rows[:2]
    np.testing.assert_allclose(shares_below(draws, rows[:2], 20), below.mean(axis=2))
    found = log_radii(draws, np.full(5, 0.1), np.full(5, 2.0))
    np.testing.assert_allclose(found, log_norm((rows - 0.1) / 2), atol=1e-12)


def test_one_bad_coordinate_among_many_is_found_without_a_copy():
    rng = np.random.default_rng(1)
    # A run that has stopped early is such a view.
    draws = rng.normal(size=(4, 5100, 300))[:, :5000]
    draws[..., 250] = rng.standard_cauchy((4, 5000)).clip(-12, 12)
    draws[0, 1000:1200, 7] = rng.uniform(2.4, 3, 200)
    target = Target(as_model(lambda x: (x @ x - x[250] ** 2) / 2 + np.log1p(x[250] ** 2), None))
    wording = plain_wording([f"x{axis}" for axis in range(300)])

    def doubts():
        return thin_tails(draws, target, wording) + poor_mixing(draws, np.ones((4, 5000)), wording)

    doubts()  # This may compile.
    tracemalloc.start()
    found = doubts()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found[0].startswith("The tail along x250 ")
    assert "upper 1% tail of x7," in found[-1]
    assert peak < draws.nbytes / 4
