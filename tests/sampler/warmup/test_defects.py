"""Targets that cannot be sampled are named early, and extreme but proper ones are left alone."""

import numpy as np
import pytest

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.defects import defect_warning
from radial_updates._sampler.checks.wording import plain_wording
from radial_updates._sampler.core.affine import Affine, identity
from radial_updates._sampler.model.functions import as_model
from radial_updates._sampler.warmup.defects.defect import Defect
from radial_updates._sampler.warmup.defects.find import defect_at_start, defect_in_draws
from radial_updates._sampler.warmup.defects.settings import DefectSettings
from radial_updates._sampler.warmup.survey.settings import SurveySettings
from radial_updates._sampler.warmup.survey.survey import survey
from tests.sampler.running import doubts, harmonic

SETTINGS = (DefectSettings(), SurveySettings())


def ridge(x, prior=np.inf):
    """Only the sum of the first two coordinates is known, but for a prior of this width."""
    return (x[0] + x[1]) ** 2 / 2 + harmonic(x[2:]) + harmonic(x / prior)


def ridge_gradient(x):
    return np.r_[x[0] + x[1], x[0] + x[1], x[2:]]


def separated(x, prior=np.inf):
    """A logistic likelihood that only gains as x[1] grows."""
    return 8 * np.logaddexp(0, -x[1]) + harmonic(np.delete(x, 1)) + harmonic(x / prior)


def separated_obliquely(x):
    return 8 * np.logaddexp(0, x[1] - x[0]) + ridge(x)


def separated_as_two_sums(x):
    """The same kind of likelihood, whose sums cancel to rounding errors far out."""
    logits = x[1] * np.linspace(0.3, 1.7, 40)
    return np.logaddexp(0, logits).sum() - np.ones(40) @ logits + harmonic(np.delete(x, 1))


def student(x, nu):
    return (nu + x.size) / 2 * np.log1p(x @ x / nu)


def noisy(deviation, constant=0.0):
    rng = np.random.default_rng(0)
    return lambda x: constant + harmonic(x) + deviation * rng.normal()


def search(potential, start, gradient=None):
    """Return what the searches before and after a survey find, and the calls that they take."""
    target = Target(as_model(potential, gradient, False))
    with target.model.watching():
        found = defect_at_start(target, start, *SETTINGS)
        calls = target.findings.evaluations
        if found is None:
            bulk = survey(target, start, np.random.default_rng(1), SETTINGS[1])
            calls -= target.findings.evaluations
            found = defect_in_draws(target, bulk.frame, bulk.x[None], *SETTINGS)
            calls += target.findings.evaluations
    return found, calls


def in_draws(potential, ellipse, draws):
    target = Target(as_model(potential, None, False))
    with target.model.watching():
        target.potential(ellipse.centre)
        return defect_in_draws(target, ellipse, draws, *SETTINGS)


@pytest.mark.parametrize("dim", [3, 30])
@pytest.mark.parametrize(
    ("potential", "gradient", "kind", "axes"),
    [
        (lambda x: -harmonic(x), lambda x: -x, "falling", None),
        (lambda x: -student(x, 1), None, "falling", None),
        (lambda x: harmonic(x) - x[1] ** 2, None, "falling", None),
        (lambda x: harmonic(x[2:]), None, "flat", (0, 1)),
        (lambda x: harmonic(x[1:]), lambda x: np.r_[0, x[1:]], "flat", (0,)),
        (ridge, None, "flat", (0, 1)),
        (separated, None, "plateau", (1,)),
        (noisy(1.0), lambda x: x, "noise", ()),
        (noisy(1.0, constant=1e5), None, "noise", ()),
    ],
)
def test_a_defect_is_found_before_any_draw(potential, gradient, kind, axes, dim):
    found, calls = search(potential, np.zeros(dim), gradient)
    assert found.kind == kind
    assert axes is None or found.axes == axes
    assert calls < 5000


def test_a_plateau_that_ends_in_rounding_errors():
    found, _ = search(separated_as_two_sums, np.zeros(3))
    assert found[:3] == ("plateau", (1,), (1.0,))


def test_a_valley_is_followed_from_a_rough_direction():
    # The ellipse's axis is off by a thousandth, and the valley runs along (1, -1, 0).
    axis = np.array([[1.0, -1.001, 0.001]]) / np.sqrt(2.002)
    ellipse = Affine(np.zeros(3), np.ones(3), axis, np.array([1e3]))
    draws = np.array([[20.0, -19.0, 0.5]])
    found = in_draws(ridge, ellipse, draws)
    assert found[:2] == ("flat", (0, 1))
    assert found.rates == pytest.approx((1, -1))
    assert in_draws(separated_obliquely, ellipse, draws)[:2] == ("plateau", (0, 1))
    assert in_draws(lambda x: ridge(x, prior=1e10), ellipse, draws) is None

    def narrowing(x):
        """The floor is level, but the width falls fast enough to leave a finite mass."""
        return ridge(x) * (1 + (x[0] - x[1]) ** 2 / 1e4)

    assert in_draws(narrowing, ellipse, draws) is None


@pytest.mark.parametrize("thinnest", [0.0, 1e-16, 1e-10])
def test_a_valley_is_found_though_rounding_has_spoilt_the_ellipse(thinnest):
    axes = np.array([[1, -1, 0], [1, 1, 0]]) / np.sqrt(2)
    ellipse = Affine(np.zeros(3), np.array([1e16, 1e16, 1]), axes, np.array([1.4, thinnest]))
    assert in_draws(ridge, ellipse, np.array([[2e15, -2e15, 0.5]]))[:2] == ("flat", (0, 1))


def test_chains_have_run_away_only_if_most_draws_have():
    draws = np.random.default_rng(1).normal(size=(10, 3))
    draws[-2:] *= 1e153
    assert in_draws(lambda x: student(x, 0.01), identity(3), draws) is None
    draws[:-2] *= 1e150
    assert in_draws(lambda x: np.log1p(x @ x), identity(3), draws).kind == "runaway"


PROPER = {
    "wide ridge": lambda x: ridge(x, prior=1e6),
    "wide ridge in single precision": lambda x: float(np.float32(ridge(x, prior=1e6))),
    "separated, with a prior": lambda x: separated(x, prior=1e20),
    "heavy": lambda x: student(x, 0.1),
    "wide": lambda x: harmonic(x / 1e20),
    "wide box": lambda x: 0.0 if np.abs(x).max() < 1e20 else np.inf,
    "wide stairs": lambda x: np.floor(abs(x[0]) / 1e15) + harmonic(x[1:]),
    "far mode": lambda x: student(x - 1e12, 1),
    "rough": lambda x: harmonic(x) + 0.01 * np.sin(1e9 * x.sum()),
    "flat only where x[1] = 0": lambda x: x[0] ** 4 * x[1] ** 2 + harmonic(x[1:]),
    "slight noise": noisy(1e-3),
}


@pytest.mark.parametrize("dim", [3, 30])
@pytest.mark.parametrize("name", PROPER)
def test_an_extreme_but_proper_law_has_no_defect(name, dim):
    assert search(PROPER[name], np.zeros(dim))[0] is None


def test_a_heavy_tail_is_not_flat_where_a_huge_potential_hides_it():
    start = np.array([0.0, 1e12])
    assert search(lambda x: np.log1p(x[0] ** 2) + x[1] ** 2, start)[0] is None


def test_a_sound_target_pays_few_calls_and_none_far_out():
    seen = []

    def potential(x):
        seen.append(np.abs(x).max())
        return harmonic(x)

    found, calls = search(potential, np.ones(30), lambda x: x)
    assert found is None
    assert calls < 150
    assert max(seen) < 20


@pytest.mark.parametrize(
    ("defect", "words"),
    [
        (Defect("noise", (), (), 0.93, 2.0), "is noisy: calls at one point scatter by 0.93"),
        (Defect("falling", (1,), (-1.0,), 1e15, -1e30), "to V = -1e+30 at b = -1.0e+15"),
        (Defect("flat", (0, 2), (), 1e300, 0.0), "Nothing identifies a and c: "),
        (Defect("flat", (0, 1), (1.0, -2.0), 1e13, 0.0), "in the proportion 1 : -2"),
        (Defect("plateau", (1,), (-1.0,), 1e300, 0.0), "as b goes to -infinity"),
        (Defect("plateau", tuple(range(8)), tuple(range(1, 9)), 1e300, 0.0), "h, g, f, e, d, c "),
        (Defect("runaway", (0,), (), 1e150, 700.0), "falls too slowly in a"),
    ],
)
def test_a_warning_names_the_fault(defect, words):
    assert words in defect_warning(*defect, plain_wording("abcdefgh"))


@pytest.mark.parametrize(
    ("potential", "gradient", "dim", "words"),
    [
        (lambda x: -harmonic(x), None, 30, "improper, or a log-density was passed"),
        (ridge, None, 3, "Nothing identifies x[0] and x[1]"),
        (ridge, ridge_gradient, 30, "Nothing identifies x[0] and x[1]"),
        (separated_obliquely, None, 3, "Nothing bounds x[0] and x[1] on one side"),
        (noisy(1.0), lambda x: x, 3, "The potential is noisy"),
    ],
)
def test_sample_stops_early_and_names_the_defect(potential, gradient, dim, words):
    run, _ = doubts(potential, np.zeros(dim), gradient, chains=4, warmup=2000, draws=2000)
    assert words in run.warnings[0]
    assert run.draws.shape == (4, 2000, dim)
    assert run.warmup_evaluations + run.evaluations < 100_000
