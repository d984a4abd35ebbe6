import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.mathtext import MathTextParser

from radial_updates import InputError
from radial_updates._radius.formula import parse
from radial_updates._radius.typeset import typeset

R = 1.7


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("r^2/2", R**2 / 2),
        ("r**2 / 2", R**2 / 2),
        ("r²", R**2),
        ("r⁻¹", 1 / R),
        ("2r", 2 * R),
        ("2 ln(r)", 2 * math.log(R)),
        ("2(r + 1)", 2 * (R + 1)),
        ("log(r)", math.log(R)),
        ("|r - 3|", 3 - R),
        ("ln|r|", math.log(R)),
        ("r \N{MINUS SIGN} 1", R - 1),
        ("V = r", R),
        ("V(r) = \N{GREEK SMALL LETTER PI} r", math.pi * R),
        ("\N{NO-BREAK SPACE}r\t+ 1e-3\n", R + 1e-3),
        ("-r^2", -(R**2)),
        ("2^r^2", 2 ** (R**2)),
        ("r^-2", R**-2),
        ("r - 1 - 2", R - 3),
        ("r/2/4", R / 8),
        ("d * r", 5 * R),
        ("e^r", math.exp(R)),
    ],
)
def test_formulas_are_read_as_meant(text, value):
    assert parse(text)(math.log(R), dim=5) == pytest.approx(value, rel=1e-13)


@pytest.mark.parametrize(
    ("text", "place", "advice"),
    [
        ("r^2 + sinn(r)", 6, "did you mean sin"),
        ("np.log(r)", 0, "not np.log"),
        ("x^2", 0, "write r"),
        ("r^1,5", 3, "decimals with a point"),
        ("ln(1 + r", 8, "closing"),
        ("r +", 3, "found the end"),
        ("ln r", 3, r"write ln\(r\)"),
        ("1/2r", 3, "ambiguous"),
        ("e^2r", 3, "ambiguous"),
        ("r 2", 2, "operator is missing"),
        ("r^{2}", 2, "round brackets"),
        ("r + z", 4, "not in both"),
        ("1e999 r", 0, r"1\*10\^999"),
        ("__import__('os')", 0, "expected a number"),
    ],
)
def test_a_mistake_is_pointed_at(text, place, advice):
    with pytest.raises(InputError, match=advice) as caught:
        parse(text)
    assert str(caught.value).splitlines()[-2:] == [f"    {text}", f"    {' ' * place}^"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("r+" * 10**6 + "r", "limit is 1000"),
        ("(" * 100 + "r" + ")" * 100, "nested"),
        ("-" * 100 + "r", "nested"),
        ("r+" * 300 + "r", "more than 400"),
        ("1 + 2", "does not depend on r"),
        ("", "found the end"),
        (math.exp, "must be a formula"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_absurd_formulas_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


PIECES = [*"rzde+-*/^()|.,= 0129²", "**", "ln", "exp", "sqrt", "cosh", "tan", "1e308", "1e-320"]


@settings(max_examples=300)
@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_is_refused_or_evaluates(text):
    try:
        formula = parse(text)
    except InputError:
        return
    assert np.asarray(formula(np.array([-1e4, 0.0, 0.3, 1e4]))).dtype == float


def _combined(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda p: (f"({p[0][0]} + {p[1][0]})", p[0][1] + p[1][1])),
        pairs.map(lambda p: (f"({p[0][0]} * {p[1][0]})", p[0][1] * p[1][1])),
        pairs.map(lambda p: (f"({p[0][0]} / {p[1][0]})", p[0][1] / p[1][1])),
        parts.map(lambda p: (f"sqrt({p[0]})", math.sqrt(p[1]))),
        parts.map(lambda p: (f"ln(1 + {p[0]})", math.log1p(p[1]))),
        parts.map(lambda p: (f"({p[0]})^-1.5", p[1] ** -1.5)),
        parts.map(lambda p: (f"|-tanh({p[0]})|", math.tanh(p[1]))),
    )


#: Pairs of a formula and its value at R, which is positive, so that nothing cancels.
FORMULAS = st.recursive(
    st.sampled_from([("r", R), ("0.3", 0.3), ("pi", math.pi)]), _combined, max_leaves=6
)


@given(FORMULAS)
def test_random_formulas_agree_with_plain_arithmetic(pair):
    text, value = pair
    assert parse(f"r * {text}")(math.log(R)) == pytest.approx(R * value, rel=1e-10)


@settings(max_examples=15)
@given(FORMULAS)
def test_random_formulas_can_be_typeset(pair):
    assert MathTextParser("path").parse(typeset(f"r * {pair[0]}")).width > 0


def test_typesetting_keeps_the_brackets_that_matter():
    assert typeset("(r - (1 - r))^2/(2*(r))") == r"$V = (r - (1 - r))^{2}/(2\,r)$"
