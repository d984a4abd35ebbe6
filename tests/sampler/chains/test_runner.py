"""Pools, threads, Ctrl-C and the progress bar."""

import io
import itertools
import multiprocessing
import signal
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numba
import numpy as np
import pytest

import radial_updates as ru
from radial_updates._sampler import drive
from radial_updates._sampler.chains import runner

pytestmark = pytest.mark.filterwarnings("ignore:Too few", "ignore:The chains disagree")


def cauchy(x):
    return 2 * np.log1p((x * x).sum(axis=-1))


def gradient(x):
    return 4 * x / (1 + (x * x).sum(axis=-1, keepdims=True))


def both(x):
    pull = 1 + (x * x).sum()
    return 2 * np.log(pull), 4 * x / pull


compiled = numba.njit(both)


def random_walk(x, rng):
    moved = x + rng.standard_normal(3)
    return moved if cauchy(moved) - cauchy(x) < rng.standard_exponential() else x


def tuned(potential=cauchy, **settings):
    settings = {"gradient": gradient, "draws": 40, "warmup": 40, "chains": 3, "seed": 1} | settings
    return ru.sample(potential, np.zeros(3), **settings)


def composed(potential=cauchy, own=(), **settings):
    settings = {"gradient": gradient, "draws": 40, "warmup": 40, "chains": 3, "seed": 1} | settings
    updates = [ru.HMC(), *own, ru.Radial(proposal="lifted")]
    return ru.compose(potential, np.zeros(3), updates, **settings)


def with_own(potential=cauchy, **settings):
    return composed(potential, [random_walk], **settings)


class Backwards:
    def map(self, function, items):
        return [function(item) for item in items[::-1]][::-1]


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


def assert_same(run, other):
    np.testing.assert_array_equal(run.draws, other.draws)
    assert (run.evaluations, run.acceptance) == (other.evaluations, other.acceptance)


@pytest.mark.parametrize("sampler", [tuned, composed, with_own])
def test_the_same_seed_gives_the_same_run_however_it_is_scheduled(sampler, processes, monkeypatch):
    alone = sampler()
    with ThreadPoolExecutor(3) as threads:
        runs = [sampler(pool=pool) for pool in (Backwards(), threads, processes)]
    monkeypatch.setattr(runner, "_BLOCK_SECONDS", 0)
    for run in [*runs, sampler()]:
        assert_same(run, alone)


@pytest.mark.parametrize("sampler", [tuned, composed])
def test_a_compiled_potential_runs_in_threads_to_the_same_end(sampler, processes, monkeypatch):
    advance, threads = runner._advance, set()

    def watched(*arguments):
        threads.add(threading.current_thread())
        return advance(*arguments)

    called_back = sampler(lambda x: compiled(x), gradient=True)
    assert_same(sampler(compiled, gradient=True, pool=processes), called_back)
    monkeypatch.setattr(runner, "_advance", watched)
    monkeypatch.setattr(runner, "_cores", lambda: 2)
    assert_same(sampler(compiled, gradient=True), called_back)
    assert threads and threading.current_thread() not in threads


@pytest.mark.parametrize("sampler", [tuned, composed, with_own])
def test_a_vectorized_potential_serves_all_chains_in_one_call(sampler):
    rows = []
    run = sampler(lambda x: rows.append(len(x)) or cauchy(x), vectorized=True)
    assert_same(run, sampler())
    assert max(rows) >= 3


@pytest.mark.parametrize("sampler", [tuned, composed])
def test_every_call_of_a_potential_with_its_gradient_is_counted(sampler):
    calls = []
    run = sampler(lambda x: calls.append(x) or both(x), gradient=True)
    assert len(calls) == run.warmup_evaluations + run.evaluations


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


@pytest.mark.parametrize("sampler", [tuned, composed, with_own])
def test_ctrl_c_keeps_the_draws_so_far(ctrl_c, sampler):
    with pytest.warns(UserWarning, match=r"Interrupted: the run holds the first \d+ of 100000"):
        run = sampler(interrupted_at(sampler().warmup_evaluations + 5000), draws=100_000)
    kept = run.draws.shape[1]
    assert 10 < kept < 2500
    assert_same(run, sampler(draws=kept))


def test_ctrl_c_reaches_chains_in_threads(ctrl_c, monkeypatch):
    advance, blocks = runner._advance, itertools.count()

    def interrupting(*arguments):
        if next(blocks) == 4:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return advance(*arguments)

    monkeypatch.setattr(runner, "_advance", interrupting)
    monkeypatch.setattr(runner, "_cores", lambda: 2)
    with pytest.warns(UserWarning, match="Interrupted: the run holds"):
        run = composed(compiled, gradient=True, warmup=0, draws=100_000)
    assert_same(run, composed(compiled, gradient=True, warmup=0, draws=run.draws.shape[1]))


def test_ctrl_c_in_the_final_checks_keeps_all_draws(ctrl_c, monkeypatch):
    monkeypatch.setattr(drive, "diagnose", lambda *_: signal.raise_signal(signal.SIGINT))
    with pytest.warns(UserWarning, match="not checked"):
        assert tuned().draws.shape == (3, 40, 3)


def test_ctrl_c_in_warm_up_stops_the_program(ctrl_c):
    with pytest.raises(KeyboardInterrupt):
        tuned(interrupted_at(2000), warmup=100_000)


@pytest.mark.parametrize("sampler", [tuned, composed])
@pytest.mark.parametrize(
    ("place", "progress", "bar"),
    [
        ("terminal", True, True),
        ("notebook", True, True),
        ("file", True, False),
        ("terminal", False, False),
    ],
)
def test_the_progress_bar_shows_where_someone_watches(monkeypatch, sampler, place, progress, bar):
    class Screen(io.StringIO):
        def isatty(self):
            return place == "terminal"

    sampler()  # The first run of an installation says that it compiles.
    monkeypatch.setattr(sys, "stderr", Screen())
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    if place == "notebook":
        monkeypatch.setitem(sys.modules, "ipykernel", None)
    sampler(progress=progress)
    shown = sys.stderr.getvalue()
    assert "80/80" in shown if bar else shown == ""
