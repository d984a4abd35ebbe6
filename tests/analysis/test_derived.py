"""Functions of several means, against exact derivatives, known values and pyerrors."""

import math

import numpy as np
import pytest

from radial_updates import InputError, gamma_derived, gamma_method
from radial_updates._analysis import derived
from tests.analysis.processes import ar1, kinds

X = ar1(0.8, 4000, seed=1)
Y = ar1(0.5, 4000, seed=2)
CENTRED = X - X.mean()


def binder(m2, m4):
    return 1 - m4 / (3 * m2**2)


def moments(seed):
    m = ar1(0.8, 4000, seed)
    return m**2, m**4


@pytest.mark.parametrize(
    ("function", "slope", "series"),
    [
        (math.log, lambda a: 1 / a, 5 + X),
        (np.exp, np.exp, 30 * X),
        (math.sin, math.cos, CENTRED),
        (math.sin, math.cos, 1e6 + X),
        (math.sin, math.cos, 1 + 1e4 * CENTRED),
        (abs, lambda a: -1, CENTRED - 1e-7),
        (math.sqrt, lambda a: 0.5 / math.sqrt(a), CENTRED + 1e-8),
        (lambda a: a**0.5, lambda a: 0.5 / math.sqrt(a), CENTRED + 1e-8),
        (lambda a: 1 / a, lambda a: -1 / a**2, CENTRED + 1e-7),
        (math.acosh, lambda a: 1 / math.sqrt(a * a - 1), 1.0001 + CENTRED),
        (lambda a: a + 1e13, lambda a: 1, X),
        (lambda a: a**3, lambda a: 3 * a**2, 1e9 + 1e-3 * X),
        (lambda a: np.float32(a) ** 2, lambda a: 2 * a, 3 + X),
        (math.log, lambda a: 1 / a, 1e-300 * (5 + X)),
        (math.log, lambda a: 1 / a, 1e300 * (5 + X)),
    ],
)
def test_the_error_is_the_exact_slope_times_that_of_the_mean(function, slope, series):
    plain = gamma_method(series)
    estimate = gamma_derived(function, series)
    assert estimate.mean == function(plain.mean)
    assert estimate.error == pytest.approx(abs(slope(plain.mean)) * plain.error, rel=1e-3, abs=0)
    assert estimate.tau_int == pytest.approx(plain.tau_int)


@pytest.mark.parametrize("scale", [1e-200, 1e-20, 1e20, 1e200])
def test_scales_do_not_matter(scale):
    right = gamma_derived(lambda a, b: a / b, X, 5 + Y)
    scaled = gamma_derived(lambda a, b: a / b, X, scale * (5 + Y))
    assert scaled.mean * scale == pytest.approx(right.mean)
    assert scaled.error * scale == pytest.approx(right.error)


@pytest.mark.parametrize("offset", [0, 1e3, 1e6])
def test_a_variance_survives_the_cancellation_of_its_terms(offset):
    m = offset + X
    estimate = gamma_derived(lambda m1, m2: m2 - m1**2, m, m**2)
    assert estimate.error == pytest.approx(gamma_method(CENTRED**2).error, rel=1e-3)
    assert estimate.warnings == ()


def test_a_linear_function_is_the_plain_method_on_unequal_replicas():
    a = [X[:1000], X[1000:]]
    b = [Y[:1000], Y[1000:]]
    options = {"window_factor": 3, "tau_exp": 50}
    right = gamma_method([2 * x - y for x, y in zip(a, b, strict=True)], **options)
    estimate = gamma_derived(lambda a, b: 2 * a - b, a, b, **options)
    for field in ("mean", "error", "std", "tau_int", "window", "n", "q_value", "warnings"):
        assert getattr(estimate, field) == pytest.approx(getattr(right, field))


def test_a_constant_argument_is_not_varied():
    estimate = gamma_derived(lambda a, b: a + math.sqrt(b), X, np.zeros(len(X)))
    assert estimate.error == pytest.approx(gamma_method(X).error)


@pytest.mark.parametrize(
    ("function", "a", "b"),
    [
        (lambda a, b: a / b, np.full(50, 0.3), np.full(50, 0.1)),
        (lambda a, b: a / b, 3 * (5 + X), 5 + X),
        (lambda a, b: 3, X, Y),
        (lambda a, b: max(a, b, 3), X, Y),
    ],
)
def test_what_does_not_fluctuate_is_constant(function, a, b):
    estimate = gamma_derived(function, np.reshape(a, (2, -1)), np.reshape(b, (2, -1)))
    assert estimate.mean == pytest.approx(3)
    assert (estimate.error, kinds(estimate)) == (0, ["constant"])


@pytest.mark.parametrize(
    "function", [lambda a, b: a / b, lambda a, b: b**2, lambda a, b: math.log(b + 1e-3)]
)
def test_a_function_that_bends_within_the_errors_is_not_reliable(function):
    estimate = gamma_derived(function, 5 + X, Y - Y.mean() + 0.01)
    assert kinds(estimate) == ["not linear"]
    assert not estimate.reliable


def test_the_bias_follows_wolffs_formula_for_unequal_replicas():
    replicas = np.split(1 + X, [500, 1500])
    whole = math.exp(1 + X.mean())
    parts = sum(len(replica) * math.exp(replica.mean()) for replica in replicas) / len(X)
    assert gamma_derived(math.exp, replicas).mean == pytest.approx((3 * whole - parts) / 2)


def test_the_correction_removes_the_bias_of_a_square():
    """The square of a mean of 32 unit normals is too large by 1/32, which is 15 errors here."""
    samples = np.random.default_rng(3).normal(size=(500, 4, 8))
    corrected = [gamma_derived(np.square, sample).mean for sample in samples]
    error = np.std(corrected) / math.sqrt(len(samples))
    assert abs(np.mean(corrected)) < 4 * error
    assert np.mean(samples.mean(axis=(1, 2)) ** 2) > 8 * error


def test_a_replica_outside_the_domain_leaves_the_value_uncorrected():
    estimate = gamma_derived(math.log, [CENTRED - 0.01, CENTRED[::-1] + 3])
    assert estimate.mean == pytest.approx(math.log(1.495))
    assert "biased" in kinds(estimate)


def binder_coverage():
    estimates = [gamma_derived(binder, *moments(seed)) for seed in range(400)]
    return np.mean([abs(estimate.mean) < estimate.error for estimate in estimates])


@pytest.mark.long
def test_errors_cover_a_normal_laws_binder_cumulant_of_zero():
    assert binder_coverage() == pytest.approx(0.683, abs=3 * math.sqrt(0.683 * 0.317 / 400))


@pytest.mark.long
def test_a_healthy_binder_cumulant_is_seldom_called_not_linear():
    assert sum(not gamma_derived(binder, *moments(seed)).reliable for seed in range(200)) <= 2


@pytest.mark.long
def test_coverage_fails_if_the_correlation_of_the_series_is_lost(monkeypatch):
    def apart(tangent, replicas):
        return [tangent.slopes @ [replica[0], replica[1, ::-1]] for replica in replicas]

    monkeypatch.setattr(derived, "_projected", apart)
    assert binder_coverage() > 0.9


@pytest.mark.long
@pytest.mark.parametrize("cuts", [[], [5000, 12_000]])
@pytest.mark.parametrize("tau_exp", [0, 30])
@pytest.mark.parametrize("function", [binder, lambda a, b: b - a**2, lambda a, b: np.log(a / b)])
def test_agrees_with_pyerrors(function, tau_exp, cuts):
    pyerrors = pytest.importorskip("pyerrors")
    m = 1 + ar1(0.9, 30_000, seed=4)
    series = [np.split(m**power, cuts) for power in (2, 4)]
    names = [f"chain|r{index}" for index in range(len(cuts) + 1)]
    peer = function(*(pyerrors.Obs(replicas, names) for replicas in series))
    peer.gamma_method(S=1.5, tau_exp=tau_exp)
    ours = gamma_derived(function, *series, tau_exp=tau_exp)
    assert ours.mean == pytest.approx(peer.value, abs=0.05 * peer.dvalue)
    assert ours.error == pytest.approx(peer.dvalue, rel=0.03)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((math.log, X - 5), r"undefined at the means \(series 1: -5.*math domain"),
        ((np.log, X - 5), "undefined at the means.*nan"),
        ((lambda a: float(a) ** 0.5, X - 5), "undefined at the means"),
        ((lambda a, b: a / b, X, 0 * Y), "undefined at the means.*series 2: 0"),
        ((math.sqrt, np.tile([-1, 1], 50)), "no finite derivative"),
        ((binder, X, Y[1:]), "series 1 has 4000 values, but series 2 has 3999"),
        ((binder, [X, Y], [X, Y[1:]]), "4000 values in replica 2, but series 2 has 3999"),
        ((binder, [X, Y], X), r"2 replica\(s\), but series 2 has 1"),
        ((binder, X, np.r_[Y[1:], np.nan]), "series 2: .*nan at index 3999"),
        ((binder, X), "must take 1 number"),
        ((binder,), "give a series"),
        ((X, Y), "must be a function"),
        ((lambda a: [a, a], X), "one real number, not 2 values"),
        ((lambda a: None, X), "one real number, not None"),
    ],
)
def test_refusals_name_the_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        gamma_derived(*arguments)
