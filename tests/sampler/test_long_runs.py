"""Observables, thinning, time limits and cores."""

import itertools
import threading
import time
import tracemalloc

import numba
import numpy as np
import pytest

import radial_updates as ru
from radial_updates._sampler.chains import runner
from tests.sampler.running import harmonic

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def tuned(potential=harmonic, dim=3, **options):
    options = {"gradient": lambda x: x, "draws": 300, "warmup": 100, "seed": 1} | options
    return ru.sample(potential, np.zeros(dim), **options)


def composed(potential=harmonic, dim=3, **options):
    options = {"gradient": lambda x: x, "draws": 300, "warmup": 100, "seed": 1} | options
    return ru.compose(potential, np.zeros(dim), [ru.HMC(), ru.Radial(acceptance=0.5)], **options)


both = pytest.mark.parametrize("sampler", [tuned, composed])


@both
@pytest.mark.parametrize("thin", [7, 300])
def test_thinning_keeps_the_last_of_every_stretch_and_observes_all(sampler, thin):
    observe = {
        "sum": numba.njit(lambda x: x.sum()),
        "outer": lambda x: np.outer(x, x[:2]),
        "phase": lambda x: np.exp(1j * x[0]),
        "pair": numba.njit(lambda x: (x[0] > 0, x[1] > 0)),
    }
    whole = sampler()
    run = sampler(thin=thin, observe=observe)
    np.testing.assert_array_equal(run.draws, whole.draws[:, thin - 1 :: thin])
    np.testing.assert_array_equal(run.potential, whole.potential[:, thin - 1 :: thin])
    np.testing.assert_allclose(run.observed["sum"], whole.draws.sum(axis=2), atol=1e-14)
    np.testing.assert_allclose(run.observed["phase"], np.exp(1j * whole.draws[..., 0]))
    np.testing.assert_array_equal(run.observed["pair"], whole.draws[..., :2] > 0)
    assert run.observed["outer"].shape == (4, 300, 3, 2)
    assert run.to_arviz().posterior["sum"].shape == (4, 300 // thin)


def test_a_sound_run_that_keeps_one_state_does_not_warn():
    assert composed(draws=2000, thin=2000, observe={"first": lambda x: x[0]}).warnings == ()


def test_a_slow_mode_that_is_no_coordinate_is_found_in_an_observable():
    def stiff(x, rng):
        """Draw all but the mean afresh, and move that only a little."""
        new = rng.normal(size=x.size)
        return new - new.mean() + 0.995 * x.mean() + np.sqrt(1 - 0.995**2) * new.mean()

    def warnings(**options):
        return ru.compose(harmonic, np.zeros(1000), [stiff], draws=500, seed=1, **options).warnings

    assert any("of mean" in one for one in warnings(observe={"mean": np.mean}))


def test_memory_follows_what_is_kept():
    composed(dim=500, draws=2)
    tracemalloc.start()
    composed(dim=500, draws=2000, thin=1000, warmup=0, observe={"first": lambda x: x[0]})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * 2000 * 500 * 8 / 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"thin": 0}, "thin must be a whole number"),
        ({"thin": 301}, "keeps none of 300 draws"),
        ({"cores": 0}, "cores must be a whole number"),
        ({"max_seconds": -1}, "max_seconds must be"),
        ({"checkpoint": True}, "checkpoint must name a folder"),
        ({"observe": np.sum}, "observe must map names to functions"),
        ({"observe": {"m": 3}}, "but has 'm': 3"),
        ({"observe": {"m": lambda x: None}}, "'m' must return a number"),
        ({"observe": {"m": lambda x: x[x >= 0]}}, r"'m' .* of shape \(3,\) at the start"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ru.InputError, match=message):
        tuned(**options)


def test_a_run_whose_warm_up_would_not_fit_is_refused_before_any_call(monkeypatch):
    monkeypatch.setattr("radial_updates._sampler.self_tuning._WINDOW_COPIES", 10**13)
    with pytest.raises(ru.InputError, match="GB more to work in"):
        tuned(lambda x: 1 / 0)


@pytest.fixture
def slow(monkeypatch):
    """Return a potential each of whose calls takes a millisecond, on a clock of our own."""
    calls = itertools.count()
    now = [0.0]

    def potential(x):
        now[0] = next(calls) / 1000
        return harmonic(x)

    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    return potential


@both
@pytest.mark.parametrize("seconds", [0.3, 3.0])
def test_a_time_limit_leaves_time_for_draws(sampler, slow, seconds):
    run = sampler(slow, max_seconds=seconds, warmup=10**4, draws=10**5)
    assert 0 < run.draws.shape[1] < 10**5
    assert any(one.startswith("Time limit: the run holds the first") for one in run.warnings)
    assert time.monotonic() < seconds + 1


@both
def test_time_limits_and_a_checkpoint_give_the_undisturbed_run(sampler, slow, tmp_path):
    counts = []
    while not counts or counts[-1] < 300:
        run = sampler(slow, max_seconds=0.2, checkpoint=tmp_path, warmup=400)
        counts.append(run.draws.shape[1])
    assert counts[0] == 0
    assert counts == sorted(counts)
    np.testing.assert_array_equal(run.draws, sampler(warmup=400).draws)


@both
def test_an_exit_carries_the_draws(sampler):
    calls = itertools.count()

    def potential(x):
        if next(calls) == 20_000:
            raise SystemExit(143)
        return harmonic(x)

    with pytest.raises(SystemExit) as caught:
        sampler(potential, draws=10**5)
    assert caught.value.run.draws.shape[1] > 100


def test_cores_cap_the_threads(monkeypatch):
    compiled = numba.njit(lambda x: ((x * x).sum() / 2, x))
    advance = runner._advance
    threads = set()

    def watched(*arguments):
        threads.add(threading.current_thread())
        return advance(*arguments)

    monkeypatch.setattr(runner, "_advance", watched)
    monkeypatch.setattr(runner, "_cores", lambda: 4)
    one = composed(compiled, gradient=True, cores=1)
    assert threads == {threading.current_thread()}
    np.testing.assert_array_equal(composed(compiled, gradient=True, cores=2).draws, one.draws)
    assert len(threads - {threading.current_thread()}) in (1, 2)


def test_a_restored_generator_does_not_replay_the_last_job():
    rng = np.random.default_rng(1)
    restored = np.random.default_rng(1)
    first = composed(seed=rng)
    restored.bit_generator.state = rng.bit_generator.state
    second = composed(seed=restored)
    assert not np.isin(second.draws, first.draws).any()
    np.testing.assert_array_equal(second.draws, composed(seed=rng).draws)


def test_the_plan_of_compose_gives_the_tuned_steps():
    first, second = composed().plan.splitlines()
    assert first.startswith("Update 0 is HMC with step_size=")
    assert "tuned to accept 50%" in second
