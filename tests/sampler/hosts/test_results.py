"""What becomes of the draws after sampling, shown on Stan's models."""

import numpy as np
import pytest

pytest.importorskip("stanli")

from scipy import stats

from radial_updates import gamma_method
from radial_updates._sampler.hosts import results
from radial_updates.stan import sample
from tests.laws import LIMIT
from tests.sampler.hosts.posterior import BRIEF, bias
from tests.sampler.hosts.test_stan import built, normal

SHORT = {**BRIEF, "draws": 300}
SHAPED = """
parameters { real x; matrix<lower=0>[2, 3] m; array[2] vector[3] a; }
model { x ~ std_normal(); to_vector(m) ~ lognormal(0, 1);
        a[1] ~ std_normal(); a[2] ~ normal(9, 1); }
"""


def assert_same(found, expected):
    for name, values in expected.data_vars.items():
        np.testing.assert_allclose(found[name], values, rtol=1e-14)


@pytest.mark.parametrize(
    "generated",
    [
        'real y = x; if (x > 1) reject("too large");',
        "real<upper=1> y = x;",
        "real y = normal_rng(0, 1 - x);",
    ],
)
def test_a_rejection_among_the_generated_quantities_leaves_the_parameters(generated):
    model = normal(generated=generated)
    with pytest.warns(UserWarning, match="NaN in .* draws, so the summaries of y, .* biased"):
        draws = sample(model, **BRIEF).posterior
    np.testing.assert_array_equal(np.isnan(draws["y"]), draws["x"] > 1)
    assert bias(stats.norm.cdf(draws["x"])) < LIMIT
    assert sample(model, var_names=["x"], **BRIEF).posterior.attrs["warnings"] == ""


def test_parameters_that_are_saved_from_a_rejection_keep_their_order():
    rejecting = built(SHAPED + "generated quantities { real<upper=-9> y = x; }")
    settings = {"var_names": ["x", "m", "a"], "initvals": {"x": 1}, **BRIEF}
    assert_same(
        sample(rejecting, **settings).posterior, sample(built(SHAPED), **settings).posterior
    )


def test_parameters_that_the_host_cannot_give_are_called_biased(monkeypatch):
    monkeypatch.setattr("radial_updates._sampler.model.stan._twin", lambda model: None)
    with pytest.warns(UserWarning, match="summaries of x, y, .* biased.*must be less"):
        draws = sample(normal(generated="real<upper=1> y = x;"), **BRIEF).posterior
    gaps = gamma_method(np.isnan(draws["x"].values))
    assert abs(gaps.mean - stats.norm.sf(1)) < LIMIT * gaps.error


@pytest.mark.parametrize("name", ["lp", "diverging"])
def test_a_variable_may_be_named_like_a_statistic(name):
    model = normal(generated=f"vector[2] {name} = [x, 2 * x]';")
    data = sample(model, dims={name: ["year"]}, coords={"year": [1, 2]}, **BRIEF)
    np.testing.assert_array_equal(data.posterior[name].sel(year=2), 2 * data.posterior["x"])
    assert data.sample_stats[name].dims == ("chain", "draw")


@pytest.mark.parametrize("small", [0, results._SMALL])
def test_an_error_after_sampling_carries_the_draws_unchanged(small, monkeypatch):
    monkeypatch.setattr(results, "_SMALL", small)
    monkeypatch.setattr(results, "_CHUNK", 1)
    code = "parameters { real<lower=0> s; } model { s ~ lognormal(0, 1); }"
    faulty = "generated quantities { vector[2] v = [s, s]'; real y = v[s > 10 ? 3 : 1]; }"
    with pytest.raises(RuntimeError, match=r"out of (range|bounds)") as caught:
        sample(built(code + faulty), **BRIEF)
    expected = sample(built(code), **BRIEF).posterior["s"]
    np.testing.assert_allclose(np.exp(caught.value.run.draws[..., 0]), expected)


def test_a_large_run_holds_the_same_variables_in_the_room_of_its_draws(monkeypatch):
    expected = sample(built(SHAPED), **BRIEF).posterior
    monkeypatch.setattr(results, "_SMALL", 0)
    found = sample(built(SHAPED), **BRIEF).posterior
    assert_same(found, expected)
    assert np.may_share_memory(found["m"].data, found["a"].data)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_resumed_and_extended_run_has_the_same_generated_quantities(tmp_path):
    model = normal(generated="real y = normal_rng(x, 1); vector[2] log_lik = [x, y]';")
    labels = {"dims": {"log_lik": ["day"]}, "log_likelihood": True, "thin": 2, "cores": 1}
    stopped = sample(model, checkpoint=tmp_path, max_seconds=1e-9, **labels, **SHORT)
    assert stopped.posterior["y"].shape == stopped.sample_stats["lp"].shape == (2, 0)
    assert stopped.log_likelihood["log_lik"].sizes == {"chain": 2, "draw": 0, "day": 2}
    assert stopped.posterior.attrs["warnings"]
    resumed = sample(model, checkpoint=tmp_path, **labels, **SHORT).posterior
    extended = sample(model, checkpoint=tmp_path, **labels, **BRIEF).posterior
    undisturbed = sample(model, **labels, **BRIEF).posterior
    np.testing.assert_array_equal(extended["y"], undisturbed["y"])
    np.testing.assert_array_equal(resumed["y"], undisturbed["y"][:, : SHORT["draws"] // 2])
