"""Bad input is refused before sampling, and what is merely unusual is not."""

import math

import numba
import numpy as np
import pytest

from radial_updates import HMC, InputError, compose, sample
from tests.sampler.running import doubts, harmonic


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x0": [0, math.inf]}, r"x0 must be finite, but its element \[1\]"),
        ({"x0": np.ones((3, 2))}, r"x0 must have shape \(dim,\), or \(4, dim\)"),
        ({"x0": [[1, 2], [3]]}, "regular array"),
        ({"x0": {"a": 1}}, "real numbers"),
        ({"potential": "x^2"}, "potential must be a function"),
        ({"potential": lambda x: math.nan}, "the potential is nan at x0"),
        ({"potential": lambda x: math.inf}, "the potential is inf at x0"),
        ({"potential": lambda x: x * x}, r"returned an array of shape \(2,\)"),
        ({"potential": lambda x: None}, "returned None"),
        ({"potential": lambda x: x[5]}, r"the potential fails at x0, of shape \(2,\)"),
        ({"potential": lambda x: 1 / float(x[0])}, "the potential .* at x0"),
        ({"gradient": "x"}, "gradient must be a function"),
        ({"gradient": True}, r"must return \(V, dV/dx\)"),
        ({"potential": lambda x: (harmonic(x), -x), "gradient": True}, "disagrees"),
        ({"potential": np.sum, "vectorized": True}, r"real numbers of shape \(4,\) for 4 rows"),
        ({"gradient": lambda x: x[5]}, r"the gradient fails .* x0, of shape \(2,\)"),
        ({"gradient": lambda x: x[:, None]}, r"must return shape \(2,\), not \(2, 1\)"),
        ({"gradient": lambda x: -x}, "disagrees with finite differences"),
        ({"gradient": lambda x: x * [1, 1.1]}, "disagrees .* component 1"),
        ({"gradient": lambda x: x * math.nan}, "component 0 is nan"),
        ({"draws": 0}, "draws must be a whole number"),
        ({"draws": 1e15}, "GB of memory"),
        ({"chains": 1.5}, "chains must be a whole number"),
        ({"warmup": -1}, "warmup must be a whole number"),
        ({"seed": -1}, "seed must be"),
        ({"pool": 4}, "pool must have a map method"),
        ({"substitution": "exp_exp"}, "does not reach every radius"),
        ({"proposal": "discrete"}, "never leaves a lattice"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        sample(**{"potential": harmonic, "x0": [0, 0], "gradient": lambda x: x} | change)


@pytest.mark.parametrize(
    ("potential", "gradient"),
    [
        (lambda x: np.abs(x).sum(), np.sign),
        (lambda x: harmonic(x.astype(np.float32)), lambda x: x.astype(np.float32)),
        (lambda x: harmonic(x) + 1e9, list),
        (lambda x: harmonic(1e12 * x), lambda x: 1e24 * x),
    ],
    ids=["kink", "single precision", "large constant", "narrow"],
)
def test_a_right_gradient_is_not_refused(potential, gradient):
    assert doubts(potential, np.zeros(3), gradient, draws=600)[1] == ""


def test_a_potential_that_also_returns_its_gradient():
    with pytest.raises(InputError, match="V alone"):
        sample(lambda x: (harmonic(x), x), np.ones(3))


@pytest.mark.parametrize("outside", [None, 1j, "no"])
def test_what_is_no_real_number_is_refused_with_the_point(outside):
    with pytest.raises(InputError, match=rf"returned {outside!r} at x = \[-"):
        sample(lambda x: x[0] if x[0] >= 0 else outside, [1.0], seed=1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x0": [0, math.nan]}, "x0 must be finite"),
        ({"potential": lambda x: math.inf}, "the potential is inf at x0"),
        ({"gradient": lambda x: -x}, "disagrees with finite differences"),
        ({"warmup": -1}, "warmup must be a whole number"),
        ({"seed": -1}, "seed must be"),
        ({"pool": 4}, "pool must have a map method"),
    ],
)
def test_compose_refuses_the_same(change, message):
    settings = {"potential": harmonic, "x0": [0, 0], "gradient": lambda x: x} | change
    with pytest.raises(InputError, match=message):
        compose(updates=[HMC()], **settings)


def test_a_compiled_potential_that_returns_an_array():
    with pytest.raises(InputError, match="must return one real number"):
        sample(numba.njit(lambda x: x), [0, 0])
