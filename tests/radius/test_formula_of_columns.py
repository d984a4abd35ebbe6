"""Formulas take the names of columns as files have them."""

import math

import pytest

from radial_updates import InputError
from radial_updates._radius.formula_of_columns import parse_definition

NAMES = [
    "m",
    "m2",
    "m^2",
    "<E>",
    "theta[1, 2]",
    "b.1",
    "b.10",
    "lp__",
    "β",
    "e",
    "V",
    "exp",
    "C(t=1)",
    "E total",
    "2pt",
    "-logL",
    "7",
]
VALUES = dict(zip(NAMES, map(float, range(2, 100)), strict=False))


def value_of(text, earlier=None):
    formula = parse_definition(text, NAMES, earlier or {})
    return formula.name, formula(*(VALUES[name] for name in formula.columns))


@pytest.mark.parametrize("name", [name for name in NAMES if name not in ("m^2", "-logL", "7")])
def test_a_name_is_written_as_it_is(name):
    assert value_of(f"y = 1 + 2*{name}") == ("y", 1 + 2 * VALUES[name])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ('"m^2" - (m)^2 + m² - m**2', 0),
        ("`-logL` / '7' + 7", 17 / 18 + 7),
        ("$1 / $2", 2 / 3),
        ("theta[1,2]", 6),
        ("exp(m) * exp + pi", math.exp(2) * 13 + math.pi),
        ("3 m2 - 1e1", -1),
        ("arccosh(m2 / m)", math.acosh(1.5)),
        ("C(t=1) / 2", 7),
    ],
)
def test_a_formula_without_a_name_is_its_own(text, value):
    assert value_of(text) == (text, pytest.approx(value))


def test_a_long_line_of_definitions_is_evaluated_once_each():
    earlier = {"y0": parse_definition("y0 = m", NAMES, {})}
    for k in range(1, 60):
        earlier[f"y{k}"] = parse_definition(f"y{k} = y{k - 1} + y{k - 1}", NAMES, earlier)
    assert value_of("mass(3) = y59 / m2", earlier) == ("mass(3)", pytest.approx(2**60 / 3))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y = m^2 - m", "both a column and a formula"),
        ("y = m22", r"no column 'm22' \(did you mean 'm2'\?\)"),
        ("y = b.11", "no column 'b.11'"),
        ("y = theta[2, 2]", r"no column 'theta\[2, 2\]'"),
        ("y = r", "no column 'r'"),
        ("y = m(1)", "a column, not a function"),
        ("y = np.log(m)", "without its module"),
        ("y = $99", r"\$1 to \$17"),
        ("y = 2 / 1", "uses no column"),
        ("y = m /", r"found the end \(character 8 "),
        ("m2 = m", "'m2' is taken"),
        ("= m", "no name"),
        ("y = __import__('os').getcwd()", "found '_'"),
        ("y = open(m)", "unknown function 'open'"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(InputError, match=message):
        parse_definition(text, NAMES, {})
