"""``sample`` on PyMC's models."""

import os
import subprocess
import sys

import numpy as np
import pytest

pm = pytest.importorskip("pymc")

import pytensor  # noqa: E402
import pytensor.tensor as pt  # noqa: E402
from scipy import stats  # noqa: E402

from radial_updates.pymc import _PyMC, sample  # noqa: E402
from tests.laws import LIMIT  # noqa: E402
from tests.sampler.hosts import posterior  # noqa: E402
from tests.sampler.hosts.posterior import BRIEF, COUNTS, bias, handed_over  # noqa: E402


@pytest.fixture(autouse=True)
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
        spread = pm.LogNormal.dist(shape=3)
        corr = pm.LKJCholeskyCov("factor", n=3, eta=2, sd_dist=spread, store_in_trace=False)[1]
        pm.Deterministic("corr", corr)
        pm.Deterministic("twice", 2 * rate)
        pm.Poisson("counts", rate, observed=COUNTS, dims="day")
    return built


@pytest.fixture(scope="module")
def data(model):
    """Of wider scope than ``no_compiler``, and so made before it, on PyMC's default backend."""
    with model:
        return sample(log_likelihood=True, **posterior.SETTINGS)


@pytest.mark.long
def test_the_variables_have_their_exact_laws(data):
    posterior.check_the_laws(data)


@pytest.mark.long
def test_arviz_takes_the_result(data, tmp_path):
    posterior.check_the_layout(data, tmp_path)
    assert data.observed_data["counts"].dims == ("day",)
    np.testing.assert_array_equal(data.observed_data["counts"], COUNTS)
    np.testing.assert_array_equal(data.constant_data["concentration"], posterior.CONCENTRATION)


@pytest.mark.long
def test_the_posterior_predictive_takes_the_result(model, data):
    drawn = pm.sample_posterior_predictive(data, model, random_seed=1, progressbar=False)
    counts = drawn.posterior_predictive["counts"]
    assert counts.dims == ("chain", "draw", "day")
    assert float(counts.mean()) == pytest.approx(float(data.posterior["rate"].mean()), abs=0.05)


def test_names_and_starts(monkeypatch):
    with pm.Model():
        pm.Normal("beta", shape=2)
        pm.HalfNormal("sigma", initval=700)
        pm.Normal("mu")
        _, x0, handed = handed_over(monkeypatch, sample, initvals={"mu": 30}, blocks=["beta"])
    assert handed["names"] == ["beta[0]", "beta[1]", "sigma", "mu"]
    assert handed["blocks"] == [["beta[0]", "beta[1]"]]
    assert np.abs(x0 - [0, 0, np.log(700), 30]).max() < 1
    assert len(np.unique(x0)) == 16


def test_the_starts_that_pymc_takes(monkeypatch):
    with pm.Model():
        scale = pm.LogNormal("scale", [5, 5], 0.1)
        found = pm.find_MAP(progressbar=False)
        given = [found, {scale: np.exp([8, 9])}, {"scale_log__": -9}, {"scale": "prior"}, None]
        x0 = handed_over(monkeypatch, sample, initvals=given, chains=5)[1]
        assert np.abs(x0 - [[5, 5], [8, 9], [-9, -9], [5, 5], [5, 5]]).max() < 1.5
        posterior.check_a_quoted_point(monkeypatch, sample, jitter=1)


def test_a_parameter_out_of_range_has_no_mass(monkeypatch):
    with pm.Model():
        pm.Bernoulli("y", pm.Normal("p", 0.5, 1), observed=1)
        potential, x0, _ = handed_over(monkeypatch, sample, seed=1)
    assert ((x0 > 0) & (x0 < 1)).all()
    assert potential(np.array([1.5])) == np.inf


@pytest.mark.filterwarnings("ignore:Scan return signature")
def test_nor_has_it_inside_a_scan(monkeypatch):
    def repeats(stay, size):
        def step(last, stay):
            state = pm.Bernoulli.dist(pt.where(last, stay, 0.5))
            return state, pm.pytensorf.collect_default_updates([state])

        return pytensor.scan(step, None, [pt.ones((), "int64")], [stay], n_steps=3)[0]

    with pm.Model():
        pm.CustomDist("y", pm.Flat("stay"), dist=repeats, dtype="int64", observed=np.ones(3, int))
        potential = handed_over(monkeypatch, sample)[0]
    assert potential(np.array([0.5])) == pytest.approx(3 * np.log(2))
    assert potential(np.array([1.2])) == np.inf


def test_a_hurdle_count_has_its_density(monkeypatch):
    with pm.Model():
        pm.HurdleNegativeBinomial("y", psi=0.5, p=0.5, n=pt.exp(pm.Flat("x")), observed=[0, 3])
        potential = handed_over(monkeypatch, sample)[0]
    law = stats.nbinom(2, 0.5)
    assert potential(np.log([2.0])) == pytest.approx(-np.log(law.pmf(3) / law.sf(0) / 4))


@pytest.mark.long
def test_a_truncated_t_has_its_density(monkeypatch):
    with pm.Model():
        law = pm.StudentT.dist(nu=pm.HalfFlat("nu"), sigma=pm.HalfFlat("scale"))
        pm.Truncated("y", law, lower=0, observed=[1.0, 4.0])
        potential = handed_over(monkeypatch, sample)[0]
    density = (2 * stats.t.pdf([1, 4], 3, scale=2)).prod() * 3 * 2
    assert potential(np.log([3.0, 2.0])) == pytest.approx(-np.log(density))


def test_the_gradient_is_stable_far_out_and_follows_the_data():
    with pm.Model() as model:
        pm.Potential("v", pm.Data("n", 1.0) * pt.log(pm.math.sigmoid(pm.Flat("x"))))
        pm.set_data({"n": 3.0})
    slopes = np.empty((2, 1))
    _PyMC(model).model.evaluate(np.array([[-1e3], [0.0]]), None, slopes)
    np.testing.assert_allclose(slopes, [[-3], [-1.5]])


def test_an_angle_has_its_law_on_the_circle():
    with pm.Model():
        pm.VonMises("angle", 1, 2.0)
        pm.Normal("x")
        posterior.check_the_angle(sample(**BRIEF))


def test_ignored_variables_do_no_harm():
    with pm.Model():
        pm.Flat("unused"), pm.HalfFlat("unused_scale"), pm.Normal("x")
        posterior.check_the_ignored(sample)


@pytest.mark.long
def test_no_global_state_changes():
    script = """
import os, sys, pymc as pm, pytensor
state = lambda: (dict(os.environ), str(pytensor.config))
before = state()
from radial_updates.pymc import sample
with pm.Model():
    pm.Normal("x")
    sample(seed=1)
assert state() == before and "pytensor.link.jax.dispatch" not in sys.modules
"""
    flags = {"PYTENSOR_FLAGS": "cxx=,mode=FAST_COMPILE"}
    subprocess.run([sys.executable, "-c", script], check=True, env=os.environ | flags)


class Opaque(pt.Op):
    """An operation that exists in Python only, and has no gradient."""

    itypes = otypes = (pt.dscalar,)

    def perform(self, node, inputs, outputs):
        outputs[0][0] = inputs[0].copy()


def test_a_python_operation_is_sampled_without_a_gradient():
    with pm.Model():
        x = pm.Flat("x")
        pm.Potential("v", -(Opaque()(x) ** 2) / 2)
        pm.Deterministic("twice", 2 * Opaque()(x))
        data = sample(var_names=["twice"], **BRIEF)
    assert list(data.posterior.data_vars) == ["twice"]
    assert bias(stats.norm.cdf(data.posterior["twice"] / 2)) < LIMIT


def in_batches():
    batch = pm.Minibatch(np.arange(99.0), batch_size=5)
    pm.Normal("y", pm.Normal("x"), observed=batch, total_size=99)


def past_the_end():
    pm.Normal("y", pm.Normal("a", shape=3)[np.array([1, 2, 3])], observed=np.zeros(3))


@pytest.mark.parametrize(
    ("build", "settings", "message"),
    [
        (lambda: pm.Poisson("n", 3), {}, "n is discrete"),
        (in_batches, {}, "ln p of y is random"),
        (past_the_end, {}, "index 3 is out of bounds"),
        (lambda: pm.Exponential("y", pm.HalfNormal("x"), observed=-1), {}, "of y is not finite"),
        (lambda: None, {}, "no latent variable"),
        (lambda: pm.Normal("x"), {"initvals": {"z": 1}}, "initvals names 'z'"),
        (lambda: pm.HalfNormal("x"), {"initvals": {"x": -1}}, r"initvals\['x'\] is not inside"),
        (lambda: pm.Normal("x", shape=2), {"initvals": {"x": [1, 2, 3]}}, "initvals"),
        (lambda: pm.Normal("x"), {"model": 1000}, "needs a pymc.Model, not 1000"),
    ],
)
def test_bad_input_is_refused_before_sampling(build, settings, message, monkeypatch):
    with pm.Model():
        build()
        posterior.check_the_refusal(monkeypatch, message, sample, **settings)


def test_a_failure_inside_the_mass_is_told_in_the_models_words():
    with pm.Model() as failing:
        pm.Normal("x")
        pm.Potential("root", pt.sqrt(1 - pm.Normal("cut")))
    posterior.check_the_cut(sample, failing, cause="root")
