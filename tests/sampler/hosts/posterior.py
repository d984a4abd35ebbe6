"""One posterior with an exact law, which the tests write in each host's language.

rate ~ Gamma(2, 1) with Poisson counts; weights ~ Dirichlet; share ~ Uniform(0, rate), whose bound
moves; heavy ~ Cauchy(1e9, 2), which single precision cannot resolve; corr ~ LKJ(2), a correlation
matrix of three rows; and twice = 2 rate.
"""

import ast
import re

import numpy as np
import pytest
from scipy import special, stats

from radial_updates import InputError, gamma_method
from radial_updates._sampler.chains.target import Target
from tests.laws import LIMIT

COUNTS = np.array([1, 0, 3])
CONCENTRATION = np.array([1.0, 2.0, 4.0])
KINDS = ["a", "b", "c"]
FAR = 1e9
SETTINGS = {"draws": 2500, "chains": 2, "warmup": 1000, "seed": 1, "progress": False}
BRIEF = {**SETTINGS, "draws": 1000, "warmup": 500}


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
        *(stats.beta.cdf(draws["corr"][..., i, i - 1], 2.5, 2.5, -1, 2) for i in range(3)),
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

    names = {name for name in data.posterior.data_vars if not name.startswith("factor")}
    assert names == {"rate", "weights", "share", "heavy", "corr", "twice"}
    assert data.posterior["weights"].dims == ("chain", "draw", "kind")
    assert list(data.posterior["kind"]) == KINDS
    (terms,) = data.log_likelihood.data_vars.values()
    assert terms.dims == ("chain", "draw", "day")
    rate = data.posterior["rate"].values[..., None]
    np.testing.assert_allclose(terms, stats.poisson.logpmf(COUNTS, rate))
    assert arviz.loo(data).n_data_points == len(COUNTS)
    said = data.posterior.attrs
    assert min(said["evaluations"], said["warmup_evaluations"]) > SETTINGS["draws"]
    assert "heavy" in said["plan"]
    assert data.sample_stats["diverging"].dtype == bool
    # The Cauchy term varies most, so ln p falls with the distance from its centre.
    distance = np.abs(data.posterior["heavy"] - FAR)
    assert stats.spearmanr(distance.values, data.sample_stats["lp"].values, axis=None)[0] < -0.3
    summary = arviz.summary(data, var_names=["weights"])
    assert float(summary.loc["weights[c]", "mean"]) == pytest.approx(4 / 7, abs=0.03)
    arviz.plot_trace(data, var_names=["rate"])
    plt.close("all")
    data.to_netcdf(folder / "posterior.nc")


def check_the_angle(data):
    """angle ~ von Mises(1, 2), beside x ~ N(0, 1)."""
    cosine = gamma_method(np.cos(data.posterior["angle"].values - 1))
    assert abs(cosine.mean - special.i1(2) / special.i0(2)) < LIMIT * cosine.error < 0.1
    assert bias(stats.norm.cdf(data.posterior["x"])) < LIMIT
    assert "Angles" in data.posterior.attrs["plan"]


def check_the_ignored(sample, *arguments):
    """x ~ N(0, 1), beside variables that appear nowhere: a real one, and a positive one."""
    with pytest.warns(UserWarning, match="The density ignores unused, unused_scale,"):
        data = sample(*arguments, **BRIEF)
    assert "ignores unused" in data.posterior.attrs["warnings"]
    assert bias(stats.norm.cdf(data.posterior["x"])) < LIMIT


def check_the_words(text):
    """A warning has no word that only someone who wrote a potential would understand."""
    assert not re.search(r"\bV\b|potential|\+inf|elliptical|radius|x0|substitution|\|x\|", text)


def check_the_cut(sample, *arguments, cause):
    """The model cannot be computed beyond some value of ``cut``, which lies inside its mass."""
    with pytest.warns(UserWarning, match=f"mass may be cut off.* depends on cut .*{cause}"):
        data = sample(*arguments, **BRIEF)
    check_the_words(data.posterior.attrs["warnings"])
    return data


class Stopped(Exception):
    """Carries what a host handed to the sampler."""


def handed_over(monkeypatch, sample, *arguments, **settings):
    """Return x -> V, the starts and the settings with which the sampler would be called."""

    def stop(model, x0, options, **settings):
        raise Stopped(Target(model).potential, x0, settings)

    monkeypatch.setattr("radial_updates._sampler.loose.sample_model", stop)
    with pytest.raises(Stopped) as caught:
        sample(*arguments, **{"seed": 1, **settings})
    return caught.value.args


def check_a_quoted_point(monkeypatch, sample, *arguments, jitter=0.0):
    """A chain starts at the point that a warning quotes, if it is pasted into the call."""
    _, (x, *_), handed = handed_over(monkeypatch, sample, *arguments)
    name, _, values = handed["wording"].place(5 + x).partition("=")
    starts = handed_over(monkeypatch, sample, *arguments, **{name: ast.literal_eval(values)})[1]
    assert np.abs(starts - (5 + x)).max() < jitter + 1e-9


def check_the_refusal(monkeypatch, message, sample, *arguments, **settings):
    with pytest.raises(InputError, match=message):
        handed_over(monkeypatch, sample, *arguments, **settings)
