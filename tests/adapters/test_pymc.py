"""``sample`` on PyMC's models."""

import numpy as np
import pytest

pm = pytest.importorskip("pymc")

import jax  # noqa: E402
import pytensor  # noqa: E402
import pytensor.tensor as pt  # noqa: E402
from scipy import stats  # noqa: E402

from radial_updates import InputError  # noqa: E402
from radial_updates.pymc import sample  # noqa: E402
from tests.adapters import posterior  # noqa: E402
from tests.adapters.posterior import COUNTS, handed_over  # noqa: E402


@pytest.fixture(autouse=True, scope="module")
def no_compiler():
    """PyTensor would spend most of the time on compiling its own small functions."""
    with pytensor.config.change_flags(cxx="", mode="FAST_COMPILE"):
        yield


@pytest.fixture(scope="module")
def model():
    with pm.Model(coords={"kind": posterior.KINDS, "day": range(3)}) as built:
        rate = pm.Gamma("rate", 2, 1)
        concentration = pm.Data("concentration", posterior.CONCENTRATION, dims="kind")
        pm.Dirichlet("weights", concentration, dims="kind")
        pm.Uniform("share", 0, rate)
        pm.Cauchy("heavy", posterior.FAR, 2)
        pm.Deterministic("twice", 2 * rate)
        pm.Poisson("counts", rate, observed=COUNTS, dims="day")
    return built


@pytest.fixture(scope="module")
def data(model):
    with model:
        made = sample(**posterior.SETTINGS)
    assert not jax.config.jax_enable_x64
    return made


def test_the_variables_have_their_exact_laws(data):
    posterior.check_the_laws(data)


def test_arviz_takes_the_result(data, tmp_path):
    posterior.check_the_layout(data, tmp_path)
    np.testing.assert_array_equal(data.constant_data["concentration"], posterior.CONCENTRATION)


def test_the_posterior_predictive_takes_the_result(model, data):
    drawn = pm.sample_posterior_predictive(data, model, random_seed=1, progressbar=False)
    counts = drawn.posterior_predictive["counts"]
    assert counts.dims == ("chain", "draw", "day")
    assert float(counts.mean()) == pytest.approx(float(data.posterior["rate"].mean()), abs=0.05)


def test_names_and_starts(monkeypatch):
    with pm.Model():
        pm.Normal("beta", shape=2)
        pm.HalfNormal("sigma", initval=7)
        pm.Normal("mu")
        _, x0, handed = handed_over(monkeypatch, sample, initvals={"mu": 3}, blocks=["beta"])
    assert handed["names"] == ["beta[0]", "beta[1]", "sigma", "mu"]
    assert handed["blocks"] == [["beta[0]", "beta[1]"]]
    np.testing.assert_allclose(x0[:, 2:], [[np.log(7), 3]] * 4)
    assert len(np.unique(x0[:, :2])) == 8


def test_a_parameter_out_of_range_has_no_mass(monkeypatch):
    with pm.Model():
        pm.Bernoulli("y", pm.Normal("p", 0.5, 1), observed=1)
        potential, x0, _ = handed_over(monkeypatch, sample, seed=1)
    assert ((x0 > 0) & (x0 < 1)).all()
    with jax.enable_x64(True):
        assert potential(np.array([1.5])) == np.inf


def test_a_truncated_normal_law_compiles(monkeypatch):
    with pm.Model():
        pm.TruncatedNormal("y", pm.Flat("mu"), 1, lower=0, upper=3, observed=1)
        potential, x0, _ = handed_over(monkeypatch, sample, initvals={"mu": -4})
    with jax.enable_x64(True):
        assert float(potential(x0[0])) == pytest.approx(-stats.truncnorm.logpdf(1, 4, 7, loc=-4))


class Opaque(pt.Op):
    """An operation that exists in Python only."""

    itypes = otypes = (pt.dscalar,)

    def perform(self, node, inputs, outputs):
        outputs[0][0] = inputs[0]


@pytest.mark.parametrize(
    ("build", "settings", "message"),
    [
        (lambda: pm.Poisson("n", 3), {}, "n is discrete"),
        (lambda: pm.Potential("v", Opaque()(pm.Normal("x"))), {}, "JAX cannot compile .*Opaque"),
        (lambda: pm.Deterministic("v", Opaque()(pm.Normal("x"))), {}, "JAX cannot compile"),
        (lambda: pm.Exponential("y", pm.HalfNormal("x"), observed=-1), {}, "of y is not finite"),
        (lambda: None, {}, "no latent variable"),
        (lambda: pm.Normal("x"), {"initvals": {"z": 1}}, "initvals names 'z'"),
        (lambda: pm.HalfNormal("x"), {"initvals": {"x": -1}}, r"initvals\['x'\] is not inside"),
        (lambda: pm.Normal("x", shape=2), {"initvals": {"x": [1, 2, 3]}}, "initvals"),
        (lambda: pm.Normal("x"), {"model": 1000}, "needs a pymc.Model, not 1000"),
    ],
)
def test_bad_input_is_refused_before_sampling(build, settings, message, monkeypatch):
    monkeypatch.delattr("radial_updates._hosts.model.sample")
    with pm.Model():
        build()
        with pytest.raises(InputError, match=message):
            sample(**settings)
