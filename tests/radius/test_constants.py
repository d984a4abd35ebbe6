import pytest

from radial_updates import InputError
from radial_updates._radius.constants import with_constants


@pytest.mark.parametrize(
    ("formula", "constants", "plain"),
    [
        ("(nu+3)/2*ln(1 + r^2/nu)", {"nu": 3}, "(3+3)/2*ln(1 + r^2/3)"),
        ("2a r^a1", {"a": 5, "a1": 0.5}, "2(5) r^0.5"),
        ("m^2 r - m", {"m": -2}, "(-2)^2 r - (-2)"),
        ("V(r) = x² r", {"x": 1e-30}, "V(r) = 1e-30² r"),
    ],
)
def test_constants_are_written_in(formula, constants, plain):
    assert with_constants(formula, constants) == plain


@pytest.mark.parametrize(
    ("formula", "constants", "cause"),
    [
        ("r/nu", {}, "'nu': if it is a constant, give its value, as in --set nu=3"),
        ("a(r - 1)^2", {}, "--set a=3"),
        ("r", {"nu": 3}, "no such name"),
        ("d r", {"d": 3}, "d cannot be set"),
    ],
)
def test_mistakes_are_named(formula, constants, cause):
    with pytest.raises(InputError, match=cause):
        with_constants(formula, constants)
