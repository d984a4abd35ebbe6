"""One posterior with an exact law, which the tests write in each host's language.

rate ~ Gamma(2, 1) with Poisson counts; weights ~ Dirichlet; share ~ Uniform(0, rate), whose bound
moves; heavy ~ Cauchy(1e9, 2), which single precision cannot resolve; and twice = 2 rate.
"""

import numpy as np
import pytest
from scipy import stats

from radial_updates import gamma_method
from tests.samplers.laws import LIMIT

COUNTS = np.array([1, 0, 3])
CONCENTRATION = np.array([1.0, 2.0, 4.0])
KINDS = ["a", "b", "c"]
FAR = 1e9
SETTINGS = {"draws": 2500, "chains": 2, "warmup": 1000, "seed": 1, "progress": False}


def bias(uniform):
    """Return the largest error, in standard errors, of draws that should be uniform on (0, 1)."""
    u = np.asarray(uniform) - 0.5
    estimates = [gamma_method(series) for series in (u, u * u - 1 / 12)]
    assert estimates[0].error < 0.02, "the chains mix too slowly"
    return max(abs(estimate.mean) / estimate.error for estimate in estimates)


def check_the_laws(data):
    draws = {name: value.to_numpy() for name, value in data.posterior.data_vars.items()}
    shape, scale = 2 + COUNTS.sum(), 1 / (1 + len(COUNTS))
    weights = stats.beta.cdf(draws["weights"], CONCENTRATION, CONCENTRATION.sum() - CONCENTRATION)
    uniforms = [
        stats.gamma.cdf(draws["rate"], shape, scale=scale),
        draws["share"] / draws["rate"],
        stats.cauchy.cdf(draws["heavy"], FAR, 2),
        *np.moveaxis(weights, -1, 0),
    ]
    assert max(map(bias, uniforms)) < LIMIT
    # This would be the law without the Jacobian of the logarithm.
    assert bias(stats.gamma.cdf(draws["rate"], shape - 1, scale=scale)) > LIMIT
    tail = gamma_method(np.abs(draws["heavy"] - FAR) > 2 * stats.cauchy.isf(0.01))
    assert abs(tail.mean - 0.02) < LIMIT * tail.error
    np.testing.assert_allclose(draws["twice"], 2 * draws["rate"])


def check_the_layout(data, folder):
    import arviz
    import matplotlib.pyplot as plt

    assert set(data.posterior.data_vars) == {"rate", "weights", "share", "heavy", "twice"}
    assert data.posterior["weights"].dims == ("chain", "draw", "kind")
    assert list(data.posterior["kind"]) == KINDS
    assert data.observed_data["counts"].dims == ("day",)
    np.testing.assert_array_equal(data.observed_data["counts"], COUNTS)
    assert data.sample_stats["diverging"].dtype == bool
    # The Cauchy term varies most, so ln p falls with the distance from its centre.
    distance = np.abs(data.posterior["heavy"] - FAR)
    assert stats.spearmanr(distance.values, data.sample_stats["lp"].values, axis=None)[0] < -0.3
    assert arviz.summary(data).loc["weights[c]", "mean"] == pytest.approx(4 / 7, abs=0.03)
    arviz.plot_trace(data, var_names=["rate"])
    plt.close("all")
    data.to_netcdf(folder / "posterior.nc")


class Stopped(Exception):
    """Carries what a host handed to the sampler."""


def handed_over(monkeypatch, sample, *arguments, **settings):
    """Return the potential, the starts and the settings with which the sampler would be called."""

    def stop(potential, x0, **settings):
        raise Stopped(potential, x0, settings)

    monkeypatch.setattr("radial_updates._hosts.model.sample", stop)
    with pytest.raises(Stopped) as caught:
        sample(*arguments, **settings)
    return caught.value.args
