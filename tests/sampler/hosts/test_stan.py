"""``sample`` on Stan's models."""

import json
import tracemalloc

import numpy as np
import pytest

stanli = pytest.importorskip("stanli")

from scipy import stats  # noqa: E402

from radial_updates import gamma_method  # noqa: E402
from radial_updates.stan import sample  # noqa: E402
from tests.laws import LIMIT  # noqa: E402
from tests.sampler.hosts import posterior  # noqa: E402
from tests.sampler.hosts.posterior import BRIEF, bias, handed_over  # noqa: E402

PROGRAM = """
data { array[3] int counts; vector[3] concentration; real far; }
parameters {
  real<lower=0> rate;
  simplex[3] weights;
  real<lower=0, upper=rate> share;
  real heavy;
  corr_matrix[3] corr;
}
transformed parameters { real twice = 2 * rate; }
model {
  rate ~ gamma(2, 1);
  weights ~ dirichlet(concentration);
  share ~ uniform(0, rate);
  heavy ~ cauchy(far, 2);
  corr ~ lkj_corr(2);
  counts ~ poisson(rate);
}
generated quantities {
  vector[3] log_lik;
  for (day in 1:3) log_lik[day] = poisson_lpmf(counts[day] | rate);
}
"""
REGRESSION = """
parameters { matrix[2, 2] beta; array[2] vector[2] z; real<lower=0> sigma; }
model { to_vector(beta) ~ normal(0, sigma); z[1] ~ normal(z[2], 1); z[2] ~ normal(0, sigma); }
"""


def built(code, **data):
    return stanli.bridgestan_model(stan_code=code, data=data)


def normal(model="", generated=""):
    """Return a program with x ~ N(0, 1), and further statements."""
    blocks = f"model {{ x ~ std_normal(); {model} }} generated quantities {{ {generated} }}"
    return built("parameters { real x; }" + blocks)


@pytest.fixture(scope="module")
def data():
    given = {"counts": posterior.COUNTS.tolist(), "concentration": posterior.CONCENTRATION.tolist()}
    return sample(
        built(PROGRAM, far=posterior.FAR, **given),
        initvals={"heavy": posterior.FAR},
        log_likelihood=True,
        dims={"weights": ["kind"], "log_lik": ["day"]},
        coords={"kind": posterior.KINDS},
        **posterior.SETTINGS,
    )


def test_the_variables_have_their_exact_laws(data):
    posterior.check_the_laws(data)


def test_arviz_takes_the_result(data, tmp_path):
    posterior.check_the_layout(data, tmp_path)


def test_generated_quantities_have_their_shapes_and_are_seeded():
    model = normal(generated="real y = normal_rng(x, 1); matrix[2, 3] m = [[1, 2, 3], [4, 5, x]];")
    draws, again = (sample(model, **BRIEF).posterior for _ in range(2))
    np.testing.assert_array_equal(draws["y"], again["y"])
    assert bias(stats.norm.cdf(draws["y"] - draws["x"])) < LIMIT
    assert len(np.unique((draws["y"] - draws["x"]).round(12))) == draws["y"].size
    np.testing.assert_array_equal(draws["m"][1, 7], [[1, 2, 3], [4, 5, draws["x"][1, 7]]])
    assert list(sample(model, var_names=["y"], **BRIEF).posterior.data_vars) == ["y"]


@pytest.mark.parametrize(
    ("statement", "law"),
    [
        ("0 ~ exponential(x);", stats.rayleigh),  # The density at 0 is x, so it fades at the edge.
        ("if (x < 0) target += negative_infinity();", stats.halfnorm),
        ('if (abs(x) > 6) reject("far");', stats.norm),
    ],
    ids=["an error where the density ends", "a bound", "an error far from the mass"],
)
def test_a_rejection_that_cuts_off_nothing_is_silent(statement, law):
    draws = sample(normal(statement), **BRIEF).posterior
    assert draws.attrs["warnings"] == ""
    assert bias(law.cdf(draws["x"])) < LIMIT


def test_a_reject_inside_the_mass_is_quoted_and_may_be_meant():
    code = """parameters { real x; real cut; }
    model { x ~ std_normal(); cut ~ std_normal(); if (cut < 0) reject("below zero"); }"""
    draws = posterior.check_the_cut(sample, built(code), cause="below zero").posterior
    assert "is meant to end there, nothing is lost: declare the bound" in draws.attrs["warnings"]
    assert bias(stats.halfnorm.cdf(draws["cut"])) < LIMIT


def test_a_solver_that_gives_up_inside_the_mass_is_reported():
    code = """functions { vector f(real t, vector z, real k) { return [z[2], -k * z[1]]'; } }
    parameters { real x; real<lower=0> cut; }
    model {
      x ~ std_normal();
      cut ~ lognormal(0, 1);
      target += 1e-3 * ode_rk45_tol(f, [1, 0]', 0, {10.0}, 1e-6, 1e-6, 60, cut)[1, 1];
    }"""
    posterior.check_the_cut(sample, built(code), cause="Failed to integrate")


def test_every_piece_of_advice_is_in_the_models_words(monkeypatch):
    wording = handed_over(monkeypatch, sample, normal())[2]["wording"]
    posterior.check_the_words(" ".join([*wording.advice, wording.function, wording.density(1.0)]))


def test_a_violated_constraint_on_a_transformed_parameter_is_a_rejection():
    code = """parameters { real cut; } transformed parameters { real<lower=0> y = cut; }
    model { cut ~ std_normal(); }"""
    with pytest.warns(UserWarning, match="mass may be cut off.*must be greater"):
        draws = sample(built(code), **BRIEF).posterior
    assert bias(stats.halfnorm.cdf(draws["y"])) < LIMIT


def test_any_other_error_reaches_the_user():
    model = normal("vector[2] v = [x, x]'; int i = 1; if (x > 2.5) i = 3; target += 0 * v[i];")
    with pytest.raises(RuntimeError, match=r"out of (range|bounds)"):
        sample(model, **BRIEF)


def test_names_and_starts(monkeypatch, tmp_path):
    model, given = built(REGRESSION), {"beta": [[1, 2], [3, 4]], "z": [[5, 6], [7, 8]]}
    (tmp_path / "inits.json").write_text(json.dumps(given))
    starts = [given, tmp_path / "inits.json", 0.1, None]
    _, x0, handed = handed_over(monkeypatch, sample, model, initvals=starts)
    exact = {f"{k}[{i}, {j}]": given[k][i][j] for k in given for i, j in np.ndindex(2, 2)}
    for x in x0[:2]:
        assert dict(zip(handed["names"][:8], x[:8], strict=True)) == exact
    assert np.abs(x0[2]).max() < 0.1 < np.abs(x0[3]).max() < 2
    posterior.check_a_quoted_point(monkeypatch, sample, model)


@pytest.mark.parametrize(
    ("declared", "given"),
    [("vector[0] b;", []), ("matrix[2, 0] b;", [[], []]), ("array[0] real b;", np.zeros(0))],
)
def test_a_start_may_hold_a_parameter_of_size_zero(declared, given, monkeypatch):
    model = built(f"parameters {{ real a; {declared} }} model {{ a ~ std_normal(); }}")
    starts = handed_over(monkeypatch, sample, model, initvals={"a": 0.5, "b": given})[1]
    assert starts[0].tolist() == [0.5]


def test_an_angle_has_its_law_on_the_circle():
    code = "parameters { real angle; real x; } model { angle ~ von_mises(1, 2); x ~ std_normal(); }"
    posterior.check_the_angle(sample(built(code), **BRIEF))


def test_ignored_variables_do_no_harm():
    code = "parameters { real unused; real<lower=0> unused_scale; real x; }"
    posterior.check_the_ignored(sample, built(code + "model { x ~ std_normal(); }"))


def test_a_wide_prior_is_not_taken_for_none():
    data = sample(built("parameters { real x; } model { x ~ normal(0, 1e12); }"), **BRIEF)
    assert data.posterior.attrs["warnings"] == ""
    variance = gamma_method((data.posterior["x"].values / 1e12) ** 2)
    assert abs(variance.mean - 1) < LIMIT * variance.error


def test_a_large_result_is_held_only_once():
    model = normal(generated="vector[4000] many = rep_vector(x, 4000);")
    sample(model, **BRIEF)  # What a first call loads is not the result's.
    tracemalloc.start()
    try:
        size = sample(model, **BRIEF).posterior["many"].nbytes
        assert size < tracemalloc.get_traced_memory()[1] < 1.5 * size
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("code", "settings", "message"),
    [
        ("generated quantities { real y = 1; }", {}, "no latent variable"),
        ('parameters { real x; } model { reject("never"); }', {}, "starting points.*never"),
        (REGRESSION, {"initvals": {"sigma": -1}}, "cannot start from initvals"),
        (REGRESSION, {"initvals": {"tau": 1}}, "initvals names 'tau'"),
        (REGRESSION, {"initvals": {"sigma": []}}, "is empty"),
        (REGRESSION, {"iter_warmup": 5}, "use warmup="),
        (REGRESSION, {"dims": {"z": ["sigma", "k"]}}, "variable sigma, since an axis"),
        ("parameters { real draw; }", {}, "variable draw, since an axis"),
        (REGRESSION, {"initvals": "no such file"}, "initvals cannot be read"),
        (REGRESSION, {"log_likelihood": True}, "log_likelihood names 'log_lik'"),
        (REGRESSION, {"log_likelihood": "z", "var_names": ["z"]}, "at least one variable"),
    ],
)
def test_bad_input_is_refused_before_sampling(code, settings, message, monkeypatch):
    posterior.check_the_refusal(monkeypatch, message, sample, built(code), **settings)


def test_only_a_built_model_is_taken(monkeypatch):
    posterior.check_the_refusal(monkeypatch, "needs a bridgestan.StanModel", sample, "model.stan")
