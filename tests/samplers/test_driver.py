"""Scheduling, interruption, the progress bar and the result."""

import io
import itertools
import multiprocessing
import signal
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import radial_updates as ru
from radial_updates._samplers import driver

pytestmark = pytest.mark.filterwarnings("ignore:Too few", "ignore:The chains disagree")


def cauchy(x):
    return 2 * np.log1p(x.dot(x))


def gradient(x):
    return 4 * x / (1 + x.dot(x))


def tuned(potential=cauchy, **settings):
    settings = {"draws": 40, "warmup": 40, "chains": 3, "seed": 1} | settings
    return ru.sample(potential, np.zeros(3), gradient, **settings)


def composed(**settings):
    settings = {"draws": 40, "warmup": 40, "chains": 3, "seed": 1} | settings
    return ru.compose(cauchy, np.zeros(3), [ru.HMC(), ru.Radial()], gradient=gradient, **settings)


class Backwards:
    def map(self, function, items):
        return [function(item) for item in items[::-1]][::-1]


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.mark.parametrize("sampler", [tuned, composed])
def test_the_same_seed_gives_the_same_run_however_it_is_scheduled(sampler, processes, monkeypatch):
    alone = sampler()
    with ThreadPoolExecutor(3) as threads:
        runs = [sampler(pool=pool) for pool in (Backwards(), threads, processes)]
    monkeypatch.setattr(driver, "_BLOCK_SECONDS", 0)
    for run in [*runs, sampler()]:
        np.testing.assert_array_equal(run.draws, alone.draws)
        assert (run.evaluations, run.acceptance) == (alone.evaluations, alone.acceptance)


def test_more_draws_extend_a_run_and_other_seeds_change_it():
    run = tuned()
    np.testing.assert_array_equal(tuned(draws=25).draws, run.draws[:, :25])
    assert not np.isin(tuned(seed=2).draws, run.draws).any()
    assert not np.isin(run.draws[0], run.draws[1]).any()


def test_a_lambda_cannot_go_to_another_process(processes):
    with pytest.raises(ru.InputError, match="top level of a module"):
        tuned(lambda x: cauchy(x), pool=processes)


def interrupted_at(call):
    calls = itertools.count()

    def potential(x):
        if next(calls) == call:
            signal.raise_signal(signal.SIGINT)
        return cauchy(x)

    return potential


@pytest.fixture
def ctrl_c():
    """A process that was started in the background ignores the signal."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


def test_ctrl_c_keeps_the_draws_so_far(ctrl_c):
    with pytest.warns(UserWarning, match=r"Interrupted: the run holds the first \d+ of 100000"):
        run = tuned(interrupted_at(tuned().warmup_evaluations + 5000), draws=100_000)
    kept = run.draws.shape[1]
    assert 10 < kept < 2500
    whole = tuned(draws=kept)
    np.testing.assert_array_equal(run.draws, whole.draws)
    assert (run.evaluations, run.acceptance) == (whole.evaluations, whole.acceptance)


def test_ctrl_c_in_the_final_checks_keeps_all_draws(ctrl_c, monkeypatch):
    monkeypatch.setattr(driver, "diagnose", lambda *_: signal.raise_signal(signal.SIGINT))
    with pytest.warns(UserWarning, match="not checked"):
        assert tuned().draws.shape == (3, 40, 3)


def test_ctrl_c_in_warm_up_stops_the_program(ctrl_c):
    with pytest.raises(KeyboardInterrupt):
        tuned(interrupted_at(2000), warmup=100_000)


@pytest.mark.parametrize(("terminal", "progress"), [(True, True), (True, False), (False, True)])
def test_the_progress_bar_shows_on_a_terminal_only(monkeypatch, terminal, progress):
    class Screen(io.StringIO):
        def isatty(self):
            return terminal

    monkeypatch.setattr(sys, "stderr", Screen())
    tuned(progress=progress)
    shown = sys.stderr.getvalue()
    assert "80/80" in shown if terminal and progress else shown == ""


def test_a_run_is_read_only():
    with pytest.raises(ValueError, match="read-only"):
        tuned().draws[0] = 0


def test_a_run_converts_to_arviz():
    pytest.importorskip("arviz")
    run = tuned()
    data = run.to_arviz()
    assert data.posterior["x"].dims[:2] == ("chain", "draw")
    np.testing.assert_array_equal(data.posterior["x"], run.draws)
    np.testing.assert_array_equal(data.sample_stats["lp"], -run.potential)
    assert data.posterior.attrs["inference_library_version"] == ru.__version__


def test_without_arviz_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "arviz", None)
    with pytest.raises(ImportError, match=r"radial-updates\[arviz\]"):
        tuned().to_arviz()
