"""Errors before sampling, and warnings after it."""

import math
import warnings

import numpy as np
import pytest

from radial_updates import HMC, InputError, Radial, compose, sample
from tests.samplers.laws import LAWS, student

SHORT = {"chains": 1, "warmup": 300, "draws": 1000, "seed": 1}


def harmonic(x):
    return x.dot(x) / 2


def doubts(potential, x0, gradient=None, **settings):
    """Return the run and its warnings as one text; they must also be the only ones emitted."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        run = sample(potential, x0, gradient, **SHORT | settings)
    assert [(str(one.message), one.filename) for one in caught] == [
        (text, __file__) for text in run.warnings
    ]
    assert np.isfinite(run.draws).all()
    return run, " ".join(run.warnings)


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
        ({"gradient": True}, "gradient must be a function"),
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


def test_the_end_of_the_support_is_no_failure():
    run, text = doubts(lambda x: 0.0 if np.abs(x).max() < 1 else math.inf, np.zeros(2))
    assert (run.failures, text) == (0, "")
    assert np.abs(run.draws).max() < 1


@pytest.mark.parametrize(
    "broken",
    [
        lambda: math.nan,
        lambda: -math.inf,
        lambda: np.exp(1e3),
        lambda: math.exp(1e3),
        lambda: math.log(-1),
        lambda: np.linalg.cholesky([[-1.0]]),
    ],
    ids=["NaN", "-inf", "NumPy's overflow", "OverflowError", "domain error", "LinAlgError"],
)
def test_failures_that_cut_off_mass_are_reported(broken):
    run, text = doubts(lambda x: harmonic(x) if x[0] < 1 else broken(), np.zeros(2), draws=300)
    assert run.draws[..., 0].max() < 1
    assert f"{run.failures} proposals were rejected for a NaN or an overflow" in text


def test_failures_far_from_any_mass_are_only_counted():
    run, text = doubts(lambda x: harmonic(x) if x.dot(x) < 49 else math.nan, np.zeros(2))
    assert run.failures > 0
    assert text == ""


def test_mass_beyond_the_largest_float_is_reported():
    law = student(dim=2, nu=0.01)
    assert "mass may be cut off" in doubts(law.potential, np.zeros(2), law.gradient)[1]


@pytest.mark.parametrize(
    ("potential", "gradient"),
    [
        (lambda x: -harmonic(x), lambda x: -x),
        (lambda x: -LAWS["cauchy"].potential(x), None),
        (lambda x: 0.0, None),
        (lambda x: np.log1p(x.dot(x)), None),
        (lambda x: harmonic(x[1:]), None),
    ],
    ids=["log-density", "heavy log-density", "flat", "too heavy", "one flat axis"],
)
def test_a_radius_that_runs_away(potential, gradient):
    text = doubts(potential, np.ones(4), gradient, draws=200)[1]
    assert "improper, or a log-density was passed" in text


def test_chains_in_different_modes_disagree():
    starts = [[-50.0, 0.0], [50.0, 0.0]]
    text = doubts(lambda x: (abs(x[0]) - 50) ** 2 + x[1] ** 2, starts, chains=2, draws=300)[1]
    assert "The chains disagree" in text
    assert "R-hat of x[0]" in text


def test_too_few_draws():
    assert "cannot be judged" in doubts(harmonic, np.zeros(2), draws=20)[1]
    with pytest.warns(UserWarning) as caught:
        compose(harmonic, [1.0], [Radial(0.05)], **SHORT)
    assert "Too few effective draws" in str(caught[-1].message)


def test_an_update_that_is_never_accepted():
    updates = [HMC(50.0, step_size=10.0), Radial(1.0)]
    with pytest.warns(UserWarning) as caught:
        compose(harmonic, [1.0, 1.0], updates, gradient=lambda x: x, **SHORT | {"draws": 2000})
    assert "Only 0.00% of the hmc steps were accepted" in str(caught[0].message)


def test_a_constant_that_drowns_the_potential():
    text = doubts(lambda x: harmonic(x) + 1e15, np.zeros(2), draws=200)[1]
    assert "Leave out its constant" in text


def test_a_bug_in_the_potential_is_not_swallowed():
    with pytest.raises(ValueError, match="reshape"):
        sample(lambda x: harmonic(x) if x[0] < 2.5 else x.reshape(3), np.zeros(2), **SHORT)


def test_radial_updates_alone_are_not_enough():
    with pytest.warns(UserWarning, match="never change the direction"):
        compose(harmonic, np.ones(3), [Radial()], **SHORT)


def test_a_potential_that_also_returns_its_gradient():
    with pytest.raises(InputError, match="V alone"):
        sample(lambda x: (harmonic(x), x), np.ones(3))
