"""What is compiled for a PyMC model serves further calls, and several threads."""

import copy
import gc
import weakref

import numpy as np
import pytest

pm = pytest.importorskip("pymc")

import cloudpickle  # noqa: E402
import pytensor  # noqa: E402
import pytensor.tensor as pt  # noqa: E402
from pytensor.compile.function.types import FunctionMaker  # noqa: E402
from scipy import stats  # noqa: E402

from radial_updates.pymc import _PyMC, sample  # noqa: E402
from tests.laws import LIMIT  # noqa: E402
from tests.sampler.hosts.posterior import BRIEF, bias  # noqa: E402
from tests.sampler.hosts.test_pymc import Opaque  # noqa: E402

#: In PyTensor's default mode, ln p is compiled by numba.
BY_NUMBA = pytest.param("Mode", marks=pytest.mark.long)


@pytest.fixture(autouse=True)
def mode(request):
    """Unless a test asks for a mode, nothing is compiled to machine code, which would be slow."""
    with pytensor.config.change_flags(cxx="", mode=getattr(request, "param", "FAST_COMPILE")):
        yield


def potential(model, *x):
    values = np.empty(1)
    _PyMC(model).model.evaluate(np.array([x], float), values, None)
    return values[0]


def groups():
    with pm.Model(coords={"group": ["a", "b"]}) as model:
        mean = pm.Normal("mean", dims="group")
        pm.Deterministic("shifted", mean + pm.Data("shift", 0.0), dims="group")
        pm.Normal("last", 5)
        pm.Normal("y", mean, observed=pm.Data("seen", np.zeros((3, 2))))
    return model


@pytest.mark.parametrize("mode", ["FAST_COMPILE", BY_NUMBA], indirect=True)
def test_a_second_call_builds_nothing_and_sees_new_data_of_other_shapes(monkeypatch):
    model = groups()
    settings = {"log_likelihood": True, "initvals": {"last": 4.0}, **BRIEF}
    sample(model, **settings)
    seen = np.asfortranarray(np.arange(12.0).reshape(4, 3))
    model.set_dim("group", 3, ["c", "d", "e"])
    pm.set_data({"seen": seen, "shift": 7.0}, model)
    monkeypatch.setattr(FunctionMaker, "__init__", lambda *_, **__: pytest.fail("compiled again"))
    data = sample(model, **settings)
    mean = data.posterior["mean"]
    assert list(mean["group"]) == ["c", "d", "e"]
    assert bias(stats.norm.cdf(mean[..., 2], seen[:, 2].sum() / 5, 5**-0.5)) < LIMIT
    assert bias(stats.norm.cdf(data.posterior["last"], 5)) < LIMIT
    np.testing.assert_allclose(data.posterior["shifted"], mean + 7)
    np.testing.assert_array_equal(data.observed_data["y"], seen)
    assert data.log_likelihood["y"].shape[2:] == seen.shape


def test_new_data_are_checked_too():
    with pm.Model() as model:
        pm.Normal("y", pm.Normal("a", shape=3)[pm.Data("index", [0, 2])], observed=np.zeros(2))
        _PyMC(model)
        pm.set_data({"index": [0, 3]})
        with pytest.raises(ValueError, match="index 3 is out of bounds"):
            sample()


def test_any_other_change_is_seen():
    centre = [0.0]
    with pm.Model() as model:
        x = pm.Flat("x")
        pm.CustomDist("y", x, logp=lambda y, x: -((x - y - centre[0]) ** 2), observed=0.0)
        assert potential(model, 3) == 9
        centre[0] = 1.0
        assert potential(model, 3) == 4
        weights = pt.constant(np.array([0.5, 1.5]))
        pm.Potential("v", -(weights * x).sum())
        assert potential(model, 3) == 10
        weights.data[0] = 1.5
        assert potential(model, 3) == 13
        z = pm.HalfFlat("z")
        assert potential(model, 3, 2) == 11
        model.set_initval(z, np.exp(50))
        start = _PyMC(model).starter({})(np.zeros(2), np.random.default_rng(1))
        assert start == pytest.approx([0, 50])
        pm.Deterministic("twice", 2 * x)
        assert _PyMC(model).reporter(["twice"], 0)(np.array([[3.0, 0]]))["twice"] == 6


def test_a_random_deterministic_follows_the_seed_in_every_call():
    with pm.Model() as model:
        pm.Deterministic("noisy", pm.Normal("x") + pm.Normal.dist())
    first, other, again = (
        _PyMC(model).reporter(["noisy"], seed)(np.zeros((3, 1)))["noisy"] for seed in (1, 2, 1)
    )
    np.testing.assert_array_equal(first, again)
    assert len({*first, *other}) == 6


@pytest.mark.parametrize("mode", ["FAST_COMPILE", BY_NUMBA], indirect=True)
def test_the_model_can_be_copied_and_is_not_kept_alive():
    model = groups()
    before = potential(model, 1, 2, 3)
    pickled = cloudpickle.dumps(model)
    assert b"radial_updates._" not in pickled
    for other in cloudpickle.loads(pickled), copy.deepcopy(model), model.copy():
        pm.set_data({"seen": np.ones((3, 2))}, other)
        assert potential(other, 1, 2, 3) == pytest.approx(before - 6)
    assert potential(model, 1, 2, 3) == before
    reference = weakref.ref(model)
    del model
    gc.collect()
    assert reference() is None


@pytest.mark.parametrize("mode", [BY_NUMBA], indirect=True)
def test_the_draws_do_not_depend_on_the_cores():
    model = groups()
    assert _PyMC(model).model.threads
    one, two = (sample(model, cores=cores, **BRIEF).posterior for cores in (1, 2))
    assert one.equals(two)


@pytest.mark.parametrize("mode", [BY_NUMBA], indirect=True)
def test_an_operation_that_needs_python_gets_no_threads():
    class Differentiable(Opaque):
        def grad(self, inputs, slopes):
            return slopes

    with pm.Model() as model:
        pm.Potential("v", -(Differentiable()(pm.Flat("x")) ** 2))
    assert not _PyMC(model).model.threads
    assert potential(model, 3) == 9
