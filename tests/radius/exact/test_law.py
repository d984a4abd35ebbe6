import math

import numpy as np
import pytest
from scipy import stats

from radial_updates import InputError, exact

LEVELS = np.array([1e-4, 0.1, 0.5, 0.9, 1 - 1e-4])


@pytest.mark.parametrize(
    ("potential", "dim", "radii"),
    [
        ("r^2/2", 1, stats.chi(1).ppf(LEVELS)),
        ("r^2/2", 10**6, stats.chi(10**6).ppf(LEVELS)),
        ("r", 100, stats.gamma(100).ppf(LEVELS)),
        ("(r - 1e6)^2/2", 1, stats.norm(1e6).ppf(LEVELS)),
        ("1e6 r", 2, stats.gamma(2, scale=1e-6).ppf(LEVELS)),
        ("(d + 0.2)/2 * ln(1 + r^2/0.2)", 10, np.sqrt(10 * stats.f(10, 0.2).ppf(LEVELS))),
        ("-ln(1 - r)", 2, stats.beta(2, 2).ppf(LEVELS)),
    ],
)
def test_laws_in_closed_form(potential, dim, radii):
    law = exact.law(potential, dim)
    assert law.cdf(np.log(radii)) == pytest.approx(LEVELS, abs=2e-7)
    assert law.cdf(law.quantile(LEVELS)) == pytest.approx(LEVELS, abs=1e-9)


@pytest.mark.parametrize(
    ("potential", "log10_radius", "beyond"),
    [
        ("ln(1 + r^1.01)", 200, 0.0100),
        ("ln(1 + r^1.01)", 308.25, 0.00083),
        ("ln(1 + r^1.1)", 4, 0.393),
        ("ln(e + r) + 2 ln(ln(e + r))", 1000, 1 / 1000 / math.log(10)),
    ],
)
def test_far_tails(potential, log10_radius, beyond):
    law = exact.law(potential, 1)
    assert 1 - law.cdf(log10_radius * math.log(10)) == pytest.approx(beyond, rel=0.006)


def test_narrow_wells_far_apart_are_both_found():
    law = exact.law("-ln(exp(-50 (r - 1)^2) + 3 exp(-50 (r - 1000)^2))", 1)
    assert len(law.wells) == 2
    assert law.cdf(math.log(500)) == pytest.approx(0.25, abs=1e-6)


@pytest.mark.parametrize("potential", ["ln(1 - r)", "r + 2 ln|r - 3.3|", "r - 1/sqrt(1 - r)"])
def test_a_pole_that_holds_infinite_mass_is_refused(potential):
    with pytest.raises(InputError, match="not normalisable: the density diverges at"):
        exact.law(potential)


def test_a_milder_pole_gives_a_warning():
    with pytest.warns(UserWarning, match="diverges at r = 2, where"):
        law = exact.law("ln(2 - r)/2")
    assert law.cdf(math.log(1.5)) == pytest.approx(0.5, abs=0.01)
