"""The compiled engine runs the same transition."""

import numpy as np
import pytest

from radial_updates import InputError
from tests.samplers.laws import LIMIT, bias, joined, normal, student
from tests.transition.test_moves import walker_for

jax = pytest.importorskip("jax")

from radial_updates._radial.substitutions import SUBSTITUTIONS  # noqa: E402
from radial_updates._samplers.compiled import JaxEngine, compiled  # noqa: E402
from radial_updates._transition.fence import Fence  # noqa: E402
from radial_updates._transition.plan import Moves  # noqa: E402
from radial_updates.jax import sample  # noqa: E402

PARTS = student(2, nu=0.2), normal(1), student(1)
LAW = joined(*PARTS)
TRACED = []


def potential(x):
    TRACED.append(x)
    pieces = x[:2], x[2:3], x[3:]
    return sum(law.potential(y, jax.numpy) for law, y in zip(PARTS, pieces, strict=True))


def test_both_engines_take_the_same_moves():
    """A few moves of each kind, before rounding can lead the chains apart."""
    walkers = [
        walker_for(LAW, "radial", "funnel", Fence(np.zeros(4), np.full(4, 30.0)), 0.2) for _ in "ab"
    ]
    walkers[1]._engine = JaxEngine(compiled(potential, SUBSTITUTIONS["exp_sinh"], 4))
    for walker in walkers:
        walker.adopt(walker.plan._replace(moves=Moves(2, 2, 1, 1)))
    plain, fast = (walker.advance(4, tune=True) for walker in walkers)
    np.testing.assert_allclose(fast.points, plain.points, rtol=1e-6)
    assert walkers[0].accepted == walkers[1].accepted
    assert walkers[0].state.sigma.size == pytest.approx(walkers[1].state.sigma.size)


def test_the_exact_law_in_64_bits_whatever_the_default():
    with jax.enable_x64(False):
        run = sample(potential, np.zeros(4), seed=1)
        assert jax.numpy.zeros(1).dtype == np.float32
    assert run.warnings == ()
    assert bias(LAW, run.draws) < LIMIT
    np.testing.assert_allclose(run.potential, LAW.potential(run.draws), rtol=1e-12)
    assert run.evaluations > 2 * 8000 * 0.9


def test_a_second_run_repeats_the_draws_and_compiles_nothing():
    first = sample(potential, np.zeros(4), warmup=300, draws=1000, seed=2)
    TRACED.clear()
    second = sample(potential, np.zeros(4), warmup=300, draws=1000, seed=2)
    np.testing.assert_array_equal(first.draws, second.draws)
    assert not TRACED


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
