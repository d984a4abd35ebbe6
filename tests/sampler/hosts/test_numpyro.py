"""``sample`` on NumPyro's models."""

import numpy as np
import pytest

numpyro = pytest.importorskip("numpyro")

import jax  # noqa: E402
import jax.numpy as jnp  # noqa: E402
from numpyro import distributions as dist  # noqa: E402
from numpyro.contrib.control_flow import scan  # noqa: E402
from numpyro.infer.reparam import LocScaleReparam  # noqa: E402
from scipy import stats  # noqa: E402

from radial_updates.numpyro import _translate, sample  # noqa: E402
from tests.laws import LIMIT  # noqa: E402
from tests.sampler.hosts import posterior  # noqa: E402
from tests.sampler.hosts.posterior import BRIEF, COUNTS, FAR, bias, handed_over  # noqa: E402


def model(concentration, counts=None):
    rate = numpyro.sample("rate", dist.Gamma(2, 1))
    numpyro.sample("weights", dist.Dirichlet(concentration), infer={"event_dims": ["kind"]})
    numpyro.sample("share", dist.Uniform(0, rate))
    numpyro.sample("heavy", dist.Cauchy(FAR, 2))
    numpyro.sample("corr", dist.LKJ(3, 2.0))
    numpyro.deterministic("twice", 2 * rate)
    with numpyro.plate("day", len(COUNTS)):
        numpyro.sample("counts", dist.Poisson(rate), obs=counts)


@pytest.fixture(scope="module")
def data():
    arguments = (jnp.array(posterior.CONCENTRATION),), {"counts": COUNTS}
    labels = {"coords": {"kind": posterior.KINDS}, "log_likelihood": True}
    made = sample(model, *arguments, initvals={"heavy": FAR}, **labels, **posterior.SETTINGS)
    assert not jax.config.jax_enable_x64
    return made


def test_the_variables_have_their_exact_laws(data):
    posterior.check_the_laws(data)


def test_arviz_takes_the_result(data, tmp_path):
    posterior.check_the_layout(data, tmp_path)
    assert data.observed_data["counts"].dims == ("day",)
    np.testing.assert_array_equal(data.observed_data["counts"], COUNTS)


def test_the_posterior_predictive_takes_the_result(data):
    draws = {name: value.to_numpy() for name, value in data.posterior.data_vars.items()}
    predictive = numpyro.infer.Predictive(model, draws, batch_ndims=2)
    counts = predictive(jax.random.key(1), posterior.CONCENTRATION)["counts"]
    assert counts.shape == (*draws["rate"].shape, 3)
    assert counts.mean() == pytest.approx(draws["rate"].mean(), abs=0.05)


@pytest.mark.parametrize("length", [2, 3])
def test_a_plate_names_its_own_axis_of_a_deterministic_site(length):
    @numpyro.handlers.reparam(config=dict.fromkeys(["rows", "columns"], LocScaleReparam(0)))
    def grouped():
        with numpyro.plate("group", 2):
            z = numpyro.sample("z", dist.Normal())
            numpyro.deterministic("outer", z[:, None] * jnp.ones(length))
            numpyro.sample("rows", dist.Normal(jnp.zeros((2, length))).to_event(1))
            numpyro.sample("columns", dist.Normal(jnp.zeros((length, 2))))

    dims = _translate(grouped, (), {}, {}, {}).dims
    assert [dims[name].index("group") for name in ("outer", "rows", "columns")] == [0, 0, 1]


def test_a_run_without_draws_has_all_variables_and_goes_on(tmp_path):
    with pytest.warns(UserWarning):
        data = sample(regression, checkpoint=tmp_path, max_seconds=1e-9, thin=2, **BRIEF)
    assert data.posterior["beta"].shape == (2, 0, 2, 2)
    data = sample(regression, checkpoint=tmp_path, thin=2, cores=1, **BRIEF)
    assert data.posterior["beta"].shape == (2, BRIEF["draws"] // 2, 2, 2)


def regression():
    numpyro.sample("beta", dist.Normal(0, 1).expand([2, 2]))
    numpyro.sample("sigma", dist.HalfNormal(1))


def test_names_blocks_and_starts(monkeypatch):
    settings = {"blocks": ["sigma", ["beta"]], "initvals": {"sigma": 7}, "seed": 1}
    _, x0, handed = handed_over(monkeypatch, sample, regression, **settings)
    beta = ["beta[0, 0]", "beta[0, 1]", "beta[1, 0]", "beta[1, 1]"]
    assert handed["names"] == [*beta, "sigma"]
    assert handed["blocks"] == [["sigma"], beta]
    np.testing.assert_allclose(x0[:, 4], np.log(7))
    assert len(np.unique(x0[:, :4])) == 16
    np.testing.assert_array_equal(handed_over(monkeypatch, sample, regression, **settings)[1], x0)


def test_scans_parameters_factors_and_flat_priors(monkeypatch):
    def walk(first):
        def step(last, _):
            return (numpyro.sample("x", dist.Normal(last, numpyro.param("width", 2.0))),) * 2

        scan(step, first, None, length=3)
        flat = numpyro.sample("y", dist.ImproperUniform(dist.constraints.positive, (), ()))
        numpyro.factor("decay", -flat)

    settings = {"model_args": (jnp.zeros(()),), "initvals": {"x": [1, 2, 4]}}
    potential, x0, _ = handed_over(monkeypatch, sample, walk, **settings)
    exact = -stats.norm.logpdf([1, 1, 2], scale=2).sum() + np.exp(x0[0, 3]) - x0[0, 3]
    assert potential(x0[0]) == pytest.approx(exact, rel=1e-12)


def test_a_start_for_each_chain_or_a_strategy(monkeypatch):
    given = [{"sigma": 2}, numpyro.infer.init_to_value(values={"sigma": 3.0})]
    x0 = handed_over(monkeypatch, sample, regression, initvals=given, chains=2)[1]
    np.testing.assert_allclose(x0[:, 4], np.log([2, 3]))


def test_a_warning_quotes_a_point_as_initvals(monkeypatch):
    posterior.check_a_quoted_point(monkeypatch, sample, regression)


@pytest.mark.parametrize("start", [2.0, np.full(3, 2.0)])
def test_a_start_never_changes_the_model(start, monkeypatch):
    def repeated():
        numpyro.sample("b", dist.Normal(), sample_shape=(3,))

    potential, x0, _ = handed_over(monkeypatch, sample, repeated, initvals={"b": start})
    assert potential(x0[0]) == pytest.approx(-3 * stats.norm.logpdf(2))


def smoothing(data):
    weight = numpyro.sample("weight", dist.Normal())

    def step(level, y):
        numpyro.sample("y", dist.Normal(level), obs=y)
        return weight * y, None

    scan(step, data["y"][0], data["y"][1:])


@pytest.mark.parametrize("in_a_closure", [False, True])
def test_a_scan_may_start_from_data_of_32_bits(in_a_closure, monkeypatch):
    data = {"y": jnp.array([1.0, 2.0, 4.0])}
    call = (lambda: smoothing(data),) if in_a_closure else (smoothing, (data,))
    potential = handed_over(monkeypatch, sample, *call)[0]
    exact = -stats.norm.logpdf([0.5, 2 - 1, 4 - 0.5 * 2]).sum()
    assert potential(np.array([0.5])) == pytest.approx(exact, rel=1e-6 if in_a_closure else 1e-12)


def test_an_angle_has_its_law_on_the_circle():
    @numpyro.handlers.reparam(config={"angle": numpyro.infer.reparam.CircularReparam()})
    def circular():
        numpyro.sample("angle", dist.VonMises(1.0, 2.0))
        numpyro.sample("x", dist.Normal())

    posterior.check_the_angle(sample(circular, **BRIEF))


def test_what_a_mask_leaves_unused_does_no_harm():
    def masked():
        mu = numpyro.sample("mu", dist.Normal())
        with numpyro.plate("n", 2):
            numpyro.sample("y", dist.Normal(mu), obs=np.ones(2), obs_mask=np.array([True, False]))

    with pytest.warns(UserWarning, match=r"ignores y_unobserved\[0\], whose"):
        data = sample(masked, **BRIEF)
    assert bias(stats.norm.cdf(data.posterior["mu"], 0.5, 0.5**0.5)) < LIMIT


def test_scoped_names_and_var_names():
    def scoped():
        with numpyro.handlers.scope(prefix="a"):
            numpyro.deterministic("twice", 2 * numpyro.sample("x", dist.Normal()))

    ((name, twice),) = sample(scoped, var_names=["a/twice"], **BRIEF).posterior.data_vars.items()
    assert name in ("a/twice", "a::twice")
    assert bias(stats.norm.cdf(twice / 2)) < LIMIT


def discrete():
    numpyro.sample("coin", dist.Bernoulli(numpyro.sample("p", dist.Uniform())))


def branching():
    if numpyro.sample("x", dist.Normal()) > 0:
        numpyro.factor("bonus", 1.0)


def missing():
    numpyro.sample("y", dist.Normal(numpyro.sample("x", dist.Normal())), obs=jnp.array(np.nan))


def subsampled():
    with numpyro.plate("rows", 10, subsample_size=2):
        numpyro.sample("x", dist.Normal())


@pytest.mark.parametrize(
    ("function", "settings", "message"),
    [
        (discrete, {}, "coin is discrete"),
        (branching, {}, "JAX cannot compile the model"),
        (missing, {}, "log-probability of y is not finite"),
        (subsampled, {}, "plate rows takes a subsample"),
        (lambda: None, {}, "no latent variable"),
        (model, {}, "missing a required argument: 'concentration'"),
        (model, {"model_args": COUNTS}, "model_args must be a tuple"),
        (regression, {"initvals": {"tau": 1}}, "initvals names 'tau'"),
        (regression, {"initvals": {"sigma": -1}}, r"initvals\['sigma'\] is not inside"),
        (regression, {"initvals": {"beta": [1, 2, 3]}}, r"initvals\['beta'\] has shape"),
        (regression, {"initvals": [{}, {}]}, "2 starts, but there are 4 chains"),
        (regression, {"initvals": 1.0}, "initvals must be a dict"),
        (regression, {"var_names": ["tau"]}, "var_names names 'tau'"),
        (regression, {"log_likelihood": True}, "needs an observed variable"),
        (regression, {"blocks": ["beta[2]"]}, r"blocks names 'beta\[2\]'"),
        (regression, {"dims": {"beta": "row"}, "coords": {"row": [1]}}, "conflicting|length 2"),
        (regression, {"coords": {"beta_dim_0": [1]}}, "dims and coords do not fit"),
    ],
)
def test_bad_input_is_refused_before_sampling(function, settings, message, monkeypatch):
    posterior.check_the_refusal(monkeypatch, message, sample, function, **settings)


def test_a_failure_inside_the_mass_is_told_in_the_models_words():
    def failing():
        numpyro.sample("x", dist.Normal())
        numpyro.factor("root", jnp.sqrt(1 - numpyro.sample("cut", dist.Normal())))

    posterior.check_the_cut(sample, failing, cause="root")
