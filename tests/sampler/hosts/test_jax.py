"""``sample`` on potentials that are written in JAX."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial, wraps
from typing import NamedTuple

import numpy as np
import pytest

from radial_updates import InputError
from tests.laws import LIMIT, bias, joined, normal, student

jax = pytest.importorskip("jax")

from radial_updates._sampler.model import xla  # noqa: E402
from radial_updates.jax import _model, sample  # noqa: E402

PARTS = student(2, nu=0.2), normal(1), student(1)
LAW = joined(*PARTS)
BRIEF = {"draws": 1000, "warmup": 300, "chains": 2, "seed": 1}


def potential(x):
    pieces = x[:2], x[2:3], x[3:]
    return sum(law.potential(y, jax.numpy) for law, y in zip(PARTS, pieces, strict=True))


def test_the_exact_law_in_64_bits_whatever_the_default():
    with jax.enable_x64(False):
        run = sample(potential, np.zeros(4), seed=1)
        assert jax.numpy.zeros(1).dtype == np.float32
    assert run.warnings == ()
    assert bias(LAW, run.draws) < LIMIT
    np.testing.assert_allclose(run.potential, LAW.potential(run.draws), rtol=1e-12)


@pytest.mark.parametrize("count", [1, 5, 300])
def test_any_number_of_rows_get_their_values_and_slopes(count):
    points = np.random.default_rng(1).normal(size=(count, 4))
    values, slopes = np.empty(count), np.empty((count, 4))
    xla.JaxModel(potential, 4).evaluate(points, values, slopes)
    np.testing.assert_allclose(values, LAW.potential(points))
    np.testing.assert_allclose(slopes, [LAW.gradient(x) for x in points])


@pytest.mark.parametrize("shares_memory", [True, False])
def test_threads_get_the_values_of_their_own_points(shares_memory, monkeypatch):
    if not shares_memory:
        monkeypatch.setattr(jax, "device_put", lambda table, device: jax.numpy.array(table) + 0)
    points = np.random.default_rng(1).normal(size=(2000, 2, 4))
    model, values = xla.JaxModel(potential, 4), np.empty((2000, 2))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda rows, out: model.evaluate(rows, out, None), points, values))
    np.testing.assert_allclose(values, LAW.potential(points))


def test_a_second_run_repeats_the_draws_and_compiles_nothing(monkeypatch):
    first = sample(potential, np.zeros(4), **BRIEF)
    monkeypatch.delattr(jax.stages.Lowered, "compile")
    np.testing.assert_array_equal(sample(potential, np.zeros(4), **BRIEF).draws, first.draws)


@pytest.mark.parametrize(("array", "wrap"), [(np.array, lambda f: f), (jax.numpy.array, jax.jit)])
def test_new_data_give_the_new_law_and_few_programs_are_kept(array, wrap, monkeypatch):
    monkeypatch.setattr(xla, "_KEPT", 1)
    data = {}
    shifted = wrap(lambda x: ((x - data["centre"]) ** 2).sum() / 2)
    for centre in ([0.0, 0.0], [10.0, 0.0]):
        data["centre"] = array(centre)
        assert bias(normal(2), sample(shifted, np.zeros(2), **BRIEF).draws - centre) < LIMIT
    assert len(xla._PROGRAMS) == 1


@pytest.mark.parametrize("wrap", [lambda f: f, jax.jit])
def test_an_array_serves_us_and_32_bits_in_either_order(wrap):
    y = np.array([1.0, 2.0, 3.0])
    square = wrap(lambda x: jax.numpy.sum(jax.numpy.square(x - y)))
    for _ in range(2):
        value = np.empty(1)
        xla.JaxModel(square, 3).evaluate(np.zeros((1, 3)), value, None)
        assert value == jax.jit(square)(np.zeros(3)) == 14
        assert jax.numpy.mean(y) == 2


def value_at_one(function):
    value = np.empty(1)
    _model(function, 1).evaluate(np.ones((1, 1)), value, None)
    return value[0]


def test_a_jitted_method_is_taken_with_its_present_data():
    class Target:
        @partial(jax.jit, static_argnums=0)
        def potential(self, x):
            return self.factor * x.sum()

    target = Target()
    for target.factor in (2.0, 3.0):
        assert value_at_one(target.potential) == target.factor


def test_a_method_may_need_its_jit():
    class Table(NamedTuple):
        values: np.ndarray

        @jax.jit
        def potential(self, x):
            return self.values[x[0].astype(int)]

    assert value_at_one(Table(np.array([4.0, 5.0])).potential) == 5


def test_a_decorator_around_jit_is_kept():
    inner = jax.jit(lambda x: x.sum())
    assert value_at_one(wraps(inner)(lambda x: 2 * inner(x))) == 2


def test_a_stopped_run_goes_on_from_its_checkpoint(tmp_path):
    settings = {"thin": 2, "cores": 1, "checkpoint": tmp_path, **BRIEF}
    with pytest.warns(UserWarning):
        assert sample(potential, np.zeros(4), max_seconds=1e-9, **settings).draws.shape == (2, 0, 4)
    whole = sample(potential, np.zeros(4), **BRIEF).draws
    np.testing.assert_array_equal(sample(potential, np.zeros(4), **settings).draws, whole[:, 1::2])


def test_a_potential_that_jax_cannot_differentiate():
    def called_back(x):
        shape = jax.ShapeDtypeStruct((), x.dtype)
        return jax.pure_callback(lambda x: np.sum(np.asarray(x) ** 2) / 2, shape, x)

    assert bias(normal(1), sample(called_back, np.zeros(1), **BRIEF).draws) < LIMIT


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x: x[0] if x[0] > 0 else np.inf, "JAX cannot compile"),
        (lambda x: np.sum(np.asarray(x)), "JAX cannot compile"),
        (lambda x: x * x, "one real number"),
        (lambda x: jax.numpy.log(x[0] - 5), "the potential is nan at x0"),
        ("x^2", "must be a function"),
    ],
)
def test_what_cannot_be_compiled_is_refused(function, message):
    with pytest.raises(InputError, match=message):
        sample(function, np.ones(2))
