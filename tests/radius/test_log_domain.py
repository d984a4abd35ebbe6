import math

import numpy as np
import pytest

from radial_updates._radius.formula import parse
from radial_updates._radius.log_domain import FUNCTIONS
from radial_updates._radius.machine import compile_function
from radial_updates._radius.target import make_target

FAR = 5000 * math.log(10)


@pytest.mark.parametrize(
    ("text", "log_radius", "log_value"),
    [
        ("ln(1 + r^1.01)", FAR, math.log(1.01 * FAR)),
        ("ln(1 + r^1.01)", -FAR, -1.01 * FAR),
        ("r^2/2", FAR, 2 * FAR - math.log(2)),
        ("r^3/r^2 - r/2", FAR, FAR - math.log(2)),
        ("sqrt(1 + r^2)", FAR, FAR),
        ("ln(cosh(r))", math.log(1e6), math.log(1e6 - math.log(2))),
        ("sinh(r)/r", -FAR, 0),
        ("asinh(r)", FAR, math.log(FAR + math.log(2))),
        ("r^2/(1 + r^2)", FAR, 0),
        ("ln(sinh(r)/r)", FAR, FAR),
        ("ln(1 + exp(r^2))", FAR, 2 * FAR),
        ("ln(cosh(r)^3 / expm1(r))", FAR, FAR + math.log(2)),
        ("ln(2^r + e^(3r) - r)", FAR, FAR + math.log(3)),
        ("-ln(exp(-2r) + exp(-r))", FAR, FAR),
        ("-ln(-exp(-2r) + exp(-r))", FAR, FAR),
        ("log10(r^r)", FAR, FAR + math.log(5000)),
        ("ln(ln(cosh(exp(r))))", FAR, FAR),
        ("asinh(exp(r))", FAR, FAR),
    ],
)
def test_values_far_outside_the_range_of_floats(text, log_radius, log_value):
    assert parse(text).evaluate(log_radius).log == pytest.approx(log_value, rel=1e-12, abs=1e-11)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_agrees_with_the_standard_library_also_when_compiled(name):
    plain = {"ln": math.log, "abs": abs}.get(name) or getattr(math, name)
    formula = parse(f"{name}(z)")
    compiled = compile_function(lambda z: (formula(z),))
    for z in (-2.5, -0.3, 1e-20, 0.7, 40.0):
        try:
            expected = pytest.approx(plain(z), rel=1e-12, abs=2e-16 * abs(z))
        except ValueError:
            expected = pytest.approx(math.nan, nan_ok=True)
        assert formula(z) == expected
        assert compiled(z) == (expected,)


def test_the_noise_bound_covers_the_true_rounding_error_without_hiding_the_bulk():
    """V and ln r cancel here, and V_eff = 2 ln ln r - ln cosh z is known in closed form."""
    target = make_target("ln(e + r) + 2 ln(ln(e + r))", 1, "exp_sinh")
    z = np.linspace(6, 45, 200)
    value, noise = target.effective_potential(z)
    miss = np.abs(value - (2 * np.log(np.sinh(z)) - np.log(np.cosh(z))))
    assert miss.max() > 1
    assert (miss <= noise).all()
    assert noise[0] < 1e-11
