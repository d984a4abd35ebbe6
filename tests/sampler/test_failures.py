"""A NaN or an overflow rejects a proposal, and any other exception stops the run."""

import math

import numba
import numpy as np
import pytest
from scipy import linalg
from scipy.interpolate import interp1d

from radial_updates import HMC, Radial, Substitution, compose, sample
from tests.laws import student
from tests.sampler.running import SHORT, doubts, harmonic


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


@pytest.mark.parametrize("axis", [0, 3, 4])
def test_the_warning_names_a_coordinate_that_makes_the_potential_fail(axis):
    text = doubts(lambda x: harmonic(x) if x[axis] < 1 else math.nan, np.zeros(5), draws=300)[1]
    assert f"One such failure depends on x[{axis}]." in text


def test_failures_far_from_any_mass_are_only_counted():
    run, text = doubts(lambda x: harmonic(x) if x.dot(x) < 49 else math.nan, np.zeros(2))
    assert run.failures > 0
    assert text == ""


def test_mass_beyond_the_largest_float_is_reported():
    law = student(dim=2, nu=0.01)
    assert "mass may be cut off" in doubts(law.potential, np.zeros(2), law.gradient)[1]


def test_a_bug_in_the_potential_is_not_swallowed():
    with pytest.raises(ValueError, match="reshape"):
        sample(lambda x: harmonic(x) if x[0] < 2.5 else x.reshape(3), np.zeros(2), **SHORT)


def test_an_exception_says_where_and_keeps_the_draws():
    table, calls = interp1d([-100, 100], [-100, 100]), []

    def potential(x):
        calls.append(x)
        return table(x[0] if len(calls) < 4000 else 1000) ** 2 / 2

    with pytest.raises(
        ValueError, match=r"raised at x = \[.*\], .* widths from .* return \+inf"
    ) as caught:
        sample(potential, [0.0], chains=1, warmup=200, draws=10_000, seed=1)
    assert 100 < caught.value.run.draws.shape[1] < 10_000


@pytest.mark.parametrize(
    "fails",
    [
        lambda: math.log(0),
        lambda: math.acos(2),
        lambda: sum(map(math.sqrt, [-1])),
        lambda: linalg.cholesky([[math.nan]]),
    ],
    ids=["log", "acos", "map", "SciPy"],
)
def test_an_error_that_stands_for_a_nan_is_a_rejection(fails):
    run = doubts(lambda x: harmonic(x) if x[0] < 1 else fails(), [0.0], draws=100)[0]
    assert run.failures > 0


def test_the_words_of_an_error_decide_nothing():
    def potential(x):
        if x[0] > 1:
            raise ValueError("math domain error")
        return math.log(1 + x[0] ** 2)

    with pytest.raises(ValueError, match="math domain error"):
        sample(potential, [0.0], seed=1)


def test_the_callers_error_state_does_not_matter():
    with np.errstate(all="raise"):
        assert doubts(lambda x: np.log1p(x * x).sum(), np.zeros(2))[1] == ""


def divides_by_zero(x):
    return (x * x).sum() / (2 if x[0] < 1 else 0)


def overflows(x):
    return (x * x).sum(axis=1) / 2 + np.exp(np.where(x[:, 0] < 1, 0, 1e3))


def fails_for_one_row(x):
    return (x * x).sum(axis=1) / 2 + 0 * math.sqrt(1 - x[:, 0].max())


@pytest.mark.parametrize(
    ("potential", "vectorized"),
    [(numba.njit(divides_by_zero), False), (overflows, True), (fails_for_one_row, True)],
    ids=["numba", "rows that overflow", "rows that raise"],
)
def test_failures_of_compiled_and_vectorized_potentials(potential, vectorized):
    run, text = doubts(potential, np.zeros(2), vectorized=vectorized, chains=2, draws=300)
    assert 0.9 < run.draws[..., 0].max() < 1
    assert f"{run.failures} proposals were rejected for a NaN or an overflow" in text


def test_a_bug_in_a_compiled_potential_leaves_its_thread():
    @numba.njit
    def potential(x):
        if abs(x[0]) > 3:
            raise KeyError("planted")
        return x[0] ** 2 / 2

    with pytest.raises(KeyError, match="planted") as caught:
        compose(potential, [1.0], [Radial(0.2)], draws=100_000, warmup=0, seed=1)
    assert "raised at x = " in caught.value.__notes__[0]
    assert 0 < np.abs(caught.value.run.draws).max() <= 3


def test_compose_counts_and_reports_failures():
    def potential(x):
        return harmonic(x) if x[0] < 1 else math.nan

    with pytest.warns(UserWarning, match="rejected for a NaN"):
        run = compose(potential, [0.5, 0.5], [HMC(), Radial()], gradient=lambda x: x, **SHORT)
    assert run.failures > 0
    assert run.draws[..., 0].max() < 1


@pytest.mark.parametrize(
    "sampler",
    [
        lambda own: sample(harmonic, [1.0], substitution=own, **SHORT),
        lambda own: compose(harmonic, [1.0], [Radial(substitution=own)], **SHORT),
    ],
    ids=["sample", "compose"],
)
def test_a_bug_in_a_substitution_is_not_swallowed(sampler):
    calls = []

    def same(z):
        calls.append(np.asarray(z, float))
        return calls[-1] if len(calls) < 100 else {}["planted"]

    with pytest.raises(KeyError, match="planted"):
        sampler(Substitution(same, same, np.zeros_like))
