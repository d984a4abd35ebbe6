import pytest

from radial_updates import InputError
from radial_updates._radius.formula import parse
from radial_updates._radius.recipe.tails import choose_substitution


@pytest.mark.parametrize(
    ("potential", "dim", "substitution"),
    [
        ("cosh(r)", 3, "identity"),
        ("exp(r) + ln(r)/2", 1, "exp_z_minus_exp"),  # the density diverges at r = 0
        ("r^2/2", 10**6, "exp_z_minus_exp"),
        ("exp(exp(r))", 2, "identity"),
        ("-ln(exp(-r^2) + exp(-(r - 9)^2))", 1, "exp_z_minus_exp"),
        ("r^0.01", 10, "exp_z_minus_exp"),
        ("r + 1/r", 2, "exp"),
        ("r + 3 sin(r)", 2, "exp_z_minus_exp"),
        ("ln(1 + r^1.01)", 1, "exp_sinh"),
        ("ln(r)^2", 5, "exp_sinh"),
        ("(d + 1)/2 * ln(1 + r^2)", 10**6, "exp_sinh"),
        ("ln(e + r) + 2 ln(ln(e + r))", 1, "exp_sinh_sinh"),
        ("ln(1 + z^2)", 1, "identity"),
        ("r^2/2 - 2*ln(sinh(r)/r)", 3, "exp_z_minus_exp"),
        ("-exp(r) + exp(2r)", 1, "identity"),
        ("2r + 2 ln(1 + r) - 2 ln(sinh(r)/r)", 3, "exp_sinh"),  # the terms in r cancel
    ],
)
def test_the_substitution_follows_from_the_growth(potential, dim, substitution):
    assert choose_substitution(parse(potential), dim) == substitution


@pytest.mark.parametrize(
    ("potential", "dim", "end"),
    [
        ("ln(1 + r)", 1, "infinity"),
        ("ln(1 + r^2)", 2, "infinity"),
        ("ln(e + r) + ln(ln(e + r))", 1, "infinity"),
        ("-r^2", 3, "infinity"),
        ("r^2 - 1e-9 r^3", 3, "infinity"),
        ("tanh(r)", 1, "infinity"),
        ("sin(r)", 1, "infinity"),
        ("r + 3 ln(r)", 3, "0"),
        ("r - 1/r", 3, "0"),
        ("exp(z)", 1, "infinity"),
        ("exp(r) - exp(2r)", 1, "infinity"),
        ("r - ln(cosh(r^2))", 3, "infinity"),
    ],
)
def test_an_improper_law_is_refused_and_the_end_named(potential, dim, end):
    with pytest.raises(InputError, match=f"not normalisable .* as r -> {end}"):
        choose_substitution(parse(potential), dim)
